//! BIONJ's reduction.

use super::{Mu, Reduction};
use crate::Result;
use crate::hardware::simd::{sum_of_pairs, vectorized};
use crate::join::{Join, Pair, PairTable, State};

/// BIONJ's μ, which has the least variance for distances from sequences (Gascuel 1997, Mol. Biol.
/// Evol. 14:685).
///
/// The variances V start as the distances. With the mean taken over the other nodes i,
///
/// μ = ½ + mean(V(y, i) − V(x, i)) / (2 V(x, y)),
///
/// clamped to [0, 1], and ½ if V(x, y) = 0. Then
///
/// V(u, i) = μ V(x, i) + (1 − μ) V(y, i) − μ (1 − μ) V(x, y).
///
/// V and d are mixed with the same μ, so V(i, j) = d(i, j) + c(i) + c(j) throughout, and one number
/// c for each node stands for the whole matrix. Only missing distances break that identity, and
/// only then is V stored.
#[derive(Clone, Debug, Default)]
pub struct BionjMu {
    /// c, by id.
    excess: Vec<f64>,
    variances: Option<PairTable>,
}

impl BionjMu {
    /// The reduction, ready for any matrix.
    pub fn new() -> Self {
        Self::default()
    }

    fn excess_of(&self, pair: &Pair<'_>) -> [f64; 2] {
        pair.positions().map(|position| self.excess[pair.state().ids()[position]])
    }

    /// V(x, y).
    fn variance(&self, pair: &Pair<'_>) -> f64 {
        let ([x, y], [of_x, of_y]) = (pair.positions(), self.excess_of(pair));
        self.variances.as_ref().map_or(pair.distance() + of_x + of_y, |table| table.get(x, y))
    }

    /// The mean of V(y, i) − V(x, i).
    fn imbalance(&self, pair: &Pair<'_>) -> f64 {
        if let Some(table) = &self.variances {
            let [of_x, of_y] = table.rows(pair);
            let known = of_x.iter().zip(&of_y).map(|(x, y)| y - x).filter(|gap| !gap.is_nan());
            return known.clone().sum::<f64>() / known.count() as f64;
        }
        let ([from_x, from_y], [of_x, of_y]) = (pair.rows(), self.excess_of(pair));
        let sum = vectorized(
            #[inline(always)]
            || sum_of_pairs(from_x, from_y, |x, y| y - x),
        );
        sum / from_x.len() as f64 + (of_y - of_x)
    }
}

impl Reduction for BionjMu {
    fn start(&mut self, state: &State) -> Result<()> {
        self.excess = vec![0.0; state.taxon_count()];
        let distances = || PairTable::new(state, |x, y| state.distance(x, y));
        self.variances = (state.missing_count() > 0).then(distances).transpose()?;
        Ok(())
    }

    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
        let variance = self.variance(pair);
        if variance == 0.0 {
            return Mu::Uniform(0.5);
        }
        Mu::Uniform((0.5 + self.imbalance(pair) / (2.0 * variance)).clamp(0.0, 1.0))
    }

    fn update(&mut self, join: &Join<'_>) {
        let (pair, mu) = (join.pair(), join.mu().at(0));
        let shared = mu * (1.0 - mu) * self.variance(pair);
        let mix = |x: f64, y: f64| mu * x + (1.0 - mu) * y - shared;
        let ([of_x, of_y], [to_x, to_y]) = (self.excess_of(pair), join.lengths());
        self.excess.push(mix(of_x + to_x, of_y + to_y));
        if let Some(table) = &mut self.variances {
            let [of_x, of_y] = table.rows(pair);
            // Where one is missing, `max` gives the other.
            let merged =
                |(&x, &y): (&f64, &f64)| if (x + y).is_nan() { x.max(y) } else { mix(x, y) };
            table.join(pair, &of_x.iter().zip(&of_y).map(merged).collect::<Vec<_>>());
        }
    }
}
