//! The selection of NJ*, for matrices with holes.

use std::cmp::Ordering;

use super::{QCriterion, SelectionCriterion};
use crate::hardware::simd::{sum_of_pairs, vectorized};
use crate::hardware::threads;
use crate::join::{Join, Searcher, State};
use crate::matrix::{pair_index, pairs};
use crate::{Error, Result};

/// How many pairs pass from the first stage to the second.
const FINALISTS: usize = 15;
const LIMIT: usize = 10_000;

/// Q for incomplete matrices: the selection of NJ*, BIONJ* and MVR* (Criscuolo and Gascuel 2008).
///
/// The score of a pair is its Q over the s other nodes whose distances to both are known, divided
/// by s. Pairs with different s are not quite comparable, so the 15 best go to a second stage. There
/// the winner has the greatest share of the known quartets on its side; then the most known quartets,
/// the most holes that joining it fills, and the greatest margin. Beyond the paper, a pair comes last
/// if the other nodes are linked only through it, since joining it would be a dead end.
///
/// It is [`QCriterion`] as soon as no distance is missing, so a complete matrix gives the ordinary
/// tree. Until then a join takes O(r²) time, and there may be at most 10,000 taxa. Two taxa without a
/// distance cannot become a cherry.
#[derive(Clone, Debug, Default)]
pub struct IncompleteQ {
    /// For each pair, in the order of a triangle: s, and the sum of d(x, i) + d(y, i) over those nodes.
    shared: Vec<[f64; 2]>,
}

/// What one more node adds to `shared`, if its distances to the two are `a` and `b`.
#[inline(always)]
fn share(a: f64, b: f64) -> [f64; 2] {
    if (a + b).is_nan() { [0.0; 2] } else { [1.0, a + b] }
}

/// Rows have NaN for their own node, which leaves it out.
fn shared_by(first: &[f64], second: &[f64]) -> [f64; 2] {
    vectorized(
        #[inline(always)]
        || {
            [
                sum_of_pairs(first, second, |a, b| share(a, b)[0]),
                sum_of_pairs(first, second, |a, b| share(a, b)[1]),
            ]
        },
    )
}

/// The distances between `nodes`, in full rows, with NaN on the diagonal.
fn square(state: &State, nodes: impl Iterator<Item = usize> + Clone) -> Vec<Vec<f64>> {
    let row =
        |x| nodes.clone().map(|y| if x == y { f64::NAN } else { state.distance(x, y) }).collect();
    nodes.clone().map(row).collect()
}

impl IncompleteQ {
    /// The criterion, ready for any matrix.
    pub fn new() -> Self {
        Self::default()
    }

    fn finalists(&self, state: &State) -> Vec<[usize; 2]> {
        let mut best: Vec<(f64, [usize; 2])> = Vec::new();
        for (y, x) in pairs(state.node_count()) {
            let score = self.score(state, x, y);
            if score < best.get(FINALISTS - 1).map_or(f64::INFINITY, |last| last.0) {
                best.insert(best.partition_point(|other| other.0 <= score), (score, [x, y]));
                best.truncate(FINALISTS);
            }
        }
        best.into_iter().map(|(_, pair)| pair).collect()
    }
}

/// The measures of the second stage, in their order. More is better.
fn merit(rows: &[Vec<f64>], [x, y]: [usize; 2]) -> [f64; 5] {
    let (mut from_y, mut totals) = (rows[y].clone(), [0.0; 3]);
    from_y[x] = f64::NAN;
    for (i, from_i) in rows.iter().enumerate().filter(|&(i, _)| i != y && !rows[x][i].is_nan()) {
        let lead = rows[x][i] - rows[x][y];
        let parts = vectorized(
            #[inline(always)]
            || {
                let margin = |yj: f64, ij: f64| lead + (yj - ij);
                [
                    sum_of_pairs(&from_y, from_i, |yj, ij| f64::from(margin(yj, ij) >= 0.0)),
                    sum_of_pairs(&from_y, from_i, |yj, ij| share(margin(yj, ij), 0.0)[0]),
                    sum_of_pairs(&from_y, from_i, |yj, ij| share(margin(yj, ij), 0.0)[1]),
                ]
            },
        );
        totals.iter_mut().zip(parts).for_each(|(total, part)| *total += part);
    }
    let [favourable, known, margin] = totals;
    let mut others: Vec<usize> = (0..rows.len()).filter(|&i| i != x && i != y).collect();
    let filled = others.iter().filter(|&&i| rows[x][i].is_nan() != rows[y][i].is_nan()).count();
    // If the others are linked only through x and y, one node would be left to link them, and one
    // node cannot locate anything.
    let mut reached = Vec::from_iter(others.pop());
    while let Some(node) = reached.pop() {
        reached.extend(others.extract_if(.., |&mut other| !rows[node][other].is_nan()));
    }
    [f64::from(others.is_empty()), favourable / known.max(1.0), known, filled as f64, margin]
}

impl SelectionCriterion for IncompleteQ {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        if state.missing_count() == 0 {
            return QCriterion.score(state, x, y) / (state.node_count() - 2) as f64;
        }
        match (self.shared.get(pair_index(x, y)), state.distance(x, y)) {
            (Some(&[count, sum]), distance) if count > 0.0 && !distance.is_nan() => {
                distance - (sum + 2.0 * distance) / count
            }
            _ => f64::INFINITY,
        }
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        if state.missing_count() == 0 {
            return QCriterion.select(state, searcher);
        }
        let (finalists, rows) = (self.finalists(state), square(state, 0..state.node_count()));
        let merits = threads::map(&finalists, finalists.len() * rows.len().pow(2), |&pair| {
            merit(&rows, pair)
        });
        let best = (0..finalists.len())
            .min_by(|&a, &b| merits[b].partial_cmp(&merits[a]).unwrap_or(Ordering::Equal));
        best.map(|best| finalists[best]).ok_or_else(|| state.unlinked())
    }

    fn start(&mut self, state: &State) -> Result<()> {
        if state.missing_count() > 0 {
            Error::limit_taxa("joining with missing distances", state.node_count(), LIMIT)?;
            let rows = square(state, 0..state.node_count());
            self.shared = pairs(rows.len()).map(|(y, x)| shared_by(&rows[x], &rows[y])).collect();
        }
        Ok(())
    }

    fn update(&mut self, join: &Join<'_>) {
        let (pair, new_row) = (join.pair(), join.new_row());
        if pair.state().missing_count() == 0 {
            return;
        }
        let (others, [from_x, from_y]) = (pair.others().collect::<Vec<_>>(), pair.rows());
        let carried = |(j, i): (usize, usize)| {
            let [x, y, new] = [from_x, from_y, new_row].map(|row| share(row[i], row[j]));
            [0, 1].map(|part| {
                self.shared[pair_index(others[i], others[j])][part]
                    + (new[part] - x[part] - y[part])
            })
        };
        let own =
            square(pair.state(), pair.others()).into_iter().map(|row| shared_by(&row, new_row));
        self.shared = pairs(others.len()).map(carried).chain(own).collect();
    }

    fn accepts_missing(&self) -> bool {
        true
    }
}
