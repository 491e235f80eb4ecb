//! What is asked of the two halves and the diagonal of a square.

/// What to do when the distance from i to j is not the distance from j to i.
///
/// The matrix keeps the mean of the two. The default is `Within(1e-6)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Symmetry {
    /// Fail if they differ by more than this fraction of the larger one.
    Within(f64),
    /// Accept any difference.
    Average,
}

impl Default for Symmetry {
    fn default() -> Self {
        Self::Within(1e-6)
    }
}

impl Symmetry {
    /// The one distance for two finite values, if they agree well enough. Their order is
    /// immaterial.
    pub(crate) fn reconcile(self, a: f64, b: f64) -> Option<f64> {
        if a == b {
            return Some(a);
        }
        let agree = match self {
            Self::Within(tolerance) => (a - b).abs() <= tolerance * a.abs().max(b.abs()),
            Self::Average => true,
        };
        agree.then(|| a.midpoint(b))
    }
}

/// Whether `value` is zero but for the rounding that, say, a cosine distance leaves.
pub(crate) fn is_zero_diagonal(value: f64) -> bool {
    value.abs() <= 1e-14
}
