//! ADDTREE's criterion.

use super::SelectionCriterion;
use crate::hardware::simd::vectorized;
use crate::join::{Join, State};
use crate::matrix::{Triangle, pair_index, pairs, row_start};
use crate::{Error, Result};

const LIMIT: usize = 2_000;

/// The number of quartets in which x and y are neighbours (Sattath and Tversky 1977). It is to be
/// maximised, so the score is its negative.
///
/// They are neighbours beside i and j if d(x, y) + d(i, j) is below both other sums of two
/// distances among the four. The *loose* score also counts a sum that ties for least, and the
/// *strict* score does not (Abdi 1990).
///
/// It is consistent and not linear. The counts are carried across joins, so a run takes O(n⁴) time
/// and not O(n⁵). It takes at most 2,000 taxa.
#[derive(Clone, Debug)]
pub struct Neighborliness {
    strict: bool,
    /// For each pair of positions, in the order of a triangle.
    counts: Vec<i32>,
}

impl Neighborliness {
    /// The loose score, which is ADDTREE's.
    pub fn loose() -> Self {
        Self { strict: false, counts: Vec::new() }
    }

    /// The strict score.
    pub fn strict() -> Self {
        Self { strict: true, counts: Vec::new() }
    }

    #[inline(always)]
    fn is_least(strict: bool, sum: f64, a: f64, b: f64) -> i32 {
        i32::from(((sum < a) | (!strict & (sum == a))) & ((sum < b) | (!strict & (sum == b))))
    }

    /// Adds `sign` for each quartet of one more node, whose distances are `outer`, and three of the
    /// first nodes of the triangle `among`. Returns the counts of that node's own pairs.
    fn tally(&mut self, among: &[f64], outer: &[f64], sign: i32) -> Vec<i32> {
        let mut own = vec![0; outer.len()];
        vectorized(
            #[inline(always)]
            || {
                for (i, j) in pairs(outer.len()) {
                    let (earlier, of_i) = self.counts.split_at_mut(row_start(i));
                    let totals = Self::vote(
                        (self.strict, sign),
                        [among[pair_index(i, j)], outer[j], outer[i]],
                        [outer, &among[row_start(i)..], &among[row_start(j)..]],
                        &mut own[..j],
                        of_i,
                        &mut earlier[row_start(j)..],
                    );
                    of_i[j] += sign * totals[0];
                    own[j] += totals[1];
                    own[i] += totals[2];
                }
            },
        );
        own
    }

    /// Counts the quartets of three fixed nodes and each k. The three pairings put k with each of
    /// them in turn: `rows` has its distances to k, and `opposite` that of the other two.
    /// Returns how often each pairing wins.
    #[inline(always)]
    fn vote(
        (strict, sign): (bool, i32),
        opposite: [f64; 3],
        rows: [&[f64]; 3],
        own: &mut [i32],
        of_i: &mut [i32],
        of_j: &mut [i32],
    ) -> [i32; 3] {
        let count = own.len();
        let (rows, mut totals) =
            ([&rows[0][..count], &rows[1][..count], &rows[2][..count]], [0; 3]);
        let (of_i, of_j) = (&mut of_i[..count], &mut of_j[..count]);
        for k in 0..count {
            let [a, b, c] =
                [opposite[0] + rows[0][k], opposite[1] + rows[1][k], opposite[2] + rows[2][k]];
            let votes = [
                Self::is_least(strict, a, b, c),
                Self::is_least(strict, b, a, c),
                Self::is_least(strict, c, a, b),
            ];
            own[k] += votes[0];
            of_i[k] += sign * votes[1];
            of_j[k] += sign * votes[2];
            totals = [totals[0] + votes[0], totals[1] + votes[1], totals[2] + votes[2]];
        }
        totals
    }
}

impl SelectionCriterion for Neighborliness {
    fn score(&self, _: &State, x: usize, y: usize) -> f64 {
        self.counts.get(pair_index(x, y)).map_or(f64::NAN, |&count| f64::from(-count))
    }

    fn start(&mut self, state: &State) -> Result<()> {
        Error::limit_taxa("ADDTREE", state.node_count(), LIMIT)?;
        let distances = Triangle::from_fn(state.node_count(), |i, j| state.distance(i, j))?;
        self.counts.clear();
        for node in 0..state.node_count() {
            let own = self.tally(distances.cells(), distances.row(node), 1);
            self.counts.extend(own);
        }
        Ok(())
    }

    fn update(&mut self, join: &Join<'_>) {
        let pair = join.pair();
        let (others, [from_x, from_y]) = (pair.others().collect::<Vec<_>>(), pair.rows());
        let among: Vec<f64> =
            pairs(others.len()).map(|(i, j)| pair.state().distance(others[i], others[j])).collect();
        let without_both = |((i, j), between): ((usize, usize), &f64)| {
            let vote = Self::is_least(
                self.strict,
                between + pair.distance(),
                from_x[i] + from_y[j],
                from_x[j] + from_y[i],
            );
            self.counts[pair_index(others[i], others[j])] - vote
        };
        self.counts = pairs(others.len()).zip(&among).map(without_both).collect();
        self.tally(&among, from_x, -1);
        self.tally(&among, from_y, -1);
        let own = self.tally(&among, join.new_row(), 1);
        self.counts.extend(own);
    }
}
