//! The estimators of NJ and UNJ.

use super::{EdgeEstimator, divide, mean_difference};
use crate::hardware::simd::{sum_of_pairs, vectorized};
use crate::join::Pair;

/// NJ's edge lengths, in which every other node counts alike (Saitou and Nei 1987).
///
/// The edge of x is ½ d(x, y) + ½ mean(d(x, i) − d(y, i)), over the other nodes i that have both
/// distances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MeanLengths;

impl EdgeEstimator for MeanLengths {
    fn lengths(&mut self, pair: &Pair<'_>) -> [f64; 2] {
        if pair.state().missing_count() > 0 {
            return divide(pair, mean_difference(pair, |_| 1.0));
        }
        let [from_x, from_y] = pair.rows();
        let sum = vectorized(
            #[inline(always)]
            || sum_of_pairs(from_x, from_y, |x, y| x - y),
        );
        divide(pair, sum / from_x.len() as f64)
    }
}

/// UNJ's edge lengths, in which every other taxon counts alike (Gascuel 1997, formula 4).
///
/// As [`MeanLengths`], with each node i weighted by its number of taxa. Composed with
/// [`ClusterSizeMu`](crate::join::ClusterSizeMu), they are the ordinary least-squares lengths of
/// whatever topology is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LeastSquaresLengths;

impl EdgeEstimator for LeastSquaresLengths {
    fn lengths(&mut self, pair: &Pair<'_>) -> [f64; 2] {
        let (state, [x, y]) = (pair.state(), pair.positions());
        let sizes = state.sizes();
        if state.missing_count() > 0 {
            let others: Vec<usize> = pair.others().collect();
            return divide(pair, mean_difference(pair, |k| sizes[others[k]] as f64));
        }
        let weighted = |row: &[f64]| {
            vectorized(
                #[inline(always)]
                || {
                    let term = |distance, size| distance * f64::from(size as i32);
                    sum_of_pairs(&row[..x], &sizes[..x], term)
                        + sum_of_pairs(&row[x..y - 1], &sizes[x + 1..y], term)
                        + sum_of_pairs(&row[y - 1..], &sizes[y + 1..], term)
                },
            )
        };
        let [from_x, from_y] = pair.rows().map(weighted);
        divide(pair, (from_x - from_y) / (state.taxon_count() - sizes[x] - sizes[y]) as f64)
    }
}
