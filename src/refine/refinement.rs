//! The searches, and what they give.

use std::ops::ControlFlow;

use super::descent::{Moves, interchanged};
use super::piecewise;
use super::topology::Topology;
use crate::progress::unwatched;
use crate::{DistanceMatrix, Progress, Result, Scalar, Tree, fit};

/// Above so many taxa, the balanced searches work on pieces of about this size.
const MOST_AT_ONCE: usize = 1000;
const PIECE: usize = 64;

/// A search for a shorter tree near a given one (Desper and Gascuel 2002; Hordijk and Gascuel
/// 2005).
///
/// **Formula.** The length of a tree is the sum of its [balanced](fit::balanced) or its
/// [least-squares](fit::least_squares) edge lengths. Moves that shorten it are made until none is
/// left that gains more than 10⁻¹² of the largest distance. The result is deterministic, and a
/// local minimum.
///
/// **Assumes** what [`nj`](crate::nj) does, which is a greedy search under the balanced criterion.
///
/// **Costs** 16 n² bytes, for the averages between all subtrees, and O(n²) time to fill them. They
/// are then kept up to date: an interchange takes O(n × depth), or O(n) under least squares. Trying
/// every regrafting once takes O(n²), in parallel. Above 1,000 taxa the balanced searches first
/// work on pieces of the tree, in passes of O(n²) time. `BalancedNni` needs no more, and so no
/// table of averages.
///
/// ```
/// use neighbor_joining::{Tree, refine::Refinement};
///
/// let truth: Tree = "((a:1,b:2):3,c:4,(d:5,e:6):7);".parse()?;
/// let start: Tree = "((a,e),c,(d,b));".parse()?;
/// let refined = Refinement::BalancedSpr.refine(&start, &truth.path_lengths()?)?;
/// assert!(refined.length_before > 28.0 && refined.length_after == 28.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refinement {
    /// Nearest-neighbour interchanges, under the balanced criterion.
    BalancedNni,
    /// Those, and then pruning and regrafting subtrees. On exact distances it reaches the true tree
    /// from any start (Bordewich et al. 2009).
    BalancedSpr,
    /// Nearest-neighbour interchanges, under ordinary least squares.
    LeastSquaresNni,
}

/// The result of a [`Refinement`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Refined {
    /// Unrooted and binary, with the edge lengths of the criterion. Its leaves have the numbers
    /// that they had, and it has no supports.
    pub tree: Tree,
    /// The length of the starting topology, once its polytomies were resolved as ladders.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub length_before: f64,
    /// The length of `tree`.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub length_after: f64,
    /// The number of interchanges and regraftings.
    pub moves: usize,
}

impl Refinement {
    /// Searches from the topology of `tree`, whose leaves are matched to the taxa by label.
    ///
    /// # Errors
    ///
    /// Those of [`fit::least_squares`], and [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn refine<T: Scalar>(self, tree: &Tree, matrix: &DistanceMatrix<T>) -> Result<Refined> {
        self.refine_watched(tree, matrix, unwatched)
    }

    /// As [`refine`](Self::refine), and reports the number of moves to `watcher`: after each one,
    /// or each pass over the pieces, and now and then between.
    ///
    /// # Errors
    ///
    /// Those of `refine`, and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn refine_watched<T: Scalar>(
        self,
        tree: &Tree,
        matrix: &DistanceMatrix<T>,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Refined> {
        let balanced = self != Self::LeastSquaresNni;
        let fitted = |tree: &Tree| {
            if balanced { fit::balanced(tree, matrix) } else { fit::least_squares(tree, matrix) }
        };
        if tree.leaf_count() < 4 {
            let tree = fitted(tree)?;
            return Ok(Refined {
                length_before: tree.total_length(),
                length_after: tree.total_length(),
                tree,
                moves: 0,
            });
        }
        let (taxa, mut start, mut before) =
            (tree.labels.positions_in(matrix.shared_labels())?, tree, None);
        if balanced && taxa.len() > MOST_AT_ONCE {
            let moves = if self == Self::BalancedSpr {
                Moves::NearRegraftings
            } else {
                Moves::Interchanges
            };
            let refined =
                piecewise::refine(tree, (matrix.triangle(), &taxa), (moves, PIECE), &mut watcher)?;
            if self == Self::BalancedNni {
                return Ok(refined);
            }
            start = &before.insert(refined).tree;
        }
        let topology = Topology::new(start);
        let (length_before, made) = match &before {
            Some(refined) => (refined.length_before, refined.moves),
            None => (fitted(&topology.to_tree(tree.labels.clone()))?.total_length(), 0),
        };
        let mut watcher =
            |progress: Progress| watcher(Progress::new(progress.done + made as u64, None));
        let mut descent = interchanged(topology, matrix, &taxa, balanced, &mut watcher)?;
        if self == Self::BalancedSpr {
            descent.prune_and_regraft()?;
        }
        let tree = fitted(&descent.averages.topology.to_tree(tree.labels.clone()))?;
        Ok(Refined {
            length_before,
            length_after: tree.total_length(),
            tree,
            moves: made + descent.moves,
        })
    }
}
