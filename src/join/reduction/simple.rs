//! Reductions without state.

use super::{Mu, Reduction};
use crate::join::Pair;

/// μ = ½: the two nodes count alike, as in NJ and ADDTREE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Midpoint;

impl Reduction for Midpoint {
    fn mu(&mut self, _: &Pair<'_>) -> Mu<'_> {
        Mu::Uniform(0.5)
    }
}

/// The same μ at every join. It is the weight of the older node, and may be any finite number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FixedMu(pub f64);

impl Reduction for FixedMu {
    fn mu(&mut self, _: &Pair<'_>) -> Mu<'_> {
        Mu::Uniform(self.0)
    }
}

/// μ = n(x) / (n(x) + n(y)): all taxa count alike, as in UNJ (Gascuel 1997, formula 5).
///
/// It has the least variance when the errors of the distances are independent and of one size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClusterSizeMu;

impl Reduction for ClusterSizeMu {
    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
        let [x, y] = pair.sizes();
        Mu::Uniform(x as f64 / (x + y) as f64)
    }
}
