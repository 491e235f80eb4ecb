//! Changing what a tree says of its nodes. No node changes its number.

use super::{Node, Support, Tree};
use crate::matrix::Labels;
use crate::{Error, Result, sorting};

impl Tree {
    /// Gives each leaf the label that `rename` makes of its present one, or leaves it for `None`.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateLabel`] if two leaves would share one. Then nothing changes.
    ///
    /// # Example
    ///
    /// ```
    /// let mut tree: neighbor_joining::Tree = "(a.fa,b.fa,c);".parse()?;
    /// tree.rename_leaves(|label| label.strip_suffix(".fa").map(String::from))?;
    /// assert_eq!(tree.to_string(), "(a,b,c);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn rename_leaves(&mut self, mut rename: impl FnMut(&str) -> Option<String>) -> Result<()> {
        let labels = self.labels.iter().map(|label| rename(label).unwrap_or_else(|| label.clone()));
        self.labels = Labels::distinct(labels)?;
        Ok(())
    }

    /// Sets the [`label`](Node::label) of the node with this number. For a leaf that takes O(n).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if there is no such node, or a leaf would have no label;
    /// [`Error::DuplicateLabel`].
    pub fn set_label(&mut self, node: usize, label: Option<&str>) -> Result<()> {
        match (self.existing(node)?.is_leaf(), label) {
            (true, Some(label)) => {
                let mut labels = self.labels.to_vec();
                labels[node] = label.to_owned();
                self.labels = Labels::distinct(labels)?;
            }
            (true, None) => return Err(Error::invalid("the label of a leaf", "none", "some text")),
            (false, Some(name)) => _ = self.names.insert(node, name.to_owned()),
            (false, None) => _ = self.names.remove(&node),
        }
        Ok(())
    }

    /// Sets the length of the edge above the node with this number, to a number or `None`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if there is no such node, or the length is not finite.
    pub fn set_length(&mut self, node: usize, length: impl Into<Option<f64>>) -> Result<()> {
        let (length, name) = (length.into(), format_args!("the length above node {node}"));
        self.existing(node)?;
        length
            .map_or(Ok(()), |length| Error::require(length.is_finite(), name, length, "finite"))?;
        self.lengths[node] = length;
        Ok(())
    }

    /// Sets the support of the edge above the inner node with this number.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if there is no such node, it is a leaf, or the support is not
    /// one or more finite numbers.
    pub fn set_support(&mut self, node: usize, support: Option<Support>) -> Result<()> {
        let is_leaf = self.existing(node)?.is_leaf();
        let Some(support) = support else {
            self.supports.remove(&node);
            return Ok(());
        };
        Error::require(!is_leaf, "the node", node, "an inner one, to have a support")?;
        support.validate()?;
        self.supports.insert(node, support);
        Ok(())
    }

    /// Makes the present number of each node its [`tag`](Node::tag), which it keeps when the tree
    /// is rerooted, pruned, collapsed or refitted. So your own data can stay in a list by those
    /// numbers. An edge turns around when the root moves past it: know it by the tags of both its
    /// ends.
    ///
    /// ```
    /// let mut tree: neighbor_joining::Tree = "((a,b),c,(d,e));".parse()?;
    /// let sizes: Vec<usize> = tree.nodes().map(|node| node.leaves().count()).collect();
    /// tree.tag_nodes();
    ///
    /// let pruned = tree.restricted_to(["c", "d", "e"])?;
    /// assert_eq!(pruned.root().tag().map(|tag| sizes[tag]), Some(5));
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn tag_nodes(&mut self) {
        self.tags = (0..self.node_count()).map(|node| (node, node)).collect();
    }

    /// Orders the children of each node by their numbers of leaves, the fewest first. Those that
    /// tie keep their order.
    pub fn ladderize(&mut self) {
        let sizes = self.sizes();
        self.sort_children(|&child| sizes[child]);
    }

    /// Whether the two would be the same Newick if their children were in the same order: they have
    /// the same root, clades, labels, lengths and supports. To ignore the root too, use
    /// [`compare`](crate::compare).
    ///
    /// ```
    /// use neighbor_joining::Tree;
    ///
    /// let (a, b): (Tree, Tree) = ("((a:1,b:2):3,c:4);".parse()?, "(c:4,(b:2,a:1):3);".parse()?);
    /// assert!(a != b && a.is_equivalent_to(&b));
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn is_equivalent_to(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(Self::in_order_of_labels);
        let same = |(a, b): (Node<'_>, Node<'_>)| {
            (a.children().len(), a.label(), a.length(), a.support())
                == (b.children().len(), b.label(), b.length(), b.support())
        };
        a.node_count() == b.node_count() && a.preorder().zip(b.preorder()).all(same)
    }

    fn in_order_of_labels(&self) -> Self {
        let mut least: Vec<Option<&String>> = self.labels.iter().map(Some).collect();
        for node in self.inner() {
            least.push(self.children_of(node).iter().filter_map(|&child| least[child]).min());
        }
        let mut tree = self.clone();
        tree.sort_children(|&child| least[child]);
        tree
    }

    fn sort_children<K: Ord>(&mut self, key: impl Fn(&usize) -> K) {
        for ends in self.child_starts.windows(2) {
            sorting::sort_by_key(&mut self.children[ends[0]..ends[1]], &key);
        }
    }

    fn existing(&self, node: usize) -> Result<Node<'_>> {
        self.node(node).ok_or_else(|| Error::invalid("the node", node, "one that the tree has"))
    }
}
