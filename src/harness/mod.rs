//! Laws and [`proptest`] strategies, to check your own components.
//!
#![doc = include_str!("../../docs/writing-a-component.md")]

mod failure;
mod laws;
mod probe;
mod referee;
mod runner;
mod sample;
pub mod strategies;

pub use proptest;

pub use failure::{Failure, Law};
pub use laws::check_consistency;
pub use probe::{LinearForm, probe_linear_criterion};
pub use runner::Harness;
