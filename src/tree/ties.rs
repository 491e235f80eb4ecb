//! The edges that a method makes only because it has to join something.

use std::borrow::Cow;

use super::{Node, Tree};

/// What is left of a zero when distances are rounded to `f32`, as a share of the longest path.
const ROUNDING: f64 = 2e-7;

impl Tree {
    /// The size up to which a length is zero but for rounding. It is 0 if no edge has a length
    /// other than 0.
    pub(crate) fn rounding(&self) -> f64 {
        let (mut heights, mut longest) = (vec![0.0_f64; self.node_count()], 0.0_f64);
        for node in 0..self.root_index() {
            let height = heights[node] + self.lengths[node].unwrap_or(0.0).abs();
            let parent = &mut heights[self.parents[node]];
            (longest, *parent) = (longest.max(height + *parent), parent.max(height));
        }
        ROUNDING * longest
    }

    /// Says whether a length is zero. None is if all are, which is how some programs write a tree
    /// that has no lengths.
    pub(crate) fn zero_test(&self) -> impl Fn(Option<f64>) -> bool + use<> {
        let rounding = self.rounding();
        move |length| rounding > 0.0 && length.is_some_and(|length| length.abs() <= rounding)
    }

    /// The tree with one edge for each of its splits, or if `rooted` its clades, whose length is
    /// not zero; and the number of the others.
    pub(crate) fn resolved_part(&self, rooted: bool) -> (Cow<'_, Self>, usize) {
        let tree = if rooted { self.without_single_children() } else { self.as_unrooted() };
        let is_zero = tree.zero_test();
        let is_tie = |node: Node<'_>| node.parent().is_some() && is_zero(node.length());
        match tree.joins().filter(|&node| is_tie(node)).count() {
            0 => (tree, 0),
            ties => (Cow::Owned(tree.contracted(is_tie)), ties),
        }
    }

    /// For each node, whether its edge parts two leaves of one class. Classes are numbered below
    /// the number of leaves.
    pub(crate) fn parts_a_class(&self, classes: &[usize]) -> Vec<bool> {
        let ranges = self.leaf_ranges();
        let widen = |a: (usize, usize), b: (usize, usize)| (a.0.min(b.0), a.1.max(b.1));
        let mut spans = vec![(usize::MAX, 0); self.leaf_count()];
        for (&class, ranks) in classes.iter().zip(&ranges) {
            spans[class] = widen(spans[class], (ranks.start, ranks.end));
        }
        let mut reach: Vec<_> = classes.iter().map(|&class| spans[class]).collect();
        reach.resize(self.node_count(), (usize::MAX, 0));
        for node in 0..self.root_index() {
            reach[self.parents[node]] = widen(reach[self.parents[node]], reach[node]);
        }
        reach.iter().zip(ranges).map(|(&reach, ranks)| reach != (ranks.start, ranks.end)).collect()
    }
}
