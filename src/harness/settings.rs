//! The settings of a harness.

use std::io::Write;

use super::SampleKind;
use super::sample::FEWEST_LEAVES;

const DEFAULT_TOLERANCE: f64 = 1e-9;

/// Checks laws, each with one call.
///
/// By default a law is tried on 500 plain random trees of 4 to 16 leaves, the small ones first,
/// with the seed 0; [`with`](Self::with) adds other kinds. The same settings always try the same
/// cases. A component that panics or fails breaks the law, and its panic is not printed.
///
/// A setting outside its range is held within it, and a warning on standard error says so.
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
    pub(super) seed: u64,
    pub(super) cases: usize,
    /// If it was set.
    pub(super) most_leaves: Option<usize>,
    pub(super) exhaustive: bool,
    /// A bit for each [`SampleKind`].
    kinds: u16,
    /// As bits, which can be `Eq`.
    tolerance: u64,
}

impl Default for Harness {
    fn default() -> Self {
        let tolerance = DEFAULT_TOLERANCE.to_bits();
        Self { seed: 0, cases: 500, most_leaves: None, exhaustive: false, kinds: 0, tolerance }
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
        Self { exhaustive: true, ..Self::default() }
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the number of plain cases, at least 1. Each other kind gets a fifth as many. An
    /// exhaustive harness has no use for it.
    pub fn cases(mut self, cases: usize) -> Self {
        if self.exhaustive {
            warn("an exhaustive harness tries every topology, whatever the number of cases");
        }
        self.cases = held("the number of cases", cases, 1, usize::MAX);
        self
    }

    /// Sets the number of leaves of the largest trees: from 4 to 1,000, or to 10 for an exhaustive
    /// harness. Samples of every kind go up to it, and none of [`SampleKind::Large`] beyond.
    pub fn max_leaves(mut self, leaves: usize) -> Self {
        let limit = if self.exhaustive { 10 } else { 1000 };
        self.most_leaves = Some(held("the number of leaves", leaves, FEWEST_LEAVES, limit));
        self
    }

    /// Sets how far two values may differ, as a share of the length of the tree or of the largest
    /// score: from 0 to 1, and 10⁻⁹ by default. An edge that is no longer than that may be lost.
    /// For a method in `f32`, 10⁻⁶ will do.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = held("the tolerance", tolerance, 0.0, 1.0).to_bits();
        self
    }

    /// Tries samples of this kind too, after the plain ones. Several kinds are also tried together.
    pub fn with(mut self, kind: SampleKind) -> Self {
        self.kinds |= 1 << kind as u16;
        self
    }

    /// Tries the samples of an [audit](Self::audit): every kind but [`SampleKind::Missing`].
    pub fn with_all_kinds(self) -> Self {
        SampleKind::ALL
            .into_iter()
            .filter(|&kind| kind != SampleKind::Missing)
            .fold(self, Self::with)
    }

    pub(super) fn has(&self, kind: SampleKind) -> bool {
        self.kinds & 1 << kind as u16 != 0
    }

    /// For a check that cannot take `kind`, for the given `reason`.
    pub(super) fn without(mut self, kind: SampleKind, reason: &str) -> Self {
        if self.has(kind) {
            warn(&format!("{kind} are not tried: {reason}"));
        }
        self.kinds &= !(1 << kind as u16);
        self
    }

    pub(super) fn share(&self) -> f64 {
        f64::from_bits(self.tolerance)
    }
}

/// `value` within its bounds, with a warning if that changes it.
pub(super) fn held<T: PartialOrd + Copy + std::fmt::Display>(
    name: &str,
    value: T,
    low: T,
    high: T,
) -> T {
    if low <= value && value <= high {
        return value;
    }
    let bound = if value > high { high } else { low };
    warn(&format!("{name} cannot be {value}, and is {bound} instead"));
    bound
}

/// Unlike `eprintln!`, this is seen in a test that passes.
pub(super) fn warn(text: &str) {
    let _ = writeln!(std::io::stderr(), "warning: neighbor_joining::harness: {text}");
}
