//! For each edge, a sum over the pairs of taxa that it separates.

use std::ops::Range;

use super::problem::Problem;
use crate::hardware::simd::{sum, vectorized};
use crate::{Scalar, Tree};

/// Takes the rows of a lower triangle in order, in O(n) time each and O(n) memory in all.
///
/// A pair adds its value at both its leaves and takes it off twice at their common ancestor. The
/// sum over a subtree then holds just the pairs that leave it.
pub(super) struct CutSums<'a> {
    tree: &'a Tree,
    leaves: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// Of each taxon, from left to right.
    ranks: Vec<u32>,
    /// The latest row by rank; 0 for the taxa still to come.
    ranked: Vec<f64>,
    /// What each taxon has had from later rows.
    column_sums: Vec<f64>,
    at_node: Vec<f64>,
}

impl<'a> CutSums<'a> {
    pub(super) fn new<T: Scalar>(problem: &'a Problem<'_, T>) -> Self {
        let (tree, leaves) = (&problem.tree, problem.leaves());
        let ranges = tree.leaf_ranges();
        let ranks = leaves.iter().map(|&leaf| ranges[leaf].start as u32).collect();
        let (ranked, column_sums) = (vec![0.0; leaves.len()], vec![0.0; leaves.len()]);
        Self {
            tree,
            leaves,
            ranges,
            ranks,
            ranked,
            column_sums,
            at_node: vec![0.0; tree.node_count()],
        }
    }

    /// The sums of the distances themselves.
    pub(super) fn of_distances<T: Scalar>(problem: &'a Problem<'_, T>) -> Vec<f64> {
        let mut sums = Self::new(problem);
        (0..problem.taxa.len()).for_each(|taxon| sums.add_row(problem.distances.row(taxon)));
        sums.finish()
    }

    pub(super) fn add_row<T: Scalar>(&mut self, row: &[T]) {
        vectorized(
            #[inline(always)]
            || {
                self.column_sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += value.into());
                self.ranks
                    .iter()
                    .zip(row)
                    .for_each(|(&rank, &value)| self.ranked[rank as usize] = value.into());
                let leaf = self.leaves[row.len()];
                let (mut inner, mut total) = (&self.ranges[leaf], 0.0);
                for ancestor in self.tree.lineage(leaf).skip(1) {
                    let outer = &self.ranges[ancestor];
                    let meeting = sum(&self.ranked[outer.start..inner.start])
                        + sum(&self.ranked[inner.end..outer.end]);
                    self.at_node[ancestor] -= 2.0 * meeting;
                    (inner, total) = (outer, total + meeting);
                }
                self.at_node[leaf] = total;
            },
        );
    }

    /// The sum for the edge above each node.
    pub(super) fn finish(mut self) -> Vec<f64> {
        self.leaves.iter().zip(self.column_sums).for_each(|(&leaf, sum)| self.at_node[leaf] += sum);
        for node in 0..self.tree.root_index() {
            self.at_node[self.tree.parents[node]] += self.at_node[node];
        }
        self.at_node
    }
}
