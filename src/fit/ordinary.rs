//! Ordinary least squares.

use super::cuts::CutSums;
use super::problem::Problem;
use crate::{DistanceMatrix, Result, Scalar, Tree};

/// `tree` with the lengths that minimise Σ (δ − d)². They may be negative.
///
/// **Formula.** The fitted distances across each edge add up to the given ones (Vach 1989; Gascuel
/// 1997, property 5.1). At each node those equations form a diagonal matrix plus one of rank one,
/// which is solved in time linear in its degree (Bryant and Waddell 1998).
///
/// **Assumes** errors that are independent and of one size.
///
/// **Costs** one pass over the matrix, so O(n²) time, and O(n) memory, for polytomies too.
///
/// # Errors
///
/// [`Error::DifferentTaxa`](crate::Error::DifferentTaxa),
/// [`Error::DuplicateLabel`](crate::Error::DuplicateLabel),
/// [`Error::Overflow`](crate::Error::Overflow).
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, fit};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let matrix = matrix.with_labels(["a", "b", "c", "d"])?;
/// let tree = fit::least_squares(&"((a,b),c,d);".parse()?, &matrix)?;
/// assert_eq!(format!("{tree:.1}"), "((a:1.0,b:2.0):3.0,c:4.0,d:5.0);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn least_squares<T: Scalar>(tree: &Tree, matrix: &DistanceMatrix<T>) -> Result<Tree> {
    Problem::new(tree, matrix.as_ref())?.solve(f64::NEG_INFINITY, |problem| {
        let equations = NormalEquations::new(problem);
        Ok(equations.solve(&vec![true; problem.tree.node_count()]))
    })
}

/// AᵗA x = AᵗΔ for one tree and matrix. Each edge is known by the node below it.
pub(super) struct NormalEquations<'a> {
    tree: &'a Tree,
    sizes: Vec<f64>,
    /// AᵗΔ: the sum of the distances across each edge.
    cuts: Vec<f64>,
}

/// An edge as seen from one of its ends.
struct Branch {
    edge: usize,
    /// The number of leaves beyond it.
    size: f64,
}

impl<'a> NormalEquations<'a> {
    pub(super) fn new<T: Scalar>(problem: &'a Problem<'_, T>) -> Self {
        let sizes = problem.tree.sizes().into_iter().map(|size| size as f64).collect();
        Self { tree: &problem.tree, sizes, cuts: CutSums::of_distances(problem) }
    }

    /// The mean given distance across `edge`.
    pub(super) fn mean_across(&self, edge: usize) -> f64 {
        self.cuts[edge] / (self.sizes[edge] * (self.tree.leaf_count() as f64 - self.sizes[edge]))
    }

    /// The best lengths when the edges that are not `free` are held at 0, in O(n).
    ///
    /// An edge's length is the mean reach across it from one end, plus that from the other, less
    /// the mean distance across it.
    pub(super) fn solve(&self, free: &[bool]) -> Vec<f64> {
        let (tree, n) = (self.tree, self.tree.leaf_count() as f64);
        let mut lengths = vec![0.0; tree.node_count()];
        let (mut branches, mut stack) = (Vec::new(), Vec::new());
        for node in tree.inner().filter(|&node| free[node] || node == tree.root_index()) {
            branches.clear();
            if node != tree.root_index() {
                branches.push(Branch { edge: node, size: n - self.sizes[node] });
                lengths[node] -= self.mean_across(node);
            }
            // Edges of length 0 make their ends one node.
            stack.extend_from_slice(tree.children_of(node));
            while let Some(edge) = stack.pop() {
                if free[edge] {
                    branches.push(Branch { edge, size: self.sizes[edge] });
                } else {
                    stack.extend_from_slice(tree.children_of(edge));
                }
            }
            self.add_reaches(&mut branches, &mut lengths);
        }
        lengths
    }

    /// Adds to each branch its reach a, the mean fitted distance from their node to its leaves.
    /// With S = Σ size · a, each has cut / size = (n − 2 size) a + S.
    fn add_reaches(&self, branches: &mut [Branch], lengths: &mut [f64]) {
        let n = self.tree.leaf_count() as f64;
        // Only for the largest can n − 2 size be zero, so it is solved for last.
        let Some(largest) =
            (0..branches.len()).max_by(|&a, &b| branches[a].size.total_cmp(&branches[b].size))
        else {
            return;
        };
        branches.swap(0, largest);
        let (largest, others) = (&branches[0], &branches[1..]);
        let slack = |branch: &Branch| n - 2.0 * branch.size;
        let constant: f64 =
            others.iter().map(|branch| self.cuts[branch.edge] / slack(branch)).sum();
        let slope = 1.0 + others.iter().map(|branch| branch.size / slack(branch)).sum::<f64>();
        let total = (self.cuts[largest.edge] + slack(largest) * constant)
            / (largest.size + slack(largest) * slope);
        for branch in others {
            lengths[branch.edge] += (self.cuts[branch.edge] / branch.size - total) / slack(branch);
        }
        lengths[largest.edge] += (total * slope - constant) / largest.size;
    }

    /// For each edge, the mean of δ − d across it, in O(n). Lengthening it helps if that is
    /// positive.
    pub(super) fn mean_residuals(&self, lengths: &[f64]) -> Vec<f64> {
        let (tree, n, root) = (self.tree, self.tree.leaf_count() as f64, self.tree.root_index());
        // The sum of the distances from each node to the leaves below it, and to all leaves.
        let mut below = vec![0.0; tree.node_count()];
        for node in 0..root {
            below[tree.parents[node]] += below[node] + self.sizes[node] * lengths[node];
        }
        let (mut all, mut residuals) = (below.clone(), vec![0.0; root]);
        for node in (0..root).rev() {
            let size = self.sizes[node];
            all[node] = all[tree.parents[node]] + (n - 2.0 * size) * lengths[node];
            residuals[node] = self.mean_across(node)
                - below[node] / size
                - (all[node] - below[node]) / (n - size);
        }
        residuals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_of_the_true_lengths_leaves_the_rest_as_residuals() {
        let tree: Tree = "((a:1,b:2):3,c:4,(d:5,e:6,f:8):7);".parse().unwrap();
        let matrix = tree.path_lengths().unwrap();
        let problem = Problem::new(&tree, matrix.as_ref()).unwrap();
        let equations = NormalEquations::new(&problem);
        let lengths = equations.solve(&[true; 9]);
        let quarters: Vec<f64> = lengths.iter().map(|length| length / 4.0).collect();
        for (edge, residual) in equations.mean_residuals(&quarters).into_iter().enumerate() {
            assert!((residual - 0.75 * equations.mean_across(edge)).abs() < 1e-12);
        }
    }
}
