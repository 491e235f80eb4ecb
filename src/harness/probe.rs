//! Bryant's theorem, as a check.

use super::laws::first_scores;
use super::referee::scale_of;
use super::sample::{FEWEST_LEAVES, Sample, matrix};
use crate::join::{SelectionCriterion, State};
use crate::matrix::{pair_index, pairs};
use crate::random::Random;
use crate::{DistanceMatrix, Error, Result};

/// With whole scores below this, all the sums and products of the probe stay below 2⁵³, and are
/// exact.
const WHOLE_BELOW: f64 = (1_u64 << 39) as f64;
/// What rounding may do to one score that is not whole, as a share of the largest.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The same on a random matrix, where a score is a long sum.
const SAMPLED: f64 = 1e-12;

/// A criterion written as α d(x, y) + β (R(x) + R(y)) + γ T, where T is the sum of all distances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinearForm {
    /// The coefficient of the pair's distance.
    pub alpha: f64,
    /// The coefficient of its row sums.
    pub beta: f64,
    /// The coefficient of the total, which has no effect on the order of pairs.
    pub gamma: f64,
    /// Whether α > 0 and β/α = −1/(n − 2). Then it orders all pairs as Q does, and so is consistent
    /// at this n. Otherwise it is not (Bryant 2005, Theorem 2).
    pub orders_pairs_as_q: bool,
    /// Whether the scores were whole numbers, so that the verdict allowed nothing for rounding. If
    /// not, as with a factor of π, it allowed a few units in their last place.
    pub is_exact: bool,
}

/// Recovers the coefficients of a linear criterion for so many taxa, from its scores on the
/// matrices with a single distance.
///
/// That distance is 60 n (n − 1) (n − 2) (n − 3), which makes the scores of the usual fractions
/// whole numbers. Every linear criterion that treats all taxa alike has a [`LinearForm`], and a
/// linear one is determined by these matrices. So for a criterion that is known to be linear, an
/// [exact](LinearForm::is_exact) verdict is a proof for this number of taxa.
///
/// Linearity itself is only sampled, on a few random matrices. `None` says that the criterion does
/// not have the form.
///
/// # Errors
///
/// [`Error::TooFewTaxa`] below 4, [`Error::TooManyTaxa`] above 40, and any of the criterion's.
///
/// # Example
///
/// ```
/// use neighbor_joining::harness::probe_linear_criterion;
/// use neighbor_joining::join::{Neighborliness, QCriterion};
///
/// let form = probe_linear_criterion(&QCriterion, 10)?.expect("Q is linear");
/// assert_eq!((form.alpha, form.beta, form.gamma, form.orders_pairs_as_q), (8.0, -1.0, 0.0, true));
/// assert_eq!(probe_linear_criterion(&Neighborliness::loose(), 10)?, None);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn probe_linear_criterion(
    criterion: &(impl SelectionCriterion + Clone),
    taxa: usize,
) -> Result<Option<LinearForm>> {
    Error::require_taxa(taxa, FEWEST_LEAVES)?;
    Error::limit_taxa("probing a criterion", taxa, 40)?;
    let unit = (60 * (taxa - 3..=taxa).product::<usize>()) as f64;
    let basis = |(j, i)| matrix(taxa, |a, b| unit * f64::from((a, b) == (i, j)));
    let scores = first_scores(criterion, &basis((1, 0)))?;
    let [same, touching, apart] = [(0, 1), (0, 2), (2, 3)].map(|(x, y)| scores[pair_index(x, y)]);
    let (alpha, beta, gamma) = (same - 2.0 * touching + apart, touching - apart, apart);

    // The largest difference from the form for each unit of distance, and whether all scores are
    // whole.
    let misfit = |matrix: DistanceMatrix| -> Result<(f64, bool)> {
        let (state, scores) = (State::new(&matrix)?, first_scores(criterion, &matrix)?);
        let sums: Vec<f64> = state.row_sums().iter().map(|sum| sum / unit).collect();
        let total = sums.iter().sum::<f64>() / 2.0;
        let form =
            |(y, x)| alpha * (matrix[(x, y)] / unit) + beta * (sums[x] + sums[y]) + gamma * total;
        let gaps = pairs(taxa).zip(&scores).map(|(pair, score)| (score - form(pair)).abs());
        // NaN sorts last, and so is not lost.
        let largest = gaps.max_by(f64::total_cmp).unwrap_or(0.0);
        Ok((
            largest / total,
            scores.iter().all(|score| score.fract() == 0.0 && score.abs() < WHOLE_BELOW),
        ))
    };
    let (mut largest_gap, mut is_exact) = (0.0, true);
    for matrix in pairs(taxa).map(basis) {
        let (gap, is_whole) = misfit(matrix)?;
        (largest_gap, is_exact) =
            (std::cmp::max_by(largest_gap, gap, f64::total_cmp), is_exact && is_whole);
    }
    let allowance = if is_exact { 0.0 } else { ROUNDING * scale_of(&scores) };
    if largest_gap.is_nan() || largest_gap > 4.0 * allowance {
        return Ok(None);
    }
    let mut random = Random::new(0);
    for _ in 0..8 {
        let (gap, _) = misfit(Sample::random(taxa, &mut random).generic())?;
        if gap.is_nan() || gap > SAMPLED * scale_of(&scores) {
            return Ok(None);
        }
    }
    let others = (taxa - 2) as f64;
    let orders_pairs_as_q = alpha > 0.0 && (alpha + beta * others).abs() <= others * allowance;
    let [alpha, beta, gamma] = [alpha, beta, gamma].map(|coefficient| coefficient / unit);
    Ok(Some(LinearForm { alpha, beta, gamma, orders_pairs_as_q, is_exact }))
}
