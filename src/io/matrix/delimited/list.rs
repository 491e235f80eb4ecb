//! Reading lists of pairs as their layout says.
//!
//! A list repeats each name thousands of times. So a thread turns a piece of it into numbers that
//! hold within that piece, and only the few distinct names of a piece are looked up among all.

use std::collections::{HashMap, VecDeque};
use std::io::Read;
use std::ops::Range;

use fearless_simd::Simd;

use super::cells::{MarkLedger, Marks};
use super::list_layout::{Line, ListLayout};
use crate::error::ReadCause;
use crate::hardware::memory;
use crate::hardware::simd::with_simd;
use crate::io::Triangle as Half;
use crate::io::matrix::intake::{Found, Intake};
use crate::io::matrix::policy::{Policy, justifies};
use crate::io::text::{END, Lines, Numbered};
use crate::matrix::Triangle;
use crate::{Error, Result, Scalar, Symmetry};

/// The most taxa of a list that is so sparse that its matrix would dwarf it.
const SPARSE_LIMIT: usize = 5_000;

/// Consecutive pairs, and what ends them.
#[derive(Default)]
struct Run {
    /// The names of the run, one after the other, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// The place and the number of each name of the latest pair. One of them mostly comes again.
    latest: [(Range<usize>, u32); 2],
    /// The line within the piece, two of those names, and the value.
    pairs: Vec<(u32, [u32; 2], f64)>,
    /// The decimal marks, as they stood after each line that changed them.
    marks: Vec<(u32, Marks)>,
    state_of_marks: [bool; 5],
    end: Option<(u32, End)>,
}

enum End {
    Header,
    Fault(ReadCause, String),
}

impl Run {
    #[inline(always)]
    fn push(&mut self, line: u32, names: [&str; 2], value: f64, marks: &Marks) {
        for (name, (span, number)) in names.into_iter().zip(&mut self.latest) {
            if name.as_bytes() != &self.text.as_bytes()[span.clone()] {
                (*span, *number) =
                    (self.text.len()..self.text.len() + name.len(), self.ends.len() as u32);
                self.text.push_str(name);
                self.ends.push(span.end);
            }
        }
        self.pairs.push((line, [self.latest[0].1, self.latest[1].1], value));
        if marks.state() != self.state_of_marks {
            self.state_of_marks = marks.state();
            self.marks.push((line, marks.clone()));
        }
    }
}

/// The runs of some lines.
fn runs(layout: &ListLayout, lines: &mut dyn Iterator<Item = &str>) -> Vec<Run> {
    with_simd!(simd => runs_with(simd, layout, lines))
}

#[inline(always)]
fn runs_with<S: Simd>(
    simd: S,
    layout: &ListLayout,
    lines: &mut dyn Iterator<Item = &str>,
) -> Vec<Run> {
    let (mut runs, mut run, mut marks) = (Vec::new(), Run::default(), Marks::default());
    for (text, line) in lines.zip(0..) {
        if let Some((names, value)) = layout.plain_pair(simd, text, &mut marks) {
            run.push(line, names, value, &marks);
            continue;
        }
        let end = match layout.parse(text, &mut marks) {
            None => continue,
            Some(Line::Header) => End::Header,
            Some(Line::Faulty(cause, name)) => End::Fault(cause, name),
            Some(Line::Pair([first, second], value)) => {
                run.push(line, [&first, &second], value, &marks);
                continue;
            }
        };
        runs.push(Run { end: Some((line, end)), ..std::mem::take(&mut run) });
        marks = Marks::default();
    }
    runs.push(run);
    runs
}

pub(in crate::io) struct Lists<R> {
    lines: Lines<R>,
    layout: ListLayout,
    /// Each with the first line of its piece.
    queue: VecDeque<Numbered<Run>>,
    /// The line on which the next data set starts.
    next: Option<usize>,
}

impl<R: Read> Lists<R> {
    /// `lines` starts at `first_line`, from which `layout` was proposed.
    pub(in crate::io) fn new(
        mut lines: Lines<R>,
        layout: ListLayout,
        first_line: usize,
    ) -> Result<Self> {
        lines.skip_to(first_line + usize::from(layout.header.is_some()))?;
        Ok(Self { lines, layout, queue: VecDeque::new(), next: Some(first_line) })
    }

    pub(in crate::io) fn legacy_line(&self) -> Option<usize> {
        self.lines.legacy_line()
    }

    pub(in crate::io) fn read<T: Scalar>(
        &mut self,
        mut policy: Policy,
    ) -> Result<Option<Found<T>>> {
        let Some(first_line) = self.next.take() else { return Ok(None) };
        if policy.full_similarity().is_some() {
            // ANI programs estimate each direction apart.
            policy.symmetry = Symmetry::Average;
        }
        let (mut pairs, mut ledger) =
            (Pairs::new(Policy { first_line, ..policy })?, MarkLedger::default());
        let mut add = |Numbered { line: start, item: mut run }: Numbered<Run>| {
            run.marks
                .drain(..)
                .try_for_each(|(line, marks)| ledger.add(marks, start + line as usize))?;
            pairs.add(&run, start)?;
            match run.end.map(|(line, end)| (start + line as usize, end)) {
                Some((line, End::Header)) => self.next = Some(line),
                Some((line, End::Fault(cause, name))) => return Err(cause.in_row(line, &name)),
                None => {}
            }
            Ok(())
        };
        loop {
            if let Some(last) = self.queue.iter().position(|run| run.item.end.is_some()) {
                self.queue.drain(..=last).try_for_each(add)?;
                break;
            }
            let pieces = self.lines.pieces(
                |lines| runs(&self.layout, lines),
                || self.queue.drain(..).try_for_each(&mut add),
            )?;
            if pieces.is_empty() {
                break;
            }
            for Numbered { line, item } in pieces {
                self.queue.extend(item.into_iter().map(|item| Numbered { line, item }));
            }
        }
        ledger.finish(self.layout.dialect)?;
        pairs.finish().map(Some)
    }
}

/// A matrix that grows as its taxa turn up.
struct Pairs<T> {
    intake: Intake,
    labels: Vec<String>,
    positions: HashMap<String, usize>,
    /// Pairs wait here until there are enough to justify the rows that they need.
    pending: Vec<Numbered<([usize; 2], f64)>>,
    seen: usize,
    triangle: Triangle<T>,
}

impl<T: Scalar> Pairs<T> {
    fn new(policy: Policy) -> Result<Self> {
        let (labels, positions, pending) = Default::default();
        let (intake, triangle) = (Intake::new(policy), Triangle::filled(0, f64::NAN)?);
        Ok(Self { intake, labels, positions, pending, seen: 0, triangle })
    }

    /// The taxon of each name of `run`.
    fn taxa(&mut self, run: &Run) -> Vec<usize> {
        let (mut start, mut previous) = (0, 0);
        let taxon = |&end: &usize| {
            let name = &run.text[std::mem::replace(&mut start, end)..end];
            // Programs go through the names in one order, again and again.
            previous = match self.labels.get(previous + 1) {
                Some(next) if next == name => previous + 1,
                _ => self.positions.get(name).copied().unwrap_or_else(|| {
                    self.positions.insert(name.to_owned(), self.labels.len());
                    self.labels.push(name.to_owned());
                    self.labels.len() - 1
                }),
            };
            previous
        };
        run.ends.iter().map(taxon).collect()
    }

    fn add(&mut self, run: &Run, start: usize) -> Result<()> {
        let (taxa, is_plain) = (self.taxa(run), self.intake.is_plain());
        memory::reserve(&mut self.pending, run.pairs.len(), "the list")?;
        for &(line, names, value) in &run.pairs {
            let (line, pair @ [i, j], mut values) =
                (start + line as usize, names.map(|name| taxa[name as usize]), [value]);
            if i == j {
                self.intake.diagonal(value, line, &self.labels[i])?;
            } else if self
                .intake
                .policy
                .triangle
                .is_none_or(|half| (half == Half::Lower) == (i > j))
            {
                if !(is_plain && (0.0..1e38).contains(&value)) {
                    self.intake.admit::<T>(&mut values, line, &self.labels[i])?;
                }
                self.pending.push(Numbered { line, item: (pair, values[0]) });
            }
        }
        self.seen += run.pairs.len();
        if justifies(self.seen, self.labels.len()) { self.store_pending() } else { Ok(()) }
    }

    fn store_pending(&mut self) -> Result<()> {
        self.triangle.grow(self.labels.len(), f64::NAN)?;
        for Numbered { line, item: ([i, j], value) } in self.pending.drain(..) {
            if let Some(values) = self.intake.policy.merge(self.triangle.cell_mut(i, j), value) {
                self.intake.conflicts.add(line, [j, i], values);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Found<T>> {
        let first_line = self.intake.policy.first_line;
        if self.labels.is_empty() {
            return Err(ReadCause::unexpected("pairs after the header", END).at(first_line));
        }
        if !justifies(self.seen, self.labels.len()) {
            let task = "a list that gives fewer than one pair in 32";
            Error::limit_taxa(task, self.labels.len(), SPARSE_LIMIT)
                .map_err(|error| ReadCause::Invalid(error).at(first_line))?;
        }
        self.store_pending()?;
        self.intake.finish(self.labels, self.triangle)
    }
}
