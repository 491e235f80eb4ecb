//! The exact search that reads few rows.
//!
//! Divided by the scale, a score is d(i, j) − u(i) − u(j), where the *potential* u is the offset
//! over the scale. Between searches only the potentials move. So the least d(i, j) − u(j) of a row,
//! less the [`Drift`] since it was found, less today's u(i), bounds all scores of the row from
//! below, for any data and any reduction. A row whose bound could win is settled from its
//! [`Shortlist`], and read again only if the partners off that list could win too.
//!
//! Bounds only ever discard rows, with room for rounding. What remains is scored exactly as the
//! exhaustive scan scores it.

use crate::hardware::simd::with_simd;

use super::drift::Drift;
use super::exhaustive::{Candidate, Landscape};
use super::shortlist::Shortlist;
use super::twins::Twins;
use super::{keep_slots, kernels};
use crate::hardware::{partner, threads};
use crate::matrix::{SHARED_FROM, Scalar, row_start};
use crate::sorting;

/// The first and the longest pause, in searches, once bounds have stopped paying.
const PAUSES: (u32, u32) = (64, 512);

#[derive(Debug, Default)]
pub(super) struct Bounds {
    /// All three by slot.
    potentials: Vec<f64>,
    /// A bound on d(i, j) − u(j) over the row, plus the drift's total when it was found.
    keys: Vec<f64>,
    lists: Vec<Shortlist>,
    drift: Drift,
    twins: Twins,
    has_new_twins: bool,
    /// Rows that their lists did not settle, each with the bound on its other partners.
    open: Vec<(f64, u32)>,
    pacing: Pacing,
    /// In all searches so far.
    cells_read: usize,
}

impl Bounds {
    /// The best pair, or `None` if the exhaustive scan should find it.
    pub(super) fn best<T: Scalar>(&mut self, landscape: &Landscape<'_, T>) -> Option<Candidate> {
        if self.pacing.paused() {
            return None;
        }
        let known = self.advance(landscape);
        let new_rows =
            &landscape.slots[landscape.slots.partition_point(|&slot| (slot as usize) < known)..];
        self.twins.update(landscape, new_rows, |row| {
            (self.keys[row], self.lists[row]) = (f64::NEG_INFINITY, Shortlist::BLANK);
        });
        // Leaves room for the sums of a few such numbers.
        if self.drift.magnitude() > f64::MAX / 1024.0 {
            return None;
        }

        let mut best = Candidate::NONE;
        self.twins.compete(landscape, &mut best);
        self.open.clear();
        self.open.extend(new_rows.iter().map(|&row| (f64::NEG_INFINITY, row)));
        let read_before = self.cells_read;
        self.read_open_rows(landscape, &mut best);
        // Old rows that the new ones have led to are read without their twins from here on.
        if self.has_new_twins {
            self.twins.compete(landscape, &mut best);
        }
        self.settle_promising_rows(landscape, known, &mut best);
        self.read_open_rows(landscape, &mut best);

        let is_wasteful = 4 * (self.cells_read - read_before) > row_start(landscape.slots.len());
        // Twins that were just found will not be read again and again.
        self.pacing.record(!std::mem::take(&mut self.has_new_twins) && is_wasteful);
        Some(best)
    }

    /// Moves the potentials to today's offsets. Returns the number of slots seen before.
    fn advance<T: Scalar>(&mut self, landscape: &Landscape<'_, T>) -> usize {
        let (known, used) = (self.keys.len(), landscape.offsets.len());
        // From +∞ a new node cannot rise.
        self.potentials.resize(used, f64::INFINITY);
        self.keys.resize(used, f64::INFINITY);
        self.lists.resize(used, Shortlist::BLANK);
        let factor = landscape.scale.recip();
        let (level, offsets, potentials) =
            (landscape.level, landscape.offsets, &mut self.potentials);
        let (rise, magnitude) =
            with_simd!(level, simd => kernels::rescale(simd, offsets, factor, potentials));
        self.drift.step(landscape.level, rise, magnitude, &self.potentials);
        known
    }

    /// Settles the first `known` rows from their lists where their keys could win.
    fn settle_promising_rows<T: Scalar>(
        &mut self,
        landscape: &Landscape<'_, T>,
        known: usize,
        best: &mut Candidate,
    ) {
        let Self { potentials, keys, lists, drift, open, .. } = self;
        let total = drift.total();
        let mut new_keys = Vec::with_capacity(64);
        with_simd!(landscape.level, simd => kernels::for_each_below(
            simd,
            &keys[..known],
            potentials,
            limit(*best, landscape.scale, drift) + total,
            #[inline(always)]
            |row| {
                let floor = lists[row].floor - drift.since(lists[row].time);
                let least = settle(landscape, row, &lists[row], potentials, best);
                new_keys.push((row, least.min(floor) + total));
                let limit = limit(*best, landscape.scale, drift);
                if floor - potentials[row] < limit {
                    open.push((floor - potentials[row], row as u32));
                }
                limit + total
            },
        ));
        for (row, key) in new_keys {
            keys[row] = key;
        }
    }

    /// Reads the open rows that can still win, and empties the list.
    fn read_open_rows<T: Scalar>(&mut self, landscape: &Landscape<'_, T>, best: &mut Candidate) {
        let Self { potentials, keys, lists, drift, twins, open, cells_read, .. } = self;
        // The most promising go first, and may spare the others.
        open.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = open.as_slice();
        let (mut wave_length, mut crowded) = (2, Vec::new());
        loop {
            let reach = limit(*best, landscape.scale, drift);
            rest = &rest[..rest.partition_point(|&(bound, _)| bound < reach)];
            let Some(wave) =
                rest.split_off(..wave_length.min(rest.len())).filter(|wave| !wave.is_empty())
            else {
                break;
            };
            wave_length = (2 * wave_length).min(1024);
            let cost = wave.iter().map(|&(_, row)| row as usize).sum();
            *cells_read += cost;
            let read = |slot: u32| Reading::new(landscape, slot, (potentials, twins), drift, *best);
            let readings = if threads::pay_off(cost) {
                threads::map(wave, cost, |&(_, slot)| read(slot))
            } else {
                // Small matrices never start a pool.
                let cost = if landscape.slots.len() < SHARED_FROM { 0 } else { cost };
                let mut readings = vec![Reading::BLANK; wave.len()];
                partner::share(
                    wave.iter().zip(&mut readings).collect(),
                    cost,
                    |(&(_, slot), reading)| *reading = read(slot),
                );
                readings
            };
            for (&(_, slot), reading) in wave.iter().zip(readings) {
                (keys[slot as usize], lists[slot as usize]) =
                    (reading.least + drift.total(), reading.list);
                best.consider(reading.best);
                crowded.extend(reading.is_crowded.then_some(slot));
            }
        }
        open.clear();
        // From the last on, each twin that is found spares the reading of its row.
        sorting::sort(&mut crowded);
        // Their lists are full of each other, and are made anew.
        for twin in crowded.into_iter().rev().flat_map(|slot| twins.examine(landscape, slot)) {
            (keys[twin as usize], lists[twin as usize]) = (f64::NEG_INFINITY, Shortlist::BLANK);
            self.has_new_twins = true;
        }
    }

    #[cfg(test)]
    pub(super) fn cells_read(&self) -> usize {
        self.cells_read
    }

    pub(super) fn renumber(&mut self, former_slots: &[u32]) {
        let mut new_slot = vec![None; self.keys.len()];
        for (rank, &slot) in former_slots.iter().enumerate() {
            if let Some(new) = new_slot.get_mut(slot as usize) {
                *new = Some(rank as u32);
            }
        }
        keep_slots(&mut self.potentials, former_slots);
        keep_slots(&mut self.keys, former_slots);
        keep_slots(&mut self.lists, former_slots);
        self.lists.iter_mut().for_each(|list| list.renumber(&new_slot));
        self.twins.renumber(former_slots, &new_slot);
        self.drift.renumber(former_slots);
    }
}

/// What reading one row gives.
#[derive(Clone, Copy)]
struct Reading {
    list: Shortlist,
    /// The least d(i, j) − u(j).
    least: f64,
    /// The better of its best pair and the best before.
    best: Candidate,
    /// Whether more partners could win than a list can hold.
    is_crowded: bool,
}

impl Reading {
    const BLANK: Self = Self {
        list: Shortlist::BLANK,
        least: f64::NEG_INFINITY,
        best: Candidate::NONE,
        is_crowded: false,
    };

    fn new<T: Scalar>(
        landscape: &Landscape<'_, T>,
        slot: u32,
        (potentials, twins): (&[f64], &Twins),
        drift: &Drift,
        mut best: Candidate,
    ) -> Self {
        let (row, cells) = (slot as usize, landscape.row(slot as usize));
        let (others, now) = (twins.masked(row, potentials), drift.now());
        let list =
            with_simd!(landscape.level, simd => Shortlist::of_row(simd, cells, &others, now));
        let least = settle(landscape, row, &list, potentials, &mut best).min(list.floor);
        let is_crowded = list.floor - potentials[row] < limit(best, landscape.scale, drift);
        if is_crowded {
            best = landscape.best_in_rows(&[slot], best);
        }
        Self { list, least, best, is_crowded }
    }
}

/// What a bound must lie below for its row to beat or tie with `best`, rounding allowed for.
#[inline(always)]
fn limit(best: Candidate, scale: f64, drift: &Drift) -> f64 {
    let score = (best.score / scale).max(f64::MIN);
    score + (64.0 * f64::EPSILON * (score.abs() + drift.magnitude()) + f64::MIN_POSITIVE)
}

/// Lets the listed partners of `row` compete, and returns their least d(i, j) − u(j).
#[inline(always)]
fn settle<T: Scalar>(
    landscape: &Landscape<'_, T>,
    row: usize,
    list: &Shortlist,
    potentials: &[f64],
    best: &mut Candidate,
) -> f64 {
    let mut least = f64::INFINITY;
    for (column, distance) in list.partners() {
        let value = distance - potentials[column];
        least = if value < least { value } else { least };
        let candidate = landscape.candidate(row, column, distance);
        if candidate.score <= best.score {
            best.consider(candidate);
        }
    }
    least
}

/// Gives way to the exhaustive scan while ties leave the bounds nothing to discard.
#[derive(Debug, Default)]
struct Pacing {
    wasteful_in_a_row: u32,
    pause: u32,
    remaining: u32,
}

impl Pacing {
    fn paused(&mut self) -> bool {
        let paused = self.remaining > 0;
        self.remaining -= u32::from(paused);
        paused
    }

    /// One wasteful search proves nothing: the first, and the first after a pause, always are.
    fn record(&mut self, wasteful: bool) {
        if !wasteful {
            *self = Self::default();
        } else if self.wasteful_in_a_row == 0 {
            self.wasteful_in_a_row = 1;
        } else {
            self.pause = (2 * self.pause).clamp(PAUSES.0, PAUSES.1);
            (self.remaining, self.wasteful_in_a_row) = (self.pause, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_the_longest_and_start_anew_once_bounds_pay() {
        let mut pacing = Pacing::default();
        let mut pause_after = |wasteful: [bool; 2]| {
            wasteful.into_iter().for_each(|wasteful| pacing.record(wasteful));
            (0..9999).take_while(|_| pacing.paused()).count()
        };
        assert_eq!([[true; 2]; 5].map(&mut pause_after), [64, 128, 256, 512, 512]);
        assert_eq!([[true, false], [true; 2]].map(pause_after), [0, 64]);
    }
}
