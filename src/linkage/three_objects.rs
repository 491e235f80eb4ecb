//! What triples of taxa say about the errors of clock-like distances.

use super::Replicates;
use super::weights::Weighted;
use crate::fit::Correlation;
use crate::matrix::pairs;
use crate::{DistanceMatrix, Error, IncompleteMatrix, Result, Scalar, sorting};

const LIMIT: usize = 400;

/// Estimates of the variance of distances that need no tree (Degens, Lausen and Vach 1990, sections
/// 7 and 8).
///
/// **Formula.** Under a clock the two largest distances among three taxa are equal, so their
/// difference is all error. Only triples with three known distances count.
///
/// **Assumes** a molecular clock, and independent normal errors.
///
/// **Costs** O(n³) time and memory. It takes at most 400 taxa.
///
/// ```
/// use neighbor_joining::{linkage::ThreeObjects, simulate::Simulator};
///
/// let mut simulator = Simulator::new(1);
/// let exact = simulator.clock_tree(40, 10.0)?.path_lengths()?;
/// let triples = ThreeObjects::new(&simulator.noise(&exact, 0.5)?, None)?;
/// assert!((triples.weighted_variance() - 0.25).abs() < 0.04);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ThreeObjects {
    triples: Vec<Triple>,
}

#[derive(Clone, Copy, Debug)]
struct Triple {
    variance: f64,
    /// Δ, how far the least distance lies below the other two.
    gap: f64,
    /// The least distance, times the factor of the variance.
    exposure: f64,
}

impl ThreeObjects {
    /// For distances with the variances σ²/weight; the estimates are of σ² (formula 7.3). `weights`
    /// is matched by label, and `None` makes them all 1: the balanced case.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyTaxa`], [`Error::DifferentTaxa`]; [`Error::InvalidParameter`] for a negative
    /// weight, or if no triple has three known distances.
    pub fn new<T: Scalar>(
        matrix: &impl AsRef<IncompleteMatrix<T>>,
        weights: Option<&DistanceMatrix>,
    ) -> Result<Self> {
        Self::collect(&Weighted::new(matrix.as_ref(), weights)?, |harmonic| harmonic / 2.0)
    }

    /// For means of unequal numbers of replicates; the estimates are of σ₀², the error of a pair
    /// that repeating does not remove (formulas 7.8 to 7.10, with the numbers of replicates as
    /// weights).
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn unbalanced(replicates: &Replicates) -> Result<Self> {
        Self::collect(&Weighted::new(replicates.means(), Some(replicates.counts()))?, |t| {
            t * t / (t * t + 1.0) / 2.0
        })
    }

    /// `factor` of the harmonic mean of two weights turns their squared difference into a variance.
    fn collect(data: &Weighted, factor: impl Fn(f64) -> f64) -> Result<Self> {
        Error::limit_taxa("a three-object estimate", data.labels.len(), LIMIT)?;
        let mut triples = Vec::new();
        for (i, j, k) in pairs(data.labels.len()).flat_map(|(i, j)| (0..j).map(move |k| (i, j, k)))
        {
            let mut sides = [(i, j), (i, k), (j, k)]
                .map(|(a, b)| (data.distances.at(a, b), data.weights.at(a, b)));
            sorting::sort_by(&mut sides, |a, b| a.0.total_cmp(&b.0));
            let [(least, w1), (middle, w2), (largest, w3)] = sides;
            if largest.is_finite() {
                let (factor, level) =
                    (factor(2.0 * w2 * w3 / (w2 + w3)), (w2 * middle + w3 * largest) / (w2 + w3));
                let gap =
                    (level - least).max(0.0) / (2.0 / 3.0 * (1.0 / (w2 + w3) + 1.0 / w1)).sqrt();
                triples.push(Triple {
                    variance: factor * (largest - middle).powi(2),
                    gap,
                    exposure: factor * least,
                });
            }
        }
        Error::require(
            !triples.is_empty(),
            "the number of triples with three known distances",
            0,
            "at least 1",
        )?;
        Ok(Self { triples })
    }

    /// The mean over all triples (formulas 7.5 and 7.9). It is too low where all three distances
    /// are alike, since the two largest are then not a random two.
    pub fn variance(&self) -> f64 {
        self.triples.iter().map(|triple| triple.variance).sum::<f64>() / self.triples.len() as f64
    }

    /// The estimate that favours triples with one clearly least distance, and corrects each for
    /// that bias (formulas 7.6 and 7.7).
    pub fn weighted_variance(&self) -> f64 {
        let plain = self.variance();
        let weight = |triple: &Triple| -(-0.2 * triple.gap / plain.sqrt()).exp_m1();
        let total: f64 = self.triples.iter().map(weight).sum();
        if plain == 0.0 || total == 0.0 {
            return plain;
        }
        let mut estimate = f64::INFINITY;
        for _ in 0..100 {
            let corrected = |triple: &Triple| {
                let gap = triple.gap / estimate.sqrt();
                weight(triple) * triple.variance / expectation(-(-0.4 * gap * gap).exp_m1() * gap)
            };
            let next = self.triples.iter().map(corrected).sum::<f64>() / total;
            let previous = std::mem::replace(&mut estimate, next);
            if (previous - estimate).abs() <= 1e-9 * estimate {
                break;
            }
        }
        estimate
    }

    /// The correlation of the triples' variances with their least distances (section 8), unless one
    /// of them does not vary. A clearly positive one says that lineages drift from the clock.
    pub fn correlation(&self) -> Option<f64> {
        let mut correlation = Correlation::default();
        self.triples.iter().for_each(|triple| correlation.add(triple.variance, triple.exposure));
        correlation.value()
    }
}

/// The expectation of a triple's estimate over σ², when Δ is `gap` times σ (formula 7.4b).
fn expectation(gap: f64) -> f64 {
    const BUMPS: [(f64, f64); 6] = [
        (-0.194_309_6, -1.0),
        (0.156_999_0, -0.5),
        (-0.190_867_0, 0.0),
        (-0.510_169_4, 0.5),
        (0.400_233_7, 1.0),
        (-0.248_510_1, 2.0),
    ];
    1.0 + BUMPS
        .iter()
        .map(|(height, shift)| height * (-0.5 * (gap + shift).powi(2)).exp())
        .sum::<f64>()
}
