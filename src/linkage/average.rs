//! Average linkage with weights and missing distances.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::generalized::Statistic;
use super::weights::Weighted;
use super::{Clusters, Dendrogram, Linkage, chain, generalized};
use crate::join::Method;
use crate::matrix::Store;
use crate::progress::unwatched;
use crate::{DistanceMatrix, IncompleteMatrix, Progress, Result, Scalar, Tree};

/// Average linkage for distances with weights, some of which may be missing (Degens, Lausen and
/// Vach 1990).
///
/// **Formula.** The level of a merge is the weighted mean of the known distances between the two
/// clusters. The ordinary method merges the pair with the least. The generalised one chooses, by a
/// statistic, among the *admissible* pairs: those whose union is farther than their own level from
/// every cluster that either is nearer to. Either way levels never decrease, and the result is a
/// local optimum of weighted least squares among ultrametrics.
///
/// **Assumes** a molecular clock, and independent errors with variances in proportion to 1/weight.
///
/// **Costs** O(n²) time for the ordinary method. The generalised one takes about O(n³), O(n⁴) at
/// worst, and at most 5,000 taxa.
///
/// ```
/// use neighbor_joining::{IncompleteMatrix, linkage::AverageLinkage};
///
/// let matrix = IncompleteMatrix::from_fn(4, |i, j| match (i, j) {
///     (0, 1) | (2, 3) => Some(2.0),
///     (0, 2) => None,
///     _ => Some(6.0),
/// })?;
/// let dendrogram = AverageLinkage::generalized().build(&matrix, None)?;
/// assert_eq!(dendrogram.to_tree().to_string(), "((0:1,1:1):2,(2:1,3:1):2);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct AverageLinkage {
    statistic: Option<Arc<Statistic>>,
}

impl AverageLinkage {
    /// Merges the nearest pair. With equal weights and nothing missing, this is UPGMA.
    pub fn ordinary() -> Self {
        Self { statistic: None }
    }

    /// Merges the admissible pair with the least [g*](Clusters::g_star). It finds large clusters
    /// more often than the ordinary method, and small ones a little less.
    pub fn generalized() -> Self {
        Self::with_statistic(Clusters::g_star)
    }

    /// Merges the admissible pair a < b with the least `statistic(clusters, a, b)`; of several, the
    /// nearest.
    pub fn with_statistic(
        statistic: impl Fn(&Clusters, usize, usize) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { statistic: Some(Arc::new(statistic)) }
    }

    /// Clusters the taxa. `weights` is matched by label, and `None` makes them all 1. A pair of
    /// weight 0 counts as missing.
    ///
    /// # Errors
    ///
    /// [`Error::Unlinked`](crate::Error::Unlinked) if no known distance links some taxa to the
    /// rest; [`Error::DifferentTaxa`](crate::Error::DifferentTaxa);
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) for a negative weight or a
    /// statistic that is NaN; [`Error::TooManyTaxa`](crate::Error::TooManyTaxa).
    pub fn build<T: Scalar>(
        &self,
        matrix: &impl AsRef<IncompleteMatrix<T>>,
        weights: Option<&DistanceMatrix>,
    ) -> Result<Dendrogram> {
        self.build_watched(matrix, weights, unwatched)
    }

    /// As [`build`](Self::build), and reports each merge to `watcher`.
    ///
    /// # Errors
    ///
    /// Those of `build`, and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn build_watched<T: Scalar>(
        &self,
        matrix: &impl AsRef<IncompleteMatrix<T>>,
        weights: Option<&DistanceMatrix>,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Dendrogram> {
        let data = Weighted::new(matrix.as_ref(), weights)?;
        match &self.statistic {
            Some(statistic) => generalized::run(&data, &**statistic, &mut watcher),
            None => chain::run(
                data.labels,
                Store::new(data.distances)?,
                Linkage::Upgma,
                Some(Store::new(data.weights)?),
                &mut watcher,
            ),
        }
    }
}

impl Method for AverageLinkage {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        Ok(self.build(&matrix, None)?.to_tree())
    }
}

impl fmt::Debug for AverageLinkage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AverageLinkage").field("generalized", &self.statistic.is_some()).finish()
    }
}
