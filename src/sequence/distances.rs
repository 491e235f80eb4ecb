//! An alignment under a model, as a source of distances.

use std::fmt;

use super::model::Formula;
use super::planes::{Counts, Planes};
use crate::Error;
use crate::hardware::simd::vectorized;
use crate::matrix::Labels;
use crate::source::Source;

/// The distances of an alignment, each computed when it is asked for; from
/// [`DistanceEstimator::source`](super::DistanceEstimator::source).
#[derive(Clone)]
pub struct SequenceDistances {
    pub(super) labels: Labels,
    pub(super) planes: Planes,
    pub(super) formula: Formula,
    pub(super) cap: Option<f64>,
    pub(super) gives_variances: bool,
}

impl SequenceDistances {
    #[inline(always)]
    fn value(&self, counts: Counts) -> f64 {
        let distance = self.formula.distance(counts);
        match self.cap.filter(|&cap| distance.is_none_or(|distance| distance > cap)) {
            Some(cap) if self.gives_variances => cap * cap,
            Some(cap) => cap,
            None if self.gives_variances => self.formula.variance(counts).unwrap_or(f64::NAN),
            None => distance.unwrap_or(f64::NAN),
        }
    }
}

impl Source for SequenceDistances {
    fn labels(&self) -> &[String] {
        &self.labels
    }

    fn distance(&self, i: usize, j: usize) -> Option<f64> {
        let mut distance = [0.0];
        self.distances(i, &[j], &mut distance);
        Some(distance[0]).filter(|distance| !distance.is_nan())
    }

    fn distances(&self, from: usize, to: &[usize], out: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for (out, &other) in out.iter_mut().zip(to) {
                    *out = self.value(self.planes.compare(from, other));
                }
            },
        );
    }

    fn why_undefined(&self, i: usize, j: usize) -> Option<Error> {
        let Counts { sites, differences, .. } = self.planes.compare(i, j);
        Some(Error::UndefinedDistance { taxa: self.labels.pair(i, j), sites, differences })
    }
}

impl fmt::Debug for SequenceDistances {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SequenceDistances")
            .field("taxa", &self.labels.len())
            .field("model", &self.formula.model)
            .finish_non_exhaustive()
    }
}
