//! Shorter trees by rearranging: minimum evolution.

mod averages;
mod descent;
mod refinement;
mod topology;

pub use refinement::{Refined, Refinement};
