//! Tables: a row for each taxon, with or without names above and beside.

use std::io::Read;

use super::cells::MarkLedger;
use super::layout::{Header, TableLayout, TableRow};
use crate::error::ReadCause;
use crate::io::matrix::assembler::{Assembler, Row};
use crate::io::matrix::{Policy, Shape};
use crate::io::text::{END, Lines, Numbered, Parsed};
use crate::matrix::{Labels, row_start};
use crate::text::Excerpt;
use crate::{Error, IncompleteMatrix, Result, Scalar};

/// A line, as a row and, if it starts with the corner cell, as the header of another table.
type Line = (Option<TableRow>, Option<Header>);

pub(in crate::io) struct Tables<R> {
    lines: Parsed<R, Line>,
    layout: TableLayout,
    /// The line of the header in `layout`, until its table has been read.
    unread: Option<usize>,
}

impl<R: Read> Tables<R> {
    /// `lines` starts at `first_line`, from which `layout` was guessed.
    pub(in crate::io) fn new(mut lines: Lines<R>, layout: TableLayout, first_line: usize) -> Self {
        lines.skip_to(first_line + usize::from(layout.header.is_some()));
        let TableLayout { dialect, named, .. } = layout;
        let corner = layout.header.as_ref().and_then(|header| header.corner.clone());
        let parse = move |line: &str| {
            let starts_as_header =
                corner.is_some() && dialect.cells(line).next().as_deref() == corner.as_deref();
            let header = starts_as_header.then(|| Header::parse(line, dialect, true)).flatten();
            let row = TableRow::parse(line, dialect, named);
            (row.is_some() || header.is_some()).then_some((row, header))
        };
        Self { lines: Parsed::new(lines, parse), layout, unread: Some(first_line) }
    }

    pub(in crate::io) fn legacy_line(&self) -> Option<usize> {
        self.lines.legacy_line()
    }

    pub(in crate::io) fn read<T: Scalar>(
        &mut self,
        policy: Policy,
    ) -> Result<Option<IncompleteMatrix<T>>> {
        if let Some(line) = self.unread.take() {
            return self.read_rows(line, policy).map(Some);
        }
        match self.lines.pop()? {
            None => Ok(None),
            Some(Numbered { line, item: (_, Some(header)) }) => {
                (self.layout.size, self.layout.header) = (header.names.len(), Some(header));
                self.read_rows(line, policy).map(Some)
            }
            Some(Numbered { line, item: (row, None) }) => {
                let cause = ReadCause::unexpected(
                    format_args!("{} rows, as there are columns", self.layout.size),
                    "one more",
                );
                Err(row_error(cause, line, row.and_then(|row| row.name).as_deref()))
            }
        }
    }

    fn read_rows<T: Scalar>(
        &mut self,
        first_line: usize,
        policy: Policy,
    ) -> Result<IncompleteMatrix<T>> {
        let TableLayout { dialect, ref header, shape, size, .. } = self.layout;
        let (mut assembler, mut ledger) = (Assembler::new(size, policy), MarkLedger::default());
        for name in header.iter().flat_map(|header| &header.names) {
            assembler.name(name.clone(), first_line)?;
        }
        let columns = header.as_ref().map(Header::columns).unwrap_or_default();
        let (mut order, mut labels, mut taken) = (Vec::new(), Vec::new(), vec![false; size]);
        let mut could_be_bare = header.as_ref().is_some_and(|header| {
            size > 1 && header.corner.as_deref() == Some("") && header.is_numeric()
        });
        let mut known = 0;
        for rank in 0..size {
            let Some(Numbered { line, item: (Some(mut row), _) }) = self.lines.pop()? else {
                let expected = format_args!("{size} rows, as there are columns");
                return Err(ReadCause::unexpected(expected, format_args!("{END} after {rank}"))
                    .at(self.lines.last_line()));
            };
            let fail = |cause| row_error(cause, line, row.name.as_deref());
            let (taxon, label) = match (header, &row.name) {
                (_, Some(name)) if name.is_empty() => {
                    return Err(ReadCause::unexpected("a name", "an empty cell").at(line));
                }
                (None, name) => (rank, name.clone().unwrap_or_else(|| rank.to_string())),
                (Some(header), None) => (rank, header.names[rank].clone()),
                (Some(header), Some(name)) => {
                    let by_name = columns.get(name.as_str()).map(|&column| (column, name.clone()));
                    let found =
                        by_name.or_else(|| Some((rank, header.name_by_position(name, rank)?)));
                    found.ok_or_else(|| {
                        fail(ReadCause::unexpected("a name that a column has", Excerpt(name)))
                    })?
                }
            };
            if std::mem::replace(&mut taken[taxon], true) {
                return Err(fail(ReadCause::unexpected("one row for each column", "a second one")));
            }
            if shape != Shape::Square && taxon != rank {
                return Err(fail(ReadCause::unexpected(
                    "the rows of a triangle in the order of its columns",
                    "another order",
                )));
            }
            let wanted = shape.columns(rank, size);
            if let Some((ordinal, text)) = &row.stray {
                return Err(fail(ReadCause::unexpected(
                    format_args!("a distance as value number {ordinal}"),
                    Excerpt(text),
                )));
            }
            if !row.fits(wanted.len()) {
                return Err(fail(ReadCause::unexpected(
                    format_args!("{} values", wanted.len()),
                    row.filled,
                )));
            }
            if header.is_none() {
                assembler.name(label.clone(), line)?;
            }
            ledger.add(row.marks, line)?;
            row.values.truncate(wanted.len());
            could_be_bare &= shape == Shape::Square && taxon == rank && row.values[rank].is_nan();
            if could_be_bare {
                known += row.values.iter().filter(|value| !value.is_nan()).count();
            }
            assembler.push(Row::new(line, taxon, wanted.start, row.values))?;
            order.push(taxon);
            labels.push(label);
        }
        // With no diagonal, and more than one triangle, a row and a column of numbers may be values.
        if could_be_bare && known > row_start(size) {
            let expected =
                "0 in the first cell if this row holds distances, or a word if it holds names";
            return Err(ReadCause::unexpected(expected, "an empty cell").at(first_line));
        }
        ledger.finish(dialect)?;
        let mut matrix = assembler.finish()?;
        matrix.permute(&order);
        matrix.labels =
            Labels::distinct(labels).map_err(|error| ReadCause::Invalid(error).at(first_line))?;
        Ok(matrix)
    }
}

fn row_error(cause: ReadCause, line: usize, name: Option<&str>) -> Error {
    match name {
        Some(name) => cause.in_row(line, name),
        None => cause.at(line),
    }
}
