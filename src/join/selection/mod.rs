//! Which pair is joined next.

mod equivalents;
mod incomplete;
mod linear;
mod neighborliness;
mod q;

pub use equivalents::{Acentrality, GradualNeighborliness, StarLength};
pub use incomplete::IncompleteQ;
pub use linear::{FarrisOutgroup, MinimumDistance, NetDivergence};
pub use neighborliness::Neighborliness;
pub use q::QCriterion;

use super::{Join, Searcher, State};
use crate::Result;

/// Decides which pair is joined next: the one with the least score.
///
/// # Law
///
/// On the distances of a tree with positive edges, every pair with the least score is a *cherry*:
/// two leaves with a common neighbour.
///
/// # Writing one
///
/// [`score`](Self::score) is all that it takes, and a closure `Fn(&State, usize, usize) -> f64`
/// will do. If the score has the form `scale * distance(x, y) - (offset(x) +
/// offset(y))`, also write [`select`](Self::select), and it runs on the fast search:
///
/// ```
/// use neighbor_joining::join::{MeanLengths, Midpoint, Searcher, SelectionCriterion, State};
/// use neighbor_joining::{Agglomerator, DistanceMatrix, Result};
///
/// #[derive(Clone)]
/// struct MyQ;
///
/// impl SelectionCriterion for MyQ {
///     fn score(&self, state: &State, x: usize, y: usize) -> f64 {
///         let sums = state.row_sums();
///         (state.node_count() - 2) as f64 * state.distance(x, y) - (sums[x] + sums[y])
///     }
///
///     fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
///         searcher.minimize(state, (state.node_count() - 2) as f64, state.row_sums())
///     }
/// }
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let tree = Agglomerator::new(MyQ, MeanLengths, Midpoint).build(&matrix)?;
/// assert_eq!(tree, neighbor_joining::nj(&matrix)?);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub trait SelectionCriterion {
    /// The score of the nodes at positions `x < y`, of at least four. Lower is better.
    ///
    /// It may be called at any time after `start`, whether or not `select` has seen this state.
    fn score(&self, state: &State, x: usize, y: usize) -> f64;

    /// The positions of any pair with the least score, in either order. By default, all pairs are
    /// scored in turn.
    ///
    /// # Errors
    ///
    /// Any error ends the run.
    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        searcher.scan(state, |x, y| self.score(state, x, y))
    }

    /// Sets up the criterion's own state, before the first join.
    ///
    /// # Errors
    ///
    /// Any error ends the run.
    fn start(&mut self, state: &State) -> Result<()> {
        let _ = state;
        Ok(())
    }

    /// Carries the criterion's own state across a join.
    fn update(&mut self, join: &Join<'_>) {
        let _ = join;
    }

    /// Whether it can choose among nodes with missing distances, which read as NaN. The estimator
    /// and the reduction composed with it then meet NaN in their rows too.
    fn accepts_missing(&self) -> bool {
        false
    }
}

impl<F: Fn(&State, usize, usize) -> f64> SelectionCriterion for F {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        self(state, x, y)
    }
}
