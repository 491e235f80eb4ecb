//! The laws of joining from subtree weights.

use super::failure::{Failure, Law, Violation};
use super::sample::{FEWEST_LEAVES, Sample};
use super::settings::held;
use super::{Harness, SampleKind};
use crate::Tree;
use crate::join::Method;
use crate::matrix::Labels;
use crate::subtree::{
    Diversity, Subset, SubtreeReduction, SubtreeWeights, join_with, subset_count,
};
use crate::text::Names;

impl Harness {
    /// From the exact weights of the subtrees on `size` leaves, `reduction` and `method` give back
    /// the tree, with all its lengths. Only trees of 2 × `size` − 1 leaves or more are tried, and
    /// `size` is from 2 to 8, or to 5 for an exhaustive harness.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_subtree_consistency(
        &self,
        reduction: &dyn SubtreeReduction,
        method: &dyn Method,
        size: usize,
    ) -> Result<(), Failure> {
        self.check_subtrees(Law::SubtreeConsistency, size, |sample, exact| {
            self.judge(&join_with(exact, reduction, method)?, sample, true)
        })
    }

    /// The source that `weights_of` makes for a tree has its labels, in any order, and gives each
    /// `size` of them the length of the subtree that spans them.
    /// [`subtree::join`](crate::subtree::join) with a consistent method then gives back the tree.
    /// `size` is as for [`check_subtree_consistency`](Self::check_subtree_consistency).
    ///
    /// # Errors
    ///
    /// A counterexample.
    ///
    /// # Example
    ///
    /// ```
    /// use neighbor_joining::{Tree, harness::Harness, subtree::WeightFn};
    ///
    /// // A tour of three leaves passes each edge of their subtree twice.
    /// let half_tours = |tree: &Tree| {
    ///     let d = tree.path_lengths()?;
    ///     let tour = move |t: &[usize]| d[(t[0], t[1])] + d[(t[1], t[2])] + d[(t[2], t[0])];
    ///     WeightFn::new(tree.labels().to_vec(), 3, move |taxa| Ok(tour(taxa) / 2.0))
    /// };
    /// Harness::new().cases(50).check_subtree_weights(half_tours, 3)?;
    /// # Ok::<(), neighbor_joining::harness::Failure>(())
    /// ```
    pub fn check_subtree_weights<W: SubtreeWeights>(
        &self,
        weights_of: impl Fn(&Tree) -> crate::Result<W>,
        size: usize,
    ) -> Result<(), Failure> {
        self.check_subtrees(Law::SubtreeWeights, size, |sample, exact| {
            same_weights(&weights_of(&sample.truth())?, exact, self.length(sample))
        })
    }

    fn check_subtrees(
        &self,
        law: Law,
        size: usize,
        check: impl Fn(&Sample, &Diversity) -> Result<(), Violation>,
    ) -> Result<(), Failure> {
        let size = held("the subtree size", size, 2, if self.exhaustive { 5 } else { 8 });
        let mut harness = self.without(SampleKind::Missing, "every subset has a weight");
        if size > 3 && self.most_leaves.is_none_or(|most| most > 30) {
            harness = harness.without(SampleKind::Large, "they have too many subsets");
        }
        harness.run(law, FEWEST_LEAVES.max(2 * size - 1), Sample::additive, |sample, _| {
            check(sample, &Diversity::new(&sample.truth(), size)?).map_err(|violation| Violation {
                detail: format!("with m = {size}, {}", violation.detail),
                ..violation
            })
        })
    }
}

fn same_weights(
    own: &dyn SubtreeWeights,
    exact: &Diversity,
    tolerance: f64,
) -> Result<(), Violation> {
    let (labels, size) = (Labels::distinct(own.labels())?, exact.subtree_size());
    let leaves = labels.positions_in(&Labels::distinct(exact.labels())?)?;
    if own.subtree_size() != size {
        return Err(Violation::new(format!("the source says that m is {}", own.subtree_size())));
    }
    let mut subset = Subset::with_rank(labels.len(), size, 0);
    for _ in 0..subset_count(labels.len(), size)? {
        let mut same: Vec<usize> = subset.members.iter().map(|&taxon| leaves[taxon]).collect();
        same.sort_unstable();
        let (found, expected) = (own.weight(&subset.members)?, exact.weight(&same)?);
        if found.is_nan() || (found - expected).abs() > tolerance {
            let taxa = labels.pick(&subset.members);
            let detail =
                format!("the weight of {} is {found}, but should be {expected}", Names(&taxa));
            return Err(Violation::new(detail));
        }
        subset.advance();
    }
    Ok(())
}
