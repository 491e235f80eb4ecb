//! Edge lengths, from those in the tree of the pair sums: Levy's Corollaries 11 and 13.

use super::subsets::{binomial, subset_count};
use crate::{Result, Tree};

pub(super) fn recover(tree: &Tree, m: usize) -> Result<Tree> {
    let n = tree.leaf_count();
    subset_count(n, m)?;
    tree.required_lengths()?;
    let mut tree = tree.unrooted();
    if m == 2 {
        return Ok(tree);
    }
    let (summed, sizes) = (tree.required_lengths()?, tree.sizes());
    let inner = n..tree.root_index();
    // The subsets that hold a given pair and lie within a side of so many leaves.
    let within = |side: usize| binomial(side - 2, m - 2);

    let hidden = hidden_edges(&tree, &summed, m);
    tree.lengths.fill(None);
    for edge in inner.clone().filter(|&edge| !hidden[edge]) {
        tree.lengths[edge] =
            Some(2.0 * summed[edge] / (within(sizes[edge]) + within(n - sizes[edge])));
    }
    if hidden.contains(&true) {
        return Ok(tree);
    }

    // C(i), the share of the inner edges in the pendant edge of i, is `everywhere + lineage[i]`.
    let (mut everywhere, mut lineage) = (0.0, vec![0.0; tree.node_count()]);
    for edge in inner.rev() {
        let (length, [below, above]) =
            (tree.lengths[edge].unwrap_or(0.0), [sizes[edge], n - sizes[edge]].map(within));
        everywhere += (within(n) - above) * length;
        lineage[edge] = lineage[tree.parents[edge]] + (above - below) * length;
    }
    let rest: Vec<f64> =
        (0..n).map(|leaf| 2.0 * summed[leaf] - everywhere - lineage[tree.parents[leaf]]).collect();
    let common = rest.iter().sum::<f64>() * (m - 2) as f64 / (m * (n - 2)) as f64;
    for (length, rest) in tree.lengths.iter_mut().zip(rest) {
        *length = Some((rest - common) / (2.0 * within(n - 1)));
    }
    Ok(tree)
}

/// Marks the nodes that may stand for a part of the true tree of which the sums show nothing.
///
/// An edge with fewer than m leaves on both sides has length 0 in the tree of the sums, and a
/// method resolves the polytomy that results as it likes. So such an edge may hide in any group of
/// nodes that edges of length 0 link, if the group has four branches or more, each of fewer than m
/// leaves.
fn hidden_edges(tree: &Tree, summed: &[f64], m: usize) -> Vec<bool> {
    let (n, root, sizes) = (tree.leaf_count(), tree.root_index(), tree.sizes());
    if n >= 2 * m - 1 {
        return vec![false; tree.node_count()];
    }
    let tolerance = 1e-9 * summed.iter().map(|length| length.abs()).fold(0.0, f64::max);
    let links = |edge: usize| {
        edge >= n && (summed[edge].abs() <= tolerance || sizes[edge].max(n - sizes[edge]) < m)
    };

    // Each group is known by its top node, which gets its number of branches and the largest.
    let mut group: Vec<usize> = (0..=root).collect();
    let mut branches = vec![(0, 0); tree.node_count()];
    for edge in (0..root).rev() {
        if links(edge) {
            group[edge] = group[tree.parents[edge]];
            continue;
        }
        for (end, size) in [(edge, n - sizes[edge]), (group[tree.parents[edge]], sizes[edge])] {
            branches[end] = (branches[end].0 + 1, branches[end].1.max(size));
        }
    }
    let hides =
        |node: usize| n == m || (branches[group[node]].0 > 3 && branches[group[node]].1 < m);
    // The root has no edge, so its mark can say whether there is such a group at all.
    (0..root).map(|edge| links(edge) && hides(edge)).chain([tree.inner().any(hides)]).collect()
}
