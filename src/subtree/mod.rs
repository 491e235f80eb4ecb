//! Joining from the weights of subtrees on m taxa (Levy, Yoshida and Pachter 2006).
//!
//! The weight of m taxa is the total length of the subtree that spans them; for m = 2 it is their
//! distance. Estimated from m sequences at once, weights are less noisy than distances.
//!
//! [`join`] takes a source of [`SubtreeWeights`], reduces them to a matrix, builds its tree with
//! any method, and recovers the edge lengths. To split that over machines, take the steps yourself
//! with [`PairSums`].
//!
//! | Source | Its weights |
//! |---|---|
//! | [`Diversity`] | Those of a tree. |
//! | [`WeightTable`] | Listed. |
//! | [`WeightFn`] | From a closure. |
//! | [`LikelihoodWeights`](crate::sequence::LikelihoodWeights) | Maximum likelihood on an alignment. |

mod recovery;
mod reduction;
mod subsets;
mod sums;
mod weights;

pub use reduction::{SubtreeReduction, SumOverSubsets, join, join_watched, join_with};
pub(crate) use subsets::Subset;
pub use subsets::subset_count;
pub use sums::PairSums;
pub(crate) use weights::require_subset;
pub use weights::{Diversity, SubtreeWeights, WeightFn, WeightTable};
