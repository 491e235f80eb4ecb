//! Handles on the nodes and edges of a tree.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Support, Tree};

/// A node of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

impl<'a> Node<'a> {
    pub(crate) fn new(tree: &'a Tree, index: usize) -> Self {
        Self { tree, index }
    }

    /// The number of this node; [`Tree`] says how they are given.
    pub fn index(self) -> usize {
        self.index
    }

    /// Whether it has no children.
    pub fn is_leaf(self) -> bool {
        self.index < self.tree.leaf_count()
    }

    /// The label of a leaf, which may be empty, or the name of an inner node if it has one.
    pub fn label(self) -> Option<&'a str> {
        let label = self.tree.labels.get(self.index);
        label.or_else(|| self.tree.names.get(&self.index)).map(String::as_str)
    }

    /// The length of the edge above it.
    pub fn length(self) -> Option<f64> {
        self.tree.lengths[self.index]
    }

    /// The support of the edge above it.
    pub fn support(self) -> Option<&'a Support> {
        self.tree.supports.get(&self.index)
    }

    /// The NHX or BEAST comment that it was read with, such as `&&NHX:S=human`.
    ///
    /// Annotations are not written back, since rerooting or refitting would falsify them.
    pub fn annotation(self) -> Option<&'a str> {
        self.tree.annotations.get(&self.index).map(String::as_str)
    }

    /// The number that [`Tree::tag_nodes`] or
    /// [`Builder::build_tagged`](super::Builder::build_tagged) gave it. A node that was made since,
    /// such as a new root, has none.
    pub fn tag(self) -> Option<usize> {
        self.tree.tags.get(&self.index).copied()
    }

    /// The node above it, unless it is the root.
    pub fn parent(self) -> Option<Self> {
        let parent = self.tree.parents[self.index];
        (parent != self.index).then(|| Self::new(self.tree, parent))
    }

    /// The nodes just below it, from left to right.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        let children = self.tree.children_of(self.index).iter();
        children.map(move |&child| Self::new(self.tree, child))
    }

    /// The leaves of its subtree, from left to right.
    pub fn leaves(self) -> impl Iterator<Item = Self> + Clone {
        self.preorder().filter(|node| node.is_leaf())
    }

    /// Its subtree, depth first, each node before its children.
    pub fn preorder(self) -> impl Iterator<Item = Self> + Clone {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            stack.extend(node.children().rev());
            Some(node)
        })
    }

    /// Its subtree, depth first, each node after its children.
    pub fn postorder(self) -> impl Iterator<Item = Self> + Clone {
        let mut stack = vec![(self, self.children())];
        std::iter::from_fn(move || {
            while let Some(child) = stack.last_mut()?.1.next() {
                stack.push((child, child.children()));
            }
            stack.pop().map(|(node, _)| node)
        })
    }

    /// The labels of its leaves, for an error.
    pub(crate) fn taxa(self) -> Vec<String> {
        self.leaves().map(|leaf| self.tree.labels[leaf.index].clone()).collect()
    }
}

/// Nodes are equal if they are the same node of the same tree in memory.
impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree) && self.index == other.index
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node")
            .field("index", &self.index)
            .field("label", &self.label())
            .field("length", &self.length())
            .finish_non_exhaustive()
    }
}

/// An edge of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge<'a> {
    child: Node<'a>,
}

impl<'a> Edge<'a> {
    pub(super) fn above(child: Node<'a>) -> Self {
        Self { child }
    }

    /// The end away from the root.
    pub fn child(self) -> Node<'a> {
        self.child
    }

    /// The end toward the root.
    pub fn parent(self) -> Node<'a> {
        self.child.parent().unwrap_or(self.child)
    }

    /// Its length, if it has one.
    pub fn length(self) -> Option<f64> {
        self.child.length()
    }

    /// Its support, if it has one.
    pub fn support(self) -> Option<&'a Support> {
        self.child.support()
    }
}
