//! Which numbers of a file are distances, and what is made of them.

use crate::error::ReadCause;
use crate::hardware::simd::vectorized;
use crate::matrix::is_zero_diagonal;
use crate::text::Number;
use crate::{Error, Scalar, Symmetry};

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::io) struct Policy {
    pub(in crate::io) symmetry: Symmetry,
    pub(in crate::io) allow_negative: bool,
    pub(in crate::io) percent_identity: bool,
    /// PHYLIP writes −1 for a distance that it could not compute.
    pub(super) minus_one_is_missing: bool,
    /// To Clustal 0% is an identity like any other. To ANI programs it is no hit.
    pub(super) zero_is_identity: bool,
}

/// Whether `value` could be the identity of a genome with itself, which ANI programs estimate.
fn is_full_identity(value: f64) -> bool {
    (99.0..=100.0).contains(&value)
}

/// Whether `value` could stand on the diagonal of distances or of identities.
pub(super) fn could_be_diagonal(value: f64) -> bool {
    value.is_nan() || is_zero_diagonal(value) || is_full_identity(value)
}

/// Whether all `values` are missing or could be distances in either precision.
pub(super) fn are_ordinary(values: &[f64]) -> bool {
    vectorized(
        #[inline(always)]
        || {
            !values
                .iter()
                .fold(false, |any, &value| any | (value < 0.0) | (value > f32::MAX.into()))
        },
    )
}

impl Policy {
    /// Turns the values of a row into distances, with NaN for the missing.
    pub(super) fn admit<T: Scalar>(&self, values: &mut [f64]) -> Result<(), ReadCause> {
        let overflows = |value: f64| T::narrow(value).into().is_infinite();
        if !self.percent_identity && are_ordinary(values) {
            return Ok(());
        }
        for (ordinal, cell) in (1..).zip(values) {
            let value = *cell;
            let refuse = |expected| {
                Err(ReadCause::unexpected(
                    expected,
                    format_args!("{} as value number {ordinal}", Number(value)),
                ))
            };
            if value.is_nan() || (value == -1.0 && self.minus_one_is_missing) {
                *cell = f64::NAN;
            } else if self.percent_identity {
                if !(0.0..=100.0).contains(&value) {
                    return refuse("an identity from 0 to 100");
                }
                let no_hit = value == 0.0 && !self.zero_is_identity;
                *cell = if no_hit { f64::NAN } else { (100.0 - value) / 100.0 };
            } else if value.is_infinite() {
                return refuse("a finite distance");
            } else if overflows(value) {
                return refuse("a distance within the range of f32");
            } else if value < 0.0 && !self.allow_negative {
                return Err(ReadCause::Negative { ordinal, value });
            }
        }
        Ok(())
    }

    /// Checks the value of `taxon` with itself.
    pub(super) fn check_diagonal(&self, taxon: &str, value: f64) -> Result<(), ReadCause> {
        match self.percent_identity {
            _ if value.is_nan() => Ok(()),
            true if is_full_identity(value) => Ok(()),
            true => Err(ReadCause::unexpected("an identity of 100 on the diagonal", Number(value))),
            false if is_zero_diagonal(value) => Ok(()),
            false if is_full_identity(value) => {
                Err(ReadCause::Similarities { evidence: "the diagonal is 100" })
            }
            false => {
                Err(ReadCause::Invalid(Error::NonZeroDiagonal { taxon: taxon.to_owned(), value }))
            }
        }
    }

    /// Merges one direction of a pair into its cell, or gives both values if they disagree.
    #[inline(always)]
    pub(super) fn merge<T: Scalar>(&self, cell: &mut T, value: f64) -> Result<(), [f64; 2]> {
        let (old, new): (f64, f64) = ((*cell).into(), T::narrow(value).into());
        if old.is_nan() {
            *cell = T::narrow(new);
        } else if old != new && !new.is_nan() {
            *cell = T::narrow(self.symmetry.reconcile(old, new).ok_or([old, new])?);
        }
        Ok(())
    }
}

/// Whether `seen` values justify the memory for a matrix of `size` taxa.
///
/// A header alone never does, so memory stays within a constant factor of the size of the input.
pub(super) fn justifies(seen: usize, size: usize) -> bool {
    const CELLS_PER_VALUE: u128 = 32;
    (size as u128).pow(2) / 2 <= CELLS_PER_VALUE * seen as u128 + (1 << 16)
}
