//! Distances between trees, their consensus, and the supports of edges.
//!
//! Leaves are matched by label. Trees count as unrooted, and must have the same leaves, unless a
//! [`Comparison`] says otherwise.
//!
//! ```
//! use neighbor_joining::{Tree, compare};
//!
//! let first: Tree = "((a,b),c,(d,e));".parse()?;
//! let second: Tree = "((a,c),b,(d,e));".parse()?;
//! assert_eq!(compare::robinson_foulds(&first, &second)?.distance(), 2);
//! assert_eq!(compare::consensus(&[first, second], 1.0)?.to_string(), "(a,b,c,(d,e)1);");
//! # Ok::<(), neighbor_joining::Error>(())
//! ```
//!
//! # Edges of length zero
//!
//! Where the data tie, as identical taxa do, a method still makes an edge, and gives it no length.
//! So in a consensus and in supports such an edge does not count, and its own support is 0. Zero is
//! anything up to 2 × 10⁻⁷ of the longest path, which is what rounding to `f32` can leave. A tree
//! whose lengths are all 0 is taken to have none.

mod catalogue;
mod clusters;
mod comparison;
mod consensus;
mod quartets;
mod supports;
mod total;
mod transfer;

pub use comparison::{Comparison, RobinsonFoulds, all_pairs, robinson_foulds};
pub use consensus::{ConsensusTally, consensus};
pub use supports::{SupportKind, SupportTally, with_supports};
