//! The joining engine, the traits of its components, and the published components.
//!
//! An [`Agglomerator`] composes one component for each of three questions:
//!
//! | Trait | Question | Components |
//! |---|---|---|
//! | [`SelectionCriterion`] | Which pair is joined next? | [`QCriterion`] and its equivalents [`StarLength`], [`GradualNeighborliness`], [`Acentrality`]; [`IncompleteQ`], [`Neighborliness`], [`FarrisOutgroup`], [`NetDivergence`], [`MinimumDistance`] |
//! | [`EdgeEstimator`] | How long are its two edges? | [`MeanLengths`], [`LeastSquaresLengths`], [`Mvr`] |
//! | [`Reduction`] | How much does each of the two count afterwards? | [`Midpoint`], [`FixedMu`], [`ClusterSizeMu`], [`BionjMu`], [`MinimumVariance`], [`Mvr`] |
//!
//! To choose components at run time, put them in a [`BoxedCriterion`], a [`BoxedEstimator`] and a
//! [`BoxedReduction`].
//!
//! Components read the running [`State`] and the chosen [`Pair`], and hear of each [`Join`]. The
//! built-in ones see nothing that yours cannot. In the formulas, n is the number of taxa, r the
//! number of nodes left, d their distances, and R(x) the sum of the distances of x.

mod agglomerator;
mod boxed;
mod engine;
mod estimation;
mod method;
mod mvr;
mod named;
mod pair;
mod reduction;
mod search;
mod selection;
mod state;
mod table;

pub use agglomerator::Agglomerator;
pub use boxed::{BoxedCriterion, BoxedEstimator, BoxedReduction};
pub use estimation::{EdgeEstimator, LeastSquaresLengths, MeanLengths};
pub use method::Method;
pub use mvr::Mvr;
pub use named::{addtree, bionj, mvr, nj, unj};
pub use pair::{Join, Pair};
pub use reduction::{BionjMu, ClusterSizeMu, FixedMu, Midpoint, MinimumVariance, Mu, Reduction};
pub use search::{Search, Searcher};
pub use selection::{
    Acentrality, FarrisOutgroup, GradualNeighborliness, IncompleteQ, MinimumDistance,
    Neighborliness, NetDivergence, QCriterion, SelectionCriterion, StarLength,
};
pub use state::State;
pub use table::PairTable;
