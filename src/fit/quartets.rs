//! The quartets on which a tree and a matrix disagree.

use super::problem::Problem;
use crate::hardware::threads;
use crate::matrix::Triangle;
use crate::{Error, IncompleteMatrix, Result, Scalar, Tree};

const LIMIT: usize = 1_000;

/// The result of [`quartet_conflicts`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct QuartetConflicts {
    /// The quartets that the matrix pairs in another way than the tree.
    pub conflicting: u64,
    /// The quartets that the tree resolves and whose six distances are known.
    pub compared: u64,
}

/// Counts the sets of four taxa whose distances contradict the topology of `tree` (Bandelt and von
/// Haeseler 1990).
///
/// **Formula.** The matrix pairs i, j against k, l if δ(i, j) + δ(k, l) is less than both other
/// such sums. A quartet without one least sum conflicts with nothing.
///
/// **Costs** O(n⁴) time. It takes at most 1,000 taxa, which is about two minutes.
///
/// # Errors
///
/// [`Error::DifferentTaxa`], [`Error::DuplicateLabel`], [`Error::TooManyTaxa`].
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, fit::quartet_conflicts};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(quartet_conflicts(&"((0,1),2,3);".parse()?, &matrix)?.conflicting, 0);
/// assert_eq!(quartet_conflicts(&"((0,2),1,3);".parse()?, &matrix)?.conflicting, 1);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn quartet_conflicts<T: Scalar>(
    tree: &Tree,
    matrix: &impl AsRef<IncompleteMatrix<T>>,
) -> Result<QuartetConflicts> {
    let problem = Problem::new(tree, matrix.as_ref())?;
    let count = problem.taxa.len();
    Error::limit_taxa("counting conflicting quartets", count, LIMIT)?;
    let given = Triangle::from_fn(count, |a, b| problem.distance(a, b))?;
    // With every edge of length 1, the tree pairs a quartet by the same rule.
    let mut unit = problem.tree;
    unit.lengths.fill(Some(1.0));
    let steps = unit.path_lengths()?;

    let with_last = |i: usize| {
        let mut counts = QuartetConflicts::default();
        for (j, k) in crate::matrix::pairs(i) {
            let sums = |triangle| pairing_sums(triangle, [i, j, k]);
            for (given, steps) in sums(&given).zip(sums(steps.triangle())) {
                let (by_matrix, by_tree) = (least(given), least(steps));
                let compared = (by_tree != 0) & !(given[0] + given[1] + given[2]).is_nan();
                counts.compared += u64::from(compared);
                counts.conflicting +=
                    u64::from(compared & (by_matrix != 0) & (by_matrix != by_tree));
            }
        }
        counts
    };
    let counts = threads::map(0..count, count.saturating_pow(4) / 8, with_last);
    let total = |part: fn(&QuartetConflicts) -> u64| counts.iter().map(part).sum();
    Ok(QuartetConflicts {
        conflicting: total(|counts| counts.conflicting),
        compared: total(|counts| counts.compared),
    })
}

/// For each l below k < j < i, the sums of the three ways to pair the four.
#[inline(always)]
fn pairing_sums(triangle: &Triangle<f64>, [i, j, k]: [usize; 3]) -> impl Iterator<Item = [f64; 3]> {
    let (ij, ik, jk) = (triangle.at(i, j), triangle.at(i, k), triangle.at(j, k));
    let rows = triangle.row(k).iter().zip(triangle.row(j)).zip(triangle.row(i));
    rows.map(move |((kl, jl), il)| [ij + kl, ik + jl, jk + il])
}

/// A bit for the sum that is less than both others, or 0.
#[inline(always)]
fn least([a, b, c]: [f64; 3]) -> u8 {
    u8::from((a < b) & (a < c))
        | u8::from((b < a) & (b < c)) << 1
        | u8::from((c < a) & (c < b)) << 2
}
