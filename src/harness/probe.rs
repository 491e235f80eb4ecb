//! Bryant's theorem, as a check.

use super::laws::{first_scores, same_scores};
use super::referee::TOLERANCE;
use super::sample::{FEWEST_LEAVES, Sample, matrix};
use crate::join::{SelectionCriterion, State};
use crate::matrix::{pair_index, pairs};
use crate::random::Random;
use crate::{Error, Result};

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
}

/// Recovers the coefficients of a linear criterion for so many taxa, from its scores on the matrices
/// with a single 1.
///
/// Every linear criterion that treats all taxa alike has a [`LinearForm`]. The form is checked on all
/// those matrices and on a few random ones, and `None` says that the criterion does not have it.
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
    let basis = |(j, i)| matrix(taxa, |a, b| f64::from((a, b) == (i, j)));
    let scores = first_scores(criterion, &basis((1, 0)))?;
    let [same, touching, apart] = [(0, 1), (0, 2), (2, 3)].map(|(x, y)| scores[pair_index(x, y)]);
    let (alpha, beta, gamma) = (same - 2.0 * touching + apart, touching - apart, apart);

    let mut random = Random::new(0);
    for matrix in
        pairs(taxa).map(basis).chain((0..8).map(|_| Sample::random(taxa, &mut random).generic()))
    {
        let state = State::new(&matrix)?;
        let (sums, total) = (state.row_sums(), state.row_sums().iter().sum::<f64>() / 2.0);
        let expected: Vec<f64> = pairs(taxa)
            .map(|(y, x)| alpha * matrix[(x, y)] + beta * (sums[x] + sums[y]) + gamma * total)
            .collect();
        if same_scores(&first_scores(criterion, &matrix)?, &expected, "").is_err() {
            return Ok(None);
        }
    }
    let orders_pairs_as_q =
        alpha > 0.0 && (alpha + beta * (taxa - 2) as f64).abs() <= TOLERANCE * alpha;
    Ok(Some(LinearForm { alpha, beta, gamma, orders_pairs_as_q }))
}
