//! Errors of measurement.

use super::Simulator;
use crate::matrix::Triangle;
use crate::{DistanceMatrix, Error, Result};

impl Simulator {
    /// `matrix` plus independent normal errors with the standard deviation `sigma`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `sigma` is negative or not finite, and those of
    /// [`DistanceMatrix::from_fn`].
    pub fn noise(&mut self, matrix: &DistanceMatrix, sigma: f64) -> Result<DistanceMatrix> {
        Error::require(
            sigma.is_finite() && sigma >= 0.0,
            "the standard deviation",
            sigma,
            "finite and 0 or more",
        )?;
        map(matrix, |distance| distance + sigma * self.random.normal())
    }

    /// The noise of Gascuel's study (1997, section 7): the distances are scaled to a variance of 1,
    /// get [`noise`](Self::noise) of `sigma`, and are shifted so that the least is 0.5.
    ///
    /// # Errors
    ///
    /// As [`noise`](Self::noise). Distances that are all equal cannot be scaled.
    pub fn gascuel_noise(&mut self, matrix: &DistanceMatrix, sigma: f64) -> Result<DistanceMatrix> {
        let distances = matrix.triangle().cells();
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            distances.iter().map(|&distance| term(distance)).sum::<f64>() / distances.len() as f64
        };
        let mean = mean_of(&|distance| distance);
        let variance = mean_of(&|distance| (distance - mean).powi(2));
        Error::require(
            variance.is_normal(),
            "the variance of the distances",
            variance,
            "positive",
        )?;
        let noisy = self.noise(&map(matrix, |distance| distance / variance.sqrt())?, sigma)?;
        let least = noisy.triangle().cells().iter().copied().fold(f64::INFINITY, f64::min);
        map(&noisy, |distance| distance - least + 0.5)
    }
}

fn map(matrix: &DistanceMatrix, mut change: impl FnMut(f64) -> f64) -> Result<DistanceMatrix> {
    let triangle = Triangle::from_fn(matrix.taxon_count(), |i, j| change(matrix[(i, j)]))?;
    DistanceMatrix::from_parts(matrix.shared_labels().clone(), triangle)
}
