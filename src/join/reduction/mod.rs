//! How two joined nodes become one.

mod bionj;
mod minimum_variance;
mod simple;

pub use bionj::BionjMu;
pub use minimum_variance::MinimumVariance;
pub use simple::{ClusterSizeMu, FixedMu, Midpoint};

use super::{Join, Pair, State};
use crate::Result;

/// The weight of x against y in the distances of the new node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mu<'a> {
    /// One weight for all other nodes.
    Uniform(f64),
    /// A weight for each of the r − 2 other nodes, in the order of [`Pair::rows`].
    PerNode(&'a [f64]),
}

impl Mu<'_> {
    /// The weight for the `k`-th other node.
    ///
    /// # Panics
    ///
    /// If there is a weight for each node, and no `k`-th.
    pub fn at(self, k: usize) -> f64 {
        match self {
            Self::Uniform(mu) => mu,
            Self::PerNode(each) => each[k],
        }
    }
}

/// Gives the weight μ with which the engine replaces x and y by their new neighbour u:
///
/// d(u, i) = μ (d(x, i) − ℓ(x)) + (1 − μ) (d(y, i) − ℓ(y)),
///
/// where ℓ are the two new edge lengths (Gascuel 1997, formula 11).
///
/// # Law
///
/// For a cherry in the distances of a tree, the reduced matrix is that of the tree without the
/// cherry. Any finite μ obeys it, so the choice only matters for noisy data; but far outside
/// [0, 1] it magnifies rounding errors.
///
/// # Writing one
///
/// A closure `FnMut(&Pair<'_>) -> f64` will do. A reduction with state keeps it in its fields, and
/// one number for each pair of nodes in a [`PairTable`](super::PairTable). This one tracks the
/// variances of independent distances, and weighs x by its precision:
///
/// ```
/// use neighbor_joining::join::{Join, MeanLengths, Mu, Pair, PairTable, QCriterion, Reduction, State};
/// use neighbor_joining::{Agglomerator, DistanceMatrix, Result};
///
/// #[derive(Clone, Default)]
/// struct ByPrecision {
///     variances: Option<PairTable>,
/// }
///
/// impl Reduction for ByPrecision {
///     fn start(&mut self, state: &State) -> Result<()> {
///         self.variances = Some(PairTable::new(state, |x, y| state.distance(x, y))?);
///         Ok(())
///     }
///
///     fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
///         let rows = self.variances.as_ref().expect("started").rows(pair);
///         let [of_x, of_y] = rows.map(|row| row.iter().sum::<f64>());
///         Mu::Uniform(of_y / (of_x + of_y))
///     }
///
///     fn update(&mut self, join: &Join<'_>) {
///         let variances = self.variances.as_mut().expect("started");
///         let [of_x, of_y] = variances.rows(join.pair());
///         let mu = join.mu().at(0);
///         let mix = |(x, y): (&f64, &f64)| mu * mu * x + (1.0 - mu) * (1.0 - mu) * y;
///         variances.join(join.pair(), &of_x.iter().zip(&of_y).map(mix).collect::<Vec<_>>());
///     }
/// }
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let tree = Agglomerator::new(QCriterion, MeanLengths, ByPrecision::default()).build(matrix)?;
/// assert!((tree.total_length() - 15.0).abs() < 1e-12);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub trait Reduction {
    /// The weight of x. To give up, call [`State::fail`], or answer NaN: the run then fails, and
    /// names the pair.
    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_>;

    /// Sets up the reduction's own state, before the first join.
    ///
    /// # Errors
    ///
    /// Any error ends the run.
    fn start(&mut self, state: &State) -> Result<()> {
        let _ = state;
        Ok(())
    }

    /// Carries the reduction's own state across a join.
    fn update(&mut self, join: &Join<'_>) {
        let _ = join;
    }
}

impl<F: FnMut(&Pair<'_>) -> f64> Reduction for F {
    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
        Mu::Uniform(self(pair))
    }
}
