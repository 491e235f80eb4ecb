//! From a square array to the triangle.

use ndarray::{ArrayBase, ArrayView2, Data, Ix2};

use super::{
    DistanceMatrix, IncompleteMatrix, Labels, Scalar, Symmetry, Triangle, is_zero_diagonal,
};
use crate::{Error, Result};

/// Both halves of a tile of this side stay in the cache while they are compared.
const TILE: usize = 64;

/// Validates `array`. With `holes`, NaN is a missing value and not an error.
pub(super) fn read<T: Scalar>(
    array: ArrayView2<'_, T>,
    symmetry: Symmetry,
    holes: bool,
) -> Result<IncompleteMatrix<T>> {
    let (rows, columns) = array.dim();
    if rows != columns {
        return Err(Error::NotSquare { rows, columns });
    }
    Error::require_taxa(rows, 1)?;
    let (mut triangle, labels) = (Triangle::filled(rows, 0.0)?, Labels::numbered(rows));
    let is_hole = |value: f64| holes && value.is_nan();
    for (taxon, &value) in labels.iter().zip(array.diag()) {
        let value = value.into();
        if !is_zero_diagonal(value) && !is_hole(value) {
            return Err(Error::NonZeroDiagonal { taxon: taxon.clone(), value });
        }
    }
    let distance = |i: usize, j: usize| {
        let values @ [upper, lower]: [f64; 2] = [array[(j, i)].into(), array[(i, j)].into()];
        if let Some(value) = values.into_iter().find(|&value| !value.is_finite() && !is_hole(value))
        {
            return Err(Error::NotFinite { taxa: labels.pair(j, i), value });
        }
        if is_hole(upper) || is_hole(lower) {
            return Ok(upper.max(lower));
        }
        symmetry.reconcile(upper, lower).ok_or_else(|| {
            let discrepancy = (upper - lower).abs() / upper.abs().max(lower.abs());
            Error::Asymmetric { taxa: labels.pair(j, i), values, count: 1, discrepancy }
        })
    };
    for top in (0..rows).step_by(TILE) {
        for left in (0..=top).step_by(TILE) {
            for i in top..rows.min(top + TILE) {
                for j in left..i.min(left + TILE) {
                    triangle.set(i, j, distance(i, j)?);
                }
            }
        }
    }
    IncompleteMatrix::from_parts(labels, triangle)
}

/// As [`DistanceMatrix::from_array`].
impl<T: Scalar, S: Data<Elem = T>> TryFrom<ArrayBase<S, Ix2>> for DistanceMatrix<T> {
    type Error = Error;

    fn try_from(array: ArrayBase<S, Ix2>) -> Result<Self> {
        Self::from_array(array.view())
    }
}

/// As [`DistanceMatrix::from_array`].
impl<T: Scalar, S: Data<Elem = T>> TryFrom<&ArrayBase<S, Ix2>> for DistanceMatrix<T> {
    type Error = Error;

    fn try_from(array: &ArrayBase<S, Ix2>) -> Result<Self> {
        Self::from_array(array.view())
    }
}

/// As [`IncompleteMatrix::from_array`].
impl<T: Scalar, S: Data<Elem = T>> TryFrom<ArrayBase<S, Ix2>> for IncompleteMatrix<T> {
    type Error = Error;

    fn try_from(array: ArrayBase<S, Ix2>) -> Result<Self> {
        Self::from_array(array.view())
    }
}

/// As [`IncompleteMatrix::from_array`].
impl<T: Scalar, S: Data<Elem = T>> TryFrom<&ArrayBase<S, Ix2>> for IncompleteMatrix<T> {
    type Error = Error;

    fn try_from(array: &ArrayBase<S, Ix2>) -> Result<Self> {
        Self::from_array(array.view())
    }
}
