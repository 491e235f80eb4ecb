//! Repeated measurements of the same pairs.

use std::collections::HashMap;

use crate::matrix::{Labels, Triangle};
use crate::{DistanceMatrix, Error, IncompleteMatrix, Result};

/// Measurements, pooled by pair (Degens, Lausen and Vach 1990, sections 3 and 7).
///
/// The model is that each pair has an error of its own with the variance σ₀², which repeating does
/// not remove, and each measurement a further one with the variance σ₁². The mean of r replicates
/// then has the variance σ₀² + σ₁²/r.
///
/// ```
/// use neighbor_joining::linkage::Replicates;
///
/// let pooled = Replicates::pool([("a", "b", 4.0, 1), ("b", "a", 6.0, 1), ("a", "c", 9.0, 3)])?;
/// assert_eq!((pooled.means().get(0, 1), pooled.means().get(1, 2)), (Some(5.0), None));
/// assert_eq!((pooled.measurement_variance(), pooled.degrees_of_freedom()), (Some(2.0), 1));
/// assert_eq!(pooled.variances(0.5, 2.0)?.get(0, 1), Some(1.5));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Replicates {
    means: IncompleteMatrix,
    counts: DistanceMatrix,
    sum_of_squares: f64,
    degrees_of_freedom: usize,
}

impl Replicates {
    /// Pools measurements, each given as two labels in either order, a value, and the number of
    /// replicates of which that value is the mean. Taxa are in the order in which they turn up.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`]; [`Error::TooFewTaxa`]; [`Error::InvalidParameter`] for no replicates
    /// or a taxon measured against itself.
    pub fn pool<S: AsRef<str>>(
        measurements: impl IntoIterator<Item = (S, S, f64, u32)>,
    ) -> Result<Self> {
        let (mut labels, mut positions) = (Vec::new(), HashMap::new());
        let (mut means, mut counts) =
            (Triangle::<f64>::filled(0, 0.0)?, Triangle::<f64>::filled(0, 0.0)?);
        let (mut sum_of_squares, mut degrees_of_freedom) = (0.0, 0);
        for (first, second, value, replicates) in measurements {
            let taxa = [first, second].map(|label| label.as_ref().to_owned());
            let found =
                format_args!("{replicates} replicates of {:?} against {:?}", taxa[0], taxa[1]);
            Error::require(
                replicates > 0 && taxa[0] != taxa[1],
                "a measurement",
                found,
                "at least one, of two different taxa",
            )?;
            if !value.is_finite() {
                return Err(Error::NotFinite { taxa, value });
            }
            let [i, j] = taxa.map(|label| {
                *positions.entry(label).or_insert_with_key(|label: &String| {
                    labels.push(label.clone());
                    labels.len() - 1
                })
            });
            means.grow(labels.len(), f64::NAN)?;
            counts.grow(labels.len(), 0.0)?;
            let (before, added) = (counts.at(i, j), f64::from(replicates));
            let gap = if before > 0.0 { value - means.at(i, j) } else { 0.0 };
            sum_of_squares += gap * gap * before * added / (before + added);
            degrees_of_freedom += usize::from(before > 0.0);
            means.set(i, j, value - gap * before / (before + added));
            counts.set(i, j, before + added);
        }
        let labels = Labels::unchecked(labels);
        let (means, counts) = (
            IncompleteMatrix::from_parts(labels.clone(), means)?,
            DistanceMatrix::from_parts(labels, counts)?,
        );
        Ok(Self { means, counts, sum_of_squares, degrees_of_freedom })
    }

    /// The mean of each pair that was measured.
    pub fn means(&self) -> &IncompleteMatrix {
        &self.means
    }

    /// The number of replicates of each pair.
    pub fn counts(&self) -> &DistanceMatrix {
        &self.counts
    }

    /// σ₁², from the spread of the values given for one pair (formula 7.11); `None` if no pair has
    /// two.
    pub fn measurement_variance(&self) -> Option<f64> {
        (self.degrees_of_freedom > 0).then(|| self.sum_of_squares / self.degrees_of_freedom as f64)
    }

    /// Those of [`measurement_variance`](Self::measurement_variance): the values given, less the
    /// pairs.
    pub fn degrees_of_freedom(&self) -> usize {
        self.degrees_of_freedom
    }

    /// σ₀² + σ₁²/r for each pair that was measured.
    /// [`weights_from_variances`](super::weights_from_variances) turns them into weights.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if a variance is negative or not finite.
    pub fn variances(
        &self,
        pair_variance: f64,
        measurement_variance: f64,
    ) -> Result<IncompleteMatrix> {
        for variance in [pair_variance, measurement_variance] {
            Error::require(
                variance.is_finite() && variance >= 0.0,
                "a variance",
                variance,
                "finite and 0 or more",
            )?;
        }
        let variance = |i, j| {
            self.means
                .get(i, j)
                .map_or(f64::NAN, |_| pair_variance + measurement_variance / self.counts[(i, j)])
        };
        IncompleteMatrix::from_parts(
            self.means.labels.clone(),
            Triangle::from_fn(self.means.taxon_count(), variance)?,
        )
    }
}
