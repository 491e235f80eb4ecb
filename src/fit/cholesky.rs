//! Dense symmetric positive-definite systems.

use crate::Result;
use crate::hardware::simd::{sum_of_pairs, vectorized};
use crate::matrix::{Triangle, row_start};

/// The lower half of a symmetric matrix, diagonal included; once factored, L with L Lᵗ = it.
pub(super) struct Symmetric {
    cells: Vec<f64>,
    size: usize,
}

impl Symmetric {
    pub(super) fn zeros(size: usize) -> Result<Self> {
        Ok(Self { cells: Triangle::filled(size + 1, 0.0)?.into_cells()?, size })
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.cells[row_start(row + 1)..][..=row]
    }

    pub(super) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row_start(row + 1)..][..=row]
    }

    /// Factors in place. Fails with the first row of which less than `least_share` is not explained
    /// by the rows before it.
    pub(super) fn factor(&mut self, least_share: f64) -> Result<(), usize> {
        // A block of rows stays in the cache while the earlier rows stream past it.
        const BLOCK: usize = 24;
        for first in (0..self.size).step_by(BLOCK) {
            let end = self.size.min(first + BLOCK);
            for column in 0..end {
                if column >= first {
                    let (known, diagonal) = self.row_mut(column).split_at_mut(column);
                    let pivot = diagonal[0] - dot(known, known);
                    if pivot.is_nan() || pivot <= least_share * diagonal[0] {
                        return Err(column);
                    }
                    diagonal[0] = pivot.sqrt();
                }
                for row in first.max(column + 1)..end {
                    let (own, earlier) = (self.row(row), self.row(column));
                    let value =
                        (own[column] - dot(&own[..column], &earlier[..column])) / earlier[column];
                    self.row_mut(row)[column] = value;
                }
            }
        }
        Ok(())
    }

    /// Replaces `values` with L⁻¹ `values`.
    pub(super) fn forward(&self, values: &mut [f64]) {
        for row in 0..self.size {
            let factors = self.row(row);
            values[row] = (values[row] - dot(&factors[..row], &values[..row])) / factors[row];
        }
    }

    /// Replaces the right-hand side with the solution.
    pub(super) fn solve(&self, values: &mut [f64]) {
        self.forward(values);
        for row in (0..self.size).rev() {
            let factors = self.row(row);
            let solved = values[row] / factors[row];
            values[..row]
                .iter_mut()
                .zip(factors)
                .for_each(|(value, factor)| *value -= solved * factor);
            values[row] = solved;
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_of_pairs(a, b, |a, b| a * b),
    )
}
