//! Lists of pairs: a name, a name and a value on each line.

use std::collections::HashMap;
use std::io::Read;

use super::cells::{Dialect, MarkLedger, Marks, name_in, value_in};
use crate::error::ReadCause;
use crate::hardware::memory;
use crate::io::matrix::policy::{Policy, justifies};
use crate::io::text::{END, Lines, Numbered, Parsed};
use crate::matrix::{Labels, Triangle};
use crate::text::Excerpt;
use crate::{Error, IncompleteMatrix, Result, Scalar, Symmetry};

/// The most taxa of a list that is so sparse that its matrix would dwarf it.
const SPARSE_LIMIT: usize = 5_000;
/// The header that we write.
pub(in crate::io) const LONG_HEADER: &str = "taxon1\ttaxon2\tdistance";
const VALUE_TITLES: [&str; 5] = ["distance", "dist", "ani", "value", "snps"];

#[derive(Clone, Debug)]
pub(in crate::io) struct ListLayout {
    dialect: Dialect,
    header: Option<String>,
    /// The column of the first name; 1 if the rows are numbered.
    first: usize,
    value: usize,
    /// No line has more cells, nor, if blanks delimit them, fewer.
    width: usize,
    is_ani: bool,
}

enum Line {
    Pair([String; 2], f64, Marks),
    /// The header again, which starts another data set.
    Header,
    Faulty(ReadCause, String),
}

impl ListLayout {
    /// The layout of the first `lines`, if they are a list, and whether that is beyond doubt.
    pub(in crate::io) fn guess(lines: &[&str]) -> Option<(Self, bool)> {
        Dialect::candidates(lines).find_map(|dialect| Self::in_dialect(lines, dialect))
    }

    fn in_dialect(lines: &[&str], dialect: Dialect) -> Option<(Self, bool)> {
        let top: Vec<_> = dialect.cells(lines.first()?).collect();
        let is_word = |cell: &str| {
            value_in(cell).is_none() && !cell.starts_with(|c: char| c.is_ascii_digit())
        };
        let has_header = is_word(top.get(2)?);
        let body = &lines[usize::from(has_header)..];
        let cells: Vec<_> = dialect.cells(body.first()?).collect();

        // pandas and R number the rows, under an empty title or none.
        let is_numbered = has_header
            && matches!(&**cells.first()?, "0" | "1")
            && cells.len() > 3
            && (top[0].is_empty() || cells.len() == top.len() + 1);
        let (first, untitled) =
            (usize::from(is_numbered), usize::from(is_numbered && !top[0].is_empty()));
        let titled = |title: &str| {
            (first + 2..top.len() + untitled)
                .find(|&column| top[column - untitled].eq_ignore_ascii_case(title))
        };
        let by_title = VALUE_TITLES.into_iter().find_map(titled).filter(|_| has_header);
        // More cells between commas could be the halves of decimals.
        let width = if !has_header && dialect.delimiter == b',' { 3 } else { top.len() + untitled };
        let (header, value) =
            (has_header.then(|| lines[0].trim().to_owned()), by_title.unwrap_or(first + 2));
        let layout = Self {
            dialect,
            header,
            first,
            value,
            width,
            is_ani: by_title.is_some() && by_title == titled("ani"),
        };

        let is_number = |name: &str| value_in(name).is_some();
        let Line::Pair(names, ..) = layout.parse(body.first()?)? else {
            // If the next line is clearly one of a list, the fault in this one is to be reported.
            let next = layout.parse(body.get(1)?)?;
            let is_list = matches!(next, Line::Pair([_, name], value, _) if !is_number(&name) && !value.is_nan());
            let is_sure = by_title.is_some() || !(has_header || lines[0].starts_with('#'));
            return (is_list && cells.len() == width).then_some((layout, is_sure));
        };
        // A row of a table has a distance where the second name would be, and more columns.
        let has_decimal_name =
            names.iter().any(|name| name.contains(['.', ',']) && is_number(name));
        let numbers_in = |column: usize| {
            body.iter()
                .filter(|line| {
                    dialect.cells(line).nth(first + column).is_some_and(|cell| is_number(&cell))
                })
                .count()
        };
        let is_wide_table = width - first > 3
            && 2 * numbers_in(1) > body.len()
            && (numbers_in(0) < numbers_in(1) || lines.len() <= width + 1);
        let is_list = by_title.is_some() || !(has_decimal_name || is_wide_table);
        is_list.then_some((layout, by_title.is_some()))
    }

    /// Whether the first of `lines` is a pair, one of whose names comes up again in the others.
    pub(in crate::io) fn starts_with_a_known_pair(&self, lines: &[&str]) -> bool {
        let names = |line: &&str| match self.parse(line) {
            Some(Line::Pair(names, ..)) => Some(names),
            _ => None,
        };
        names(&lines[0]).is_some_and(|first| {
            lines[1..].iter().filter_map(names).flatten().any(|name| first.contains(&name))
        })
    }

    /// `None` for an empty line or a comment.
    fn parse(&self, line: &str) -> Option<Line> {
        if self.header.as_deref() == Some(line.trim()) {
            return Some(Line::Header);
        }
        let cells: Vec<_> = self.dialect.cells(line).collect();
        let filled = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
        let name = |column: usize| {
            cells.get(self.first + column).map_or(String::new(), |cell| name_in(cell))
        };
        let names = [name(0), name(1)];
        if line.starts_with("# ") && self.dialect.splits_at_blanks() {
            return None;
        }
        let fits =
            filled <= self.width && (cells.len() == self.width || !self.dialect.splits_at_blanks());
        let cause = match cells.get(self.value).filter(|_| fits && !names.contains(&String::new()))
        {
            None => ReadCause::unexpected(
                format_args!("two names and a value, in {} cells", self.width),
                Excerpt(line),
            ),
            Some(cell) => match value_in(cell) {
                None => ReadCause::unexpected("a distance", Excerpt(cell)),
                Some(value) => {
                    let mut marks = Marks::default();
                    marks.note(cell);
                    return Some(Line::Pair(names, value, marks));
                }
            },
        };
        (!line.starts_with('#')).then(|| Line::Faulty(cause, name(0)))
    }
}

pub(in crate::io) struct Lists<R> {
    lines: Parsed<R, Line>,
    layout: ListLayout,
}

impl<R: Read> Lists<R> {
    pub(in crate::io) fn new(lines: Lines<R>, layout: ListLayout) -> Self {
        let own = layout.clone();
        Self { lines: Parsed::new(lines, move |line| own.parse(line)), layout }
    }

    pub(in crate::io) fn legacy_line(&self) -> Option<usize> {
        self.lines.legacy_line()
    }

    pub(in crate::io) fn read<T: Scalar>(
        &mut self,
        mut policy: Policy,
    ) -> Result<Option<IncompleteMatrix<T>>> {
        let Some(&Numbered { line: first_line, ref item }) = self.lines.peek(0)? else {
            return Ok(None);
        };
        if matches!(item, Line::Header) {
            self.lines.pop()?;
        }
        if policy.percent_identity {
            // ANI programs estimate each direction apart.
            policy.symmetry = Symmetry::Average;
        } else if self.layout.is_ani {
            return Err(ReadCause::Similarities { evidence: "the header says ANI" }.at(first_line));
        }
        let (mut pairs, mut ledger) = (Pairs::new(policy)?, MarkLedger::default());
        while self.lines.peek(0)?.is_some_and(|next| !matches!(next.item, Line::Header)) {
            match self.lines.pop()? {
                Some(Numbered { line, item: Line::Pair(names, value, marks) }) => {
                    ledger.add(marks, line)?;
                    pairs.add(names, value, line)?;
                }
                Some(Numbered { line, item: Line::Faulty(cause, name) }) => {
                    return Err(cause.in_row(line, &name));
                }
                _ => {}
            }
        }
        ledger.finish(self.layout.dialect)?;
        pairs.finish(first_line).map(Some)
    }
}

/// A matrix that grows as its taxa turn up.
struct Pairs<T> {
    policy: Policy,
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
        Ok(Self {
            policy,
            labels,
            positions,
            pending,
            seen: 0,
            triangle: Triangle::filled(0, f64::NAN)?,
        })
    }

    fn add(&mut self, names: [String; 2], value: f64, line: usize) -> Result<()> {
        let taxa @ [i, j] = names.map(|name| {
            *self.positions.entry(name).or_insert_with_key(|name| {
                self.labels.push(name.clone());
                self.labels.len() - 1
            })
        });
        let (label, mut values) = (&self.labels[i], [value]);
        let checked = if i == j {
            self.policy.check_diagonal(label, value)
        } else {
            self.policy.admit::<T>(&mut values)
        };
        checked.map_err(|cause| cause.in_row(line, label))?;
        if i != j {
            memory::push(
                &mut self.pending,
                Numbered { line, item: (taxa, values[0]) },
                "the list",
            )?;
        }
        self.seen += 1;
        if justifies(self.seen, self.labels.len()) { self.store_pending() } else { Ok(()) }
    }

    fn store_pending(&mut self) -> Result<()> {
        self.triangle.grow(self.labels.len(), f64::NAN)?;
        for Numbered { line, item: ([i, j], value) } in self.pending.drain(..) {
            let mut cell = T::narrow(self.triangle.at(i, j));
            if let Err(values) = self.policy.merge(&mut cell, value) {
                let taxa = [j, i].map(|taxon| self.labels[taxon].clone());
                return Err(ReadCause::Invalid(Error::Asymmetric { taxa, values }).at(line));
            }
            self.triangle.set(i, j, cell.into());
        }
        Ok(())
    }

    fn finish(mut self, first_line: usize) -> Result<IncompleteMatrix<T>> {
        if self.labels.is_empty() {
            return Err(ReadCause::unexpected("pairs after the header", END).at(first_line));
        }
        if !justifies(self.seen, self.labels.len()) {
            let task = "a list that gives fewer than one pair in 32";
            Error::limit_taxa(task, self.labels.len(), SPARSE_LIMIT)
                .map_err(|error| ReadCause::Invalid(error).at(first_line))?;
        }
        self.store_pending()?;
        IncompleteMatrix::from_parts(Labels::unchecked(self.labels), self.triangle)
    }
}
