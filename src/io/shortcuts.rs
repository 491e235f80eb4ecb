//! Reading with the default options.

use std::io::Read;

use super::Reader;
use crate::sequence::Alignment;
use crate::{DistanceMatrix, Error, Result, Tree};

/// The one complete matrix of a text, in any format.
///
/// Any [`Warning`](super::Warning) is dropped. For files that you do not know, use a [`Reader`],
/// which gives them and has options.
///
/// # Errors
///
/// Those of [`Reader::next_matrix`]; [`Error::Missing`]; [`Error::InvalidParameter`] if there are
/// several.
pub fn read_matrix(source: impl Read) -> Result<DistanceMatrix> {
    let mut reader = Reader::new(source);
    only(|| reader.next_matrix())?.into_complete()
}

/// The one alignment of a text, in any format.
///
/// # Errors
///
/// Those of [`Reader::next_alignment`]; [`Error::InvalidParameter`] if there are several.
pub fn read_alignment(source: impl Read) -> Result<Alignment> {
    let mut reader = Reader::new(source);
    only(|| reader.next_alignment())
}

/// All trees of a text, in Newick or NEXUS. There is at least one.
///
/// # Errors
///
/// Those of [`Reader::next_tree`].
///
/// # Example
///
/// ```
/// let trees = neighbor_joining::io::read_trees("(a,b,c);\n((a,b),c,d);\n".as_bytes())?;
/// assert_eq!((trees.len(), trees[1].leaf_count()), (2, 4));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn read_trees(source: impl Read) -> Result<Vec<Tree>> {
    let mut reader = Reader::new(source);
    std::iter::from_fn(|| reader.next_tree().transpose()).collect()
}

fn only<D>(mut next: impl FnMut() -> Result<Option<D>>) -> Result<D> {
    match (next()?, next()?) {
        (Some(data), None) => Ok(data),
        _ => Err(Error::invalid("the number of data sets", "more than 1", "1")),
    }
}
