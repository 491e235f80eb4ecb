//! The formats of distance matrices, and what they share.

mod assembler;
pub(super) mod phylip;
mod policy;
mod shape;

pub(super) use policy::Policy;
