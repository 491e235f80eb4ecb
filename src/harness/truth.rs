//! The true distances, as a run joins its cherries.

use crate::DistanceMatrix;
use crate::matrix::{pairs, remove_pair};

/// Differences below this share of the largest distance are rounding in the truth itself.
const ROUNDING: f64 = 1e-12;

/// It is addressed by position, as the state of the run is.
#[derive(Clone)]
pub(super) struct Truth {
    rows: Vec<Vec<f64>>,
    largest: f64,
}

impl Truth {
    /// `matrix` is that of a tree.
    pub(super) fn new(matrix: &DistanceMatrix) -> Self {
        let taxa = matrix.taxon_count();
        let rows = (0..taxa).map(|i| (0..taxa).map(|j| matrix[(i, j)]).collect()).collect();
        Self { rows, largest: pairs(taxa).map(|pair| matrix[pair]).fold(0.0, f64::max) }
    }

    /// How much farther each other node is from x than from y.
    fn gaps(&self, [x, y]: [usize; 2]) -> impl Iterator<Item = f64> {
        let others = (0..self.rows.len()).filter(move |&other| other != x && other != y);
        others.map(move |other| self.rows[x][other] - self.rows[y][other])
    }

    /// Whether all other nodes hang from one point of the path between the two, give or take
    /// `tolerance`. At a polytomy that holds for many pairs.
    pub(super) fn is_cherry(&self, pair: [usize; 2], tolerance: f64) -> bool {
        let (mut gaps, tolerance) = (self.gaps(pair), 2.0 * tolerance + ROUNDING * self.largest);
        gaps.next().is_none_or(|first| gaps.all(|gap| (gap - first).abs() <= tolerance))
    }

    /// Joins the cherry x < y. Returns the two lengths, and the distances of the new node.
    pub(super) fn join(&mut self, pair @ [x, y]: [usize; 2]) -> ([f64; 2], &[f64]) {
        let (between, gap) = (self.rows[x][y], self.gaps(pair).next().unwrap_or(0.0));
        let mut new: Vec<f64> =
            self.rows.iter().map(|row| (row[x] + row[y] - between) / 2.0).collect();
        remove_pair(&mut new, x, y);
        self.rows.remove(y);
        self.rows.remove(x);
        for (row, &distance) in self.rows.iter_mut().zip(&new) {
            remove_pair(row, x, y);
            row.push(distance);
        }
        new.push(0.0);
        self.rows.push(new);
        ([(between + gap) / 2.0, (between - gap) / 2.0], &self.rows[self.rows.len() - 1])
    }
}
