//! Laws and [`proptest`] strategies, to check your own components.
//!
#![doc = include_str!("../../docs/writing-a-component.md")]

mod audit;
mod comparison;
mod failure;
mod guard;
mod judge;
mod kind;
mod laws;
mod probe;
mod radius;
mod referee;
mod runner;
mod sample;
mod settings;
mod shrinking;
pub mod strategies;
mod subtrees;
mod truth;

pub use proptest;

pub use audit::Audit;
pub use failure::{Failure, Law};
pub use kind::SampleKind;
pub use laws::check_consistency;
pub use probe::{LinearForm, probe_linear_criterion};
pub use radius::SafetyRadius;
pub use settings::Harness;
