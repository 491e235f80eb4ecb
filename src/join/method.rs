//! Anything that turns a matrix into a tree.

use super::Agglomerator;
use crate::{DistanceMatrix, Result, Tree};

/// A whole method, from a matrix to a tree: an [`Agglomerator`], a function such as
/// [`nj`](super::nj), a closure `Fn(DistanceMatrix) -> Result<Tree>`, or a box of any of those.
pub trait Method {
    /// The tree of `matrix`, whose leaves have its labels.
    ///
    /// # Errors
    ///
    /// Whatever the method fails with.
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree>;
}

impl Method for Agglomerator {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        self.build(matrix)
    }
}

impl<F: Fn(DistanceMatrix) -> Result<Tree>> Method for F {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        self(matrix)
    }
}

impl Method for Box<dyn Method + '_> {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        (**self).build_tree(matrix)
    }
}

impl Method for Box<dyn Method + Send + '_> {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        (**self).build_tree(matrix)
    }
}

impl Method for Box<dyn Method + Send + Sync + '_> {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        (**self).build_tree(matrix)
    }
}
