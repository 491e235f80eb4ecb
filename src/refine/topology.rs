//! An unrooted binary tree that can be rearranged. Its edges keep their numbers throughout.

use crate::Tree;
use crate::matrix::Labels;
use crate::tree::TreeBuilder;

/// An edge and the end that it is followed to. It stands for the subtree beyond.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Branch {
    pub(super) edge: usize,
    pub(super) head: usize,
}

pub(super) struct Topology {
    leaves: usize,
    /// The two nodes of each edge. At the start the lower is first, and edges are in post-order,
    /// which keeps those of a subtree together in memory.
    ends: Vec<[usize; 2]>,
    /// The edges at each inner node.
    edges_at: Vec<[usize; 3]>,
}

impl Topology {
    /// From a tree of four leaves or more. A polytomy becomes a ladder.
    pub(super) fn new(tree: &Tree) -> Self {
        let tree = tree.as_unrooted();
        let mut topology =
            Self { leaves: tree.leaf_count(), ends: Vec::new(), edges_at: Vec::new() };
        // The edges whose upper ends are still open.
        let mut open: Vec<usize> = Vec::new();
        for node in tree.postorder() {
            if node.is_leaf() {
                open.push(topology.ends.len());
                topology.ends.push([node.index(); 2]);
            }
            let Some(parent) = node.parent() else { break };
            let siblings = tree.children_of(parent.index());
            let stays_open =
                parent.parent().is_none() && siblings[siblings.len() - 2..].contains(&node.index());
            if node.index() != siblings[0] && !stays_open {
                let above = topology.ends.len();
                topology.ends.push([topology.leaves + topology.edges_at.len(); 2]);
                topology.close(&open.split_off(open.len() - 2), above);
                open.push(above);
            }
        }
        topology.close(&open, open[2]);
        topology
    }

    /// Makes the node at the top of the edges `below`, whose third edge is `third`.
    fn close(&mut self, below: &[usize], third: usize) {
        below.iter().for_each(|&edge| self.ends[edge][1] = self.leaves + self.edges_at.len());
        self.edges_at.push([below[0], below[1], third]);
    }

    pub(super) fn leaf_count(&self) -> usize {
        self.leaves
    }

    pub(super) fn edge_count(&self) -> usize {
        self.ends.len()
    }

    /// The two subtrees that `edge` separates.
    #[inline]
    pub(super) fn sides(&self, edge: usize) -> [Branch; 2] {
        self.ends[edge].map(|head| Branch { edge, head })
    }

    #[inline]
    pub(super) fn reversed(&self, Branch { edge, head }: Branch) -> Branch {
        Branch { edge, head: self.ends[edge][0] ^ self.ends[edge][1] ^ head }
    }

    /// The two halves of a subtree, unless it is a leaf.
    #[inline]
    pub(super) fn halves(&self, branch: Branch) -> Option<[Branch; 2]> {
        let [a, b, c] = self.edges_at[branch.head.checked_sub(self.leaves)?];
        let edges = if a == branch.edge {
            [b, c]
        } else if b == branch.edge {
            [a, c]
        } else {
            [a, b]
        };
        Some(edges.map(|edge| self.reversed(Branch { edge, head: branch.head })))
    }

    /// The four subtrees around an inner edge, two at either end.
    #[inline]
    pub(super) fn around(&self, edge: usize) -> Option<[Branch; 4]> {
        let [first, second] = self.sides(edge);
        let ([a, b], [c, d]) = (self.halves(first)?, self.halves(second)?);
        Some([a, b, c, d])
    }

    /// Lets two subtrees trade places.
    pub(super) fn exchange(&mut self, first: Branch, second: Branch) {
        let [from, to] = [first, second].map(|branch| self.reversed(branch).head);
        for (moved, old, new, other) in [(first, from, to, second), (second, to, from, first)] {
            self.ends[moved.edge].iter_mut().filter(|end| **end == old).for_each(|end| *end = new);
            self.edges_at[old - self.leaves]
                .iter_mut()
                .filter(|edge| **edge == moved.edge)
                .for_each(|edge| *edge = other.edge);
        }
    }

    /// Without lengths, hung from the last inner node.
    pub(super) fn to_tree(&self, labels: Labels) -> Tree {
        let root = self.leaves + self.edges_at.len() - 1;
        let top = self.edges_at[root - self.leaves]
            .map(|edge| self.reversed(Branch { edge, head: root }));
        let mut order = Vec::from(top);
        for next in 0..self.edge_count() {
            order.extend(self.halves(order[next]).into_iter().flatten());
        }
        let (mut builder, mut numbers) = (TreeBuilder::new(labels), (0..root).collect::<Vec<_>>());
        for branch in order.into_iter().rev() {
            if let Some(halves) = self.halves(branch) {
                numbers[branch.head] = builder.join(halves.map(|half| (numbers[half.head], None)));
            }
        }
        builder.join(top.map(|branch| (numbers[branch.head], None)));
        builder.finish()
    }
}
