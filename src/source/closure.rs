//! A closure as a source.

use std::fmt;

use super::Source;

/// The source whose taxa have these `labels`, and whose distances `distance(i, j)` gives, with
/// `i < j`. It may return `f64`, or `Option<f64>` if some are undefined.
///
/// Whatever uses the source fails if a label repeats.
pub fn from_fn<S, F, D>(labels: impl IntoIterator<Item = S>, distance: F) -> FromFn<F>
where
    S: Into<String>,
    F: Fn(usize, usize) -> D + Sync,
    D: Into<Option<f64>>,
{
    FromFn { labels: labels.into_iter().map(Into::into).collect(), distance }
}

/// The source that [`from_fn`] makes.
#[derive(Clone)]
pub struct FromFn<F> {
    labels: Vec<String>,
    distance: F,
}

impl<F: Fn(usize, usize) -> D + Sync, D: Into<Option<f64>>> Source for FromFn<F> {
    fn labels(&self) -> &[String] {
        &self.labels
    }

    fn distance(&self, i: usize, j: usize) -> Option<f64> {
        (self.distance)(i.min(j), i.max(j)).into()
    }
}

impl<F> fmt::Debug for FromFn<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FromFn").field("taxa", &self.labels.len()).finish_non_exhaustive()
    }
}
