//! The formats of distance matrices, and what they share.

mod assembler;
pub(super) mod clustal;
pub(super) mod delimited;
mod intake;
pub(super) mod mega;
pub(super) mod npy;
pub(super) mod phylip;
mod policy;
mod shape;

pub(super) use assembler::{Assembler, Row};
pub(super) use intake::Found;
pub(super) use policy::{Policy, Suspicion};
pub(super) use shape::Shape;
