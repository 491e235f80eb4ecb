//! Whether a tree that was built is the one that was expected.

use std::collections::HashMap;

use super::failure::Violation;
use crate::Tree;
use crate::text::Names;

/// A bit for each taxon on the side of a split that lacks the first.
type Side = Vec<u64>;

/// The splits of a tree, each with the first node whose edge makes it, and its whole length.
struct Splits {
    /// By node.
    sides: Vec<Side>,
    edges: HashMap<Side, (usize, Option<f64>)>,
}

impl Splits {
    /// Taxon k is leaf `leaves[k]`.
    fn new(tree: &Tree, leaves: &[usize]) -> Self {
        let mut sides = vec![vec![0; leaves.len().div_ceil(64)]; tree.node_count()];
        leaves.iter().enumerate().for_each(|(k, &leaf)| sides[leaf][k / 64] = 1 << (k % 64));
        for node in 0..tree.root_index() {
            let (below, above) = sides.split_at_mut(tree.parents[node]);
            above[0].iter_mut().zip(&below[node]).for_each(|(above, below)| *above |= below);
        }
        let (all, mut edges) = (sides.pop().unwrap_or_default(), HashMap::new());
        for (node, side) in sides.iter_mut().enumerate() {
            if side[0] & 1 == 1 {
                side.iter_mut().zip(&all).for_each(|(word, all)| *word ^= all);
            }
            let (_, length) = edges.entry(side.clone()).or_insert((node, Some(0.0)));
            *length = length.zip(tree.lengths[node]).map(|(sum, own)| sum + own);
        }
        Self { sides, edges }
    }

    fn length(&self, side: &Side) -> f64 {
        self.edges.get(side).and_then(|edge| edge.1).unwrap_or(0.0)
    }
}

fn conflict(a: &Side, b: &Side) -> bool {
    let any = |test: fn(u64, u64) -> u64| a.iter().zip(b).any(|(&a, &b)| test(a, b) != 0);
    any(|a, b| a & b) && any(|a, b| a & !b) && any(|a, b| !a & b)
}

/// The sum of the sizes of the edges.
pub(super) fn size_of_tree(tree: &Tree) -> f64 {
    tree.lengths.iter().flatten().map(|length| length.abs()).sum()
}

/// What a tree is held to.
pub(super) struct Judge<'a> {
    pub(super) expected: &'a Tree,
    /// What is said of a split that it has.
    pub(super) called: &'static str,
    /// As a share of its length.
    pub(super) tolerance: f64,
    pub(super) checks_lengths: bool,
}

impl Judge<'_> {
    /// Of several faults, it names that of the earliest join.
    pub(super) fn judge(&self, built: &Tree) -> Result<(), Violation> {
        let (expected, taxa) = (self.expected, built.leaf_count());
        let found = Splits::new(built, &expected.labels.positions_in(&built.labels)?);
        let wanted = Splits::new(expected, &Vec::from_iter(0..taxa));
        let tolerance = self.tolerance * size_of_tree(expected);
        let is_lost = |side: &&Side| {
            wanted.length(side).abs() > tolerance && !found.edges.contains_key(*side)
        };
        let lost: Vec<&Side> = wanted.sides.iter().filter(is_lost).collect();
        let names = |node| built.node(node).map_or(Vec::new(), |node| node.taxa());
        let fault = |parent: usize, detail: String| {
            Err(Violation {
                join: Some(parent + 1 - taxa),
                detail: format!("{detail}, in {built}"),
            })
        };
        // With the wrong topology the lengths are wrong too, and would only mislead.
        if !lost.is_empty() {
            let is_false =
                |&node: &usize| lost.iter().any(|side| conflict(side, &found.sides[node]));
            let Some(node) = (taxa..built.root_index()).find(is_false) else {
                return Err(Violation::new(format!("{} is not in {built}", self.called)));
            };
            return fault(node, format!("{} is no side of {}", Names(&names(node)), self.called));
        }
        if self.checks_lengths {
            built.required_lengths()?;
            for &node in built.inner().flat_map(|parent| built.children_of(parent)) {
                let side = &found.sides[node];
                let (length, right) = (found.length(side), wanted.length(side));
                if (length - right).abs() > tolerance {
                    let taxa = names(node);
                    let detail =
                        format!("the edge of {} is {length}, but should be {right}", Names(&taxa));
                    return fault(built.parents[node], detail);
                }
            }
        }
        Ok(())
    }
}
