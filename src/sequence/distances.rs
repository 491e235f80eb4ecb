//! An alignment under a model, as a source of distances.

use std::fmt;
use std::sync::Arc;

use fearless_simd::Simd;

use super::Model;
use super::model::Formula;
use super::planes::{Counts, Planes};
use super::protein::Slopes;
use super::tally::{Codes, log_det};
use crate::Error;
use crate::hardware::simd::{vectorized, with_simd};
use crate::matrix::Labels;
use crate::source::Source;

/// The distances of an alignment, each computed when it is asked for; from
/// [`DistanceEstimator::source`](super::DistanceEstimator::source).
#[derive(Clone)]
pub struct SequenceDistances {
    pub(super) labels: Labels,
    pub(super) kernel: Kernel,
    pub(super) formula: Formula,
    pub(super) cap: Option<f64>,
    pub(super) gives_variances: bool,
    /// The value for each small number of differences, where that alone decides it. A logarithm
    /// costs more than the count.
    pub(super) by_differences: Vec<f64>,
}

#[derive(Clone)]
pub(super) enum Kernel {
    Planes(Planes),
    /// For the models that tell more kinds of site apart, and for ambiguity codes.
    Codes(Codes, Option<Arc<Slopes>>),
}

impl SequenceDistances {
    pub(super) fn tabulated(mut self) -> Self {
        if let Kernel::Planes(Planes { complete_sites: Some(sites), .. }) = self.kernel
            && !self.formula.needs_kinds()
        {
            let pairs = (self.labels.len() as u64).saturating_pow(2) / 16;
            let value =
                |differences| self.of_counts(Counts { sites, differences, ..Counts::default() });
            self.by_differences = (0..sites.min(pairs).min(1 << 14)).map(value).collect();
        }
        self
    }

    /// `distance` or `variance`, as is wanted, under the cap.
    #[inline(always)]
    fn value(&self, distance: Option<f64>, variance: impl FnOnce() -> Option<f64>) -> f64 {
        match self.cap.filter(|&cap| distance.is_none_or(|distance| distance > cap)) {
            Some(cap) if self.gives_variances => cap * cap,
            Some(cap) => cap,
            None if self.gives_variances => variance().unwrap_or(f64::NAN),
            None => distance.unwrap_or(f64::NAN),
        }
    }

    fn of_counts(&self, counts: Counts) -> f64 {
        self.value(self.formula.distance(counts), || self.formula.variance(counts))
    }

    #[inline(always)]
    fn of_planes<S: Simd>(
        &self,
        simd: S,
        planes: &Planes,
        from: usize,
        to: &[usize],
        out: &mut [f64],
    ) {
        let needs_kinds = self.formula.needs_kinds() || self.gives_variances;
        for (out, &other) in out.iter_mut().zip(to) {
            let counts = planes.count(simd, [from, other], needs_kinds);
            *out = match self.by_differences.get(counts.differences as usize) {
                Some(&value) => value,
                None => self.of_counts(counts),
            };
        }
    }

    fn of_codes(&self, codes: &Codes, slopes: Option<&Slopes>, i: usize, j: usize) -> f64 {
        let tally = codes.tally(i, j);
        let estimate = match slopes {
            Some(slopes) => vectorized(
                #[inline(always)]
                || slopes.estimate(&tally),
            ),
            None if self.formula.model == Model::LogDet => log_det(&tally),
            None => return self.of_counts(codes.counts(&tally)),
        };
        self.value(estimate.map(|both| both[0]), || estimate.map(|both| both[1]))
    }
}

// Being inline, the vector code is compiled only for those who use it.
impl Source for SequenceDistances {
    fn labels(&self) -> &[String] {
        &self.labels
    }

    #[inline]
    fn distance(&self, i: usize, j: usize) -> Option<f64> {
        let mut distance = [0.0];
        self.distances(i, &[j], &mut distance);
        Some(distance[0]).filter(|distance| !distance.is_nan())
    }

    #[inline]
    fn distances(&self, from: usize, to: &[usize], out: &mut [f64]) {
        match &self.kernel {
            Kernel::Planes(planes) => {
                with_simd!(simd => self.of_planes(simd, planes, from, to, out))
            }
            Kernel::Codes(codes, slopes) => {
                for (out, &other) in out.iter_mut().zip(to) {
                    *out = self.of_codes(codes, slopes.as_deref(), from, other);
                }
            }
        }
    }

    #[inline]
    fn why_undefined(&self, i: usize, j: usize) -> Option<Error> {
        let Counts { sites, differences, .. } = match &self.kernel {
            Kernel::Planes(planes) => planes.compare(i, j),
            Kernel::Codes(codes, _) => codes.counts(&codes.tally(i, j)),
        };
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
