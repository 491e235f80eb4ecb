//! Trying a law on many cases, and shrinking the first that breaks it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::failure::{Failure, Law, Violation};
use super::sample::{FEWEST_LEAVES, Sample};
use crate::DistanceMatrix;
use crate::random::Random;
use crate::simulate::topologies;

/// Checks laws, each with one call.
///
/// By default it tries 500 random trees of 4 to 16 leaves, the small ones first, with the seed 0.
/// The same settings always try the same cases. A component that panics or fails breaks the law.
///
/// ```
/// use neighbor_joining::harness::{Harness, Law};
/// use neighbor_joining::join::{MinimumDistance, QCriterion};
///
/// let harness = Harness::new();
/// harness.check_cherry_picking(&QCriterion)?;
/// let failure = harness.check_cherry_picking(&MinimumDistance).unwrap_err();
/// assert_eq!((failure.law(), failure.tree().leaf_count()), (Law::CherryPicking, 4));
/// # Ok::<(), neighbor_joining::harness::Failure>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Harness {
    seed: u64,
    cases: usize,
    most_leaves: usize,
    pub(super) exhaustive: bool,
}

impl Default for Harness {
    fn default() -> Self {
        Self { seed: 0, cases: 500, most_leaves: 16, exhaustive: false }
    }
}

impl Harness {
    /// The harness that samples trees.
    pub fn new() -> Self {
        Self::default()
    }

    /// The harness that tries every topology of 4 to 8 leaves (11,463 in all, 10,395 of them on 8),
    /// each with one random draw of lengths.
    pub fn exhaustive() -> Self {
        Self { most_leaves: 8, exhaustive: true, ..Self::default() }
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the number of sampled cases, at least 1. An exhaustive harness ignores it.
    pub fn cases(mut self, cases: usize) -> Self {
        self.cases = cases.max(1);
        self
    }

    /// Sets the number of leaves of the largest trees. It is held within 4 to 1,000, or to 10 for an
    /// exhaustive harness.
    pub fn max_leaves(mut self, leaves: usize) -> Self {
        self.most_leaves = leaves.clamp(FEWEST_LEAVES, if self.exhaustive { 10 } else { 1000 });
        self
    }

    /// Has `check` judge the `data` of each sample of `fewest` leaves or more.
    pub(super) fn run(
        &self,
        law: Law,
        fewest: usize,
        data: impl Fn(&Sample) -> DistanceMatrix,
        check: impl Fn(&Sample, &DistanceMatrix) -> Result<(), Violation>,
    ) -> Result<(), Failure> {
        let broken = |sample: Sample| {
            let matrix = data(&sample);
            guarded(|| check(&sample, &matrix)).err().map(|violation| (sample, matrix, violation))
        };
        let Some(mut found) = self.samples(fewest).find_map(broken) else { return Ok(()) };
        loop {
            let Some(simpler) = found.0.simpler(fewest).find_map(broken) else { break };
            found = simpler;
        }
        let (sample, matrix, violation) = found;
        Err(Failure::new(law, violation, sample.tree, matrix, self.seed))
    }

    fn samples(&self, fewest: usize) -> Box<dyn Iterator<Item = Sample>> {
        let (mut random, most, cases) =
            (Random::new(self.seed), self.most_leaves.max(fewest), self.cases);
        if self.exhaustive {
            return Box::new(
                (fewest..=most).flat_map(topologies).map(move |tree| Sample::on(tree, &mut random)),
            );
        }
        // The last case is of the largest size, however few there are.
        let leaves = move |case: usize| {
            most - ((cases - 1 - case) as u128 * (most - fewest + 1) as u128 / cases as u128)
                as usize
        };
        Box::new((0..cases).map(move |case| Sample::random(leaves(case), &mut random)))
    }
}

/// Turns a panic into a violation.
pub(super) fn guarded<R>(check: impl FnOnce() -> Result<R, Violation>) -> Result<R, Violation> {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(Violation::new(format!("it panicked: {}", message.unwrap_or("no message"))))
    })
}
