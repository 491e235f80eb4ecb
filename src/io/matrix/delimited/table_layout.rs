//! Where the names and the values of a table are.

use std::ops::Range;

use super::cells::{Dialect, Marks, is_mark, name_in, value_in};
use crate::io::matrix::policy::are_ordinary;
use crate::io::text::Run;
use crate::io::{Layout, RowNames, Shape, Triangle};

/// How a line is cut into a name and values.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Columns {
    pub(super) dialect: Dialect,
    pub(super) names: RowNames,
    /// The cells that are passed over, counting from 0, ascending.
    pub(super) ignored: Vec<usize>,
    /// The text that the user says is a missing value.
    pub(super) missing: Option<String>,
}

/// A triangle without a diagonal has an empty row and an empty column, which people leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Omitted {
    Nothing,
    FirstRow,
    FirstColumn,
}

#[derive(Clone, Debug)]
pub(in crate::io) struct TableLayout {
    pub(super) columns: Columns,
    pub(super) header: Option<Header>,
    pub(super) shape: Shape,
    pub(super) omitted: Omitted,
    pub(super) triangle: Option<Triangle>,
    /// The number of taxa. A lower triangle may have more than its header names.
    pub(super) size: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Header {
    /// The cell above the names of the rows.
    pub(super) corner: Option<String>,
    pub(super) names: Vec<String>,
}

/// One line of a table.
#[derive(Default)]
pub(in crate::io) struct TableRow {
    pub(super) name: Option<String>,
    /// NaN for an empty cell.
    pub(super) values: Vec<f64>,
    /// The number of values up to the last cell that is not empty.
    pub(super) filled: usize,
    /// Found out while the values are still in the cache.
    pub(super) is_ordinary: bool,
    pub(super) starts_empty: bool,
    /// The cells that are no values, with their places among the values.
    pub(super) strays: Vec<(usize, String)>,
    pub(super) marks: Marks,
}

impl TableRow {
    /// Whether it has so many values, empty cells at its end aside.
    pub(super) fn fits(&self, wanted: usize) -> bool {
        (self.filled..=self.values.len()).contains(&wanted)
    }
}

impl Columns {
    /// `None` for a line without a cell that is filled, or a comment.
    pub(super) fn row(&self, line: &str) -> Option<TableRow> {
        let (mut cells, mut ignored) = (self.dialect.cells(line), self.ignored.iter().peekable());
        let most = memchr::memchr_iter(self.dialect.delimiter, line.as_bytes()).count() + 1;
        let mut row =
            TableRow { values: Vec::with_capacity(most + Run::SPARE), ..TableRow::default() };
        // The name on the right is known only as the last cell that is filled.
        let last = (self.names == RowNames::Right)
            .then(|| self.dialect.filled_cells(line).len().wrapping_sub(1));
        let first = (0..)
            .find(|cell| !self.ignored.contains(cell))
            .filter(|_| self.names == RowNames::Left);
        let name_at = last.or(first).unwrap_or(usize::MAX);
        for index in 0.. {
            if ignored.next_if_eq(&&index).is_some() {
                cells.next();
                continue;
            }
            // From here on no cell is special, and so `index` may fall behind.
            if index % 4 == 0
                && ignored.peek().is_none()
                && last.is_none()
                && (first.is_none() || index > name_at)
            {
                let before = row.values.len();
                cells.plain_run(&row.marks, &mut row.values);
                row.filled = if row.values.len() > before { row.values.len() } else { row.filled };
            }
            if index != name_at
                && let Some((value, text)) = cells.plain_decimal()
            {
                row.marks.note_plain(text);
                row.values.push(value);
                row.filled = row.values.len();
                continue;
            }
            let Some(cell) = cells.next() else { break };
            if index == name_at {
                row.name = Some(name_in(&cell));
                continue;
            }
            let value =
                value_in(&cell).or((self.missing.as_deref() == Some(&cell)).then_some(f64::NAN));
            row.values.push(value.unwrap_or(f64::NAN));
            if cell.is_empty() {
                row.starts_empty |= row.values.len() == 1;
                continue;
            }
            row.filled = row.values.len();
            match value {
                Some(value) if value.is_nan() => {}
                Some(_) => row.marks.note(&cell),
                None => row.strays.push((row.filled - 1, cell.into_owned())),
            }
        }
        row.is_ordinary = are_ordinary(&row.values);
        let is_empty = row.filled == 0 && row.name.as_ref().is_none_or(String::is_empty);
        let is_comment = line.starts_with('#') && (row.filled == 0 || !row.strays.is_empty());
        (!is_empty && !is_comment).then_some(row)
    }

    pub(super) fn header(&self, line: &str, has_corner: bool) -> Option<Header> {
        let cells = self.dialect.filled_cells(line).into_iter().enumerate();
        let mut names = cells
            .filter(|(index, _)| !self.ignored.contains(index))
            .map(|(_, cell)| name_in(&cell));
        let corner = if has_corner { Some(names.next()?) } else { None };
        let header = Header { corner, names: names.collect() };
        (!header.names.is_empty() && header.names.iter().all(|name| !name.is_empty()))
            .then_some(header)
    }
}

impl Header {
    /// Whether all its names could be values.
    pub(super) fn is_numeric(&self) -> bool {
        self.names.iter().all(|name| value_in(name).is_some())
    }

    /// The name of a row that is called `name`, comes `rank`-th, and is in no column by that name,
    /// if it belongs to the column of that rank: the two differ in case, R has mangled one, or one
    /// side is just numbered.
    pub(super) fn name_by_position(&self, name: &str, rank: usize) -> Option<String> {
        let column = self.names.get(rank)?;
        let mangled: String =
            name.chars().map(|c| if c.is_alphanumeric() || c == '_' { c } else { '.' }).collect();
        let is_alike = column.trim().eq_ignore_ascii_case(name.trim());
        if is_alike
            || *column == mangled
            || column.strip_prefix('X') == Some(&mangled)
            || self.is_numbered()
        {
            return Some(name.to_owned());
        }
        is_number(name, rank).then(|| column.clone())
    }

    pub(super) fn is_numbered(&self) -> bool {
        self.names.iter().zip(0..).all(|(column, rank)| is_number(column, rank))
    }
}

/// Whether `text` numbers the row or column of this rank, from 0 or from 1.
pub(super) fn is_number(text: &str, rank: usize) -> bool {
    let digits = text.trim_start_matches(['V', 'X', '[', '(']).trim_end_matches([']', ')', '.']);
    digits.trim().parse().is_ok_and(|number: usize| number == rank || number == rank + 1)
}

/// Whether `name` heads a row or a column that sums the others up.
pub(super) fn is_summary(name: &str) -> bool {
    ["mean", "average", "avg", "sum", "total", "median"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(name))
}

impl TableLayout {
    /// The taxon of the row that comes `rank`-th, unless its name says otherwise.
    pub(super) fn taxon(&self, rank: usize) -> usize {
        rank + usize::from(self.omitted == Omitted::FirstRow)
    }

    /// The taxa whose distances the row of that `taxon` holds.
    pub(super) fn span(&self, taxon: usize) -> Range<usize> {
        let span = self.shape.columns(taxon, self.size);
        span.start.max(usize::from(self.omitted == Omitted::FirstColumn))..span.end
    }

    pub(super) fn is_lower(&self) -> bool {
        matches!(self.shape, Shape::Lower { .. })
    }

    /// The cells of `row`, which is that of `taxon`, that should be values and are not.
    pub(super) fn faults<'a>(
        &self,
        row: &'a TableRow,
        taxon: usize,
    ) -> impl Iterator<Item = &'a (usize, String)> {
        let start = self.span(taxon).start;
        row.strays.iter().filter(move |(place, text)| match self.triangle {
            Some(Triangle::Lower) => start + place < taxon,
            Some(Triangle::Upper) => start + place > taxon,
            None => start + place != taxon || !is_mark(text),
        })
    }

    /// Whether the last row is empty, and so may be left out.
    pub(super) fn lacks_last_row(&self) -> bool {
        self.shape == Shape::Upper { diagonal: false } && !self.is_usual()
    }

    /// Whether it is a square, or a triangle under a header, with any names on the left. Another
    /// layout is proposed only if it is sure, or is stated.
    pub(super) fn is_usual(&self) -> bool {
        self.columns.ignored.is_empty()
            && self.columns.names != RowNames::Right
            && self.omitted == Omitted::Nothing
            && (self.header.is_some() || self.shape == Shape::Square)
    }

    /// Whether `row` is prose and no row, given that the next row is that of `taxon`, if one is
    /// due.
    pub(super) fn is_caption(&self, row: &TableRow, taxon: Option<usize>) -> bool {
        let is_in_header =
            self.header.iter().zip(&row.name).any(|(header, name)| header.names.contains(name));
        let has_one_bad_cell =
            |taxon| row.strays.len() == 1 && row.filled == self.span(taxon).len();
        let is_empty_row = |taxon| self.span(taxon).len() <= 1 && taxon == 0;
        let words = row.strays.iter().filter(|(_, text)| !is_mark(text)).count();
        (row.filled == 0 || 2 * words > row.filled || row.name.as_deref().is_some_and(is_summary))
            && !is_in_header
            && !taxon.is_some_and(|taxon| has_one_bad_cell(taxon) || is_empty_row(taxon))
    }

    pub(in crate::io) fn corner(&self) -> Option<&str> {
        self.header.as_ref()?.corner.as_deref()
    }

    pub(in crate::io) fn describe(&self, layout: &mut Layout) {
        let Columns { dialect, names, ignored, .. } = &self.columns;
        (layout.separator, layout.header) = (Some(dialect.delimiter), Some(self.header.is_some()));
        (layout.row_names, layout.shape) = (Some(*names), Some(self.shape));
        layout.ignored_columns =
            Some(ignored.iter().map(|column| dialect.indent + column + 1).collect());
    }
}
