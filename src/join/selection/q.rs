//! The criterion of neighbor joining.

use super::SelectionCriterion;
use crate::Result;
use crate::join::{Searcher, State};

/// Q(x, y) = (r − 2) d(x, y) − R(x) − R(y), the criterion of NJ, UNJ, BIONJ and MVR
/// (Studier and Keppler 1988).
///
/// It is consistent, and up to equivalence the only linear criterion that is and that treats all
/// taxa alike (Bryant 2005). It runs on the fast search; [`Searcher`] gives the rule for ties.
///
/// With four nodes left, a pair always ties with the other two. Q is then computed so that rounding
/// cannot break that tie.
///
/// ```
/// use neighbor_joining::DistanceMatrix;
/// use neighbor_joining::join::{QCriterion, SelectionCriterion, State};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(QCriterion.score(&State::new(&matrix)?, 0, 1), 2.0 * 3.0 - 20.0 - 22.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QCriterion;

impl SelectionCriterion for QCriterion {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        let d = |a, b| state.distance(a, b);
        if state.node_count() == 4 {
            let a = (0..3).find(|&a| a != x && a != y).unwrap_or(3);
            let b = 6 - x - y - a;
            return -((d(x, a) + d(y, b)) + (d(x, b) + d(y, a)));
        }
        let sums = state.row_sums();
        (state.node_count() as f64 - 2.0) * d(x, y) - (sums[x] + sums[y])
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        // At four nodes this still serves to report an overflow as one.
        let best = searcher.minimize(state, state.node_count() as f64 - 2.0, state.row_sums())?;
        if state.node_count() == 4 {
            return searcher.scan(state, |x, y| self.score(state, x, y));
        }
        Ok(best)
    }
}
