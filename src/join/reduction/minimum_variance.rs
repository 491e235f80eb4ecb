//! The reduction of least variance, for any covariances.

use std::fmt;
use std::sync::Arc;

use super::{Mu, Reduction};
use crate::join::{Join, Pair, State};
use crate::{Error, Result};

const LIMIT: usize = 200;

type Covariance = dyn Fn([usize; 2], [usize; 2]) -> f64 + Send + Sync;

/// The μ that minimises the summed variance of the new distances, under any model of the
/// covariances of the given ones (Gascuel 1997, formulas 12 and 13).
///
/// μ = Σ (Var d(y, i) − Cov(d(x, i), d(y, i))) / Σ Var(d(x, i) − d(y, i)), over the other nodes i.
/// It is not clamped, and is ½ if the denominator is not positive.
///
/// **Costs.** A running distance is a weighted mean of given ones, so only the weights are stored,
/// in O(n) memory. The model is asked O(n⁴) times in a typical run, as often as a full covariance
/// matrix has cells, and O(n⁵) times at worst. So it takes at most 200 taxa. For more, the models
/// of [`ClusterSizeMu`](super::ClusterSizeMu) and [`BionjMu`](super::BionjMu) have closed forms.
///
/// ```
/// use neighbor_joining::join::{MeanLengths, MinimumVariance, QCriterion};
/// use neighbor_joining::{Agglomerator, DistanceMatrix};
///
/// // Each taxon has an error of its own, which is in all of its distances.
/// let shared_taxa = |a: [usize; 2], b: [usize; 2]| a.iter().filter(|t| b.contains(t)).count() as f64;
/// let method = Agglomerator::new(QCriterion, MeanLengths, MinimumVariance::new(shared_taxa));
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(method.build(matrix)?.total_length(), 15.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone)]
pub struct MinimumVariance {
    covariance: Arc<Covariance>,
    /// For each id, its taxa and their weights.
    mixtures: Vec<Vec<(usize, f64)>>,
}

impl MinimumVariance {
    /// `covariance([i, j], [k, l])` is that of the given distances d(i, j) and d(k, l), where the
    /// taxa are rows of the matrix, `i < j` and `k < l`.
    pub fn new(covariance: impl Fn([usize; 2], [usize; 2]) -> f64 + Send + Sync + 'static) -> Self {
        Self { covariance: Arc::new(covariance), mixtures: Vec::new() }
    }

    /// The given distances, with their weights, of which that between two nodes is the mean.
    fn terms(&self, state: &State, x: usize, y: usize) -> Vec<([usize; 2], f64)> {
        let [of_x, of_y] = [x, y].map(|position| &self.mixtures[state.ids()[position]]);
        of_x.iter()
            .flat_map(|&(i, a)| of_y.iter().map(move |&(j, b)| ([i.min(j), i.max(j)], a * b)))
            .collect()
    }
}

impl Reduction for MinimumVariance {
    fn start(&mut self, state: &State) -> Result<()> {
        Error::limit_taxa("a full covariance model", state.taxon_count(), LIMIT)?;
        self.mixtures = (0..state.taxon_count()).map(|taxon| vec![(taxon, 1.0)]).collect();
        Ok(())
    }

    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
        let covariance = |first: &[([usize; 2], f64)], second: &[([usize; 2], f64)]| {
            let with_second = |pair| {
                second
                    .iter()
                    .map(|&(other, weight)| weight * (self.covariance)(pair, other))
                    .sum::<f64>()
            };
            first.iter().map(|&(pair, weight)| weight * with_second(pair)).sum::<f64>()
        };
        let (mut numerator, mut denominator) = (0.0, 0.0);
        for other in pair.others() {
            let [of_x, of_y] = pair.positions().map(|own| self.terms(pair.state(), own, other));
            let (shared, variance_y) = (covariance(&of_x, &of_y), covariance(&of_y, &of_y));
            numerator += variance_y - shared;
            denominator += covariance(&of_x, &of_x) + variance_y - 2.0 * shared;
        }
        Mu::Uniform(if denominator <= 0.0 { 0.5 } else { numerator / denominator })
    }

    fn update(&mut self, join: &Join<'_>) {
        let (pair, mu) = (join.pair(), join.mu().at(0));
        let mut mixture = Vec::new();
        for (position, share) in pair.positions().into_iter().zip([mu, 1.0 - mu]) {
            let part = std::mem::take(&mut self.mixtures[pair.state().ids()[position]]);
            mixture.extend(part.into_iter().map(|(taxon, weight)| (taxon, share * weight)));
        }
        self.mixtures.push(mixture);
    }
}

impl fmt::Debug for MinimumVariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MinimumVariance").finish_non_exhaustive()
    }
}
