//! Edge lengths for a given topology, and how well a tree fits a matrix.
//!
//! Leaves are matched to taxa by label, and the two sets must be the same. Any tree will do:
//! rooted, with polytomies, with one-child nodes, with or without lengths. Distances say nothing
//! about the root, so each fitter returns the [unrooted](crate::Tree::unrooted) tree, with its
//! supports and the new lengths.
//!
//! | Function | Minimises | Time | Most taxa |
//! |---|---|---|---|
//! | [`least_squares`] | Σ (δ − d)² | O(n²) | no limit |
//! | [`non_negative`] | Σ (δ − d)², lengths ≥ 0 | O(n²) | no limit |
//! | [`balanced`] | Σ (δ − d)² / 2^(edges on the path) | O(n²) | no limit |
//! | [`weighted`], [`fitch_margoliash`] | Σ w (δ − d)² | O(n³) | 5,000 |
//! | `least_absolute_deviation` (feature `l1`) | Σ \|δ − d\|, lengths ≥ 0 | a linear program | 100 |
//!
//! δ is the given distance, d the length of the path in the tree, and sums run over pairs of taxa.

mod balanced;
mod cholesky;
mod cuts;
mod goodness;
#[cfg(feature = "l1")]
mod l1;
mod non_negative;
mod ordinary;
mod problem;
mod quartets;
mod weighted;

pub use balanced::balanced;
pub(crate) use goodness::{Correlation, for_each_pair};
pub use goodness::{Goodness, goodness, residuals};
#[cfg(feature = "l1")]
pub use l1::least_absolute_deviation;
pub use non_negative::non_negative;
pub use ordinary::least_squares;
pub use quartets::{QuartetConflicts, quartet_conflicts};
pub use weighted::{fitch_margoliash, weighted};
