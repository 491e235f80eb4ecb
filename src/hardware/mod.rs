//! What the machine offers: vector instructions, threads and memory.
//!
//! None of them may change a result.

pub(crate) mod bits;
pub(crate) mod lanes;
pub(crate) mod memory;
pub(crate) mod pages;
pub(crate) mod partner;
pub(crate) mod simd;
pub(crate) mod threads;
