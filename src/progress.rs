//! Watching and cancelling long jobs.

use std::ops::ControlFlow;

use crate::{Error, Result};

/// How far a long job has come.
///
/// Every function that is named `watcher` or ends in `_watched` takes a closure that receives this,
/// on the calling thread. The closure returns [`ControlFlow::Break`] to cancel the job, which then
/// ends with [`Error::Cancelled`] unless it says otherwise.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use neighbor_joining::{Agglomerator, DistanceMatrix, Error, Progress};
///
/// let matrix = DistanceMatrix::from_fn(50, |i, j| (i + j) as f64)?;
/// let stop_early = |progress: Progress| {
///     if progress.done < 10 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// };
/// assert!(matches!(Agglomerator::nj().build_watched(matrix, stop_early), Err(Error::Cancelled)));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps finished so far.
    pub done: u64,
    /// The steps in all, if that is known beforehand.
    pub total: Option<u64>,
    /// If the step was a join, the two nodes joined, numbered as in the finished tree, each with
    /// the length of its edge.
    pub joined: Option<[(usize, f64); 2]>,
}

pub(crate) type Watcher<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

impl Progress {
    pub(crate) fn new(done: u64, total: Option<u64>) -> Self {
        let joined = None;
        Self { done, total, joined }
    }

    pub(crate) fn report(self, watcher: Watcher<'_>) -> Result<()> {
        match watcher(self) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }
}

pub(crate) fn unwatched(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}
