//! Distances with their weights.

use crate::matrix::{Labels, Triangle};
use crate::{DistanceMatrix, IncompleteMatrix, Result, Scalar};

/// The weights 1/variance. A missing variance gives weight 0, which leaves the pair out. A variance
/// of 0, as between identical sequences, counts as the least positive one.
///
/// # Errors
///
/// [`Error::InvalidParameter`](crate::Error::InvalidParameter) for a negative variance, and those
/// of [`DistanceMatrix::from_fn`].
pub fn weights_from_variances(variances: &impl AsRef<IncompleteMatrix>) -> Result<DistanceMatrix> {
    let variances = variances.as_ref();
    variances.require_non_negative("variance")?;
    let least = variances.least_positive().unwrap_or(1.0);
    let weights = Triangle::from_fn(variances.taxon_count(), |i, j| {
        variances.get(i, j).map_or(0.0, |variance| 1.0 / variance.max(least))
    })?;
    DistanceMatrix::from_parts(variances.labels.clone(), weights)
}

/// A matrix and its weights, in one order. A pair that is left out has weight 0 and distance +∞.
#[derive(Clone, Debug)]
pub(super) struct Weighted {
    pub(super) labels: Labels,
    pub(super) distances: Triangle<f64>,
    pub(super) weights: Triangle<f64>,
}

impl Weighted {
    pub(super) fn new<T: Scalar>(
        matrix: &IncompleteMatrix<T>,
        weights: Option<&DistanceMatrix>,
    ) -> Result<Self> {
        let rows = weights
            .map(|weights| weights.as_ref().rows_for("weight", &matrix.labels, |_, _| false))
            .transpose()?;
        let weight = |i: usize, j: usize| {
            weights.zip(rows.as_ref()).map_or(1.0, |(weights, rows)| weights[(rows[i], rows[j])])
        };
        let weights = Triangle::from_fn(matrix.taxon_count(), |i, j| {
            matrix.get(i, j).map_or(0.0, |_| weight(i, j))
        })?;
        let total: f64 = weights.cells().iter().sum();
        crate::Error::require(total.is_finite(), "the sum of the weights", total, "finite")?;
        let distance =
            |i, j| if weights.at(i, j) > 0.0 { matrix.triangle.at(i, j) } else { f64::INFINITY };
        Ok(Self {
            labels: matrix.labels.clone(),
            distances: Triangle::from_fn(matrix.taxon_count(), distance)?,
            weights,
        })
    }
}
