//! How often the edges of one tree occur in others.

use super::clusters::ClusterTable;
use crate::hardware::threads;
use crate::tree::Support;
use crate::{Error, Result, Tree};

/// What the support of an edge measures. Both kinds run from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SupportKind {
    /// The share of the trees that have its split (Felsenstein 1985). O(n) for each tree.
    #[default]
    Classical,
    /// 1 − δ/(p − 1), where p is the size of the smaller side of the split, and δ the mean number of
    /// leaves that must change sides to make it a split of a tree (Lemoine et al. 2018). One stray
    /// taxon does not ruin it. O(n²) for each tree.
    Transfer,
}

/// A copy of `tree` whose inner edges carry their support in `trees`. All count as unrooted.
///
/// # Errors
///
/// [`Error::DifferentTaxa`], [`Error::DuplicateLabel`]; [`Error::InvalidParameter`] if there are no
/// trees.
///
/// # Example
///
/// ```
/// use neighbor_joining::compare::{SupportKind, with_supports};
///
/// let tree = "((a:1,b:1):2,c:1,d:1);".parse()?;
/// let trees = ["((a,b),(c,d));".parse()?, "((a,c),b,d);".parse()?];
/// let supported = with_supports(&tree, &trees, SupportKind::Classical)?;
/// assert_eq!(supported.to_string(), "((a:1,b:1)0.5:2,c:1,d:1);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn with_supports(tree: &Tree, trees: &[Tree], kind: SupportKind) -> Result<Tree> {
    Error::require(!trees.is_empty(), "the number of trees", 0, "at least 1")?;
    let mut tally = SupportTally::new(tree, kind);
    trees.chunks(64).try_for_each(|trees| tally.add(trees))?;
    Ok(tally.finish())
}

/// For each node of `tree`, the number of `trees` that have its cluster, all of them rooted.
pub(crate) fn clusters_found(tree: &Tree, trees: &[Tree]) -> Result<Vec<usize>> {
    let (table, mut counts) = (ClusterTable::new(tree, true), vec![0; tree.node_count()]);
    for other in trees {
        table
            .matches(&other.without_single_children())?
            .into_iter()
            .flatten()
            .for_each(|node| counts[node] += 1);
    }
    counts[tree.root_index()] = trees.len();
    Ok(counts)
}

/// Supports, added up a few trees at a time. Counts are integers, so their order is immaterial.
struct SupportTally<'a> {
    tree: &'a Tree,
    kind: SupportKind,
    table: ClusterTable<'a>,
    sizes: Vec<usize>,
    /// For each inner edge, the [`Self::full_marks`] that it has earned in all trees so far.
    marks: Vec<usize>,
    trees: usize,
}

impl<'a> SupportTally<'a> {
    fn new(tree: &'a Tree, kind: SupportKind) -> Self {
        let (table, sizes) = (ClusterTable::new(tree, false), tree.sizes());
        Self { tree, kind, table, sizes, marks: vec![0; tree.inner().len()], trees: 0 }
    }

    fn add(&mut self, trees: &[Tree]) -> Result<()> {
        let cost = 64 * trees.len() * self.tree.node_count();
        for marks in threads::map(trees, cost, |other| self.marks_in(other)) {
            self.marks.iter_mut().zip(marks?).for_each(|(total, marks)| *total += marks);
        }
        self.trees += trees.len();
        Ok(())
    }

    /// What the edge above `node` earns in a tree that has its split; 0 if that split is trivial.
    fn full_marks(&self, node: usize) -> usize {
        let lighter =
            self.sizes[node].min(self.tree.leaf_count() - self.sizes[node]).saturating_sub(1);
        match self.kind {
            SupportKind::Classical => lighter.min(1),
            SupportKind::Transfer => lighter,
        }
    }

    fn marks_in(&self, other: &Tree) -> Result<Vec<usize>> {
        let mut present = vec![false; self.tree.node_count()];
        self.table.matches(other)?.into_iter().flatten().for_each(|node| present[node] = true);
        let transfers = (self.kind == SupportKind::Transfer)
            .then(|| Transfers::new(self.tree, other))
            .transpose()?;
        let marks = |node: usize| match &transfers {
            _ if self.table.representative(node).is_some_and(|node| present[node]) => {
                self.full_marks(node)
            }
            Some(transfers) if self.full_marks(node) > 1 => {
                self.full_marks(node) - transfers.fewest(node)
            }
            _ => 0,
        };
        Ok(self.tree.inner().map(marks).collect())
    }

    fn finish(self) -> Tree {
        let support = |(node, &marks): (usize, &usize)| {
            let possible = self.trees * self.full_marks(node);
            (possible > 0).then(|| (node, Support::Value(marks as f64 / possible as f64)))
        };
        let mut tree = self.tree.clone();
        tree.supports = self.tree.inner().zip(&self.marks).filter_map(support).collect();
        tree
    }
}

/// The transfer distances from the splits of one tree to another tree.
struct Transfers<'a> {
    other: &'a Tree,
    other_sizes: Vec<usize>,
    ranges: Vec<std::ops::Range<usize>>,
    /// For each leaf of the other tree, its rank in the first.
    ranks: Vec<usize>,
}

impl<'a> Transfers<'a> {
    fn new(tree: &Tree, other: &'a Tree) -> Result<Self> {
        let ranges = tree.leaf_ranges();
        let ranks = other
            .labels
            .positions_in(&tree.labels)?
            .into_iter()
            .map(|leaf| ranges[leaf].start)
            .collect();
        Ok(Self { other, other_sizes: other.sizes(), ranges, ranks })
    }

    /// The fewest leaves that must change sides for the other tree to have the split above `node`.
    fn fewest(&self, node: usize) -> usize {
        let (side, n) = (&self.ranges[node], self.ranks.len());
        let mut shared: Vec<usize> =
            self.ranks.iter().map(|rank| usize::from(side.contains(rank))).collect();
        shared.resize(self.other.node_count(), 0);
        let mut fewest = n;
        for edge in 0..self.other.root_index() {
            shared[self.other.parents[edge]] += shared[edge];
            let moved = side.len() + self.other_sizes[edge] - 2 * shared[edge];
            fewest = fewest.min(moved).min(n - moved);
        }
        fewest
    }
}
