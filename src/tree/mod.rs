//! The tree, and ways to make, walk and reshape it.

mod builder;
mod editing;
mod forest;
mod insertion;
mod newick;
mod node;
mod paths;
mod pruning;
mod rooting;
mod split;
#[cfg(feature = "serde")]
mod stored;
mod structure;
mod support;
mod ties;

pub use builder::Builder;
pub(crate) use forest::TreeBuilder;
pub(crate) use insertion::{all_choices, by_insertion, pendant_edge};
pub use node::{Edge, Node};
pub use split::Split;
pub use structure::Tree;
pub use support::Support;
