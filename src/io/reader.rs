//! The one reader.

use std::fmt;
use std::io::Read;

use super::matrix::{Policy, phylip};
use super::text::{Lines, Parsed};
use crate::{IncompleteMatrix, Result, Scalar, Symmetry};

/// Reads the data sets of a text, one after the other.
#[must_use]
pub struct Reader<'a> {
    policy: Policy,
    lines: Parsed<'a, phylip::Line>,
}

impl<'a> Reader<'a> {
    /// A reader of `source`, which needs no buffering.
    ///
    /// # Errors
    ///
    /// If `source` is not text.
    pub fn new(source: impl Read + 'a) -> Result<Self> {
        let lines = Parsed::new(Lines::new(Box::new(source))?, phylip::Line::parse);
        Ok(Self { policy: Policy::default(), lines })
    }

    /// Sets how far the two directions of a pair may differ.
    pub fn symmetry(mut self, symmetry: Symmetry) -> Self {
        self.policy.symmetry = symmetry;
        self
    }

    /// Accepts negative distances.
    pub fn allow_negative(mut self, allow: bool) -> Self {
        self.policy.allow_negative = allow;
        self
    }

    /// Reads each value s as a similarity in percent, and keeps the distance (100 − s)/100.
    pub fn percent_identity(mut self, convert: bool) -> Self {
        self.policy.percent_identity = convert;
        self
    }

    /// The next matrix.
    ///
    /// # Errors
    ///
    /// [`Error::Read`](crate::Error::Read), [`Error::Io`](crate::Error::Io).
    pub fn next_matrix<T: Scalar>(&mut self) -> Result<Option<IncompleteMatrix<T>>> {
        phylip::read(&mut self.lines, self.policy)
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}

/// Reads all trees of a text in Newick or NEXUS.
///
/// # Errors
///
/// [`Error::Read`](crate::Error::Read), [`Error::Io`](crate::Error::Io).
pub fn read_trees(source: impl Read) -> Result<Vec<crate::Tree>> {
    let text = Lines::new(Box::new(source))?.rest()?;
    let is_nexus =
        text.trim_start().get(..6).is_some_and(|start| start.eq_ignore_ascii_case("#nexus"));
    if is_nexus { super::nexus::read_trees(&text) } else { super::newick::read_all(&text) }
}
