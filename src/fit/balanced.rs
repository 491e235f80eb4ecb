//! Pauplin's balanced lengths.

use super::cuts::CutSums;
use super::problem::Problem;
use crate::{DistanceMatrix, Result, Scalar, Tree};

/// `tree` with the lengths of balanced minimum evolution, in which sibling subtrees count alike
/// whatever their sizes (Pauplin 2000; Desper and Gascuel 2002).
///
/// **Formula.** The lengths add up to Σ w δ, where w is the product of 1/(degree − 1) over the
/// inner nodes between the two taxa (Semple and Steel 2004). In a binary tree they are the weighted
/// least-squares lengths for those w.
///
/// **Assumes** variances that double with each edge on the path, roughly as those from sequences
/// do.
///
/// **Costs** O(n²) time and O(n) memory.
///
/// # Errors
///
/// As [`least_squares`](super::least_squares).
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, fit};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 12.0, 9.0])?;
/// let tree = fit::balanced(&"((0,1),2,3);".parse()?, &matrix)?;
/// assert_eq!(tree.total_length(), (3.0 + 9.0) / 2.0 + (8.0 + 9.0 + 9.0 + 12.0) / 4.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn balanced<T: Scalar>(tree: &Tree, matrix: &DistanceMatrix<T>) -> Result<Tree> {
    Problem::new(tree, matrix.as_ref())?.solve(f64::NEG_INFINITY, |problem| Ok(lengths(problem)))
}

fn lengths<T: Scalar>(problem: &Problem<'_, T>) -> Vec<f64> {
    let tree = &problem.tree;
    let edges_at = |node: usize| {
        tree.children_of(node).iter().copied().chain((node != tree.root_index()).then_some(node))
    };
    let shares: Vec<f64> = (0..tree.node_count())
        .map(|node| 1.0 / (edges_at(node).count() - 1).max(1) as f64)
        .collect();

    let (leaves, mut sums) = (problem.leaves(), CutSums::new(problem));
    let (mut weights, mut row) = (Vec::new(), Vec::new());
    for (taxon, &leaf) in leaves.iter().enumerate() {
        // Weights this small no longer count, and would soon be slow subnormals.
        tree.spread(leaf, 1.0, &mut weights, |weight, from, _| {
            if weight < 1e-100 { 0.0 } else { weight * shares[from] }
        });
        row.clear();
        row.extend(
            problem
                .distances
                .row(taxon)
                .iter()
                .zip(&leaves)
                .map(|(&distance, &other)| weights[other] * distance.into()),
        );
        sums.add_row(&row);
    }

    // As in ordinary least squares, with every branch of a node counting as one leaf of a star.
    let across = sums.finish();
    let mut lengths = vec![0.0; tree.node_count()];
    for node in tree.inner() {
        let degree = edges_at(node).count() as f64;
        let half: f64 = edges_at(node).map(|edge| across[edge] / 2.0).sum();
        edges_at(node).for_each(|edge| {
            lengths[edge] += ((degree - 1.0) * across[edge] - half) / (degree - 2.0)
        });
        lengths[node] -= across[node];
    }
    lengths
}
