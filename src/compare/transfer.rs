//! The transfer distances from the splits of one tree to another tree.

use std::ops::Range;

use crate::Tree;

/// A side is followed leaf by leaf if the tree has so many times as many.
const FEW_LEAVES: usize = 24;

pub(super) struct Transfers<'a> {
    other: &'a Tree,
    /// By node, the ranks of the leaves below it; in the first tree and in the other.
    ranges: Vec<Range<usize>>,
    other_ranges: Vec<Range<usize>>,
    /// The leaves of the other tree, by their ranks in the first.
    leaves: Vec<usize>,
    /// The nodes of the other tree that have more than half of its leaves, the largest first.
    trunk: Vec<usize>,
    /// The leaves, and the root if it counts as one.
    ends: usize,
}

impl<'a> Transfers<'a> {
    /// Leaf k of `tree` is leaf `leaves[k]` of `other`.
    pub(super) fn new(tree: &Tree, other: &'a Tree, leaves: &[usize], rooted: bool) -> Self {
        let (ranges, other_ranges, mut by_rank) =
            (tree.leaf_ranges(), other.leaf_ranges(), vec![0; leaves.len()]);
        leaves.iter().zip(&ranges).for_each(|(&leaf, own)| by_rank[own.start] = leaf);
        let trunk = (0..other.root_index())
            .rev()
            .filter(|&node| 2 * other_ranges[node].len() > leaves.len());
        let (trunk, ends) = (trunk.collect(), leaves.len() + usize::from(rooted));
        Self { other, ranges, other_ranges, leaves: by_rank, trunk, ends }
    }

    /// The fewest leaves that must change sides for the other tree to have the split above `node`.
    pub(super) fn fewest(&self, node: usize) -> usize {
        let (range, count) = (self.ranges[node].clone(), self.leaves.len());
        if FEW_LEAVES * range.len() <= count {
            self.of_few(&self.leaves[range])
        } else if FEW_LEAVES * (count - range.len()) <= count && self.ends == count {
            self.of_few(&[&self.leaves[..range.start], &self.leaves[range.end..]].concat())
        } else {
            self.of_any(&self.leaves[range])
        }
    }

    /// To make the edge above `node` part `side` from the rest, where so many of it are `shared`.
    fn moves(&self, side: &[usize], node: usize, shared: usize) -> usize {
        let moved = side.len() + self.other_ranges[node].len() - 2 * shared;
        moved.min(self.ends - moved)
    }

    /// O(n).
    fn of_any(&self, side: &[usize]) -> usize {
        let mut shared = vec![0_u32; self.other.node_count()];
        side.iter().for_each(|&leaf| shared[leaf] = 1);
        // The split of a single end is in every tree.
        let mut fewest = side.len().min(self.ends - side.len()) - 1;
        for (node, &parent) in self.other.parents[..self.other.root_index()].iter().enumerate() {
            shared[parent] += shared[node];
            fewest = fewest.min(self.moves(side, node, shared[node] as usize));
        }
        fewest
    }

    /// For under a quarter of the leaves. An edge that beats a single leaf has fewer than twice as
    /// many on one side: above a leaf of `side`, or near the root.
    fn of_few(&self, side: &[usize]) -> usize {
        let mut ranked =
            Vec::from_iter(side.iter().map(|&leaf| (self.other_ranges[leaf].start, leaf)));
        ranked.sort_unstable();
        let (mut fewest, size) = (side.len() - 1, |node: usize| self.other_ranges[node].len());
        let before = |rank: usize| ranked.partition_point(|leaf| leaf.0 < rank);
        for (place, &(_, leaf)) in ranked.iter().enumerate() {
            let mut end = place;
            for node in self.other.lineage(leaf).take_while(|&node| size(node) < 2 * side.len()) {
                let range = &self.other_ranges[node];
                if place > 0 && range.start <= ranked[place - 1].0 {
                    break;
                }
                end += ranked[end..].iter().take_while(|leaf| leaf.0 < range.end).count();
                fewest = fewest.min(self.moves(side, node, end - place));
            }
        }
        for &node in self.trunk.iter().take_while(|&&node| size(node) + 2 * side.len() > self.ends)
        {
            let range = &self.other_ranges[node];
            fewest = fewest.min(self.moves(side, node, before(range.end) - before(range.start)));
        }
        fewest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::simulate::{Lengths, Shape, Simulator};

    #[test]
    fn following_the_leaves_finds_what_all_edges_give() {
        for seed in 0..30 {
            let (random, shape) = (
                &mut Random::new(seed),
                [Shape::Yule, Shape::Uniform, Shape::Caterpillar][seed as usize % 3],
            );
            let tree = Simulator::new(seed).tree(shape, 120, Lengths::Constant(1.0)).unwrap();
            let other =
                tree.rooted_on_edge(random.below(200)).contracted(|node| node.index() % 7 == 0);
            let mut leaves = Vec::from_iter(0..120);
            (0..seed).for_each(|_| leaves.swap(random.below(120), random.below(120)));
            let transfers = Transfers::new(&tree, &other, &leaves, seed % 2 == 0);
            for node in tree.leaf_count()..tree.root_index() {
                let side = &transfers.leaves[transfers.ranges[node].clone()];
                assert_eq!(transfers.fewest(node), transfers.of_any(side), "seed {seed}");
                assert!(
                    side.len() >= 30 || transfers.of_few(side) == transfers.of_any(side),
                    "seed {seed}"
                );
            }
        }
    }
}
