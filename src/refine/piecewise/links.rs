//! An unrooted binary tree that grows. A leaf has the number of its taxon, and the inner nodes
//! follow.

use crate::Tree;

pub(crate) const NONE: u32 = u32::MAX;

/// The subtree that lies at `head`, as seen from its neighbour `tail`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arm {
    pub(crate) tail: usize,
    pub(crate) head: usize,
}

impl Arm {
    pub(crate) fn reversed(self) -> Self {
        Self { tail: self.head, head: self.tail }
    }
}

pub(crate) struct Links {
    taxa: usize,
    neighbors: Vec<[u32; 3]>,
}

impl Links {
    /// With no edge yet.
    pub(crate) fn new(taxa: usize) -> Self {
        let mut neighbors = Vec::with_capacity(2 * taxa);
        neighbors.resize(taxa, [NONE; 3]);
        Self { taxa, neighbors }
    }

    /// Takes the shape of `tree`, of two leaves or more, whose leaf k is taxon `taxa[k]`.
    pub(crate) fn copy(&mut self, tree: &Tree, taxa: &[usize]) {
        let mut tops = taxa.to_vec();
        tops.resize(tree.node_count(), 0);
        for node in tree.postorder().filter(|node| !node.is_leaf()) {
            let mut children = tree.children_of(node.index()).iter().map(|&child| tops[child]);
            let first = children.next().unwrap_or_default();
            tops[node.index()] = children.fold(first, |ladder, next| {
                let rung = self.add_node();
                self.connect(rung, ladder);
                self.connect(rung, next);
                rung
            });
        }
        // The last rung is a root, with two neighbours.
        let root = self.neighbors.len() - 1;
        let [a, b, _] = self.neighbors[root].map(|node| node as usize);
        self.neighbors.pop();
        self.replace(a, root, b);
        self.replace(b, root, a);
    }

    pub(crate) fn node_count(&self) -> usize {
        self.neighbors.len()
    }

    pub(crate) fn is_leaf(&self, node: usize) -> bool {
        node < self.taxa
    }

    /// The rest of the tree, as seen from `leaf`.
    pub(crate) fn beyond(&self, leaf: usize) -> Arm {
        Arm { tail: leaf, head: self.neighbors[leaf][0] as usize }
    }

    pub(crate) fn are_joined(&self, Arm { tail, head }: Arm) -> bool {
        self.neighbors[tail].contains(&(head as u32))
    }

    /// Of an inner node.
    pub(crate) fn arms(&self, node: usize) -> [Arm; 3] {
        self.neighbors[node].map(|head| Arm { tail: node, head: head as usize })
    }

    /// The two halves of a subtree, unless it is a leaf.
    #[inline]
    pub(crate) fn halves(&self, arm: Arm) -> Option<[Arm; 2]> {
        let [a, b, c] = (!self.is_leaf(arm.head)).then(|| self.arms(arm.head))?;
        Some([if a.head == arm.tail { c } else { a }, if b.head == arm.tail { c } else { b }])
    }

    fn add_node(&mut self) -> usize {
        self.neighbors.push([NONE; 3]);
        self.neighbors.len() - 1
    }

    pub(crate) fn replace(&mut self, node: usize, old: usize, new: usize) {
        if let Some(link) = self.neighbors[node].iter_mut().find(|link| **link == old as u32) {
            *link = new as u32;
        }
    }

    pub(crate) fn connect(&mut self, a: usize, b: usize) {
        self.replace(a, NONE as usize, b);
        self.replace(b, NONE as usize, a);
    }

    /// Leaves `node` without neighbours of its own.
    pub(crate) fn clear(&mut self, node: usize) {
        self.neighbors[node] = [NONE; 3];
    }

    /// Hangs `leaf` from the middle of an edge.
    pub(crate) fn insert(&mut self, leaf: usize, Arm { tail, head }: Arm) {
        let middle = self.add_node();
        self.neighbors[middle] = [tail, head, leaf].map(|node| node as u32);
        self.replace(tail, head, middle);
        self.replace(head, tail, middle);
        self.neighbors[leaf][0] = middle as u32;
    }
}
