//! Trees without a matrix, for up to millions of taxa.
//!
//! ```
//! use neighbor_joining::insertion::Insertion;
//! use neighbor_joining::source;
//!
//! let years = [1990.0_f64, 2001.0, 1993.0, 2005.0];
//! let source = source::from_fn(["a", "b", "c", "d"], |i, j| (years[i] - years[j]).abs());
//! assert_eq!(Insertion::new().build(&source)?.total_length(), 15.0);
//! # Ok::<(), neighbor_joining::Error>(())
//! ```

mod growth;
mod neighbors;
mod placement;

use std::fmt;
use std::ops::ControlFlow;

use self::growth::Growth;
use crate::join::Method;
use crate::matrix::Labels;
use crate::progress::unwatched;
use crate::source::Source;
use crate::{DistanceMatrix, Error, Progress, Result, Tree};

/// A short tree under balanced minimum evolution, from few of the distances of a [`Source`].
///
/// **Formula.** The taxa come in a fixed, shuffled order, in rounds that double their number. Each
/// finds a near taxon in the tree, and walks from there to the edge that suits it best. The tree is
/// then cut into pieces of some hundreds of branches, and each is rearranged as by
/// [`Refinement::BalancedSpr`](crate::refine::Refinement::BalancedSpr). A subtree that hangs from a
/// piece is represented by a few of its leaves, and the edge lengths come from those averages.
///
/// **Assumes** what [`nj`](crate::nj) does. On additive distances it gives the true tree and its
/// lengths. On all others it is a heuristic: the tree is short, but need not be a local minimum. It
/// does not depend on the number of threads.
///
/// **Copies** of a taxon, which are at distance 0 from it and as far as it is from its neighbours,
/// are set aside, and get an edge of length 0 beside it.
///
/// **An undefined distance** counts as the farthest when neighbours are sought, and is left out of
/// averages. Where a piece still needs one, it is [estimated](crate::fill::estimate) from the
/// others. A taxon waits for a later round until it has a distance to one in the tree.
///
/// **Costs** O(n) memory, and a thousand or a few thousand distances for each taxon, whose number
/// grows slowly with n.
#[derive(Default)]
#[must_use]
pub struct Insertion<'a> {
    start: Option<&'a Tree>,
    watcher: Option<Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>>,
}

impl<'a> Insertion<'a> {
    /// Insertion from nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the other taxa of the source to `tree`, whose leaves are matched to them by label. Its
    /// splits stay, and nothing is rearranged. A polytomy becomes a ladder, and all lengths are
    /// estimated anew.
    pub fn starting_from(mut self, tree: &'a Tree) -> Self {
        self.start = Some(tree);
        self
    }

    /// Reports the work done to `watcher`, which can cancel it.
    pub fn watcher(mut self, watcher: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        self.watcher = Some(Box::new(watcher));
        self
    }

    /// The unrooted tree, whose leaves are the taxa in their order.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewTaxa`] for none, [`Error::DuplicateLabel`], [`Error::NotFinite`] for an
    /// infinite distance, [`Error::Cancelled`]; [`Error::Unlinked`], with two groups, if no taxon
    /// of one has a distance to the other; [`Error::UnknownTaxon`] for a leaf of the starting tree
    /// that the source lacks.
    pub fn build(self, source: &dyn Source) -> Result<Tree> {
        let labels = Labels::distinct(source.labels())?;
        Error::require_taxa(labels.len(), 1)?;
        let mut watcher = self.watcher.unwrap_or_else(|| Box::new(unwatched));
        Growth::new(source, labels, self.start, &mut watcher)?.finish()
    }
}

/// [`Insertion::build`], as a [`Method`] for the harness and for subtree weights. The watcher is
/// not called.
impl Method for Insertion<'_> {
    fn build_tree(&self, matrix: DistanceMatrix) -> Result<Tree> {
        Insertion { start: self.start, watcher: None }.build(&matrix)
    }
}

impl fmt::Debug for Insertion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Insertion").field("start", &self.start).finish_non_exhaustive()
    }
}
