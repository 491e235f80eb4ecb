//! How tree-like and how clock-like a matrix is.

mod conditions;
mod display;
mod report;

pub use conditions::{Condition, Witness};
pub use report::{Report, examine};
