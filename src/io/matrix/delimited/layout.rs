//! Where the names and the values of a table are.

use std::collections::HashMap;

use super::cells::{Dialect, Marks, name_in, value_in};
use crate::io::matrix::policy::could_be_diagonal;
use crate::io::matrix::shape::{PROBED_ROWS, Shape};

/// One line of a table.
pub(in crate::io) struct TableRow {
    pub(super) name: Option<String>,
    /// NaN for an empty cell.
    pub(super) values: Vec<f64>,
    /// The number of values up to the last cell that is not empty.
    pub(super) filled: usize,
    starts_empty: bool,
    /// The first cell that is no value, with its ordinal.
    pub(super) stray: Option<(usize, String)>,
    pub(super) marks: Marks,
}

impl TableRow {
    /// `None` for a line without a cell that is filled, or a comment.
    pub(super) fn parse(line: &str, dialect: Dialect, named: bool) -> Option<Self> {
        let mut cells = dialect.cells(line);
        let name = if named { Some(name_in(&cells.next()?)) } else { None };
        let mut row = Self {
            name,
            values: Vec::with_capacity(line.len() / 8),
            filled: 0,
            starts_empty: false,
            stray: None,
            marks: Marks::default(),
        };
        loop {
            if let Some((value, text)) = cells.plain_decimal() {
                row.marks.note_plain(text);
                row.values.push(value);
            } else if let Some(cell) = cells.next() {
                let value = value_in(&cell);
                row.values.push(value.unwrap_or(f64::NAN));
                match value {
                    _ if cell.is_empty() => {
                        row.starts_empty |= row.values.len() == 1;
                        continue;
                    }
                    Some(_) => row.marks.note(&cell),
                    None => {
                        row.stray =
                            row.stray.or_else(|| Some((row.values.len(), cell.into_owned())))
                    }
                }
            } else {
                break;
            }
            row.filled = row.values.len();
        }
        let is_empty = row.filled == 0 && row.name.as_ref().is_none_or(String::is_empty);
        let is_comment = line.starts_with('#') && (row.filled == 0 || row.stray.is_some());
        (!is_empty && !is_comment).then_some(row)
    }

    /// Whether it has so many values, empty cells at its end aside.
    pub(super) fn fits(&self, wanted: usize) -> bool {
        (self.filled..=self.values.len()).contains(&wanted)
    }
}

#[derive(Clone, Debug)]
pub(in crate::io) struct TableLayout {
    pub(super) dialect: Dialect,
    pub(super) header: Option<Header>,
    /// Whether each row starts with a name.
    pub(super) named: bool,
    pub(super) shape: Shape,
    pub(super) size: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Header {
    /// The cell above the names of the rows.
    pub(super) corner: Option<String>,
    pub(super) names: Vec<String>,
}

impl Header {
    pub(super) fn parse(line: &str, dialect: Dialect, has_corner: bool) -> Option<Self> {
        let mut names = dialect.filled_cells(line).into_iter().map(|cell| name_in(&cell));
        let corner = if has_corner { Some(names.next()?) } else { None };
        let names: Vec<String> = names.collect();
        let header = Self { corner, names };
        // The first row and column of a bare square are alike too, but meet in a 0, a 100 or an NA.
        let is_diagonal = (header.corner.as_deref().filter(|corner| !corner.is_empty()))
            .and_then(value_in)
            .is_some_and(|value| {
                if value.is_nan() { header.is_numeric() } else { could_be_diagonal(value) }
            });
        (!is_diagonal
            && !header.names.is_empty()
            && header.names.iter().all(|name| !name.is_empty()))
        .then_some(header)
    }

    /// Whether all its names could be values.
    pub(super) fn is_numeric(&self) -> bool {
        self.names.iter().all(|name| value_in(name).is_some())
    }

    pub(super) fn columns(&self) -> HashMap<&str, usize> {
        self.names.iter().map(String::as_str).zip(0..).collect()
    }

    /// The name of a row that is called `name`, comes `rank`-th, and is in no column by that name, if
    /// it belongs to the column of that rank: the two differ in case, R has mangled one, or one side
    /// is just numbered.
    pub(super) fn name_by_position(&self, name: &str, rank: usize) -> Option<String> {
        let column = self.names.get(rank)?;
        let is_number = |text: &str, rank: usize| {
            text.trim_start_matches(['V', 'X'])
                .parse()
                .is_ok_and(|number: usize| number == rank || number == rank + 1)
        };
        let mangled: String =
            name.chars().map(|c| if c.is_alphanumeric() || c == '_' { c } else { '.' }).collect();
        let is_alike = column.trim().eq_ignore_ascii_case(name.trim());
        if is_alike
            || *column == mangled
            || column.strip_prefix('X') == Some(&mangled)
            || self.names.iter().zip(0..).all(|(column, rank)| is_number(column, rank))
        {
            return Some(name.to_owned());
        }
        is_number(name, rank).then(|| column.clone())
    }
}

/// How well a layout suits the first rows. The order is that of importance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    names_in_header: usize,
    rows: usize,
    numeric: bool,
    plausible: bool,
}

impl TableLayout {
    /// The layout that suits the first `lines` best, and whether it suits them beyond doubt.
    pub(in crate::io) fn guess(lines: &[&str]) -> Option<(Self, bool)> {
        let mut best: Option<(bool, Fit, Self)> = None;
        for dialect in Dialect::candidates(lines) {
            if best.as_ref().is_some_and(|(is_sure, ..)| *is_sure) {
                break;
            }
            for (has_header, named, has_corner) in [
                (true, true, true),
                (true, true, false),
                (true, false, false),
                (false, true, false),
                (false, false, false),
            ] {
                let header = has_header.then(|| Header::parse(lines.first()?, dialect, has_corner));
                if header.as_ref().is_some_and(Option::is_none) {
                    continue;
                }
                let body = || {
                    lines[usize::from(has_header)..]
                        .iter()
                        .filter_map(|line| TableRow::parse(line, dialect, named))
                };
                let (header, rows) =
                    (header.flatten(), body().take(PROBED_ROWS).collect::<Vec<_>>());
                let Some(first) = rows.first() else { continue };
                let size = header.as_ref().map_or(first.filled, |header| header.names.len());
                // Without names in a header, too many rows are a sign of a list of pairs.
                let overlong = size < lines.len() && body().count() > size;
                for &shape in &Shape::ALL[..if has_header { Shape::ALL.len() } else { 1 }] {
                    let layout = Self { dialect, header: header.clone(), named, shape, size };
                    let (fit, probed) = (layout.fit(&rows), size.min(PROBED_ROWS));
                    let is_named =
                        fit.names_in_header == probed && (size > 1 || shape == Shape::Square);
                    let is_sure = size > 0
                        && fit.rows == probed
                        && fit.numeric
                        && (is_named || (size > 1 && fit.plausible && !overlong));
                    let is_possible =
                        is_sure || (size > 1 && first.values.iter().any(|value| !value.is_nan()));
                    if is_possible
                        && best
                            .as_ref()
                            .is_none_or(|(sure, other, _)| (is_sure, fit) > (*sure, *other))
                    {
                        best = Some((is_sure, fit, layout));
                    }
                }
            }
        }
        best.map(|(is_sure, _, layout)| (layout, is_sure))
    }

    /// Whether one of the first rows of `lines`, from which it was guessed, has the name of a column.
    pub(in crate::io) fn has_names_in_header(&self, lines: &[&str]) -> bool {
        let rows =
            lines[1..].iter().filter_map(|line| TableRow::parse(line, self.dialect, self.named));
        self.fit(&rows.take(PROBED_ROWS).collect::<Vec<_>>()).names_in_header > 0
    }

    /// Whether it has a header that holds no number, and so cannot be a line of a list.
    pub(in crate::io) fn has_header_of_words(&self) -> bool {
        self.header
            .as_ref()
            .is_some_and(|header| header.names.iter().all(|name| value_in(name).is_none()))
    }

    fn fit(&self, rows: &[TableRow]) -> Fit {
        let mut fit = Fit { numeric: true, plausible: true, ..Fit::default() };
        for (rank, row) in rows.iter().enumerate().take(self.size) {
            let named = self.header.as_ref().zip(row.name.as_ref());
            let column = named
                .and_then(|(header, name)| header.names.iter().position(|other| other == name));
            let columns = self.shape.columns(rank, self.size);
            let diagonal = column
                .unwrap_or(rank)
                .checked_sub(columns.start)
                .filter(|&place| place < columns.len());
            fit.names_in_header += usize::from(column.is_some());
            fit.rows += usize::from(row.fits(columns.len()));
            fit.numeric &= row.stray.is_none();
            fit.plausible &= diagonal
                .and_then(|place| row.values.get(place))
                .is_none_or(|&value| could_be_diagonal(value));
            fit.plausible &= named.is_none_or(|(header, name)| {
                column.is_some() || header.name_by_position(name, rank).is_some()
            });
        }
        // A triangle without a diagonal has only its names to vouch for it.
        fit.plausible &= self.named || self.shape == Shape::Square;
        // An empty first cell is the corner of a header, even if the names are numbers.
        fit.plausible &=
            self.named || self.header.is_some() || rows.iter().take(1).all(|row| !row.starts_empty);
        fit
    }
}
