//! Tests of the library through its public API. Those in `shared` need data from outside.

mod common;

mod compare;
mod engine;
mod fit;
mod matrix;
mod newick;
mod own_bionj;
mod search;
mod shared;
mod tree;
