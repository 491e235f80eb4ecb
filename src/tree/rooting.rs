//! Moving and removing the root. Leaves keep their numbers, and supports stay on their splits.

use std::borrow::Cow;

use super::{Tree, TreeBuilder};
use crate::{Error, Result};

/// Where a tree is to hang from.
#[derive(Clone, Copy)]
enum Place {
    Node(usize),
    /// On the edge above a node, at this fraction of its length from that node.
    Edge(usize, f64),
}

impl Tree {
    /// The tree without nodes of degree two, in O(n): the two edges of a bifurcating root become
    /// one, and so do those around a one-child node. A tree of two leaves keeps its root.
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "((a:1,b:2)95:1,(c:4,d:5):2);".parse()?;
    /// assert_eq!(tree.unrooted().to_string(), "(a:1,b:2,(c:4,d:5)95:3);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    #[must_use]
    pub fn unrooted(&self) -> Self {
        self.as_unrooted().into_owned()
    }

    pub(crate) fn as_unrooted(&self) -> Cow<'_, Self> {
        let tree = self.without_single_children();
        match *tree.children_of(tree.root_index()) {
            [a, b] if a.max(b) >= tree.leaf_count() => {
                Cow::Owned(tree.hung_from_node(if a >= tree.leaf_count() { a } else { b }))
            }
            _ => tree,
        }
    }

    /// The tree rooted in the middle of the edge that separates `outgroup` from the rest, in O(n).
    /// The outgroup is the root's first child, and both halves of the edge carry its support.
    ///
    /// # Errors
    ///
    /// [`Error::NotASplit`] if there is no such edge; [`Error::UnknownTaxon`];
    /// [`Error::DuplicateLabel`] if the tree has one.
    ///
    /// # Example
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "((a:1,b:2)95:3,c:4,d:5);".parse()?;
    /// assert_eq!(tree.rooted_at_outgroup(["d"])?.to_string(), "(d:2.5,((a:1,b:2)95:3,c:4):2.5);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn rooted_at_outgroup<S: AsRef<str>>(
        &self,
        outgroup: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        let tree = self.as_unrooted();
        let (outgroup, root) = (tree.labels.find(outgroup)?, tree.root_index());
        let mut inside = vec![0; tree.node_count()];
        outgroup.iter().for_each(|&leaf| inside[leaf] = 1);
        for node in 0..root {
            inside[tree.parents[node]] += inside[node];
        }
        let sizes = tree.sizes();
        let is_outgroup =
            |&node: &usize| inside[node] == inside[root] && sizes[node] == inside[root];
        let is_the_rest =
            |&node: &usize| inside[node] == 0 && sizes[node] + inside[root] == sizes[root];
        if let Some(node) = (0..root).find(is_outgroup) {
            return Ok(tree.rooted_on_edge(node));
        }
        let Some(node) = (0..root).find(is_the_rest) else {
            return Err(Error::NotASplit { taxa: tree.labels.pick(&outgroup).to_vec() });
        };
        let mut rooted = tree.rooted_on_edge(node);
        let count = rooted.children.len();
        rooted.children.swap(count - 2, count - 1);
        Ok(rooted)
    }

    /// The tree rooted halfway along its longest path between two leaves, in O(n).
    ///
    /// # Errors
    ///
    /// [`Error::MissingLength`].
    ///
    /// # Example
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "(a:1,b:2,c:8);".parse()?;
    /// assert_eq!(tree.rooted_at_midpoint()?.to_string(), "(c:5,(a:1,b:2):3);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn rooted_at_midpoint(&self) -> Result<Self> {
        self.required_lengths()?;
        let tree = self.as_unrooted();
        let lengths = tree.required_lengths()?;
        // For each node, how far its farthest leaf is, and which one that is.
        let mut farthest: Vec<Option<(f64, usize)>> = vec![None; tree.node_count()];
        let mut longest: Option<(f64, usize, usize)> = None;
        for node in 0..tree.root_index() {
            let (height, leaf) = farthest[node].unwrap_or((0.0, node));
            let (own, parent) = ((height + lengths[node], leaf), tree.parents[node]);
            let deeper = farthest[parent].filter(|other| other.0 >= own.0).unwrap_or(own);
            if let Some(other) = farthest[parent].replace(deeper)
                && longest.is_none_or(|(length, ..)| own.0 + other.0 > length)
            {
                longest = Some((own.0 + other.0, deeper.1, parent));
            }
        }
        let Some((length, mut node, top)) = longest else { return Ok(tree.into_owned()) };
        let mut remaining = length / 2.0;
        while remaining > lengths[node] && tree.parents[node] != top {
            remaining -= lengths[node];
            node = tree.parents[node];
        }
        let fraction = remaining / lengths[node];
        Ok(tree.hung_from(Place::Edge(
            node,
            if fraction.is_nan() { 0.5 } else { fraction.clamp(0.0, 1.0) },
        )))
    }

    /// The unrooted tree hung from its *median*, in O(n): the vertex with the least sum of
    /// distances to all vertices (Abdi 1990). If two tie, the root is the middle of the edge
    /// between them.
    ///
    /// As long as no length is negative, the median depends on the topology alone. The
    /// [`depths`](Self::depths) of the result are the eccentricities of its vertices.
    #[must_use]
    pub fn rooted_at_median(&self) -> Self {
        let tree = self.as_unrooted();
        let (count, mut vertices) = (tree.node_count(), vec![1; tree.node_count()]);
        for node in 0..tree.root_index() {
            if 2 * vertices[node] >= count {
                let tied = 2 * vertices[node] == count;
                return tree.hung_from(if tied {
                    Place::Edge(node, 0.5)
                } else {
                    Place::Node(node)
                });
            }
            vertices[tree.parents[node]] += vertices[node];
        }
        tree.into_owned()
    }

    /// The tree rooted in the middle of the edge above `node`, which becomes the first child.
    pub(crate) fn rooted_on_edge(&self, node: usize) -> Self {
        self.hung_from(Place::Edge(node, 0.5))
    }

    /// The tree hung from one of its inner nodes.
    pub(crate) fn hung_from_node(&self, node: usize) -> Self {
        self.hung_from(Place::Node(node))
    }

    fn hung_from(&self, place: Place) -> Self {
        let (top, cut) = match place {
            Place::Node(node) => (node, None),
            Place::Edge(node, _) => (self.parents[node], Some(node)),
        };
        let path: Vec<usize> = self.lineage(top).collect();
        let mut on_path = vec![false; self.node_count()];
        path.iter().for_each(|&node| on_path[node] = true);

        let mut builder = TreeBuilder::new(self.labels.clone());
        let mut renumbered: Vec<usize> = (0..self.node_count()).collect();
        (0..self.leaf_count()).for_each(|leaf| builder.inherit(leaf, self, leaf));
        // The edges of the path turn around, so the old root is made first.
        for node in self.inner().filter(|&node| !on_path[node]).chain(path.iter().rev().copied()) {
            let stays = |&&child: &&usize| !on_path[child] && Some(child) != cut;
            // Each new child, with the node above which the data of its edge are kept.
            let below = self.children_of(node).iter().filter(stays).map(|&child| (child, child));
            let turned =
                (on_path[node] && node != self.root_index()).then_some((self.parents[node], node));
            let links = below.chain(turned);
            let made = builder
                .join(links.clone().map(|(child, edge)| (renumbered[child], self.lengths[edge])));
            links.for_each(|(child, edge)| {
                builder.support(renumbered[child], self.supports.get(&edge).cloned())
            });
            builder.inherit(made, self, node);
            renumbered[node] = made;
        }
        if let Place::Edge(node, fraction) = place {
            let (lower, upper) = self.lengths[node]
                .map(|length| (length * fraction, length - length * fraction))
                .unzip();
            builder.join([(renumbered[node], lower), (renumbered[top], upper)]);
            for end in [node, top] {
                builder.support(renumbered[end], self.supports.get(&node).cloned());
            }
        }
        let tree = Self { weight: self.weight, ..builder.finish() };
        if let Cow::Owned(merged) = tree.without_single_children() {
            return merged;
        }
        tree
    }
}
