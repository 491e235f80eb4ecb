//! Phylogenetic trees from distances.

#![cfg_attr(docsrs, feature(doc_cfg))]

// Each module uses only those above it; see docs/architecture.md.
mod text;

mod error;

mod progress;

mod hardware;

mod random;

mod matrix;

pub mod tree;

pub mod compare;

pub mod fit;

pub mod join;

pub mod linkage;

pub mod refine;

pub mod subtree;

pub mod sequence;

pub mod simulate;

pub mod resample;

pub mod check;

pub mod io;

#[cfg(feature = "harness")]
pub mod harness;

pub use ndarray;

pub use error::{Error, Result};
#[doc(inline)]
pub use join::{Agglomerator, addtree, bionj, mvr, nj, unj};
pub use matrix::{DistanceMatrix, IncompleteMatrix, Scalar, Symmetry};
pub use progress::Progress;
#[doc(inline)]
pub use tree::Tree;
