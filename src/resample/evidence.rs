//! Which edges of a replicate's tree its data stand for.

use crate::Tree;
use crate::sorting;
use crate::tree::Node;

/// An edge must have this share of one change. The curvature of a model's logarithm leaves shorter
/// ones where no column differs, and leaves them alike in every replicate.
const LEAST_CHANGE: f64 = 0.02;

/// What is known of a replicate, by the numbers that its taxa have in the original data. Both lists
/// are empty if it has no columns.
#[derive(Default)]
pub(super) struct Evidence {
    /// For each taxon, the first with the same data.
    pub(super) originals: Vec<usize>,
    /// For each taxon, the number of changes between it and the first.
    pub(super) changes: Vec<f64>,
}

impl Evidence {
    /// `tree` without the edges that it has only because a method must join something. Taxon k is
    /// its leaf `leaves[k]`, and is leaf k of the result.
    pub(super) fn earned_part(&self, tree: &Tree, leaves: &[usize]) -> Tree {
        let mut tree = tree.pruned(leaves, |_| false);
        let least = tree.rounding().max(LEAST_CHANGE * self.length_of_a_change(&tree));
        let parts_copies =
            (!self.originals.is_empty()).then(|| tree.parts_a_class(&self.originals));
        for (copy, &original) in self.originals.iter().enumerate().filter(|(a, b)| a != *b) {
            for leaf in [copy, original] {
                tree.lengths[leaf] = tree.lengths[leaf].map(|_| 0.0);
            }
        }
        // Among edges with lengths, one without is one that the data did not determine.
        let has_lengths = tree.edges().any(|edge| edge.length().is_some());
        tree.contracted(|node: Node<'_>| {
            node.length().map_or(has_lengths, |length| length <= least)
                || parts_copies.as_ref().is_some_and(|parts| parts[node.index()])
        })
    }

    /// In the units of `tree`, which only its method knows: the median over the paths from the
    /// first leaf.
    fn length_of_a_change(&self, tree: &Tree) -> f64 {
        let mut paths = Vec::new();
        tree.spread(0, 0.0, &mut paths, |path, _, edge| path + tree.lengths[edge].unwrap_or(0.0));
        let differing = paths.iter().zip(&self.changes).filter(|(_, changes)| **changes > 0.0);
        let mut ratios: Vec<f64> = differing.map(|(path, changes)| path / changes).collect();
        sorting::sort_by(&mut ratios, f64::total_cmp);
        ratios.get(ratios.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
    }
}
