//! Which numbers of a file are distances, and what is made of them.

use crate::hardware::simd::vectorized;
use crate::io::{Triangle, Values};
use crate::{Scalar, Symmetry};

/// Values nearer than this to 0, or to a full similarity, may be that but for rounding.
pub(super) const NEAR: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::io) struct Policy {
    pub(in crate::io) symmetry: Symmetry,
    pub(in crate::io) allow_negative: bool,
    pub(in crate::io) values: Option<Values>,
    pub(in crate::io) triangle: Option<Triangle>,
    pub(in crate::io) missing: Option<f64>,
    pub(in crate::io) suspicion: Option<Suspicion>,
    /// The line at which a fault of the whole is reported.
    pub(in crate::io) first_line: usize,
    /// PHYLIP writes −1 for a distance that it could not compute.
    pub(super) minus_one_is_missing: bool,
    /// To Clustal 0% is an identity like any other. To ANI programs it is no hit.
    pub(super) zero_is_identity: bool,
}

/// What the words of a file say of its values. A diagonal of zeros overrules them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io) enum Suspicion {
    Distances,
    MaybeSimilarities,
    /// With the evidence.
    Similarities(&'static str),
}

impl Suspicion {
    /// What a heading or a title suggests.
    pub(in crate::io) fn of(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let has = |wanted: &[&str]| {
            text.split(|c: char| !c.is_alphabetic()).any(|word| wanted.contains(&word))
        };
        if ["dist", "dissim", "diverg", "differ"].iter().any(|part| text.contains(part)) {
            Some(Self::Distances)
        } else if has(&["ani", "anib", "anim", "fastani", "orthoani"]) {
            Some(Self::Similarities("the header says ANI"))
        } else if has(&["aai"]) {
            Some(Self::Similarities("the header says AAI"))
        } else if has(&["similarity", "similarities", "sim", "identity", "identities", "pident"]) {
            Some(Self::Similarities("the header says so"))
        } else {
            has(&["jaccard", "containment", "ibs", "cosine", "correlation"])
                .then_some(Self::MaybeSimilarities)
        }
    }
}

/// The kind of values that have `value` on their diagonal. Programs may estimate a full similarity.
pub(super) fn of_diagonal(value: f64) -> Option<Values> {
    match value {
        _ if value.abs() <= NEAR => Some(Values::Distances),
        _ if (0.99..=1.0 + NEAR).contains(&value) => Some(Values::Similarities),
        _ => (99.0..=100.0 + NEAR).contains(&value).then_some(Values::PercentIdentities),
    }
}

/// Whether `value` could stand on the diagonal, and is unlikely anywhere else. A 1 is too common.
pub(super) fn could_be_diagonal(value: f64) -> bool {
    value.is_nan() || of_diagonal(value).is_some_and(|kind| kind != Values::Similarities)
}

/// Whether all `values` are missing or could be distances in either precision.
pub(super) fn are_ordinary(values: &[f64]) -> bool {
    vectorized(
        #[inline(always)]
        || {
            !values
                .iter()
                .fold(false, |any, &value| any | (value < 0.0) | (value > f32::MAX.into()))
        },
    )
}

impl Policy {
    /// The similarity of identical taxa, if the values are similarities.
    pub(super) fn full_similarity(&self) -> Option<f64> {
        match self.values? {
            Values::Distances => None,
            Values::Similarities => Some(1.0),
            Values::PercentIdentities => Some(100.0),
        }
    }

    /// Merges one direction of a pair into its cell, and gives both values if they disagree.
    #[inline(always)]
    pub(super) fn merge<T: Scalar>(&self, cell: &mut T, value: f64) -> Option<[f64; 2]> {
        let (old, new): (f64, f64) = ((*cell).into(), T::narrow(value).into());
        if old.is_nan() {
            *cell = T::narrow(new);
        } else if old != new && !new.is_nan() {
            *cell = T::narrow(old.midpoint(new));
            return self.symmetry.reconcile(old, new).is_none().then_some([old, new]);
        }
        None
    }
}

/// Whether `seen` values justify the memory for a matrix of `size` taxa.
///
/// A header alone never does, so memory stays within a constant factor of the size of the input.
pub(super) fn justifies(seen: usize, size: usize) -> bool {
    const CELLS_PER_VALUE: u128 = 32;
    (size as u128).pow(2) / 2 <= CELLS_PER_VALUE * seen as u128 + (1 << 16)
}
