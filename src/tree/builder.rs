//! Making a tree from nodes and edges that come in any order.

use super::{Tree, TreeBuilder};
use crate::matrix::Labels;
use crate::{Error, Result};

/// Collects nodes and edges, and checks that they make a tree.
///
/// Nodes are known by the numbers that the builder gives out, from 0 on. An edge leads from a
/// parent to a child, and children are in the order of their edges. If the edges do not all point
/// away from one node, they count as undirected, and the tree hangs from the last inner node.
///
/// The tree has its own numbering, which is the builder's if that has the leaves first and each
/// other node after its children. [`build_tagged`](Self::build_tagged) links the two.
///
/// ```
/// use neighbor_joining::tree::Builder;
///
/// let mut builder = Builder::new();
/// let (root, apes) = (builder.inner(None), builder.inner(Some("apes")));
/// builder.edge(root, apes, 2.0);
/// for (parent, name) in [(apes, "human"), (apes, "chimp"), (root, "macaque")] {
///     let leaf = builder.leaf(name);
///     builder.edge(parent, leaf, 1.0);
/// }
/// assert_eq!(builder.build()?.to_string(), "((human:1,chimp:1)apes:2,macaque:1);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    /// Whether each is a leaf, and its label.
    nodes: Vec<(bool, Option<String>)>,
    edges: Vec<([usize; 2], Option<f64>)>,
}

/// For each node, its children with their lengths; and the nodes, each after its parent.
type Hanging = (Vec<Vec<(usize, Option<f64>)>>, Vec<usize>);

impl Builder {
    /// A builder without nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a leaf, and returns its number.
    pub fn leaf(&mut self, label: impl Into<String>) -> usize {
        self.nodes.push((true, Some(label.into())));
        self.nodes.len() - 1
    }

    /// Adds a node that will have children, and returns its number.
    pub fn inner(&mut self, name: Option<&str>) -> usize {
        self.nodes.push((false, name.map(String::from)));
        self.nodes.len() - 1
    }

    /// Adds an edge. Its length is a number or `None`.
    pub fn edge(&mut self, parent: usize, child: usize, length: impl Into<Option<f64>>) {
        self.edges.push(([parent, child], length.into()));
    }

    /// The tree, in O(n).
    ///
    /// # Errors
    ///
    /// [`Error::NotATree`] for a cycle, a forest, an unknown node, a leaf with children or an inner
    /// node without; [`Error::DuplicateLabel`]; [`Error::TooFewTaxa`] if there is no leaf;
    /// [`Error::InvalidParameter`] for a length that is not finite.
    pub fn build(self) -> Result<Tree> {
        self.numbered().map(|(tree, _)| tree)
    }

    /// As [`build`](Self::build), and the [`tag`](super::Node::tag) of each node is its number
    /// here.
    ///
    /// # Errors
    ///
    /// As `build`.
    pub fn build_tagged(self) -> Result<Tree> {
        let (mut tree, numbers) = self.numbered()?;
        tree.tags = numbers.into_iter().zip(0..).collect();
        Ok(tree)
    }

    /// The tree, and the number that each node has in it.
    fn numbered(mut self) -> Result<(Tree, Vec<usize>)> {
        let (leaves, mut inner): (Vec<usize>, Vec<usize>) =
            (0..self.nodes.len()).partition(|&node| self.nodes[node].0);
        Error::require_taxa(leaves.len(), 1)?;
        let (children, downward) = self.hang(inner.last().copied().unwrap_or(0))?;
        let is_in_order = |&node: &usize| {
            children[node].iter().all(|&(child, _)| self.nodes[child].0 || child < node)
        };
        if !inner.iter().all(is_in_order) {
            inner = downward.into_iter().rev().filter(|&node| !self.nodes[node].0).collect();
        }
        let mut numbers = vec![0; self.nodes.len()];
        leaves.iter().chain(&inner).zip(0..).for_each(|(&node, number)| numbers[node] = number);

        let mut label = |node: usize| self.nodes[node].1.take();
        let mut forest =
            TreeBuilder::new(Labels::distinct(leaves.into_iter().filter_map(&mut label))?);
        for &node in &inner {
            forest.join(children[node].iter().map(|&(child, length)| (numbers[child], length)));
        }
        let mut tree = forest.finish();
        tree.names =
            inner.into_iter().filter_map(|node| Some((numbers[node], label(node)?))).collect();
        Ok((tree, numbers))
    }

    /// Directs the edges away from their root, or if they have none, from `fallback`.
    fn hang(&self, fallback: usize) -> Result<Hanging> {
        let count = self.nodes.len();
        let fault = |node, reason| Err(Error::NotATree { node, reason });
        let (mut edges_at, mut is_child) = (vec![Vec::new(); count], vec![false; count]);
        for (edge, &(ends @ [parent, child], length)) in self.edges.iter().enumerate() {
            if let Some(&node) = ends.iter().find(|&&node| node >= count) {
                return fault(node, "does not exist");
            }
            let name = format_args!("the length of the edge from {parent} to {child}");
            length.map_or(Ok(()), |length| {
                Error::require(length.is_finite(), name, length, "finite")
            })?;
            ends.into_iter().for_each(|node| edges_at[node].push(edge));
            is_child[child] = true;
        }
        let root = match Vec::from_iter((0..count).filter(|&node| !is_child[node]))[..] {
            [only] if !self.nodes[only].0 => only,
            _ => fallback,
        };

        let (mut children, mut downward) = (vec![Vec::new(); count], Vec::new());
        let (mut stack, mut is_reached) = (vec![(root, usize::MAX)], vec![false; count]);
        is_reached[root] = true;
        while let Some((node, above)) = stack.pop() {
            for &edge in edges_at[node].iter().filter(|&&edge| edge != above) {
                let ([a, b], length) = self.edges[edge];
                let child = a ^ b ^ node;
                if std::mem::replace(&mut is_reached[child], true) {
                    return fault(child, "is on a cycle");
                }
                children[node].push((child, length));
                stack.push((child, edge));
            }
            downward.push(node);
        }
        if let Some(node) = is_reached.iter().position(|&is_reached| !is_reached) {
            return fault(node, "is not linked to the rest");
        }
        match (0..count).find(|&node| self.nodes[node].0 != children[node].is_empty()) {
            Some(node) if self.nodes[node].0 => fault(node, "is a leaf, but has children"),
            Some(node) => fault(node, "has no children, and no label to make it a leaf"),
            None => Ok((children, downward)),
        }
    }

    /// The first nodes are leaves with these `labels`, and the rest of `count` are inner ones.
    fn with_nodes<S: Into<String>>(labels: impl IntoIterator<Item = S>, count: usize) -> Self {
        let mut builder = Self::new();
        labels.into_iter().for_each(|label| _ = builder.leaf(label));
        builder.nodes.resize(count.max(builder.nodes.len()), (false, None));
        builder
    }
}

impl Tree {
    /// The tree of these `edges`, each a parent, a child, and a length or `None`. The first nodes
    /// are the leaves, with these `labels`; the others follow without a gap. [`Builder`] has the
    /// rules.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`].
    ///
    /// # Example
    ///
    /// ```
    /// use neighbor_joining::Tree;
    ///
    /// let tree = Tree::from_edges(["a", "b", "c"], [(3, 0, 1.0), (3, 1, 2.0), (3, 2, 4.0)])?;
    /// assert_eq!(tree.to_string(), "(a:1,b:2,c:4);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn from_edges<S: Into<String>, L: Into<Option<f64>>>(
        labels: impl IntoIterator<Item = S>,
        edges: impl IntoIterator<Item = (usize, usize, L)>,
    ) -> Result<Self> {
        let edges: Vec<_> =
            edges.into_iter().map(|(a, b, length)| ([a, b], length.into())).collect();
        let highest = edges.iter().flat_map(|edge| edge.0).max().unwrap_or(0);
        // A forest has a few more nodes than edges. A number far beyond that must not claim memory.
        let count = if edges.is_empty() { 0 } else { highest.min(2 * edges.len()) + 1 };
        Builder { edges, ..Builder::with_nodes(labels, count) }.build()
    }

    /// The tree in which node k has the k-th of `parents`, or none if it is the root. The first
    /// nodes are the leaves, with these `labels`. [`with_lengths`](Self::with_lengths) adds
    /// lengths, and [`Builder`] says when the numbers are kept.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`].
    ///
    /// # Example
    ///
    /// ```
    /// let parents = [Some(3), Some(3), Some(4), Some(4), None];
    /// assert_eq!(neighbor_joining::Tree::from_parents(["a", "b", "c"], parents)?.to_string(), "(c,(a,b));");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn from_parents<S: Into<String>>(
        labels: impl IntoIterator<Item = S>,
        parents: impl IntoIterator<Item = Option<usize>>,
    ) -> Result<Self> {
        let parents: Vec<Option<usize>> = parents.into_iter().collect();
        let mut builder = Builder::with_nodes(labels, parents.len());
        for (child, parent) in parents.into_iter().enumerate() {
            parent.into_iter().for_each(|parent| builder.edge(parent, child, None));
        }
        // Undirected edges may start at a leaf, but a leaf is no parent.
        match builder
            .edges
            .iter()
            .map(|edge| edge.0[0])
            .find(|&p| builder.nodes.get(p).is_some_and(|node| node.0))
        {
            Some(node) => Err(Error::NotATree { node, reason: "is a leaf, but has children" }),
            None => builder.build(),
        }
    }
}
