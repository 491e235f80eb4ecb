//! Shortening a large tree a piece at a time, with no table of all its averages.
//!
//! As far as the shape of a piece matters, the balanced length of the tree is that of the piece,
//! with the subtrees that hang from it as its taxa and their averages as its distances.

mod exact;
mod links;
mod outline;
pub(crate) mod pieces;
mod sample;

pub(super) use exact::refine;
pub(crate) use links::{Arm, Links, NONE};
pub(crate) use outline::Outline;
pub(crate) use pieces::{Cuts, Piece, Task};
pub(crate) use sample::{Sampled, Samples};
