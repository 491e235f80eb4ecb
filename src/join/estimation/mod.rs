//! How long the two new edges are.

mod averages;

pub use averages::{LeastSquaresLengths, MeanLengths};

use super::{Join, Pair, State};
use crate::Result;

/// Gives the lengths of the edges from x and y to their new common neighbour.
///
/// # Law
///
/// For a cherry in the distances of a tree, they are its true lengths.
///
/// # Writing one
///
/// A closure `FnMut(&Pair<'_>) -> [f64; 2]` will do. Any other node locates the new one, so this
/// estimator asks only the first:
///
/// ```
/// use neighbor_joining::join::{Midpoint, Pair, QCriterion};
/// use neighbor_joining::{Agglomerator, DistanceMatrix};
///
/// let by_first = |pair: &Pair<'_>| {
///     let [from_x, from_y] = pair.rows();
///     let to_x = (pair.distance() + from_x[0] - from_y[0]) / 2.0;
///     [to_x, pair.distance() - to_x]
/// };
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let tree = Agglomerator::new(QCriterion, by_first, Midpoint).build(matrix)?;
/// assert_eq!(tree.total_length(), 15.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub trait EdgeEstimator {
    /// The lengths of the edges of x and of y. To give up, call [`State::fail`], or answer NaN: the
    /// run then fails, and names the pair.
    fn lengths(&mut self, pair: &Pair<'_>) -> [f64; 2];

    /// Sets up the estimator's own state, before the first join.
    ///
    /// # Errors
    ///
    /// Any error ends the run.
    fn start(&mut self, state: &State) -> Result<()> {
        let _ = state;
        Ok(())
    }

    /// Carries the estimator's own state across a join.
    fn update(&mut self, join: &Join<'_>) {
        let _ = join;
    }
}

impl<F: FnMut(&Pair<'_>) -> [f64; 2]> EdgeEstimator for F {
    fn lengths(&mut self, pair: &Pair<'_>) -> [f64; 2] {
        self(pair)
    }
}

/// Divides the distance of `pair` so that the edge of x is longer than that of y by `difference`.
pub(super) fn divide(pair: &Pair<'_>, difference: f64) -> [f64; 2] {
    let to_x = pair.distance() / 2.0 + difference / 2.0;
    [to_x, pair.distance() - to_x]
}

/// The mean of d(x, i) − d(y, i) over the other nodes that have both, the k-th weighing
/// `weight(k)`.
pub(super) fn mean_difference(pair: &Pair<'_>, mut weight: impl FnMut(usize) -> f64) -> f64 {
    let [from_x, from_y] = pair.rows();
    let (mut sum, mut total) = (0.0, 0.0);
    for (k, (x, y)) in from_x.iter().zip(from_y).enumerate() {
        if !(x - y).is_nan() {
            let weight = weight(k);
            sum += weight * (x - y);
            total += weight;
        }
    }
    sum / total
}
