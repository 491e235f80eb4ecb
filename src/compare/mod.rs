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

mod clusters;
mod comparison;
mod consensus;
mod quartets;
mod supports;

pub use comparison::{Comparison, RobinsonFoulds, all_pairs, robinson_foulds};
pub use consensus::consensus;
pub(crate) use supports::clusters_found;
pub use supports::{SupportKind, with_supports};
