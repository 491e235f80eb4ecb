//! What every fitter starts from and ends with.

use crate::matrix::Triangle;
use crate::tree::Node;
use crate::{Error, IncompleteMatrix, Result, Scalar, Tree};

/// A tree without nodes of degree two, matched to a matrix.
pub(super) struct Problem<'a, T> {
    pub(super) tree: Tree,
    pub(super) distances: &'a Triangle<T>,
    /// The taxon of each leaf.
    pub(super) taxa: Vec<usize>,
}

impl<'a, T: Scalar> Problem<'a, T> {
    pub(super) fn new(tree: &Tree, matrix: &'a IncompleteMatrix<T>) -> Result<Self> {
        let taxa = tree.labels.positions_in(&matrix.labels)?;
        Ok(Self { tree: tree.unrooted(), distances: &matrix.triangle, taxa })
    }

    /// The distance between two leaves.
    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        self.distances.at(self.taxa[a], self.taxa[b])
    }

    /// The leaf of each taxon.
    pub(super) fn leaves(&self) -> Vec<usize> {
        let mut leaves = vec![0; self.taxa.len()];
        self.taxa.iter().enumerate().for_each(|(leaf, &taxon)| leaves[taxon] = leaf);
        leaves
    }

    /// The tree with the length above each node that `solve` gives. It is asked only if there are
    /// three leaves or more; two share their distance, or `least` if that is more.
    pub(super) fn solve(
        self,
        least: f64,
        solve: impl FnOnce(&Self) -> Result<Vec<f64>>,
    ) -> Result<Tree> {
        let lengths = match self.taxa.len() {
            1 => Vec::new(),
            2 if self.distance(0, 1).is_nan() => return Err(self.undetermined(0)),
            2 => vec![self.distance(0, 1).max(least) / 2.0; 2],
            _ => solve(&self)?,
        };
        let mut tree = self.tree;
        tree.lengths.fill(None);
        for (node, length) in lengths.into_iter().enumerate().take(tree.root_index()) {
            if !length.is_finite() {
                return Err(Error::Overflow { taxa: Node::new(&tree, node).taxa(), value: length });
            }
            tree.lengths[node] = Some(length);
        }
        Ok(tree)
    }

    pub(super) fn undetermined(&self, node: usize) -> Error {
        Error::Undetermined { taxa: Node::new(&self.tree, node).taxa() }
    }
}
