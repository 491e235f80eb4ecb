//! Reading and writing matrices, alignments and trees.

mod matrix;
mod reader;
mod text;

pub use crate::error::{ReadCause, ReadError};
pub use reader::Reader;
