//! Reading lists of pairs as their layout says.
//!
//! A list repeats each name thousands of times. So a thread turns a piece of it into numbers that
//! hold within that piece, and only the few distinct names of a piece are looked up among all.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};
use std::io::Read;

use super::cells::{MarkLedger, Marks};
use super::list_layout::{Line, ListLayout};
use crate::error::ReadCause;
use crate::hardware::memory;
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
    /// The line within the piece, two of those names, and the value.
    pairs: Vec<(u32, [u32; 2], f64)>,
    /// The decimal marks, as they stood after each line that changed them.
    marks: Vec<(u32, Marks)>,
    end: Option<(u32, End)>,
}

enum End {
    Header,
    Fault(ReadCause, String),
}

/// The runs of some lines.
fn runs(layout: &ListLayout, lines: &mut dyn Iterator<Item = &str>) -> Vec<Run> {
    let (mut runs, mut run, mut marks) = (Vec::new(), Run::default(), Marks::default());
    // One name of a pair is mostly that of the line before.
    let mut latest: [(Cow<'_, str>, u32); 2] = Default::default();
    for (text, line) in lines.zip(0..) {
        let state = marks.state();
        let end = match layout.parse(text, &mut marks) {
            None => continue,
            Some(Line::Header) => End::Header,
            Some(Line::Faulty(cause, name)) => End::Fault(cause, name),
            Some(Line::Pair(names, value)) => {
                for (name, latest) in
                    names.into_iter().zip(&mut latest).filter(|(name, latest)| *name != latest.0)
                {
                    run.text.push_str(&name);
                    *latest = (name, run.ends.len() as u32);
                    run.ends.push(run.text.len());
                }
                run.pairs.push((line, [latest[0].1, latest[1].1], value));
                run.marks.extend((marks.state() != state).then(|| (line, marks.clone())));
                continue;
            }
        };
        runs.push(Run { end: Some((line, end)), ..std::mem::take(&mut run) });
        (marks, latest) = Default::default();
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

    fn next_run(&mut self) -> Result<Option<Numbered<Run>>> {
        if self.queue.is_empty() {
            for Numbered { line, item } in self.lines.pieces(|lines| runs(&self.layout, lines))? {
                self.queue.extend(item.into_iter().map(|item| Numbered { line, item }));
            }
        }
        Ok(self.queue.pop_front())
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
        while self.next.is_none()
            && let Some(Numbered { line: start, item: mut run }) = self.next_run()?
        {
            run.marks
                .drain(..)
                .try_for_each(|(line, marks)| ledger.add(marks, start + line as usize))?;
            pairs.add(&run, start)?;
            match run.end.map(|(line, end)| (start + line as usize, end)) {
                Some((line, End::Header)) => self.next = Some(line),
                Some((line, End::Fault(cause, name))) => return Err(cause.in_row(line, &name)),
                None => {}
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
