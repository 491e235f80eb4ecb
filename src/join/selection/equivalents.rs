//! Criteria that are defined otherwise than Q, and order all pairs as it does.
//!
//! Their scores follow their definitions. Their searches are Q's.

use super::{QCriterion, SelectionCriterion};
use crate::Result;
use crate::join::{Searcher, State};
use crate::matrix::pairs;

/// The sum of d(x, i) + d(y, i), and the sum of d(i, j), over the nodes other than x and y.
fn sums_around(state: &State, x: usize, y: usize) -> (f64, f64) {
    let others: Vec<usize> = (0..state.node_count()).filter(|&i| i != x && i != y).collect();
    let to_others = others.iter().map(|&i| state.distance(x, i) + state.distance(y, i)).sum();
    (to_others, pairs(others.len()).map(|(i, j)| state.distance(others[i], others[j])).sum())
}

/// Saitou and Nei's S (1987): the least-squares length of the star tree with x and y pulled out.
///
/// S = Σ (d(x, i) + d(y, i)) / (2 (r − 2)) + d(x, y) / 2 + Σ d(i, j) / (r − 2), over the other
/// nodes.
///
/// With T the sum of all distances, S = Q / (2 (r − 2)) + T / (r − 2) (Gascuel 1994). So it selects
/// as [`QCriterion`] does, and as fast, although one score takes O(r²).
///
/// ```
/// use neighbor_joining::DistanceMatrix;
/// use neighbor_joining::join::{SelectionCriterion, StarLength, State};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(StarLength.score(&State::new(&matrix)?, 0, 1), 15.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StarLength;

impl SelectionCriterion for StarLength {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        let (to_others, among_others) = sums_around(state, x, y);
        state.distance(x, y) / 2.0
            + (to_others / 2.0 + among_others) / (state.node_count() as f64 - 2.0)
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        QCriterion.select(state, searcher)
    }
}

/// Gradual neighborliness (Gascuel 1994). It is to be maximised, so the score is −N′.
///
/// N′ = Σ (d(x, i) + d(y, j) + d(x, j) + d(y, i) − 2 d(x, y) − 2 d(i, j)), over the pairs of other
/// nodes.
///
/// With T the sum of all distances, N′ = −(r − 1) Q − 2 T. So it selects as [`QCriterion`] does,
/// and as fast, although one score takes O(r²).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GradualNeighborliness;

impl SelectionCriterion for GradualNeighborliness {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        let ((to_others, among_others), r) = (sums_around(state, x, y), state.node_count() as f64);
        (r - 2.0) * (r - 3.0) * state.distance(x, y) + 2.0 * among_others - (r - 3.0) * to_others
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        QCriterion.select(state, searcher)
    }
}

/// Mirkin's acentrality (Gascuel 1997, formula 7): how far the path from x to y lies from the other
/// nodes. It is to be maximised, so the score is its negative.
///
/// Acentrality = d(x, y) + Σ (d(x, i) + d(y, i) − d(x, y)) / 2 = −Q / 2. So it selects as
/// [`QCriterion`] does, and as fast, although one score takes O(r).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Acentrality;

impl SelectionCriterion for Acentrality {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        let d = |a, b| state.distance(a, b);
        let others = (0..state.node_count()).filter(|&i| i != x && i != y);
        -d(x, y) - others.map(|i| (d(x, i) + d(y, i) - d(x, y)) / 2.0).sum::<f64>()
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        QCriterion.select(state, searcher)
    }
}
