//! Tests of the library through its public API. Those in `shared` need data from outside.

mod common;

mod compare;
mod components;
mod engine;
mod fit;
#[cfg(feature = "harness")]
mod harness;
mod likelihood;
mod matrix;
mod newick;
mod own_bionj;
mod search;
mod sequence;
mod shared;
mod simulate;
mod subtree;
mod tree;
