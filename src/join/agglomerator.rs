//! A joining method, composed of three components.

use std::any::type_name;
use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::engine::{self, Coupled, Merging, Separate};
use super::{EdgeEstimator, Reduction, Search, SelectionCriterion, State};
use crate::progress::{Watcher, unwatched};
use crate::{DistanceMatrix, IncompleteMatrix, Progress, Result, Scalar, Tree};

type Run = dyn Fn(State, Search, Watcher<'_>) -> Result<Tree> + Send + Sync;

/// A method that builds an unrooted tree by joining one pair of nodes at a time.
///
/// Until three nodes are left, it asks its [`SelectionCriterion`] for a pair, its [`EdgeEstimator`]
/// for the lengths of the two new edges, and its [`Reduction`] for the weight μ with which the pair
/// is replaced by one node. The last three nodes meet at the root, with the only lengths that fit
/// their distances. Two taxa share their distance equally; one taxon is a tree by itself.
///
/// Each run works on clones of the components. So they can keep state in their fields from join to
/// join, every run starts afresh, and one method can serve many threads. What should outlast a run,
/// or is large, belongs in an [`Arc`].
///
/// All methods have this one type, so they can be chosen at run time.
///
/// ```
/// use neighbor_joining::join::{LeastSquaresLengths, Pair, QCriterion};
/// use neighbor_joining::{Agglomerator, DistanceMatrix};
///
/// // A closure is a reduction: this one trusts the larger cluster alone.
/// let larger = |pair: &Pair<'_>| if pair.sizes()[0] >= pair.sizes()[1] { 1.0 } else { 0.0 };
/// let method = Agglomerator::new(QCriterion, LeastSquaresLengths, larger);
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(method.build(&matrix)?.total_length(), 15.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Agglomerator {
    run: Arc<Run>,
    search: Search,
    accepts_missing: bool,
    components: &'static str,
}

impl Agglomerator {
    /// Composes a method.
    pub fn new<S, E, R>(criterion: S, estimator: E, reduction: R) -> Self
    where
        S: SelectionCriterion + Clone + Send + Sync + 'static,
        E: EdgeEstimator + Clone + Send + Sync + 'static,
        R: Reduction + Clone + Send + Sync + 'static,
    {
        Self::compose(criterion, Separate(estimator, reduction), type_name::<(S, E, R)>())
    }

    /// Composes a method whose estimator and reduction are one value, because they share state.
    ///
    /// The `start` and `update` of both traits are called, so write those of only one.
    pub fn coupled<S, C>(criterion: S, estimator_and_reduction: C) -> Self
    where
        S: SelectionCriterion + Clone + Send + Sync + 'static,
        C: EdgeEstimator + Reduction + Clone + Send + Sync + 'static,
    {
        Self::compose(criterion, Coupled(estimator_and_reduction), type_name::<(S, C)>())
    }

    fn compose<S, M>(criterion: S, merging: M, components: &'static str) -> Self
    where
        S: SelectionCriterion + Clone + Send + Sync + 'static,
        M: Merging + Clone + Send + Sync + 'static,
    {
        let accepts_missing = criterion.accepts_missing();
        let run: Arc<Run> = Arc::new(move |state, search, watcher| {
            engine::run(state, &mut criterion.clone(), &mut merging.clone(), search, watcher)
        });
        Self { run, search: Search::default(), accepts_missing, components }
    }

    /// Sets how the best pair is found. That changes the time, and never the tree.
    pub fn search(mut self, search: Search) -> Self {
        self.search = search;
        self
    }

    /// Builds the tree: of `&matrix` on a copy, of `matrix` in its own memory.
    ///
    /// Negative lengths are kept; see [`Tree::zero_negative_lengths`].
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`], [`Error::Overflow`], [`Error::InvalidAnswer`] if a component gives
    /// NaN or the like, and whatever a component fails with.
    ///
    /// [`Error::OutOfMemory`]: crate::Error::OutOfMemory
    /// [`Error::Overflow`]: crate::Error::Overflow
    /// [`Error::InvalidAnswer`]: crate::Error::InvalidAnswer
    pub fn build<'a, T: Scalar>(
        &self,
        matrix: impl Into<Cow<'a, DistanceMatrix<T>>>,
    ) -> Result<Tree> {
        self.build_watched(matrix, unwatched)
    }

    /// As [`build`](Self::build), and reports each of the n − 3 joins to `watcher`.
    ///
    /// # Errors
    ///
    /// Those of `build`, and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn build_watched<'a, T: Scalar>(
        &self,
        matrix: impl Into<Cow<'a, DistanceMatrix<T>>>,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Tree> {
        let (labels, triangle) = DistanceMatrix::into_parts(matrix.into())?;
        (self.run)(State::from_parts(labels, triangle, 0)?, self.search, &mut watcher)
    }

    /// Builds the tree of a matrix with holes, in its own memory.
    ///
    /// Where only one of two joined nodes has a distance to a third, the new node takes that one.
    ///
    /// With [`IncompleteQ`](super::IncompleteQ) this takes O(n³) time while a hole is left: seconds
    /// for 1,000 taxa, where a complete matrix takes a hundredth. For more, [`fill`](crate::fill)
    /// the holes first.
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build); [`Error::Missing`](crate::Error::Missing) if there are
    /// holes and the criterion does not [accept them](SelectionCriterion::accepts_missing);
    /// [`Error::Unlinked`](crate::Error::Unlinked) if there are too many.
    pub fn build_incomplete<T: Scalar>(&self, matrix: IncompleteMatrix<T>) -> Result<Tree> {
        self.build_incomplete_watched(matrix, unwatched)
    }

    /// As [`build_incomplete`](Self::build_incomplete), on a copy.
    ///
    /// # Errors
    ///
    /// As `build_incomplete`.
    pub fn build_incomplete_ref<T: Scalar>(&self, matrix: &IncompleteMatrix<T>) -> Result<Tree> {
        self.build_incomplete(matrix.to_precision::<T>()?)
    }

    /// As [`build_incomplete`](Self::build_incomplete), and reports each join to `watcher`.
    ///
    /// # Errors
    ///
    /// Those of `build_incomplete`, and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn build_incomplete_watched<T: Scalar>(
        &self,
        matrix: IncompleteMatrix<T>,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Tree> {
        if !self.accepts_missing {
            matrix.require_complete()?;
        }
        let missing = matrix.missing_count();
        let state = State::from_parts(matrix.labels, matrix.triangle, missing)?;
        (self.run)(state, self.search, &mut watcher)
    }
}

impl fmt::Debug for Agglomerator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agglomerator")
            .field("components", &self.components)
            .field("search", &self.search)
            .finish_non_exhaustive()
    }
}
