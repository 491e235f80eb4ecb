//! Shorter trees by rearranging: minimum evolution.

mod averages;
mod descent;
pub(crate) mod piecewise;
mod refinement;
mod regrafting;
mod topology;

pub(crate) use descent::Moves;
pub use refinement::{Refined, Refinement};
