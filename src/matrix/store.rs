//! The running matrix, laid out so that a join writes no column.
//!
//! Each node has a *slot*, and its row holds the distances to the slots before it. A join leaves
//! two slots dead and appends one, so slots stay in order of age. Dead slots are squeezed out in
//! batches. Components see only *positions*: the ranks of the live slots.

use super::{Cells, Scalar, Triangle, pair_index, row_start, with_cells};
use crate::Result;
use crate::hardware::simd::{sum, vectorized};

#[derive(Clone, Debug)]
pub(crate) struct Store {
    cells: Cells,
    /// The slot at each position, ascending.
    slots: Vec<u32>,
    /// The number of slots, live or dead.
    used: usize,
    capacity: usize,
}

impl Store {
    pub(crate) fn new<T: Scalar>(triangle: Triangle<T>) -> Result<Self> {
        let size = triangle.size();
        Ok(Self {
            cells: T::into_cells(triangle.into_cells()?),
            slots: (0..size as u32).collect(),
            used: size,
            capacity: Triangle::rows_with_headroom(size),
        })
    }

    pub(crate) fn cells(&self) -> &Cells {
        &self.cells
    }

    pub(crate) fn slots(&self) -> &[u32] {
        &self.slots
    }

    pub(crate) fn used(&self) -> usize {
        self.used
    }

    /// The position of a live slot.
    pub(crate) fn position(&self, slot: usize) -> usize {
        self.slots.partition_point(|&other| (other as usize) < slot)
    }

    #[inline]
    pub(crate) fn get(&self, x: usize, y: usize) -> f64 {
        let (x, y) = (self.slots[x] as usize, self.slots[y] as usize);
        if x == y {
            return 0.0;
        }
        with_cells!(&self.cells, cells => widen(cells[pair_index(x, y)]))
    }

    #[inline]
    pub(crate) fn set(&mut self, x: usize, y: usize, value: f64) {
        let index = pair_index(self.slots[x] as usize, self.slots[y] as usize);
        with_cells!(&mut self.cells, cells => cells[index] = narrow(value));
    }

    /// Fills `rows` with the distances from `x` and from `y` to the other nodes; `x < y`.
    pub(crate) fn read_rows(&self, x: usize, y: usize, rows: &mut [Vec<f64>; 2]) {
        let slots = &self.slots;
        let runs = [&slots[..x], &slots[x + 1..y], &slots[y + 1..]];
        for (row, own) in rows.iter_mut().zip([slots[x], slots[y]]) {
            row.clear();
            for run in runs {
                with_cells!(&self.cells, cells => read_run(cells, own as usize, run, row));
            }
        }
    }

    /// The distances from `x` to all nodes, with `own` for itself.
    pub(crate) fn read_row(&self, x: usize, own: f64) -> Vec<f64> {
        let (mut row, slot) = (Vec::with_capacity(self.slots.len()), self.slots[x] as usize);
        with_cells!(&self.cells, cells => {
            read_run(cells, slot, &self.slots[..x], &mut row);
            row.push(own);
            read_run(cells, slot, &self.slots[x + 1..], &mut row);
        });
        row
    }

    /// Rounds `row` to what storing it would give.
    #[inline(always)]
    pub(crate) fn round(&self, row: &mut [f64]) {
        if let Cells::Single(_) = self.cells {
            row.iter_mut().for_each(|value| *value = f64::from(*value as f32));
        }
    }

    /// Replaces the nodes at `x < y` with a last one, whose distances to the others are `row`.
    ///
    /// If that squeezed the dead slots out, returns the former slots of the other nodes. With
    /// `keep_tight` it does so more often, which pays when whole triangles are being scanned.
    pub(crate) fn replace(
        &mut self,
        x: usize,
        y: usize,
        row: &[f64],
        keep_tight: bool,
    ) -> Option<Vec<u32>> {
        remove_pair(&mut self.slots, x, y);
        let live = self.slots.len();
        let tolerated = if keep_tight { 3 * live.isqrt() } else { live * 5 / 8 };
        let squeeze = self.used >= self.capacity || self.used - live > tolerated.max(16);
        let former = squeeze.then(|| {
            with_cells!(&mut self.cells, cells => compact(cells, &self.slots));
            self.used = live;
            std::mem::replace(&mut self.slots, (0..live as u32).collect())
        });
        with_cells!(&mut self.cells, cells => append(cells, self.used, &self.slots, row));
        self.slots.push(self.used as u32);
        self.used += 1;
        former
    }

    /// The sum of the distances of each node, the missing ones aside if there are `holes`.
    pub(crate) fn row_sums(&self, holes: bool) -> Vec<f64> {
        let mut sums = vec![0.0; self.slots.len()];
        let mut row = Vec::with_capacity(sums.len());
        for (position, &slot) in self.slots.iter().enumerate() {
            let (older, own) = sums.split_at_mut(position);
            if slot as usize == position && !holes {
                let span = row_start(position)..row_start(position + 1);
                own[0] = with_cells!(&self.cells, cells => add_row(&cells[span], older));
                continue;
            }
            row.clear();
            with_cells!(&self.cells, cells => read_run(cells, slot as usize, &self.slots[..position], &mut row));
            if holes {
                row.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
            }
            own[0] = add_row(&row, older);
        }
        sums
    }
}

/// Removes the items at `x < y` and keeps the order of the rest.
pub(crate) fn remove_pair<T: Copy>(items: &mut Vec<T>, x: usize, y: usize) {
    items.copy_within(x + 1..y, x);
    items.copy_within(y + 1.., y - 1);
    items.truncate(items.len() - 2);
}

#[inline(always)]
fn widen<T: Scalar>(value: T) -> f64 {
    value.into()
}

#[inline(always)]
fn narrow<T: Scalar>(value: f64) -> T {
    T::narrow(value)
}

/// Adds `row` to `sums`, and returns its own sum.
fn add_row<T: Scalar>(row: &[T], sums: &mut [f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || {
            sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += widen(value));
            sum(row)
        },
    )
}

/// Appends the distances from slot `own` to the slots of `run`, which all lie on one side of it.
fn read_run<T: Scalar>(cells: &[T], own: usize, run: &[u32], out: &mut Vec<f64>) {
    if run.first().is_some_and(|&first| (first as usize) < own) {
        let row = &cells[row_start(own)..][..own];
        out.extend(run.iter().map(|&slot| widen(row[slot as usize])));
    } else {
        let column = &cells[own.min(cells.len())..];
        out.extend(run.iter().map(|&slot| widen(column[row_start(slot as usize)])));
    }
}

fn append<T: Scalar>(cells: &mut Vec<T>, slot: usize, others: &[u32], row: &[f64]) {
    cells.resize(row_start(slot + 1), T::narrow(0.0));
    let stored = &mut cells[row_start(slot)..];
    for (&other, &value) in others.iter().zip(row) {
        stored[other as usize] = T::narrow(value);
    }
}

/// Keeps only the rows and columns of `live`. No cell moves up, so this works in place.
fn compact<T: Scalar>(cells: &mut Vec<T>, live: &[u32]) {
    let mut kept = Vec::with_capacity(live.len());
    for (position, &slot) in live.iter().enumerate() {
        let row = &cells[row_start(slot as usize)..][..slot as usize];
        kept.clear();
        kept.extend(live[..position].iter().map(|&other| row[other as usize]));
        cells[row_start(position)..][..position].copy_from_slice(&kept);
    }
    cells.truncate(row_start(live.len()));
}
