//! Distances between two trees.

use std::borrow::Cow;

use super::clusters::ClusterTable;
use super::quartets;
use crate::hardware::threads;
use crate::matrix::{Labels, Triangle};
use crate::tree::Split;
use crate::{DistanceMatrix, Error, Result, Tree};

/// The counts of splits behind the Robinson–Foulds distance. Those of single leaves are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RobinsonFoulds {
    /// The splits that only the first tree has.
    pub only_first: usize,
    /// The splits that only the second tree has.
    pub only_second: usize,
    /// The splits that both have.
    pub shared: usize,
}

impl RobinsonFoulds {
    /// The number of splits that only one of the trees has. Some programs print half of this.
    pub fn distance(&self) -> usize {
        self.only_first + self.only_second
    }

    /// What the distance would be if no split were shared: 2(n − 3) for unrooted binary trees.
    pub fn maximum(&self) -> usize {
        self.distance() + 2 * self.shared
    }

    /// The distance over its maximum, from 0 to 1; 0 for two stars.
    pub fn normalized(&self) -> f64 {
        self.distance() as f64 / self.maximum().max(1) as f64
    }
}

/// The Robinson–Foulds distance (1981) of two unrooted trees.
///
/// **Formula.** The number of splits that one tree has and the other lacks. It is a metric on
/// topologies, so a tree and its rerooted copy are at 0.
///
/// **Costs** O(n) time and memory, by Day's algorithm (1985), which is exact.
///
/// # Errors
///
/// [`Error::DifferentTaxa`], [`Error::DuplicateLabel`].
///
/// # Example
///
/// ```
/// use neighbor_joining::compare::robinson_foulds;
///
/// let rf = robinson_foulds(&"((a,b),c,(d,e));".parse()?, &"((a,c),b,(d,e));".parse()?)?;
/// assert_eq!((rf.distance(), rf.maximum(), rf.normalized()), (2, 4, 0.5));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn robinson_foulds(first: &Tree, second: &Tree) -> Result<RobinsonFoulds> {
    Comparison::new().robinson_foulds(first, second)
}

/// The distances between two trees, with their options.
///
/// Each fails with [`Error::DifferentTaxa`] or [`Error::DuplicateLabel`] if the leaves do not
/// match.
///
/// ```
/// use neighbor_joining::{Tree, compare::Comparison};
///
/// let first: Tree = "((a:1,b:1):1,(c:1,d:1):1);".parse()?;
/// let second: Tree = "(a:0.5,(b:1,(c:1,(d:1,e:1):3):2):0.5);".parse()?;
/// let shared = Comparison::new().shared_leaves(true);
/// assert_eq!(shared.robinson_foulds(&first, &second)?.distance(), 0);
/// assert_eq!(shared.rooted(true).robinson_foulds(&first, &second)?.distance(), 2);
/// assert_eq!(shared.branch_score(&first, &second)?, 3.0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Comparison {
    rooted: bool,
    shared_leaves: bool,
}

impl Comparison {
    /// Compares trees as unrooted, and requires the same leaves.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compares the clusters below edges rather than splits, so that the root matters.
    pub fn rooted(mut self, rooted: bool) -> Self {
        self.rooted = rooted;
        self
    }

    /// Restricts both trees to the leaves that they share, instead of failing if they differ.
    pub fn shared_leaves(mut self, restrict: bool) -> Self {
        self.shared_leaves = restrict;
        self
    }

    /// As [`robinson_foulds`], with these options.
    ///
    /// # Errors
    ///
    /// If the leaves do not match.
    pub fn robinson_foulds(&self, first: &Tree, second: &Tree) -> Result<RobinsonFoulds> {
        let matching = self.matching(first, second)?;
        let [only_first, only_second] = [0, 1].map(|side| matching.unmatched(side).count());
        let first = &matching.trees[0];
        let shared = (first.leaf_count()..first.root_index()).len() - only_first;
        Ok(RobinsonFoulds { only_first, only_second, shared })
    }

    /// The splits that only the first tree has, and those that only the second has.
    ///
    /// # Errors
    ///
    /// If the leaves do not match.
    pub fn differing_splits(&self, first: &Tree, second: &Tree) -> Result<[Vec<Split>; 2]> {
        let matching = self.matching(first, second)?;
        Ok([0, 1]
            .map(|side| matching.trees[side].splits_above(matching.unmatched(side), self.rooted)))
    }

    /// The sum over all splits of the absolute difference in length, a split that a tree lacks
    /// having length 0 there (Robinson and Foulds 1979). O(n).
    ///
    /// # Errors
    ///
    /// If the leaves do not match; [`Error::MissingLength`].
    pub fn weighted_robinson_foulds(&self, first: &Tree, second: &Tree) -> Result<f64> {
        Ok(self.length_differences(first, second)?.iter().map(|difference| difference.abs()).sum())
    }

    /// The square root of the sum over all splits of the squared difference in length (Kuhner and
    /// Felsenstein 1994). O(n).
    ///
    /// # Errors
    ///
    /// If the leaves do not match; [`Error::MissingLength`].
    pub fn branch_score(&self, first: &Tree, second: &Tree) -> Result<f64> {
        Ok(self.length_differences(first, second)?.into_iter().fold(0.0, f64::hypot))
    }

    /// The number of sets of four leaves on which the trees differ, a star differing from any
    /// resolution (Estabrook, McMorris and Meacham 1985). Quartets have no root, so
    /// [`rooted`](Self::rooted) has no effect.
    ///
    /// It takes O(n²) time and O(n) memory for binary trees, and up to d times both if nodes have
    /// degree d.
    ///
    /// # Errors
    ///
    /// If the leaves do not match; [`Error::TooManyTaxa`] above 50,000; [`Error::OutOfMemory`].
    pub fn quartet_distance(&self, first: &Tree, second: &Tree) -> Result<u64> {
        let [first, second] = self.rooted(false).normal_forms(first, second)?;
        quartets::distance(&first, &second)
    }

    fn length_differences(&self, first: &Tree, second: &Tree) -> Result<Vec<f64>> {
        let Matching { trees: [first, second], in_first, .. } = self.matching(first, second)?;
        let mut differences = first.required_lengths()?;
        if !self.rooted && first.leaf_count() == 2 {
            // The two edges of such a tree are one split.
            second.required_lengths()?;
            return Ok(vec![first.total_length() - second.total_length()]);
        }
        for (partner, length) in in_first.into_iter().zip(second.required_lengths()?) {
            match partner {
                Some(node) => differences[node] -= length,
                None => differences.push(length),
            }
        }
        Ok(differences)
    }

    /// The trees on the leaves that count, with one edge for each split or cluster.
    fn normal_forms<'a>(&self, first: &'a Tree, second: &'a Tree) -> Result<[Cow<'a, Tree>; 2]> {
        let normal: fn(&Tree) -> Cow<'_, Tree> =
            if self.rooted { Tree::without_single_children } else { Tree::as_unrooted };
        if self.shared_leaves {
            let theirs = second.labels.index()?;
            let shared = first.labels.iter().filter(|label| theirs.contains_key(label.as_str()));
            if shared.clone().next().is_some() {
                let restricted =
                    [first.restricted_to(shared.clone())?, second.restricted_to(shared)?];
                return Ok(restricted.map(|tree| Cow::Owned(normal(&tree).into_owned())));
            }
        }
        Ok([first, second].map(normal))
    }

    fn matching<'a>(&self, first: &'a Tree, second: &'a Tree) -> Result<Matching<'a>> {
        let trees = self.normal_forms(first, second)?;
        let in_first = ClusterTable::new(&trees[0], self.rooted).matches(&trees[1])?;
        let mut in_second = vec![false; trees[0].node_count()];
        in_first.iter().flatten().for_each(|&node| in_second[node] = true);
        Ok(Matching { trees, in_first, in_second })
    }
}

struct Matching<'a> {
    trees: [Cow<'a, Tree>; 2],
    /// For each edge of the second tree, the same one in the first.
    in_first: Vec<Option<usize>>,
    /// For each edge of the first tree, whether the second has it.
    in_second: Vec<bool>,
}

impl Matching<'_> {
    /// The inner edges of one tree that the other lacks.
    fn unmatched(&self, side: usize) -> impl Iterator<Item = usize> {
        let tree = &self.trees[side];
        let matched = move |node: usize| {
            if side == 0 { self.in_second[node] } else { self.in_first[node].is_some() }
        };
        (tree.leaf_count()..tree.root_index()).filter(move |&node| !matched(node))
    }
}

/// The matrix of `distance` between each two of `trees`, computed in parallel. Row `i` is tree `i`.
///
/// # Errors
///
/// The first error of `distance`, and those of [`DistanceMatrix::from_fn`].
///
/// # Example
///
/// ```
/// use neighbor_joining::compare::{all_pairs, robinson_foulds};
///
/// let trees = ["((a,b),c,d);".parse()?, "((a,c),b,d);".parse()?, "(a,b,c,d);".parse()?];
/// let matrix = all_pairs(&trees, |a, b| Ok(robinson_foulds(a, b)?.distance() as f64))?;
/// assert_eq!(matrix.to_condensed(), [2.0, 1.0, 1.0]);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn all_pairs(
    trees: &[Tree],
    distance: impl Fn(&Tree, &Tree) -> Result<f64> + Sync,
) -> Result<DistanceMatrix> {
    Error::require(!trees.is_empty(), "the number of trees", 0, "at least 1")?;
    let mut triangle = Triangle::filled(trees.len(), 0.0)?;
    let cost = triangle.cells().len().saturating_mul(64 * trees[0].node_count());
    let rows = threads::map(triangle.rows_mut().zip(trees), cost, |(row, tree)| {
        row.iter_mut()
            .zip(trees)
            .try_for_each(|(cell, other)| distance(other, tree).map(|value| *cell = value))
    });
    rows.into_iter().collect::<Result<()>>()?;
    DistanceMatrix::from_parts(Labels::numbered(trees.len()), triangle)
}
