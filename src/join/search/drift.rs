//! A bound on how far the potential of any surviving node has risen since an earlier search.
//!
//! Adding up the largest rise of each step is always right, but it takes a different node to be the
//! worst each time: on noise it grows with the number of steps, and the true rise with its square
//! root. Snapshots of the potentials give the true rise over longer stretches.

use std::collections::VecDeque;

use crate::hardware::simd::with_simd;
use fearless_simd::Level;

use super::keep_slots;
use super::kernels::least_difference;

/// The number of steps from one checkpoint to the next.
const PERIOD: usize = 16;
/// The number of checkpoints whose snapshots are kept.
const SNAPSHOTS: usize = 12;

#[derive(Debug, Default)]
pub(super) struct Drift {
    /// At each step, the sum of the largest rises so far.
    totals: Vec<f64>,
    /// The largest magnitude of any potential or total so far, which scales the rounding errors.
    magnitude: f64,
    /// The potentials at the latest checkpoints, by slot.
    snapshots: VecDeque<Vec<f64>>,
    /// For each checkpoint, a bound on the rise from it to the latest one.
    rises: Vec<f64>,
    /// For each checkpoint whose snapshot is gone, the rise over the `SNAPSHOTS` periods after it.
    strides: Vec<f64>,
}

impl Drift {
    /// Records a step in which no potential rose by more than `rise` or exceeds `magnitude`.
    pub(super) fn step(&mut self, level: Level, rise: f64, magnitude: f64, potentials: &[f64]) {
        self.magnitude = self.magnitude.max(magnitude);
        let total = self.total() + self.padded(rise);
        self.magnitude = self.magnitude.max(total.abs());
        self.totals.push(total);
        if (self.now() as usize).is_multiple_of(PERIOD) {
            self.checkpoint(level, potentials);
        }
    }

    fn checkpoint(&mut self, level: Level, potentials: &[f64]) {
        let oldest = self.strides.len();
        for (age, snapshot) in self.snapshots.iter().enumerate() {
            let fall = with_simd!(level, simd => least_difference(simd, snapshot, potentials));
            self.rises[oldest + age] = self.padded(-fall);
        }
        self.rises.push(0.0);
        for checkpoint in (0..oldest).rev() {
            self.rises[checkpoint] = self.strides[checkpoint] + self.rises[checkpoint + SNAPSHOTS];
        }
        let mut snapshot = Vec::new();
        if self.snapshots.len() == SNAPSHOTS {
            snapshot = self.snapshots.pop_front().unwrap_or_default();
            self.strides.push(self.rises[oldest]);
        }
        potentials.clone_into(&mut snapshot);
        self.snapshots.push_back(snapshot);
    }

    /// `rise`, rounded up for its own error and that of adding it. With no survivor it is −∞, and
    /// any number is a bound.
    fn padded(&self, rise: f64) -> f64 {
        if rise == f64::NEG_INFINITY { 0.0 } else { rise + 8.0 * f64::EPSILON * self.magnitude }
    }

    /// The number of the latest step.
    #[inline(always)]
    pub(super) fn now(&self) -> u32 {
        self.totals.len() as u32 - 1
    }

    /// The sum of the largest rises of all steps.
    #[inline(always)]
    pub(super) fn total(&self) -> f64 {
        self.totals.last().copied().unwrap_or(0.0)
    }

    #[inline(always)]
    pub(super) fn magnitude(&self) -> f64 {
        self.magnitude
    }

    /// A bound on the rise since step `time`.
    #[inline(always)]
    pub(super) fn since(&self, time: u32) -> f64 {
        let stepwise = self.total() - self.totals[time as usize];
        let next = (time as usize).div_ceil(PERIOD);
        let Some(rise) = self.rises.get(next) else { return stepwise };
        let between = self.totals[(self.rises.len() - 1) * PERIOD] - self.totals[next * PERIOD];
        stepwise - (between - rise).max(0.0)
    }

    pub(super) fn renumber(&mut self, former_slots: &[u32]) {
        for snapshot in &mut self.snapshots {
            keep_slots(snapshot, former_slots);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn it_bounds_every_rise_and_beats_adding_up_the_steps() {
        let (mut drift, mut random) = (Drift::default(), Random::new(1));
        let mut history = vec![vec![1e3; 20]];
        let rise = |old: &[f64], new: &[f64]| {
            new.iter().zip(old).map(|(new, old)| new - old).fold(f64::MIN, f64::max)
        };
        for now in 0..3 * PERIOD * SNAPSHOTS {
            let new: Vec<f64> = history[now].iter().map(|old| old + random.unit() - 0.5).collect();
            drift.step(Level::new(), rise(&history[now], &new), 2e3, &new);
            assert_eq!((drift.now() as usize, drift.magnitude()), (now, 2e3));
            assert_eq!(drift.since(drift.now()), 0.0);
            for (time, old) in (0..).zip(&history[1..]) {
                // Strictly: the difference is the room for rounding.
                assert!(drift.since(time) > rise(old, &new) + 1e-12, "from {time} to {now}");
            }
            history.push(new);
        }
        assert!(drift.since(0) < drift.total() / 4.0);
    }
}
