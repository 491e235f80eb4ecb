//! The formats of distance matrices, and what they share.

mod assembler;
pub(super) mod clustal;
pub(super) mod delimited;
pub(super) mod mega;
pub(super) mod phylip;
mod policy;
mod shape;

pub(super) use assembler::{Assembler, Row};
pub(super) use policy::Policy;
pub(super) use shape::Shape;
