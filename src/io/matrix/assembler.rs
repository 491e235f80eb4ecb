//! From the rows of a file, of any shape and in any order, to the triangle.

use std::collections::HashMap;
use std::ops::Range;

use super::intake::{Conflicts, Found, Intake};
use super::policy::{Policy, justifies};
use crate::error::ReadCause;
use crate::hardware::simd::vectorized;
use crate::hardware::threads;
use crate::io::Triangle as Half;
use crate::matrix::Triangle;
use crate::{Error, Result, Scalar, sorting};

/// Rows are stored this many at a time, so that their upper parts fill whole cache lines.
const ROWS_PER_BATCH: usize = 64;
const ROWS_PER_TASK: usize = 256;

/// Some of the values of one taxon.
pub(in crate::io) struct Row {
    pub(in crate::io) line: usize,
    pub(in crate::io) taxon: usize,
    pub(in crate::io) first_column: usize,
    pub(in crate::io) values: Vec<f64>,
    /// Whether the values are known to be [ordinary](super::policy::are_ordinary).
    pub(super) is_ordinary: bool,
}

impl Row {
    pub(in crate::io) fn new(
        line: usize,
        taxon: usize,
        first_column: usize,
        values: Vec<f64>,
    ) -> Self {
        Self { line, taxon, first_column, values, is_ordinary: false }
    }

    fn columns(&self) -> Range<usize> {
        self.first_column..self.first_column + self.values.len()
    }
}

pub(in crate::io) struct Assembler<T> {
    size: usize,
    intake: Intake,
    labels: Vec<String>,
    positions: HashMap<String, usize>,
    pending: Vec<Row>,
    values_seen: usize,
    /// The number of rows so far, as long as they have come in the order of their taxa.
    rows_in_order: Option<usize>,
    triangle: Option<Triangle<T>>,
}

impl<T: Scalar> Assembler<T> {
    /// For a matrix that claims to have `size` taxa. Allocates nothing yet. A lower triangle may
    /// have more, and grows with its names.
    pub(in crate::io) fn new(size: usize, policy: Policy) -> Self {
        let (labels, positions, pending) = Default::default();
        Self {
            size,
            intake: Intake::new(policy),
            labels,
            positions,
            pending,
            values_seen: 0,
            rows_in_order: Some(0),
            triangle: None,
        }
    }

    /// Names the next taxon. A taxon must be named before its row is pushed.
    pub(in crate::io) fn name(&mut self, label: String, line: usize) -> Result<()> {
        let second = self.labels.len();
        if let Some(first) = self.positions.insert(label.clone(), second) {
            let error = Error::DuplicateLabel { label, indices: [first, second] };
            return Err(ReadCause::Invalid(error).at(line));
        }
        self.labels.push(label);
        self.size = self.size.max(self.labels.len());
        Ok(())
    }

    pub(in crate::io) fn push(&mut self, mut row: Row) -> Result<()> {
        let label = &self.labels[row.taxon];
        if row.columns().contains(&row.taxon) {
            let diagonal =
                std::mem::replace(&mut row.values[row.taxon - row.first_column], f64::NAN);
            self.intake.diagonal(diagonal, row.line, label)?;
        }
        if let Some(half) = self.intake.policy.triangle {
            let before_diagonal = row.taxon.saturating_sub(row.first_column).min(row.values.len());
            let (lower, upper) = row.values.split_at_mut(before_diagonal);
            if half == Half::Lower { upper } else { lower }.fill(f64::NAN);
        }
        if !row.is_ordinary || !self.intake.is_plain() {
            self.intake.admit::<T>(&mut row.values, row.line, label)?;
        }
        self.rows_in_order =
            self.rows_in_order.filter(|&count| count == row.taxon).map(|count| count + 1);
        self.values_seen += row.values.len();
        self.pending.push(row);
        if self.pending.len() >= ROWS_PER_BATCH && justifies(self.values_seen, self.size) {
            self.triangle = Some(self.store_pending()?);
        }
        Ok(())
    }

    pub(in crate::io) fn finish(mut self) -> Result<Found<T>> {
        let triangle = self.store_pending()?;
        self.intake.finish(self.labels, triangle)
    }

    fn store_pending(&mut self) -> Result<Triangle<T>> {
        let mut triangle = match self.triangle.take() {
            Some(triangle) => triangle,
            None => Triangle::filled(self.size, f64::NAN)?,
        };
        triangle.grow(self.size, f64::NAN)?;
        let (policy, pending) = (&self.intake.policy, &self.pending);
        let reaching_right: Vec<&Row> =
            pending.iter().filter(|row| row.columns().end > row.taxon + 1).collect();
        let mut stored: Vec<&mut [T]> = triangle.rows_mut().collect();
        let cost = pending.iter().map(|row| row.values.len()).sum();

        let mut outcomes = threads::map(stored.chunks_mut(ROWS_PER_TASK), cost, |stored| {
            let is_beyond =
                |stored: &&mut [T]| self.rows_in_order.is_some_and(|count| stored.len() >= count);
            let (near, beyond) =
                stored.split_at_mut(stored.partition_point(|stored| !is_beyond(stored)));
            copy_upper_parts(&reaching_right, beyond);
            store_upper_parts(policy, &reaching_right, near)
        });
        let mut lower_parts: Vec<(&mut [T], Vec<&Row>)> = Vec::new();
        let mut by_taxon: Vec<&Row> = pending.iter().collect();
        sorting::sort_by_key(&mut by_taxon, |row| row.taxon);
        for rows in by_taxon.chunk_by(|a, b| a.taxon == b.taxon) {
            lower_parts.push((std::mem::take(&mut stored[rows[0].taxon]), rows.to_vec()));
        }
        outcomes.extend(threads::map(lower_parts, cost, |(stored, rows)| {
            let mut conflicts = Conflicts::default();
            rows.into_iter().for_each(|row| store_lower_part(policy, row, stored, &mut conflicts));
            conflicts
        }));
        outcomes.into_iter().for_each(|conflicts| self.intake.conflicts.absorb(conflicts));
        self.pending.clear();
        Ok(triangle)
    }
}

/// The shortcut for [`store_upper_parts`] where nothing has been stored yet: it only writes.
/// The `rows` are of consecutive taxa, and reach to the last column.
fn copy_upper_parts<T: Scalar>(rows: &[&Row], stored: &mut [&mut [T]]) {
    // A tile reads and writes several whole cache lines of each row.
    const SIDE: usize = 32;
    let Some(first_row) = rows.first() else { return };
    let columns = first_row.taxon..first_row.taxon + rows.len();
    let mut tiles = vec![[0.0; SIDE]; rows.len()];
    for stored in stored.chunks_mut(SIDE) {
        // Loads that miss the cache overlap, where stores wait for one another.
        let mut sum = 0;
        for stored in &*stored {
            let cells = &stored[columns.clone()];
            for line in cells.chunks(64 / size_of::<T>()) {
                sum ^= line[0].into().to_bits();
            }
            sum ^= cells[cells.len() - 1].into().to_bits();
        }
        std::hint::black_box(sum);
        for (row, line) in rows.iter().zip(&mut tiles) {
            let values = &row.values[stored[0].len() - row.first_column..];
            match values.first_chunk() {
                Some(values) => *line = *values,
                None => line[..values.len()].copy_from_slice(values),
            }
        }
        for (stored, place) in stored.iter_mut().zip(0..SIDE) {
            let cells = stored[columns.clone()].iter_mut();
            cells.zip(&tiles).for_each(|(cell, line)| *cell = T::narrow(line[place]));
        }
    }
}

/// Stores what `rows` hold right of their diagonal in some rows of the triangle.
fn store_upper_parts<T: Scalar>(
    policy: &Policy,
    rows: &[&Row],
    stored: &mut [&mut [T]],
) -> Conflicts {
    let mut conflicts = Conflicts::default();
    let first = rows.iter().map(|row| row.taxon).min().unwrap_or(usize::MAX);
    for stored in stored.iter_mut().filter(|stored| stored.len() > first) {
        let column = stored.len();
        for &row in rows {
            let value = row.values.get(column.wrapping_sub(row.first_column));
            if let (Some(cell), Some(&value)) = (stored.get_mut(row.taxon), value)
                && let Some(values) = policy.merge(cell, value)
            {
                conflicts.add(row.line, [column, row.taxon], values);
            }
        }
    }
    conflicts
}

/// Stores what `row` holds left of its diagonal in its own row of the triangle.
fn store_lower_part<T: Scalar>(
    policy: &Policy,
    row: &Row,
    stored: &mut [T],
    conflicts: &mut Conflicts,
) {
    let stored = stored.get_mut(row.first_column..).unwrap_or_default();
    let pairs = stored.iter().zip(&row.values);
    let is_same = vectorized(
        #[inline(always)]
        || pairs.fold(true, |same, (&cell, &value)| same & (cell == T::narrow(value))),
    );
    if is_same {
        return;
    }
    for ((cell, &value), column) in stored.iter_mut().zip(&row.values).zip(row.first_column..) {
        if let Some(values) = policy.merge(cell, value) {
            conflicts.add(row.line, [column, row.taxon], values);
        }
    }
}
