//! From weights to a matrix, and from its tree back to edge lengths.

use std::ops::ControlFlow;

use super::{PairSums, SubtreeWeights, recovery};
use crate::join::Method;
use crate::text::Names;
use crate::{DistanceMatrix, Error, Progress, Result, Tree};

/// Turns subtree weights into a matrix, and the tree of that matrix into the tree of the weights.
///
/// # Law
///
/// For the exact weights of a binary tree with n ≥ 2m − 1 leaves, the matrix is that of a tree with
/// the same topology, from which [`recover`](Self::recover) gives the true lengths.
pub trait SubtreeReduction {
    /// The matrix that stands for `weights`, with their labels in their order.
    ///
    /// # Errors
    ///
    /// Any error ends the job.
    fn reduce(&self, weights: &dyn SubtreeWeights) -> Result<DistanceMatrix>;

    /// `tree`, which was built from the matrix for `weights`, with its true lengths.
    /// An edge that the weights do not determine gets none. [`Tree::with_lengths`] sets them.
    ///
    /// # Errors
    ///
    /// Any error ends the job.
    fn recover(&self, tree: &Tree, weights: &dyn SubtreeWeights) -> Result<Tree>;
}

/// The reduction of Levy, Yoshida and Pachter (2006), to the matrix of [`PairSums`].
///
/// An inner edge of length w with a leaves on one side and b on the other has the length w (C(a −
/// 2, m − 2) + C(b − 2, m − 2)) / 2 in the tree of that matrix. The pendant lengths then follow
/// from their Corollary 13, whose coefficient of J is (m − 2)/(m (n − 2)) and not the printed (m −
/// 2)/((m − 1)(n − 2)). Recovery takes O(nm) time, and returns the unrooted tree.
///
/// With n < 2m − 1, an edge with fewer than m leaves on both sides leaves no trace in the sums.
/// Wherever one could lie, the edges come back without a length, and their splits are arbitrary.
/// The pendant edges then have none either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SumOverSubsets;

impl SubtreeReduction for SumOverSubsets {
    fn reduce(&self, weights: &dyn SubtreeWeights) -> Result<DistanceMatrix> {
        PairSums::compute(weights, ..)?.into_matrix()
    }

    fn recover(&self, tree: &Tree, weights: &dyn SubtreeWeights) -> Result<Tree> {
        recovery::recover(tree, weights.subtree_size())
    }
}

/// The tree of `weights`, by [`SumOverSubsets`] and `method` (Levy, Yoshida and Pachter 2006).
///
/// **Formula.** `method` runs on S(i, j), the sum of the weights of the subsets that hold i and j.
/// For m = 2 that is the method itself.
///
/// **Assumes** n ≥ 2m − 1. With fewer taxa, the edges that are not determined have no
/// [`length`](crate::tree::Edge::length).
///
/// **Costs** C(n, m) weights, computed in parallel, and O(n²) memory.
///
/// # Errors
///
/// Those of [`PairSums::compute`] and of `method`.
///
/// # Example
///
/// ```
/// use neighbor_joining::{Agglomerator, subtree};
///
/// let weights = subtree::Diversity::new(&"((a:1,b:2):3,c:4,(d:5,e:6):7);".parse()?, 3)?;
/// let tree = subtree::join(&weights, &Agglomerator::nj())?;
/// assert_eq!(format!("{tree:.0}"), "(c:4,(d:5,e:6):7,(a:1,b:2):3);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn join(weights: &dyn SubtreeWeights, method: &dyn Method) -> Result<Tree> {
    join_with(weights, &SumOverSubsets, method)
}

/// As [`join`]. `watcher` hears how many subsets have been weighed, and may cancel.
///
/// # Errors
///
/// As [`join`], and [`Error::Cancelled`].
pub fn join_watched(
    weights: &dyn SubtreeWeights,
    method: &dyn Method,
    watcher: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Tree> {
    let sums = PairSums::compute_watched(weights, .., watcher)?.into_matrix()?;
    SumOverSubsets.recover(&method.build_tree(sums)?, weights)
}

/// As [`join`], with a reduction of your own.
///
/// # Errors
///
/// Those of `reduction` and of `method`; [`Error::InvalidAnswer`] if the matrix has other labels.
pub fn join_with(
    weights: &dyn SubtreeWeights,
    reduction: &dyn SubtreeReduction,
    method: &dyn Method,
) -> Result<Tree> {
    let matrix = reduction.reduce(weights)?;
    if matrix.labels() != weights.labels() {
        let (answer, groups) = (
            format!("a matrix labelled {}", Names(matrix.labels())),
            vec![weights.labels().to_vec()],
        );
        return Err(Error::InvalidAnswer { role: "subtree reduction", answer, groups });
    }
    reduction.recover(&method.build_tree(matrix)?, weights)
}
