//! For each edge, a sum over the pairs of taxa that it separates.

use std::ops::Range;

use super::problem::Problem;
use crate::hardware::simd::{sum, vectorized};
use crate::{Scalar, Tree};

/// A path is a [`Spine`] if it has a node for every so many leaves below its top, or more.
const LEAVES_PER_SPINE_NODE: usize = 32;
/// A shorter path is walked as fast as it is skipped.
const SHORTEST_SPINE: usize = 4;

/// Takes the rows of a lower triangle in order, in O(n) time each and O(n) memory in all.
///
/// A pair adds its value at both its leaves and takes it off twice at their common ancestor. The
/// sum over a subtree then holds just the pairs that leave it.
pub(super) struct CutSums<'a> {
    tree: &'a Tree,
    leaves: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// Of each taxon, from left to right.
    ranks: Vec<u32>,
    /// The latest row by rank; 0 for the taxa still to come.
    ranked: Vec<f64>,
    /// What each taxon has had from later rows.
    column_sums: Vec<f64>,
    at_node: Vec<f64>,
    spines: Vec<Spine>,
    /// For each node, the spine that goes on to its parent.
    spine_above: Vec<Option<usize>>,
}

/// A path through largest children with little hanging from each node, as in a caterpillar.
///
/// Stopping at each node would cost more than the additions. So values are kept by leaf, and are
/// taken to the nodes once, at the end.
struct Spine {
    /// From the top down.
    nodes: Vec<usize>,
    /// For each leaf below the top, its values with leaves that leave the spine further down.
    by_leaf: Vec<f64>,
}

impl Spine {
    fn all_of(tree: &Tree, ranges: &[Range<usize>]) -> Vec<Self> {
        let largest_child = |&node: &usize| {
            tree.children_of(node).iter().copied().max_by_key(|&child| ranges[child].len())
        };
        let (mut spines, mut is_taken) = (Vec::new(), vec![false; tree.node_count()]);
        for top in tree.inner().rev() {
            if is_taken[top] {
                continue;
            }
            let nodes: Vec<usize> = std::iter::successors(Some(top), largest_child).collect();
            nodes.iter().for_each(|&node| is_taken[node] = true);
            let leaves = ranges[top].len();
            if nodes.len() >= SHORTEST_SPINE.max(leaves / LEAVES_PER_SPINE_NODE) {
                spines.push(Self { nodes, by_leaf: vec![0.0; leaves] });
            }
        }
        spines
    }
}

/// The ranks of `outer` on either side of `inner`.
#[inline(always)]
fn flanks(outer: &Range<usize>, inner: &Range<usize>) -> [Range<usize>; 2] {
    [outer.start..inner.start, inner.end..outer.end]
}

impl<'a> CutSums<'a> {
    pub(super) fn new<T: Scalar>(problem: &'a Problem<'_, T>) -> Self {
        let (tree, leaves) = (&problem.tree, problem.leaves());
        let ranges = tree.leaf_ranges();
        let ranks = leaves.iter().map(|&leaf| ranges[leaf].start as u32).collect();
        let (ranked, column_sums) = (vec![0.0; leaves.len()], vec![0.0; leaves.len()]);
        let spines = Spine::all_of(tree, &ranges);
        let mut spine_above = vec![None; tree.node_count()];
        for (index, spine) in spines.iter().enumerate() {
            spine.nodes[1..].iter().for_each(|&node| spine_above[node] = Some(index));
        }
        Self {
            tree,
            leaves,
            ranges,
            ranks,
            ranked,
            column_sums,
            at_node: vec![0.0; tree.node_count()],
            spines,
            spine_above,
        }
    }

    /// The sums of the distances themselves.
    pub(super) fn of_distances<T: Scalar>(problem: &'a Problem<'_, T>) -> Vec<f64> {
        let mut sums = Self::new(problem);
        (0..problem.taxa.len()).for_each(|taxon| sums.add_row(problem.distances.row(taxon)));
        sums.finish()
    }

    pub(super) fn add_row<T: Scalar>(&mut self, row: &[T]) {
        vectorized(
            #[inline(always)]
            || {
                self.column_sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += value.into());
                self.ranks
                    .iter()
                    .zip(row)
                    .for_each(|(&rank, &value)| self.ranked[rank as usize] = value.into());
                let mut node = self.leaves[row.len()];
                self.at_node[node] = sum(row);
                while node != self.tree.root_index() {
                    node = self.climb(node);
                }
            },
        );
    }

    /// Books the pairs that meet between `node` and an ancestor, and returns that ancestor.
    #[inline(always)]
    fn climb(&mut self, node: usize) -> usize {
        let spine = self.spine_above[node].map(|index| &mut self.spines[index]);
        let ancestor = spine.as_ref().map_or(self.tree.parents[node], |spine| spine.nodes[0]);
        let outer = &self.ranges[ancestor];
        let [left, right] = flanks(outer, &self.ranges[node]);
        if let Some(spine) = spine {
            for ranks in [left, right] {
                let sums = spine.by_leaf[ranks.start - outer.start..].iter_mut();
                sums.zip(&self.ranked[ranks]).for_each(|(sum, value)| *sum += value);
            }
        } else {
            self.at_node[ancestor] -= 2.0 * (sum(&self.ranked[left]) + sum(&self.ranked[right]));
        }
        ancestor
    }

    /// The sum for the edge above each node.
    pub(super) fn finish(mut self) -> Vec<f64> {
        self.leaves.iter().zip(self.column_sums).for_each(|(&leaf, sum)| self.at_node[leaf] += sum);
        for Spine { nodes, by_leaf } in &self.spines {
            let first = self.ranges[nodes[0]].start;
            for (&node, &child) in nodes.iter().zip(&nodes[1..]) {
                for ranks in flanks(&self.ranges[node], &self.ranges[child]) {
                    self.at_node[node] -= 2.0 * sum(&by_leaf[ranks.start - first..][..ranks.len()]);
                }
            }
        }
        for node in 0..self.tree.root_index() {
            self.at_node[self.tree.parents[node]] += self.at_node[node];
        }
        self.at_node
    }
}
