//! The four classical linkages.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::{Dendrogram, chain};
use crate::join::Method;
use crate::matrix::Store;
use crate::progress::unwatched;
use crate::{DistanceMatrix, Progress, Result, Scalar, Tree};

/// A method that merges the two nearest clusters until one is left.
///
/// **Formula.** The variants differ in the distance between two clusters.
///
/// **Assumes** a molecular clock: all taxa are equally far from the root. Without one, the topology
/// can be wrong even on exact distances.
///
/// **Costs** O(n²) time, by the nearest-neighbour chain (Murtagh 1983), in the memory of the matrix
/// if that is given by value. Ties are broken by the order of the taxa.
///
/// ```
/// use neighbor_joining::{DistanceMatrix, linkage::Linkage};
///
/// let matrix = DistanceMatrix::from_condensed([2.0, 7.0, 9.0])?;
/// let top = |linkage: Linkage| linkage.build(&matrix).map(|dendrogram| dendrogram.merges()[1].level);
/// assert_eq!([top(Linkage::Single)?, top(Linkage::Upgma)?, top(Linkage::Complete)?], [7.0, 8.0, 9.0]);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Linkage {
    /// The mean over all pairs of their taxa (Sokal and Michener 1958); SciPy's `average`.
    Upgma,
    /// The mean of the distances of a cluster's two parts; SciPy's `weighted`.
    Wpgma,
    /// The least over all pairs of their taxa.
    Single,
    /// The greatest over all pairs of their taxa.
    Complete,
}

impl Linkage {
    /// Clusters the taxa: of `&matrix` on a copy, of `matrix` in its own memory.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn build<'a, T: Scalar>(
        self,
        matrix: impl Into<Cow<'a, DistanceMatrix<T>>>,
    ) -> Result<Dendrogram> {
        self.build_watched(matrix, unwatched)
    }

    /// As [`build`](Self::build), and reports each merge to `watcher`.
    ///
    /// # Errors
    ///
    /// Those of `build`, and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn build_watched<'a, T: Scalar>(
        self,
        matrix: impl Into<Cow<'a, DistanceMatrix<T>>>,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Dendrogram> {
        let (labels, triangle) = DistanceMatrix::into_parts(matrix.into())?;
        chain::run(labels, Store::new(triangle)?, self, None, &mut watcher)
    }
}

impl Method for Linkage {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        Ok(self.build(matrix)?.to_tree())
    }
}
