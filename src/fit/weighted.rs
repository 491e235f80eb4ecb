//! Weighted least squares.

use super::cholesky::Symmetric;
use super::problem::Problem;
use crate::matrix::pairs;
use crate::{DistanceMatrix, Error, IncompleteMatrix, Result, Scalar, Tree};

const LIMIT: usize = 5_000;

/// `tree` with the lengths that minimise Σ w (δ − d)². They may be negative.
///
/// `weights` is matched by label. A pair of weight zero counts as missing, and a missing pair has
/// weight zero.
///
/// **Assumes** independent errors, with variances in proportion to 1/w.
///
/// **Costs** O(n³) time and 16 n² bytes, for the Cholesky factors of the normal equations. It takes
/// at most 5,000 taxa.
///
/// # Errors
///
/// [`Error::Undetermined`] if the pairs with weight do not determine every length, or the weights
/// are too unequal for double precision; [`Error::InvalidParameter`] for a negative weight;
/// [`Error::TooManyTaxa`]; and those of [`least_squares`](super::least_squares).
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, fit};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 99.0, 9.0, 9.0, 10.0, 9.0])?;
/// let weights = DistanceMatrix::from_condensed([1.0, 0.0, 1.0, 1.0, 1.0, 1.0])?;
/// let tree = fit::weighted(&"((0,1),2,3);".parse()?, &matrix, &weights)?;
/// assert_eq!(format!("{tree:.1}"), "((0:1.0,1:2.0):3.0,2:4.0,3:5.0);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn weighted<T: Scalar>(
    tree: &Tree,
    matrix: &impl AsRef<IncompleteMatrix<T>>,
    weights: &DistanceMatrix,
) -> Result<Tree> {
    let problem = Problem::new(tree, matrix.as_ref())?;
    let rows = weights.as_ref().rows_for("weight", &tree.labels, |_, _| false)?;
    solve(problem, |a, b, _| weights[(rows[a], rows[b])])
}

/// [`weighted`] with w = 1/δ^`power`: 2 is the criterion of Fitch and Margoliash (1967), 1 that of
/// Beyer et al. (1974), and 0 ordinary least squares on the known pairs.
///
/// A distance of zero or less weighs as much as the least positive one.
///
/// # Errors
///
/// As [`weighted`], and [`Error::InvalidParameter`] if `power` is negative or not finite.
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, fit};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let tree = fit::fitch_margoliash(&"((0,1),2,3);".parse()?, &matrix, 2.0)?;
/// assert_eq!(format!("{tree:.1}"), "((0:1.0,1:2.0):3.0,2:4.0,3:5.0);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn fitch_margoliash<T: Scalar>(
    tree: &Tree,
    matrix: &impl AsRef<IncompleteMatrix<T>>,
    power: f64,
) -> Result<Tree> {
    Error::require(power.is_finite() && power >= 0.0, "the power", power, "0 or more")?;
    let least = matrix.as_ref().least_positive().unwrap_or(1.0);
    solve(Problem::new(tree, matrix.as_ref())?, |_, _, distance| {
        (least / distance.max(least)).powf(power)
    })
}

/// `weight(a, b, distance)` is asked for pairs of leaves that have a distance.
fn solve<T: Scalar>(
    problem: Problem<'_, T>,
    weight: impl Fn(usize, usize, f64) -> f64,
) -> Result<Tree> {
    let count = problem.taxa.len();
    Error::limit_taxa("weighted least squares", count, LIMIT)?;
    let weight = |problem: &Problem<'_, T>, a, b| match problem.distance(a, b) {
        distance if a == b || distance.is_nan() => 0.0,
        distance => weight(a, b, distance),
    };
    if count == 2 && weight(&problem, 0, 1) == 0.0 {
        return Err(problem.undetermined(0));
    }
    problem.solve(f64::NEG_INFINITY, |problem| {
        let tree = &problem.tree;
        let factor = |weight: &dyn Fn(usize, usize) -> f64, least_share| {
            let mut normal = normal_matrix(tree, weight)?;
            normal
                .factor(least_share)
                .map_err(|row| problem.undetermined(tree.root_index() - 1 - row))?;
            Ok::<_, Error>(normal)
        };
        // Whether the lengths are determined depends only on which weights are zero. With all the
        // others at 1, a rank deficiency stands well clear of rounding.
        if pairs(count).any(|(a, b)| weight(problem, a, b) == 0.0) {
            factor(&|a, b| f64::from(weight(problem, a, b) > 0.0), 1e-9)?;
        }
        let normal = factor(&|a, b| weight(problem, a, b), 1e-14)?;

        let mut lengths = vec![0.0; tree.root_index()];
        // The second round fits the residuals of the first, which removes most of its rounding.
        for _ in 0..2 {
            let (mut correction, mut fitted) = (vec![0.0; lengths.len()], Vec::new());
            for a in 0..count {
                tree.spread(a, 0.0, &mut fitted, |distance, _, edge| distance + lengths[edge]);
                let residual = |b| {
                    Some(weight(problem, a, b))
                        .filter(|&w| w > 0.0)
                        .map_or(0.0, |w| w * (problem.distance(a, b) - fitted[b]))
                };
                let crossing = crossing(tree, a, residual);
                tree.lineage(a)
                    .filter(|&edge| edge != tree.root_index())
                    .for_each(|edge| correction[edge] += crossing[edge]);
            }
            correction.reverse();
            normal.solve(&mut correction);
            lengths
                .iter_mut()
                .zip(correction.iter().rev())
                .for_each(|(length, change)| *length += change);
        }
        Ok(lengths)
    })
}

/// For each edge, the sum of `value(b)` over the leaves b that it separates from `leaf`.
/// Nothing is subtracted, so small values survive beside large ones.
fn crossing(tree: &Tree, leaf: usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums: Vec<f64> = (0..tree.leaf_count()).map(value).collect();
    sums.resize(tree.node_count(), 0.0);
    (0..tree.root_index()).for_each(|node| sums[tree.parents[node]] += sums[node]);
    let path: Vec<usize> = tree.lineage(leaf).collect();
    let mut outside = 0.0;
    for link in path.windows(2).rev() {
        outside += tree
            .children_of(link[1])
            .iter()
            .filter(|&&child| child != link[0])
            .map(|&sibling| sums[sibling])
            .sum::<f64>();
        sums[link[0]] = outside;
    }
    sums
}

/// AᵗWA in O(n²): the weight of the pairs that cross both of two edges, the last edge first.
///
/// In that order a row has only edges that are not below its own, and is the sum of its children's.
fn normal_matrix(tree: &Tree, weight: &dyn Fn(usize, usize) -> f64) -> Result<Symmetric> {
    let edges = tree.root_index();
    let mut normal = Symmetric::zeros(edges).map_err(|error| error.for_taxa(tree.leaf_count()))?;
    for edge in 0..edges {
        if edge < tree.leaf_count() {
            let crossing = crossing(tree, edge, |other| weight(edge, other));
            let row = normal.row_mut(edges - 1 - edge);
            row.iter_mut().zip(crossing[..edges].iter().rev()).for_each(|(cell, &sum)| *cell = sum);
        }
        if tree.parents[edge] < edges {
            let own = normal.row(edges - 1 - edge).to_vec();
            normal
                .row_mut(edges - 1 - tree.parents[edge])
                .iter_mut()
                .zip(own)
                .for_each(|(cell, sum)| *cell += sum);
        }
    }
    Ok(normal)
}
