//! The sums of the weights of all subtrees that hold a pair.

use std::ops::{Bound, ControlFlow, Range, RangeBounds};

use super::SubtreeWeights;
use super::subsets::{Subset, subset_count};
use crate::hardware::threads;
use crate::matrix::{Labels, Triangle};
use crate::progress::unwatched;
use crate::{DistanceMatrix, Error, Progress, Result};

/// The most subsets that one call sums: hours of work at a microsecond each.
const LIMIT: u64 = 10_000_000_000;
const SUBSETS_PER_TASK: u64 = 256;
const SUBSETS_PER_BATCH: u64 = 64 * SUBSETS_PER_TASK;

/// S(i, j), the sum of the weights of the subsets that hold both i and j, over some or all subsets.
///
/// The C(n, m) subsets are numbered in lexicographic order. Any range of them can be summed alone
/// and the parts merged, so any scheduler can split a job. Between machines, send each part's
/// [`matrix`](Self::matrix) and rebuild it with [`from_matrix`](Self::from_matrix).
///
/// ```
/// use neighbor_joining::subtree::{Diversity, PairSums, SubtreeReduction, SumOverSubsets, subset_count};
///
/// let weights = Diversity::new(&"((a:1,b:2):3,c:4,(d:5,e:6):7);".parse()?, 3)?;
/// let half = subset_count(5, 3)? / 2;
/// let mut sums = PairSums::compute(&weights, ..half)?;
/// sums.merge(&PairSums::compute(&weights, half..)?)?;
///
/// let tree = SumOverSubsets.recover(&neighbor_joining::nj(sums.into_matrix()?)?, &weights)?;
/// assert!((tree.total_length() - 28.0).abs() < 1e-12);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PairSums {
    sums: DistanceMatrix,
    size: usize,
    /// Disjoint.
    ranges: Vec<Range<u64>>,
}

impl PairSums {
    /// Sums the weights of `subsets`; `..` takes them all.
    ///
    /// It streams, in O(n²) memory. Weights are computed in parallel and added in order, so the
    /// number of threads does not change a bit.
    ///
    /// # Errors
    ///
    /// [`Error::TooManySubsets`], at once, for more than 10¹⁰; [`Error::InvalidParameter`] for a
    /// range beyond the last subset; [`Error::InvalidAnswer`] for a weight that is not finite; and
    /// any error of the source.
    pub fn compute(weights: &dyn SubtreeWeights, subsets: impl RangeBounds<u64>) -> Result<Self> {
        Self::compute_watched(weights, subsets, unwatched)
    }

    /// As [`compute`](Self::compute), and reports the number of subsets done to `watcher`.
    ///
    /// # Errors
    ///
    /// Those of `compute`, and [`Error::Cancelled`].
    pub fn compute_watched(
        weights: &dyn SubtreeWeights,
        subsets: impl RangeBounds<u64>,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Self> {
        let (labels, size) = (Labels::distinct(weights.labels())?, weights.subtree_size());
        let (taxa, range) = (labels.len(), resolve(labels.len(), size, subsets)?);
        let total = range.end - range.start;
        if total > LIMIT {
            return Err(Error::TooManySubsets { taxa, size, count: total as f64, limit: LIMIT });
        }
        let weigh = |ranks: Range<u64>| {
            let mut values = vec![0.0; (ranks.end - ranks.start) as usize];
            let members = Subset::with_rank(taxa, size, ranks.start).listed(values.len());
            let outcome = weights.weigh_all(&members, &mut values);
            match members.chunks(size).zip(&values).find(|(_, weight)| !weight.is_finite()) {
                Some((members, weight)) => Err(Error::InvalidAnswer {
                    role: "source of subtree weights",
                    answer: weight.to_string(),
                    groups: vec![labels.pick(members).to_vec()],
                }),
                None => outcome.map(|()| (members, values)),
            }
        };

        let mut sums = Triangle::<f64>::filled(taxa, 0.0)?;
        let mut rows = Vec::from_iter(sums.rows_mut());
        let mut add = |parts: Vec<(Vec<usize>, Vec<f64>)>| {
            for (members, weight) in
                parts.iter().flat_map(|(members, weights)| members.chunks(size).zip(weights))
            {
                for (place, &i) in members.iter().enumerate().skip(1) {
                    members[..place].iter().for_each(|&j| rows[i][j] += weight);
                }
            }
        };
        let mut weighed = Vec::new();
        for batch in pieces(range.clone(), SUBSETS_PER_BATCH) {
            let cost = 1024 * (batch.end - batch.start) as usize;
            let weigh_batch = || threads::map(pieces(batch.clone(), SUBSETS_PER_TASK), cost, weigh);
            let (parts, ()) = threads::alongside(cost, weigh_batch, || add(weighed));
            weighed = parts.into_iter().collect::<Result<_>>()?;
            Progress::new(batch.end - range.start, Some(total)).report(&mut watcher)?;
        }
        add(weighed);
        Ok(Self { sums: DistanceMatrix::from_parts(labels, sums)?, size, ranges: vec![range] })
    }

    /// The sums that another process computed, over `subsets` of `size` taxa.
    ///
    /// # Errors
    ///
    /// Those of [`subset_count`]; [`Error::InvalidParameter`] for a range beyond the last subset.
    pub fn from_matrix(
        sums: DistanceMatrix,
        size: usize,
        subsets: impl RangeBounds<u64>,
    ) -> Result<Self> {
        Ok(Self { ranges: vec![resolve(sums.taxon_count(), size, subsets)?], sums, size })
    }

    /// The sums so far.
    pub fn matrix(&self) -> &DistanceMatrix {
        &self.sums
    }

    /// Adds the sums over other subsets. The result equals that of one call up to rounding.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `other` has other taxa, another order of them or another m,
    /// or if a subset would count twice.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        let alike = self.size == other.size && self.sums.labels() == other.sums.labels();
        Error::require(
            alike,
            "the part to merge",
            "of another job",
            "on the same taxa, in the same order, with the same m",
        )?;
        for theirs in &other.ranges {
            let disjoint = self
                .ranges
                .iter()
                .all(|ours| ours.start.max(theirs.start) >= ours.end.min(theirs.end));
            Error::require(
                disjoint,
                "the range of subsets to merge",
                format_args!("{theirs:?}"),
                "apart from those summed so far",
            )?;
        }
        let sums = Triangle::from_fn(self.sums.taxon_count(), |i, j| {
            self.sums[(i, j)] + other.sums[(i, j)]
        })?;
        self.sums = DistanceMatrix::from_parts(self.sums.shared_labels().clone(), sums)?;
        self.ranges.extend_from_slice(&other.ranges);
        Ok(())
    }

    /// S, on which any method can run.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if some subsets have not been summed.
    pub fn into_matrix(self) -> Result<DistanceMatrix> {
        self.require_complete()?;
        Ok(self.sums)
    }

    /// The generalised criterion of Levy's Theorem 14. With exact weights and m < n, a pair with
    /// the least value is a cherry.
    ///
    /// It is (n − 2)/(m − 1) · S(i, j), less the total weight of the subsets that hold i and that
    /// of those that hold j. That equals Q of S over m − 1, so joining S by Q follows it.
    ///
    /// # Errors
    ///
    /// As [`into_matrix`](Self::into_matrix).
    pub fn cherry_criterion(&self) -> Result<DistanceMatrix> {
        self.require_complete()?;
        let (taxa, others) = (self.sums.taxon_count(), (self.size - 1) as f64);
        let totals: Vec<f64> =
            (0..taxa).map(|i| (0..taxa).map(|j| self.sums[(i, j)]).sum()).collect();
        let values = Triangle::from_fn(taxa, |i, j| {
            ((taxa - 2) as f64 * self.sums[(i, j)] - (totals[i] + totals[j])) / others
        })?;
        DistanceMatrix::from_parts(self.sums.shared_labels().clone(), values)
    }

    fn require_complete(&self) -> Result<()> {
        let summed: u64 = self.ranges.iter().map(|range| range.end - range.start).sum();
        let count = subset_count(self.sums.taxon_count(), self.size)?;
        Error::require(
            summed == count,
            "the number of subsets summed",
            format_args!("{summed} of {count}"),
            "all of them",
        )
    }
}

fn resolve(taxa: usize, size: usize, subsets: impl RangeBounds<u64>) -> Result<Range<u64>> {
    let count = subset_count(taxa, size)?;
    let start = match subsets.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match subsets.end_bound() {
        Bound::Included(last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => count,
    };
    Error::require(
        start <= end && end <= count,
        "the range of subsets",
        format_args!("{start}..{end} of {count}"),
        "within them",
    )?;
    Ok(start..end)
}

fn pieces(range: Range<u64>, length: u64) -> impl Iterator<Item = Range<u64>> {
    range
        .clone()
        .step_by(length as usize)
        .map(move |start| start..range.end.min(start.saturating_add(length)))
}
