//! Removing leaves and edges.

use std::borrow::Cow;

use super::{Node, Support, Tree, TreeBuilder};
use crate::{Error, Result};

/// A finished subtree that waits for its parent, with the edge that will lead there.
struct Hanging {
    node: usize,
    length: Option<f64>,
    support: Option<Support>,
}

impl Tree {
    /// The tree on the leaves named in `labels` alone, in O(n).
    ///
    /// Edges that come to form one are merged: their lengths add up, and the support of the lowest
    /// that has one is kept. The leaves keep their order.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownTaxon`]; [`Error::TooFewTaxa`] if `labels` is empty;
    /// [`Error::DuplicateLabel`] if the tree has one.
    ///
    /// # Example
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "((a:1,b:2):3,c:4,d:5);".parse()?;
    /// assert_eq!(tree.restricted_to(["a", "c", "d"])?.to_string(), "(a:4,c:4,d:5);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn restricted_to<S: AsRef<str>>(
        &self,
        labels: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        let mut kept = self.labels.find(labels)?;
        Error::require_taxa(kept.len(), 1)?;
        kept.sort_unstable();
        kept.dedup();
        Ok(self.pruned(&kept, |_| false))
    }

    /// The tree without its inner edges of length `threshold` or less, negative ones included, in
    /// O(n). The other edges keep their lengths.
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "(((a:1,b:1):0,c:1):2,d:1,e:1);".parse()?;
    /// assert_eq!(tree.collapsed(1e-9).to_string(), "((a:1,b:1,c:1):2,d:1,e:1);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    #[must_use]
    pub fn collapsed(&self, threshold: f64) -> Self {
        let is_short = |node: Node<'_>| node.length().is_some_and(|length| length <= threshold);
        self.without_single_children().contracted(is_short)
    }

    /// The tree without its inner edges whose support is below `least`, in O(n). Of several
    /// numbers, as in `83.2/53`, the last counts. Edges without a support stay, and all keep their
    /// lengths.
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "(((a:1,b:1)40:1,c:1)95:2,d:1,e:1);".parse()?;
    /// assert_eq!(tree.collapsed_by_support(70.0).to_string(), "((a:1,b:1,c:1)95:2,d:1,e:1);");
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    #[must_use]
    pub fn collapsed_by_support(&self, least: f64) -> Self {
        let support = |node: Node<'_>| node.support().and_then(Support::last_value);
        self.without_single_children()
            .contracted(|node| support(node).is_some_and(|value| value < least))
    }

    /// The tree without the edges above the inner nodes that are `doomed`.
    pub(crate) fn contracted(&self, doomed: impl Fn(Node<'_>) -> bool) -> Self {
        self.pruned(&(0..self.leaf_count()).collect::<Vec<_>>(), doomed)
    }

    /// The tree with the edges above and below each one-child node merged.
    pub(crate) fn without_single_children(&self) -> Cow<'_, Self> {
        if self.inner().all(|node| self.children_of(node).len() > 1) {
            return Cow::Borrowed(self);
        }
        Cow::Owned(self.contracted(|_| false))
    }

    /// The tree on the `kept` leaves, numbered in that order, without `doomed` inner nodes or nodes
    /// with one child.
    pub(crate) fn pruned(&self, kept: &[usize], doomed: impl Fn(Node<'_>) -> bool) -> Self {
        self.pruned_by(kept, &doomed)
    }

    /// Compiled once for all its callers.
    fn pruned_by(&self, kept: &[usize], doomed: &dyn Fn(Node<'_>) -> bool) -> Self {
        let everything = kept.iter().copied().eq(0..self.leaf_count());
        let mut builder =
            TreeBuilder::new(if everything { self.labels.clone() } else { self.labels.pick(kept) });
        let mut new_leaf = vec![None; self.leaf_count()];
        for (rank, &leaf) in kept.iter().enumerate() {
            new_leaf[leaf] = Some(rank);
        }

        // In post-order, what the children of a node have left hanging is on top of the stack.
        let mut stack: Vec<Hanging> = Vec::new();
        let mut hanging_below = vec![0; self.node_count()];
        for node in self.postorder() {
            let start = stack.len() - hanging_below[node.index()];
            let made = match &mut stack[start..] {
                [] => new_leaf.get(node.index()).copied().flatten(),
                [only] => {
                    only.length =
                        [only.length, node.length()].into_iter().flatten().reduce(|a, b| a + b);
                    only.support = only.support.take().or_else(|| node.support().cloned());
                    None
                }
                _ if node.parent().is_some() && doomed(node) => None,
                children => {
                    let parent =
                        builder.join(children.iter().map(|child| (child.node, child.length)));
                    stack
                        .drain(start..)
                        .for_each(|child| builder.support(child.node, child.support));
                    Some(parent)
                }
            };
            if let Some(made) = made {
                builder.inherit(made, self, node.index());
                stack.push(Hanging {
                    node: made,
                    length: node.length(),
                    support: node.support().cloned(),
                });
            }
            hanging_below[self.parents[node.index()]] += stack.len() - start;
        }
        Self { weight: self.weight, ..builder.finish() }
    }
}
