//! The exact score of pairs, and the scan of them all.

use crate::hardware::simd::with_simd;
use fearless_simd::Level;

use super::kernels;
use crate::hardware::threads;
use crate::matrix::{HANDFUL, Scalar, row_start};

/// A pair of slots, `column < row`, with its score. The order is that of the tie rule.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Candidate {
    pub(super) score: f64,
    pub(super) row: usize,
    pub(super) column: usize,
}

impl Candidate {
    /// Loses to every pair with a finite score, and to no other.
    pub(super) const NONE: Self = Self { score: f64::INFINITY, row: 0, column: 0 };

    #[inline(always)]
    pub(super) fn consider(&mut self, other: Self) {
        if other < *self {
            *self = other;
        }
    }
}

/// Everything that gives a pair of slots its score.
pub(super) struct Landscape<'a, T> {
    pub(super) level: Level,
    pub(super) cells: &'a [T],
    /// The live slots.
    pub(super) slots: &'a [u32],
    /// By slot.
    pub(super) offsets: &'a [f64],
    pub(super) scale: f64,
}

impl<T: Scalar> Landscape<'_, T> {
    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &[T] {
        &self.cells[row_start(row)..][..row]
    }

    #[inline(always)]
    pub(super) fn candidate(&self, row: usize, column: usize, distance: f64) -> Candidate {
        let score = self.scale * distance - (self.offsets[row] + self.offsets[column]);
        Candidate { score, row, column }
    }

    /// The best of `best` and the pairs in the ascending `rows`.
    pub(super) fn best_in_rows(&self, rows: &[u32], best: Candidate) -> Candidate {
        let Self { level, cells, offsets, scale, .. } = *self;
        let (score, row) =
            with_simd!(level, simd => kernels::least_score(simd, cells, rows, offsets, scale));
        if (score, row) > (best.score, best.row) {
            return best;
        }
        let mut candidates = (self.row(row).iter().enumerate())
            .map(|(column, &distance)| self.candidate(row, column, distance.into()));
        candidates.find(|candidate| candidate.score == score).unwrap_or(Candidate::NONE)
    }

    /// The best of all pairs, one by one and without a branch.
    fn best_of_handful(&self) -> Candidate {
        let (mut least, mut pair) = (f64::INFINITY, [0; 2]);
        for (position, &row) in self.slots.iter().enumerate() {
            let cells = self.row(row as usize);
            for &column in &self.slots[..position] {
                let Candidate { score, .. } =
                    self.candidate(row as usize, column as usize, cells[column as usize].into());
                pair = std::hint::select_unpredictable(score < least, [row, column], pair);
                least = if score < least { score } else { least };
            }
        }
        Candidate { score: least, row: pair[0] as usize, column: pair[1] as usize }
    }

    /// The best of all pairs.
    pub(super) fn best(&self) -> Candidate {
        const ROWS_PER_TASK: usize = 128;
        if self.slots.len() <= HANDFUL {
            return self.best_of_handful();
        }
        let cost = row_start(self.slots.len());
        if !threads::pay_off(cost) {
            return self.best_in_rows(self.slots, Candidate::NONE);
        }
        let tasks = self.slots.rchunks(ROWS_PER_TASK);
        let mut best = Candidate::NONE;
        for candidate in threads::map(tasks, cost, |rows| self.best_in_rows(rows, Candidate::NONE))
        {
            best.consider(candidate);
        }
        best
    }
}
