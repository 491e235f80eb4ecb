//! The bipartitions of the leaves.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::{Support, Tree};
use crate::Result;
use crate::sorting;

/// The two groups of leaves that an edge separates, given by one of them.
///
/// `==` compares the length and the support too. To match the splits of different trees, use their
/// `labels` as the key.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Split {
    /// The labels of the smaller group, sorted; of two equal groups, the one with the least label.
    /// So the same split has the same labels in any tree. In a rooted comparison they are those
    /// below the edge.
    pub labels: Vec<String>,
    /// The length of the edge.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub length: Option<f64>,
    /// The support of the edge.
    pub support: Option<Support>,
}

/// The lengths and the supports of a tree are never NaN.
impl Eq for Split {}

impl Hash for Split {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.labels.hash(state);
    }
}

impl Tree {
    /// The splits with at least two leaves on either side, each once, wherever the root is.
    ///
    /// The result has O(n²) labels if the tree is deep. To visit splits in O(n), walk the
    /// [`edges`](Self::edges).
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateLabel`](crate::Error::DuplicateLabel).
    ///
    /// # Example
    ///
    /// ```
    /// let tree: neighbor_joining::Tree = "((d,e),(c,(b,a)));".parse()?;
    /// let splits: Vec<_> = tree.splits()?.into_iter().map(|split| split.labels).collect();
    /// assert_eq!(splits, [["a", "b"], ["d", "e"]]);
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn splits(&self) -> Result<Vec<Split>> {
        self.labels.index()?;
        let tree = self.as_unrooted();
        Ok(tree.splits_above(tree.leaf_count()..tree.root_index(), false))
    }

    /// The splits of the edges above `nodes`, sorted by their labels.
    pub(crate) fn splits_above(
        &self,
        nodes: impl Iterator<Item = usize>,
        rooted: bool,
    ) -> Vec<Split> {
        let ranges = self.leaf_ranges();
        let leaves: Vec<&String> =
            self.root().leaves().map(|leaf| &self.labels[leaf.index()]).collect();
        let split = |node: usize| {
            let Range { start, end } = ranges[node];
            let below = || leaves[start..end].iter();
            let above = || leaves[..start].iter().chain(&leaves[end..]);
            let order = (2 * (end - start))
                .cmp(&leaves.len())
                .then_with(|| below().min().cmp(&above().min()));
            let mut labels: Vec<String> = if rooted || order.is_lt() {
                below().map(|&label| label.clone()).collect()
            } else {
                above().map(|&label| label.clone()).collect()
            };
            sorting::sort(&mut labels);
            Split { labels, length: self.lengths[node], support: self.supports.get(&node).cloned() }
        };
        let mut splits: Vec<Split> = nodes.map(split).collect();
        sorting::sort_by(&mut splits, |a, b| a.labels.cmp(&b.labels));
        splits
    }
}
