//! Day's (1985) table, which says in O(1) whether a set of leaves is a cluster of a tree.
//!
//! Ranked from left to right, the leaves of each cluster form an interval. A set from another tree
//! is that cluster exactly if it has the same least and greatest rank and the same size. A split is
//! taken as the cluster on the side away from the last leaf.

use std::ops::Range;

use crate::{Result, Tree};

/// The least and the greatest rank of some leaves, and their number.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    last: u32,
    count: u32,
}

impl Span {
    const EMPTY: Self = Self { first: u32::MAX, last: 0, count: 0 };

    fn of(ranks: &Range<usize>) -> Self {
        Self {
            first: ranks.start as u32,
            last: (ranks.end as u32).saturating_sub(1),
            count: ranks.len() as u32,
        }
    }

    fn add(&mut self, other: Self) {
        self.first = self.first.min(other.first);
        self.last = self.last.max(other.last);
        self.count += other.count;
    }
}

/// The other end of an interval, and the node above which its edge lies.
type Entry = Option<(u32, u32)>;

pub(super) struct ClusterTable<'a> {
    tree: &'a Tree,
    rooted: bool,
    /// Of each node, the ranks of its leaves.
    ranges: Vec<Range<usize>>,
    /// The longest interval that starts at each rank.
    by_first: Vec<Entry>,
    /// The other intervals, by their last rank. Since intervals nest, no two of them share it.
    by_last: Vec<Entry>,
}

impl<'a> ClusterTable<'a> {
    pub(super) fn new(tree: &'a Tree, rooted: bool) -> Self {
        let (by_first, by_last) = (vec![None; tree.leaf_count()], vec![None; tree.leaf_count()]);
        let mut table = Self { tree, rooted, ranges: tree.leaf_ranges(), by_first, by_last };
        for node in 0..tree.root_index() {
            let span = table.span(node);
            if span.count == 0 {
                continue;
            }
            let mut entry = (span.last, node as u32);
            let longest = table.by_first[span.first as usize].get_or_insert(entry);
            if entry.0 > longest.0 {
                std::mem::swap(&mut entry, longest);
            }
            if entry.0 < longest.0 {
                table.by_last[entry.0 as usize].get_or_insert((span.first, entry.1));
            }
        }
        table
    }

    fn span(&self, node: usize) -> Span {
        let ranks = &self.ranges[node];
        let turned = !self.rooted && ranks.end == self.tree.leaf_count();
        Span::of(&if turned { 0..ranks.start } else { ranks.clone() })
    }

    fn find(&self, span: Span) -> Option<usize> {
        if span.count == 0 || span.last - span.first + 1 != span.count {
            return None;
        }
        let starting = self.by_first[span.first as usize].filter(|entry| entry.0 == span.last);
        let ending = || self.by_last[span.last as usize].filter(|entry| entry.0 == span.first);
        starting.or_else(ending).map(|entry| entry.1 as usize)
    }

    /// The node that stands for all whose edges have the cluster of the edge above `node`.
    pub(super) fn representative(&self, node: usize) -> Option<usize> {
        self.find(self.span(node))
    }

    /// For each edge of `other`, the representative of its cluster here, if it is one.
    pub(super) fn matches(&self, other: &Tree) -> Result<Vec<Option<usize>>> {
        Ok(self.matches_with(other, &self.tree.labels.positions_in(&other.labels)?))
    }

    /// The same, if leaf k here is known to be leaf `leaves[k]` there.
    pub(super) fn matches_with(&self, other: &Tree, leaves: &[usize]) -> Vec<Option<usize>> {
        let mut spans = vec![Span::EMPTY; other.node_count()];
        let mut last_leaf = 0;
        for (ranks, &leaf) in self.ranges.iter().zip(leaves) {
            spans[leaf] = Span::of(ranks);
            if ranks.end == other.leaf_count() {
                last_leaf = leaf;
            }
        }
        for node in 0..other.root_index() {
            let span = spans[node];
            spans[other.parents[node]].add(span);
        }
        if !self.rooted {
            let path: Vec<usize> = other.lineage(last_leaf).collect();
            let mut outside = Span::EMPTY;
            for link in path.windows(2).rev() {
                let siblings = other.children_of(link[1]).iter().filter(|&&child| child != link[0]);
                siblings.for_each(|&sibling| outside.add(spans[sibling]));
                spans[link[0]] = outside;
            }
        }
        spans[..other.root_index()].iter().map(|&span| self.find(span)).collect()
    }
}
