//! The transfer distances from the splits of one tree to another tree.

use std::ops::Range;

use crate::Tree;

pub(super) struct Transfers<'a> {
    other: &'a Tree,
    other_sizes: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// For each leaf of the other tree, its rank in the first.
    ranks: Vec<usize>,
    /// The leaves, and the root if it counts as one.
    ends: usize,
}

impl<'a> Transfers<'a> {
    /// Leaf k of `tree` is leaf `leaves[k]` of `other`.
    pub(super) fn new(tree: &Tree, other: &'a Tree, leaves: &[usize], rooted: bool) -> Self {
        let (ranges, mut ranks) = (tree.leaf_ranges(), vec![0; leaves.len()]);
        leaves.iter().zip(&ranges).for_each(|(&leaf, own)| ranks[leaf] = own.start);
        let ends = leaves.len() + usize::from(rooted);
        Self { other, other_sizes: other.sizes(), ranges, ranks, ends }
    }

    /// The fewest leaves that must change sides for the other tree to have the split above `node`.
    pub(super) fn fewest(&self, node: usize) -> usize {
        let side = &self.ranges[node];
        let mut shared: Vec<usize> =
            self.ranks.iter().map(|rank| usize::from(side.contains(rank))).collect();
        shared.resize(self.other.node_count(), 0);
        // The split of a single end is in every tree.
        let mut fewest = side.len().min(self.ends - side.len()) - 1;
        for edge in 0..self.other.root_index() {
            shared[self.other.parents[edge]] += shared[edge];
            let moved = side.len() + self.other_sizes[edge] - 2 * shared[edge];
            fewest = fewest.min(moved).min(self.ends - moved);
        }
        fewest
    }
}
