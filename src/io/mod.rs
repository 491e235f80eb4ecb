//! Reading and writing matrices, alignments and trees.

mod draw;
mod matrix;
mod newick;
mod nexus;
mod reader;
mod text;

pub use crate::error::{ReadCause, ReadError};
pub use draw::{draw_svg, draw_text};
pub use reader::{Reader, read_trees};
