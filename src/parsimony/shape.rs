//! A binary tree that hangs from its last leaf.

use crate::Tree;
use crate::matrix::Labels;
use crate::tree::TreeBuilder;

/// The number of the view of the subtree at `node`, from its parent.
pub(super) const fn down(node: usize) -> usize {
    2 * node
}

/// The number of the view of all that is not below `node`, from it.
pub(super) const fn up(node: usize) -> usize {
    2 * node + 1
}

/// The leaves come first. Each node but the top stands for the edge above it too.
#[derive(Clone)]
pub(super) struct Shape {
    pub(super) leaves: usize,
    pub(super) parents: Vec<usize>,
    /// The top has its one child twice.
    pub(super) children: Vec<[usize; 2]>,
}

impl Shape {
    /// Of two leaves or more, of which only the top and `first` are joined.
    pub(super) fn new(leaves: usize, first: usize) -> Self {
        let nodes = 2 * leaves - 2;
        Self { leaves, parents: vec![leaves - 1; nodes], children: vec![[first; 2]; nodes] }
    }

    /// `tree` has all the leaves, or all but the top, which then marks its root. A polytomy becomes
    /// a ladder.
    pub(super) fn of_tree(tree: &Tree, leaves: usize) -> Self {
        let rerooted = (tree.leaf_count() == leaves).then(|| tree.rooted_on_edge(leaves - 1));
        let (tree, mut shape, mut next) =
            (rerooted.as_ref().unwrap_or(tree), Self::new(leaves, 0), leaves);
        let mut nodes = Vec::from_iter(0..tree.leaf_count());
        for node in tree.inner() {
            let children = tree.children_of(node).iter().map(|&child| nodes[child]);
            let joined = children.filter(|&child| child != leaves - 1).reduce(|ladder, child| {
                shape.adopt(next, [ladder, child]);
                next += 1;
                next - 1
            });
            nodes.push(joined.unwrap_or_default());
        }
        shape.adopt(leaves - 1, [nodes[tree.root_index()]; 2]);
        shape
    }

    #[inline]
    pub(super) fn top(&self) -> usize {
        self.leaves - 1
    }

    pub(super) fn root(&self) -> usize {
        self.children[self.top()][0]
    }

    #[inline]
    pub(super) fn halves(&self, node: usize) -> Option<[usize; 2]> {
        (node >= self.leaves).then(|| self.children[node])
    }

    /// The root is its own.
    #[inline]
    pub(super) fn sibling(&self, node: usize) -> usize {
        let [a, b] = self.children[self.parents[node]];
        a ^ b ^ node
    }

    /// The two views that `view` is made of, unless it is that of a leaf.
    #[inline(always)]
    pub(super) fn beyond(&self, view: usize) -> Option<[usize; 2]> {
        let (node, parent) = (view / 2, self.parents[view / 2]);
        match view == down(node) {
            true => self.halves(node).map(|[a, b]| [down(a), down(b)]),
            false => (parent != self.top()).then(|| [up(parent), down(self.sibling(node))]),
        }
    }

    /// The nodes below the top, each before its children, and each subtree in one stretch.
    pub(super) fn preorder(&self) -> Vec<usize> {
        let (mut order, mut open) = (Vec::with_capacity(self.parents.len()), vec![self.root()]);
        while let Some(node) = open.pop() {
            order.push(node);
            open.extend(self.halves(node).into_iter().flatten());
        }
        order
    }

    /// Without lengths. Leaf k stands for the taxa `groups[k]`, which hang from one node. A top for
    /// which there is no group marks the root.
    pub(super) fn to_tree(&self, labels: &Labels, groups: &[Vec<usize>]) -> Tree {
        let (mut builder, mut nodes) = hung(labels, groups);
        nodes.resize(self.parents.len(), 0);
        let (root, top) = (self.root(), (groups.len() == self.leaves).then(|| self.top()));
        for node in self.preorder().into_iter().rev() {
            let above = top.filter(|_| node == root);
            let below =
                self.halves(node).map_or(above.map_or(Vec::new(), |_| vec![node]), Vec::from);
            if !below.is_empty() {
                nodes[node] =
                    builder.join(below.into_iter().chain(above).map(|child| (nodes[child], None)));
            }
        }
        builder.finish()
    }
}

/// The one tree of fewer than three `groups`.
pub(super) fn star(labels: &Labels, groups: &[Vec<usize>]) -> Tree {
    let (mut builder, tops) = hung(labels, groups);
    if tops.len() > 1 {
        builder.join(tops.into_iter().map(|top| (top, None)));
    }
    builder.finish()
}

/// The start of a tree in which the taxa of each group hang from one node, and those nodes.
fn hung(labels: &Labels, groups: &[Vec<usize>]) -> (TreeBuilder, Vec<usize>) {
    let mut builder = TreeBuilder::new(labels.clone());
    let tops = Vec::from_iter(groups.iter().map(|group| match group[..] {
        [only] => only,
        _ => builder.join(group.iter().map(|&taxon| (taxon, None))),
    }));
    (builder, tops)
}

/// A shape, or whatever must follow its changes.
pub(super) trait Rearrange {
    fn shape(&self) -> &Shape;

    fn adopt(&mut self, parent: usize, children: [usize; 2]);

    /// Puts `new` where `old` is.
    fn replace(&mut self, old: usize, new: usize) {
        let parent = self.shape().parents[old];
        self.adopt(
            parent,
            self.shape().children[parent].map(|child| if child == old { new } else { child }),
        );
    }

    /// Takes out the subtree at `node`, and returns its parent, which is then free.
    fn prune(&mut self, node: usize) -> usize {
        let parent = self.shape().parents[node];
        self.replace(parent, self.shape().sibling(node));
        parent
    }

    /// Hangs `subtree` from the `free` node, on the edge above `target`.
    fn graft(&mut self, subtree: usize, free: usize, target: usize) {
        self.replace(target, free);
        self.adopt(free, [target, subtree]);
    }
}

impl Rearrange for Shape {
    fn shape(&self) -> &Shape {
        self
    }

    #[inline]
    fn adopt(&mut self, parent: usize, children: [usize; 2]) {
        self.children[parent] = children;
        children.into_iter().for_each(|child| self.parents[child] = parent);
    }
}
