//! Distances within a tree.

use super::Tree;
use crate::matrix::Triangle;
use crate::{DistanceMatrix, Result};

impl Tree {
    /// The length of the path between each two leaves, in O(n²). Row `i` is leaf `i`.
    ///
    /// # Errors
    ///
    /// [`Error::MissingLength`](crate::Error::MissingLength),
    /// [`Error::DuplicateLabel`](crate::Error::DuplicateLabel), and those of
    /// [`DistanceMatrix::from_fn`].
    ///
    /// # Example
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "((a:1,b:2):3,c:4,d:5);".parse()?;
    /// assert_eq!(tree.path_lengths()?.to_condensed(), [3.0, 8.0, 9.0, 9.0, 10.0, 9.0]);
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn path_lengths(&self) -> Result<DistanceMatrix> {
        self.labels.index()?;
        let lengths = self.required_lengths()?;
        let mut triangle = Triangle::filled(self.leaf_count(), 0.0)?;
        let mut distances = Vec::new();
        for (leaf, row) in triangle.rows_mut().enumerate() {
            self.spread(leaf, 0.0, &mut distances, |distance, _, edge| distance + lengths[edge]);
            row.copy_from_slice(&distances[..leaf]);
        }
        DistanceMatrix::from_parts(self.labels.clone(), triangle)
    }

    /// The distance from the root to each node, by its number.
    ///
    /// # Errors
    ///
    /// [`Error::MissingLength`](crate::Error::MissingLength).
    pub fn depths(&self) -> Result<Vec<f64>> {
        let mut depths = self.required_lengths()?;
        for node in (0..self.root_index()).rev() {
            depths[node] += depths[self.parents[node]];
        }
        Ok(depths)
    }

    /// The distance from the [median](Self::rooted_at_median) to each leaf, by its number: how
    /// atypical that taxon is (Abdi 1990).
    ///
    /// # Errors
    ///
    /// [`Error::MissingLength`](crate::Error::MissingLength).
    pub fn eccentricities(&self) -> Result<Vec<f64>> {
        self.required_lengths()?;
        let mut depths = self.rooted_at_median().depths()?;
        depths.truncate(self.leaf_count());
        Ok(depths)
    }

    /// Carries a value from `source` to every node. `step(value, from, edge)` gives the value one
    /// edge farther, when `from` has `value`; an edge is known by its lower node.
    #[inline]
    pub(crate) fn spread(
        &self,
        source: usize,
        start: f64,
        values: &mut Vec<f64>,
        step: impl Fn(f64, usize, usize) -> f64,
    ) {
        values.resize(self.node_count(), start);
        values[source] = start;
        let path: Vec<usize> = self.lineage(source).collect();
        for link in path.windows(2) {
            values[link[1]] = step(values[link[0]], link[0], link[0]);
        }
        // The path ascends, so the nodes off it lie in the gaps.
        for (rank, &end) in path.iter().enumerate().rev() {
            let first = rank.checked_sub(1).map_or(0, |below| path[below] + 1);
            for node in (first..end).rev() {
                let parent = self.parents[node];
                values[node] = step(values[parent], parent, node);
            }
        }
    }
}
