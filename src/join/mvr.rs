//! The edge lengths and the reduction of least variance, for independent distances.

use std::sync::Arc;

use super::estimation::{divide, mean_difference};
use super::{EdgeEstimator, Join, Mu, Pair, PairTable, Reduction, State};
use crate::matrix::pairs;
use crate::{Error, IncompleteMatrix, Result};

/// What a variance of zero counts as, against a largest one of 1. It outweighs any real variance.
const LEAST_VARIANCE: f64 = 1e-40;

#[derive(Clone, Debug)]
enum Source {
    Power(f64),
    Matrix(Arc<IncompleteMatrix>),
}

/// MVR's edge lengths and reduction, for independent distances with known variances V (Gascuel
/// 2000, J. Classif. 17:67).
///
/// The edge of x is ½ d(x, y) plus half the mean of d(x, i) − d(y, i), weighted by
/// 1/(V(x, i) + V(y, i)). Each other node has its own μ(i) = V(y, i)/(V(x, i) + V(y, i)), and then
/// V(u, i) = μ(i) V(x, i).
///
/// A variance of zero, as between identical taxa, is taken as vanishingly small. Compose it with
/// [`Agglomerator::coupled`](super::Agglomerator::coupled), so that both roles share one table of
/// variances; it also works in either role alone.
///
/// ```
/// use neighbor_joining::{Agglomerator, DistanceMatrix, join::Mvr};
///
/// // The distance of taxa 0 and 2 is off by 4, and known to be unreliable.
/// let matrix = DistanceMatrix::from_condensed([3.0, 12.0, 9.0, 9.0, 10.0, 9.0])?;
/// let variances = DistanceMatrix::from_condensed([1.0, 1e6, 1.0, 1.0, 1.0, 1.0])?;
/// let tree = Agglomerator::mvr(Mvr::with_variances(variances)).build(matrix)?;
/// assert_eq!(format!("{tree:.2}"), "(2:4.00,3:5.00,(0:1.00,1:2.00):3.00);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mvr {
    source: Source,
    table: Option<PairTable>,
    /// The variances of the current pair, and the number of nodes at which they were read.
    rows: ([Vec<f64>; 2], usize),
    mu: Vec<f64>,
    /// The number of nodes that the table has.
    nodes: usize,
}

impl Mvr {
    /// With V = |d|^`power`. 2 suits most data (Fitch and Margoliash 1967); 0 makes all alike.
    /// A run fails if `power` is negative or not finite.
    pub fn with_power(power: f64) -> Self {
        Self::of(Source::Power(power))
    }

    /// With these variances, matched to the taxa by label. A run fails if one is negative, or is
    /// missing where there is a distance.
    pub fn with_variances(variances: impl Into<IncompleteMatrix>) -> Self {
        Self::of(Source::Matrix(Arc::new(variances.into())))
    }

    fn of(source: Source) -> Self {
        Self { source, table: None, rows: Default::default(), mu: Vec::new(), nodes: 0 }
    }

    fn begin(&mut self, state: &State) -> Result<()> {
        if self.table.is_some() && self.nodes == state.taxon_count() {
            return Ok(());
        }
        let distances = || pairs(state.node_count()).map(|(y, x)| state.distance(x, y));
        self.table = Some(match &self.source {
            &Source::Power(power) => {
                Error::require(power.is_finite() && power >= 0.0, "the power", power, "0 or more")?;
                let largest = distances()
                    .fold(f64::MIN_POSITIVE, |largest, distance| largest.max(distance.abs()));
                table(state, |x, y| {
                    let share = state.distance(x, y).abs() / largest;
                    if power == 2.0 { share * share } else { share.powf(power) }
                })?
            }
            Source::Matrix(variances) => {
                let rows = variances.rows_for("variance", state.shared_labels(), |x, y| {
                    !state.distance(x, y).is_nan()
                })?;
                let largest = variances
                    .triangle
                    .cells()
                    .iter()
                    .fold(f64::MIN_POSITIVE, |largest, &variance| largest.max(variance));
                table(state, |x, y| variances.triangle.at(rows[x], rows[y]) / largest)?
            }
        });
        self.nodes = state.node_count();
        Ok(())
    }

    fn rows(&mut self, pair: &Pair<'_>) -> &[Vec<f64>; 2] {
        if let Some(table) =
            self.table.as_ref().filter(|_| self.rows.1 != pair.state().node_count())
        {
            self.rows = (table.rows(pair), pair.state().node_count());
        }
        &self.rows.0
    }

    /// Does nothing if the other role has already followed this join.
    fn follow(&mut self, join: &Join<'_>) {
        let pair = join.pair();
        if self.nodes != pair.state().node_count() {
            return;
        }
        let [of_x, of_y] = self.rows(pair);
        let mixed = |(k, (&x, &y)): (usize, (&f64, &f64))| match join.mu().at(k) {
            // Where one is missing, `max` gives the other.
            _ if (x + y).is_nan() => x.max(y),
            mu => mu * mu * x + (1.0 - mu) * (1.0 - mu) * y,
        };
        let row: Vec<f64> = of_x.iter().zip(of_y).enumerate().map(mixed).collect();
        self.table.iter_mut().for_each(|table| table.join(pair, &row));
        self.nodes -= 1;
    }
}

/// The table of `variance`, with NaN where there is no distance.
fn table(state: &State, variance: impl Fn(usize, usize) -> f64) -> Result<PairTable> {
    PairTable::new(state, |x, y| {
        if state.distance(x, y).is_nan() { f64::NAN } else { variance(x, y).max(LEAST_VARIANCE) }
    })
}

impl EdgeEstimator for Mvr {
    fn lengths(&mut self, pair: &Pair<'_>) -> [f64; 2] {
        let [of_x, of_y] = self.rows(pair);
        divide(pair, mean_difference(pair, |k| 1.0 / (of_x[k] + of_y[k])))
    }

    fn start(&mut self, state: &State) -> Result<()> {
        self.begin(state)
    }

    fn update(&mut self, join: &Join<'_>) {
        self.follow(join);
    }
}

impl Reduction for Mvr {
    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
        let [of_x, of_y] = self.rows(pair);
        self.mu = of_x
            .iter()
            .zip(of_y)
            .map(|(x, y)| if (x + y).is_nan() { 0.5 } else { y / (x + y) })
            .collect();
        Mu::PerNode(&self.mu)
    }

    fn start(&mut self, state: &State) -> Result<()> {
        self.begin(state)
    }

    fn update(&mut self, join: &Join<'_>) {
        self.follow(join);
    }
}
