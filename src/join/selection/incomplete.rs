//! The selection of NJ*, for matrices with holes.

use std::cmp::Ordering;

use super::{QCriterion, SelectionCriterion};
use crate::hardware::simd::{sum, sum_of_pairs, vectorized};
use crate::hardware::{memory, threads};
use crate::join::{Join, Searcher, State};
use crate::{Error, Result};

/// How many pairs pass from the first stage to the second.
const FINALISTS: usize = 15;
const LIMIT: usize = 10_000;

/// Q for incomplete matrices: the selection of NJ*, BIONJ* and MVR* (Criscuolo and Gascuel 2008).
///
/// The score of a pair is its Q over the s other nodes whose distances to both are known, divided
/// by s. Pairs with different s are not quite comparable, so the 15 best go to a second stage.
/// There the winner has the greatest share of the known quartets on its side; then the most known
/// quartets, the most holes that joining it fills, and the greatest margin. Beyond the paper, a
/// pair comes last if the other nodes are linked only through it, since joining it would be a dead
/// end.
///
/// It is [`QCriterion`] as soon as no distance is missing, so a complete matrix gives the ordinary
/// tree. Until then it holds 16 r² bytes, a join takes O(r²) time, and there may be at most 10,000
/// taxa. Two taxa without a distance cannot become a cherry.
#[derive(Clone, Debug, Default)]
pub struct IncompleteQ {
    /// The distances in full rows, with NaN on the diagonal.
    rows: Vec<Vec<f64>>,
    /// At `[y][x]` for x < y: s, and the sum of d(x, i) + d(y, i) over those nodes.
    shared: Vec<Vec<[f64; 2]>>,
}

/// What one more node adds to `shared`, if its distances to the two are `a` and `b`.
#[inline(always)]
fn share(a: f64, b: f64) -> [f64; 2] {
    if (a + b).is_nan() { [0.0; 2] } else { [1.0, a + b] }
}

/// What `row` shares with each of `others`. Rows have NaN for their own node, which leaves it out.
fn shared_with(others: &[Vec<f64>], row: &[f64]) -> Vec<[f64; 2]> {
    let shared = |other: &Vec<f64>| {
        vectorized(
            #[inline(always)]
            || {
                [
                    sum_of_pairs(other, row, |a, b| share(a, b)[0]),
                    sum_of_pairs(other, row, |a, b| share(a, b)[1]),
                ]
            },
        )
    };
    others.iter().map(shared).collect()
}

/// The score of the first stage.
fn mean_q(distance: f64, [count, sum]: [f64; 2]) -> f64 {
    if count > 0.0 && !distance.is_nan() {
        distance - (sum + 2.0 * distance) / count
    } else {
        f64::INFINITY
    }
}

/// Removes the rows and columns of x < y from a square or a lower triangle.
fn remove_pair<T>(rows: &mut Vec<Vec<T>>, [x, y]: [usize; 2]) {
    for position in [y, x] {
        rows.remove(position);
        for row in rows.iter_mut().filter(|row| position < row.len()) {
            row.remove(position);
        }
    }
}

impl IncompleteQ {
    /// The criterion, ready for any matrix.
    pub fn new() -> Self {
        Self::default()
    }

    fn finalists(&self) -> Vec<[usize; 2]> {
        let mut best: Vec<(f64, [usize; 2])> = Vec::new();
        for (y, (row, shared)) in self.rows.iter().zip(&self.shared).enumerate() {
            for (x, (&distance, &shared)) in row.iter().zip(shared).enumerate() {
                let score = mean_q(distance, shared);
                if score < best.get(FINALISTS - 1).map_or(f64::INFINITY, |last| last.0) {
                    best.insert(best.partition_point(|other| other.0 <= score), (score, [x, y]));
                    best.truncate(FINALISTS);
                }
            }
        }
        best.into_iter().map(|(_, pair)| pair).collect()
    }
}

/// Of the known quartets xi|yj: how many favour joining x and y, how many there are, and their
/// margin.
fn quartet_votes(rows: &[Vec<f64>], [x, y]: [usize; 2]) -> [f64; 3] {
    let mut from_y = rows[y].clone();
    from_y[x] = f64::NAN;
    // One total for each j, since rows are often too short to repay summing across lanes.
    let [mut favourable, mut known, mut margins] = [(); 3].map(|()| vec![0.0; rows.len()]);
    vectorized(
        #[inline(always)]
        || {
            for i in (0..rows.len()).filter(|&i| i != y && !rows[x][i].is_nan()) {
                let lead = rows[x][i] - rows[x][y];
                let totals = favourable.iter_mut().zip(&mut known).zip(&mut margins);
                for (((favourable, known), margins), (yj, ij)) in
                    totals.zip(from_y.iter().zip(&rows[i]))
                {
                    let margin = lead + (yj - ij);
                    let [count, value] = share(margin, 0.0);
                    *favourable += f64::from(margin >= 0.0);
                    *known += count;
                    *margins += value;
                }
            }
        },
    );
    [favourable, known, margins].map(|totals| sum(&totals))
}

/// The measures of the second stage, in their order. More is better.
fn merit(rows: &[Vec<f64>], [x, y]: [usize; 2]) -> [f64; 5] {
    let [favourable, known, margin] = quartet_votes(rows, [x, y]);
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
        let shared = self.shared.get(x.max(y)).and_then(|row| row.get(x.min(y)));
        shared.map_or(f64::INFINITY, |&shared| mean_q(state.distance(x, y), shared))
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        if state.missing_count() == 0 {
            return QCriterion.select(state, searcher);
        }
        let (finalists, rows) = (self.finalists(), &self.rows);
        let merits = threads::map(&finalists, finalists.len() * rows.len().pow(2), |&pair| {
            merit(rows, pair)
        });
        let best = (0..finalists.len())
            .min_by(|&a, &b| merits[b].partial_cmp(&merits[a]).unwrap_or(Ordering::Equal));
        best.map(|best| finalists[best]).ok_or_else(|| state.unlinked())
    }

    fn start(&mut self, state: &State) -> Result<()> {
        if state.missing_count() > 0 {
            Error::limit_taxa("joining with missing distances", state.node_count(), LIMIT)?;
            let nodes = 0..state.node_count();
            let cell = |x, y| if x == y { f64::NAN } else { state.distance(x, y) };
            memory::require_room(nodes.len(), 2 * nodes.len().pow(2))?;
            self.rows =
                nodes.clone().map(|x| nodes.clone().map(|y| cell(x, y)).collect()).collect();
            self.shared = nodes.map(|y| shared_with(&self.rows[..y], &self.rows[y])).collect();
        }
        Ok(())
    }

    fn update(&mut self, join: &Join<'_>) {
        let (pair, new_row) = (join.pair(), join.new_row());
        if pair.state().missing_count() == 0 {
            *self = Self::new();
            return;
        }
        remove_pair(&mut self.rows, pair.positions());
        remove_pair(&mut self.shared, pair.positions());
        let [from_x, from_y] = pair.rows();
        vectorized(
            #[inline(always)]
            || {
                for (j, row) in self.shared.iter_mut().enumerate() {
                    let (xj, yj, new_j) = (from_x[j], from_y[j], new_row[j]);
                    let cells = from_x.iter().zip(from_y).zip(new_row);
                    for (shared, ((&xi, &yi), &new_i)) in row.iter_mut().zip(cells) {
                        let (x, y, new) = (share(xi, xj), share(yi, yj), share(new_i, new_j));
                        shared[0] += new[0] - x[0] - y[0];
                        shared[1] += new[1] - x[1] - y[1];
                    }
                }
            },
        );
        self.shared.push(shared_with(&self.rows, new_row));
        self.rows.iter_mut().zip(new_row).for_each(|(row, &distance)| row.push(distance));
        self.rows.push([new_row, &[f64::NAN]].concat());
    }

    fn accepts_missing(&self) -> bool {
        true
    }
}
