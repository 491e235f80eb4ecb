//! The tree, and ways to walk and reshape it.

mod builder;
mod insertion;
mod newick;
mod node;
mod paths;
mod pruning;
mod rooting;
mod split;
mod structure;
mod support;
mod ties;

pub(crate) use builder::TreeBuilder;
pub(crate) use insertion::{all_choices, by_insertion, pendant_edge};
pub use node::{Edge, Node};
pub use split::Split;
pub use structure::Tree;
pub use support::Support;
