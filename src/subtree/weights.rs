//! Sources of subtree weights.

use std::fmt;

use super::subsets::{rank, subset_count};
use crate::matrix::Labels;
use crate::{DistanceMatrix, Error, Result, Tree};

/// A source of the weights of all subtrees on m taxa.
///
/// # Law
///
/// If the weights are those of a binary tree with n ≥ 2m − 1 leaves, [`join`](super::join) with a
/// consistent method gives back that tree and its lengths.
pub trait SubtreeWeights: Sync {
    /// The labels of the n taxa, all different.
    fn labels(&self) -> &[String];

    /// m, from 2 to n.
    fn subtree_size(&self) -> usize;

    /// The total length of the subtree on `taxa`: m indices into the labels, ascending.
    ///
    /// It is called from many threads, in no fixed order.
    ///
    /// # Errors
    ///
    /// Any error ends the job. Of several, that of the first subset is reported.
    fn weight(&self, taxa: &[usize]) -> Result<f64>;

    /// Fills `out` with the weights of as many `subsets`, which follow each other with m indices
    /// each. Override it only for speed: it must give what [`weight`](Self::weight) gives.
    ///
    /// # Errors
    ///
    /// That of the first subset that has one.
    fn weigh_all(&self, subsets: &[usize], out: &mut [f64]) -> Result<()> {
        for (taxa, out) in subsets.chunks(self.subtree_size()).zip(out) {
            *out = self.weight(taxa)?;
        }
        Ok(())
    }
}

/// Fails unless `taxa` is what [`SubtreeWeights::weight`] takes.
#[inline]
pub(crate) fn require_subset(weights: &impl SubtreeWeights, taxa: &[usize]) -> Result<()> {
    let valid = taxa.len() == weights.subtree_size()
        && taxa.is_sorted_by(|a, b| a < b)
        && taxa.last() < Some(&weights.labels().len());
    let error =
        || Error::invalid("the subset", format_args!("{taxa:?}"), "m indices of taxa, ascending");
    if valid { Ok(()) } else { Err(error()) }
}

/// The exact weights of a tree: the phylogenetic diversity of each m of its leaves (Faith 1992).
#[derive(Clone, Debug)]
pub struct Diversity {
    paths: DistanceMatrix,
    /// Of each leaf, from left to right.
    ranks: Vec<usize>,
    size: usize,
}

impl Diversity {
    /// The weights of the subtrees on `size` leaves. It takes O(n²) memory, and O(m log m) a
    /// weight.
    ///
    /// # Errors
    ///
    /// Those of [`subset_count`] and [`Tree::path_lengths`].
    pub fn new(tree: &Tree, size: usize) -> Result<Self> {
        subset_count(tree.leaf_count(), size)?;
        let ranks =
            tree.leaf_ranges()[..tree.leaf_count()].iter().map(|ranks| ranks.start).collect();
        Ok(Self { paths: tree.path_lengths()?, ranks, size })
    }
}

impl SubtreeWeights for Diversity {
    fn labels(&self) -> &[String] {
        self.paths.labels()
    }

    fn subtree_size(&self) -> usize {
        self.size
    }

    fn weight(&self, taxa: &[usize]) -> Result<f64> {
        require_subset(self, taxa)?;
        // A tour of the leaves from left to right passes each edge twice.
        let mut tour = taxa.to_vec();
        tour.sort_unstable_by_key(|&leaf| self.ranks[leaf]);
        Ok(tour
            .iter()
            .zip(tour.iter().cycle().skip(1))
            .map(|(&from, &to)| self.paths[(from, to)] / 2.0)
            .sum())
    }
}

/// Weights that are given as a list.
#[derive(Clone, Debug)]
pub struct WeightTable {
    labels: Labels,
    size: usize,
    weights: Vec<f64>,
}

impl WeightTable {
    /// `weights` has one value for each subset of `size` taxa, in lexicographic order:
    /// {0, 1, 2}, {0, 1, 3}, …, {0, 2, 3}, and so on.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] for the wrong number of weights; [`Error::DuplicateLabel`]; and
    /// those of [`subset_count`].
    pub fn new<S: Into<String>>(
        labels: impl IntoIterator<Item = S>,
        size: usize,
        weights: Vec<f64>,
    ) -> Result<Self> {
        let labels = Labels::distinct(labels)?;
        let count = subset_count(labels.len(), size)?;
        let found = format_args!("{} for {count} subsets", weights.len());
        Error::require(
            weights.len() as u64 == count,
            "the number of weights",
            found,
            "one for each",
        )?;
        Ok(Self { labels, size, weights })
    }
}

impl SubtreeWeights for WeightTable {
    fn labels(&self) -> &[String] {
        &self.labels
    }

    fn subtree_size(&self) -> usize {
        self.size
    }

    fn weight(&self, taxa: &[usize]) -> Result<f64> {
        require_subset(self, taxa)?;
        Ok(rank(self.labels.len(), taxa).map_or(f64::NAN, |rank| self.weights[rank as usize]))
    }
}

/// Weights that a closure computes.
///
/// ```
/// use neighbor_joining::{nj, subtree};
///
/// // The triplets of a star whose edges have these lengths.
/// let edges = [1.0, 2.0, 3.0, 4.0, 5.0];
/// let weight = |taxa: &[usize]| Ok(taxa.iter().map(|&taxon| edges[taxon]).sum());
/// let tree = subtree::join(&subtree::WeightFn::new(["a", "b", "c", "d", "e"], 3, weight)?, &nj)?;
/// assert!((tree.total_length() - 15.0).abs() < 1e-9);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone)]
pub struct WeightFn<F> {
    labels: Labels,
    size: usize,
    weight: F,
}

impl<F: Fn(&[usize]) -> Result<f64> + Sync> WeightFn<F> {
    /// `weight` serves as [`SubtreeWeights::weight`].
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateLabel`], and those of [`subset_count`].
    pub fn new<S: Into<String>>(
        labels: impl IntoIterator<Item = S>,
        size: usize,
        weight: F,
    ) -> Result<Self> {
        let labels = Labels::distinct(labels)?;
        subset_count(labels.len(), size)?;
        Ok(Self { labels, size, weight })
    }
}

impl<F: Fn(&[usize]) -> Result<f64> + Sync> SubtreeWeights for WeightFn<F> {
    fn labels(&self) -> &[String] {
        &self.labels
    }

    fn subtree_size(&self) -> usize {
        self.size
    }

    fn weight(&self, taxa: &[usize]) -> Result<f64> {
        (self.weight)(taxa)
    }
}

impl<F> fmt::Debug for WeightFn<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeightFn")
            .field("labels", &self.labels)
            .field("size", &self.size)
            .finish_non_exhaustive()
    }
}
