//! The tree itself: its arrays and its traversals.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Edge, Node, Support};
use crate::matrix::Labels;
use crate::text::Names;
use crate::{Error, Result};

/// A phylogenetic tree, with optional edge lengths and supports.
///
/// Nodes are numbered from 0. The leaves come first, every inner node comes after its children, and
/// the root is last. In a tree built from a matrix, leaf `i` is row `i`, and the inner nodes are in
/// the order in which they were joined.
///
/// An unrooted tree is stored hanging from an inner node, which then has three children or more.
///
/// [`Display`](std::fmt::Display) writes Newick, with the shortest digits that read back exactly;
/// `{tree:.3}` rounds to three decimals instead. No operation recurses, so depth is no limit.
///
/// Rerooting, pruning, and writing and parsing Newick all renumber the nodes. `==` compares
/// everything, the numbering included, and [`is_equivalent_to`](Self::is_equivalent_to) ignores it.
/// To keep data of your own by node, [tag](Self::tag_nodes) the nodes.
///
/// ```
/// use neighbor_joining::{DistanceMatrix, nj};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let tree = nj(matrix.with_labels(["a", "b", "c", "d"])?)?;
/// let pendant: Vec<_> = tree.leaves().filter_map(|leaf| leaf.length()).collect();
/// assert_eq!(pendant, [1.0, 2.0, 4.0, 5.0]);
/// assert_eq!(tree.to_string(), "(c:4,d:5,(a:1,b:2):3);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Tree {
    pub(crate) labels: Labels,
    /// The root is its own parent.
    pub(crate) parents: Vec<usize>,
    /// The children of all inner nodes; those of the k-th start at `child_starts[k]`.
    pub(super) children: Vec<usize>,
    pub(super) child_starts: Vec<usize>,
    /// Of the edge above each node.
    pub(crate) lengths: Vec<Option<f64>>,
    pub(crate) supports: BTreeMap<usize, Support>,
    /// Of inner nodes.
    pub(crate) names: BTreeMap<usize, String>,
    pub(crate) annotations: BTreeMap<usize, String>,
    pub(crate) tags: BTreeMap<usize, usize>,
    pub(crate) weight: f64,
}

impl Tree {
    /// The number of leaves, at least 1.
    pub fn leaf_count(&self) -> usize {
        self.labels.len()
    }

    /// The number of nodes, leaves included.
    pub fn node_count(&self) -> usize {
        self.parents.len()
    }

    /// The labels of the leaves, in the order of their numbers.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The node from which the tree hangs.
    pub fn root(&self) -> Node<'_> {
        Node::new(self, self.root_index())
    }

    /// The node with this number.
    pub fn node(&self, index: usize) -> Option<Node<'_>> {
        (index < self.node_count()).then(|| Node::new(self, index))
    }

    /// The first leaf with this label, found in O(n).
    pub fn leaf(&self, label: &str) -> Option<Node<'_>> {
        self.node(self.labels.iter().position(|other| other == label)?)
    }

    /// All nodes, in the order of their numbers.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator + Clone {
        (0..self.node_count()).map(|index| Node::new(self, index))
    }

    /// The leaves, in the order of their numbers.
    pub fn leaves(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator + Clone {
        (0..self.leaf_count()).map(|index| Node::new(self, index))
    }

    /// The inner nodes, each the join of its children, in the order in which they were made.
    pub fn joins(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator + Clone {
        self.inner().map(|index| Node::new(self, index))
    }

    /// All edges, in the order of their lower nodes.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = Edge<'_>> + ExactSizeIterator + Clone {
        (0..self.root_index()).map(|index| Edge::above(Node::new(self, index)))
    }

    /// All nodes, depth first, each before its children.
    pub fn preorder(&self) -> impl Iterator<Item = Node<'_>> + Clone {
        self.root().preorder()
    }

    /// All nodes, depth first, each after its children.
    pub fn postorder(&self) -> impl Iterator<Item = Node<'_>> + Clone {
        self.root().postorder()
    }

    /// The sum of the lengths of the edges that have one.
    pub fn total_length(&self) -> f64 {
        self.edges().filter_map(Edge::length).fold(0.0, |total, length| total + length)
    }

    /// A copy in which each edge has the length that `length` gives it.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if one is NaN or infinite.
    ///
    /// # Example
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "(a:1,b:2,c);".parse()?;
    /// let doubled = tree.with_lengths(|edge| Some(2.0 * edge.length()?))?;
    /// assert_eq!(doubled.to_string(), "(a:2,b:4,c);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn with_lengths(&self, mut length: impl FnMut(Edge<'_>) -> Option<f64>) -> Result<Self> {
        let mut tree = self.clone();
        for (edge, new) in self.edges().zip(&mut tree.lengths) {
            *new = length(edge);
            if let Some(value) = new.filter(|value| !value.is_finite()) {
                let name = format!("the length of the edge above {}", Names(&edge.child().taxa()));
                return Err(Error::invalid(name, value, "finite"));
            }
        }
        Ok(tree)
    }

    /// How much the tree counts in a consensus or in supports: 1, unless its file gave a weight.
    /// Rerooting and pruning keep it. `Display` does not write it.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Sets the [`weight`](Self::weight).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if it is negative or not finite.
    pub fn set_weight(&mut self, weight: f64) -> Result<()> {
        let is_valid = weight.is_finite() && weight >= 0.0;
        Error::require(is_valid, "the weight of a tree", weight, "finite and 0 or more")?;
        self.weight = weight;
        Ok(())
    }

    /// The number of edges of negative length.
    pub fn negative_edge_count(&self) -> usize {
        self.edges().filter_map(Edge::length).filter(|&length| length < 0.0).count()
    }

    /// Sets negative lengths to zero, and returns how many there were. No other edge changes.
    pub fn zero_negative_lengths(&mut self) -> usize {
        let (count, root) = (self.negative_edge_count(), self.root_index());
        for length in self.lengths[..root].iter_mut().flatten() {
            *length = length.max(0.0);
        }
        count
    }

    pub(crate) fn root_index(&self) -> usize {
        self.node_count() - 1
    }

    /// The numbers of the inner nodes.
    pub(crate) fn inner(&self) -> Range<usize> {
        self.leaf_count()..self.node_count()
    }

    pub(crate) fn children_of(&self, node: usize) -> &[usize] {
        match node.checked_sub(self.leaf_count()) {
            Some(k) => &self.children[self.child_starts[k]..self.child_starts[k + 1]],
            None => &[],
        }
    }

    /// The length above each node, 0 for the root. Fails if an edge has none.
    pub(crate) fn required_lengths(&self) -> Result<Vec<f64>> {
        let length = |edge: Edge<'_>| {
            edge.length().ok_or_else(|| Error::MissingLength { taxa: edge.child().taxa() })
        };
        self.edges().map(length).chain([Ok(0.0)]).collect()
    }

    /// For each node, the ranks of its leaves among all leaves from left to right.
    pub(crate) fn leaf_ranges(&self) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = self.sizes().into_iter().map(|size| 0..size).collect();
        for node in self.inner().rev() {
            let mut start = ranges[node].start;
            for &child in self.children_of(node) {
                ranges[child] = start..start + ranges[child].len();
                start = ranges[child].end;
            }
        }
        ranges
    }

    /// `node` and the nodes above it, up to the root.
    pub(crate) fn lineage(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        std::iter::successors(Some(node), |&node| {
            (node != self.root_index()).then(|| self.parents[node])
        })
    }

    /// The number of leaves below each node.
    pub(crate) fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.node_count()];
        sizes[..self.leaf_count()].fill(1);
        for node in 0..self.root_index() {
            sizes[self.parents[node]] += sizes[node];
        }
        sizes
    }
}
