//! Proposing the layout of a table: each that there could be is tried on the first rows.

use super::cells::{Dialect, is_mark, value_in};
use super::table_layout::{Columns, Header, Omitted, TableLayout, TableRow, is_number, is_summary};
use crate::io::matrix::policy::{could_be_diagonal, of_diagonal};
use crate::io::matrix::shape::PROBED_ROWS;
use crate::io::{Layout, RowNames, Shape, Values};

/// An unusual layout must hold for so many rows, if there are that many.
const ROWS_FOR_THE_UNUSUAL: usize = 6;

/// How well a layout suits the first rows. The order is that of importance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    is_sure: bool,
    /// The rows that have the name of the column in their own place, and of any column.
    names_in_place: usize,
    names_in_header: usize,
    rows: usize,
    is_numeric: bool,
    is_plausible: bool,
}

pub(in crate::io) struct Proposal {
    pub(in crate::io) layout: TableLayout,
    fit: Fit,
}

impl Proposal {
    /// Whether it suits the lines beyond doubt.
    pub(in crate::io) fn is_sure(&self) -> bool {
        self.fit.is_sure
    }

    /// Whether one of the first rows has the name of a column.
    pub(in crate::io) fn has_names_in_header(&self) -> bool {
        self.fit.names_in_header > 0
    }

    /// Whether it has a header that holds no number, and so cannot be a line of a list.
    pub(in crate::io) fn has_header_of_words(&self) -> bool {
        let header = self.layout.header.as_ref();
        header.is_some_and(|header| header.names.iter().all(|name| value_in(name).is_none()))
    }

    /// Whether it is a lower triangle of numbers alone.
    pub(in crate::io) fn is_bare_triangle(&self) -> bool {
        self.is_sure() && self.layout.is_lower() && self.layout.columns.names == RowNames::Absent
    }
}

impl TableLayout {
    /// Of the layouts that agree with what is `stated`, the one that suits the first `lines` best.
    pub(in crate::io) fn propose(lines: &[&str], stated: &Layout) -> Option<Proposal> {
        let mut best: Option<Proposal> = None;
        for dialect in Dialect::among(lines, stated.separator) {
            for columns in ways_to_cut(lines, dialect, stated) {
                let rows: Vec<Option<TableRow>> =
                    lines.iter().map(|line| columns.row(line)).collect();
                for layout in layouts(lines[0], &columns, &rows, stated) {
                    let body: Vec<&TableRow> =
                        rows[usize::from(layout.header.is_some())..].iter().flatten().collect();
                    let fit = layout.fit(&body, stated);
                    if let Some(fit) =
                        fit.filter(|&fit| best.as_ref().is_none_or(|best| fit > best.fit))
                    {
                        best = Some(Proposal { layout, fit });
                    }
                }
                if best
                    .as_ref()
                    .is_some_and(|best| best.fit.is_sure && best.fit.names_in_place >= PROBED_ROWS)
                {
                    return best;
                }
            }
            if best.as_ref().is_some_and(Proposal::is_sure) {
                break;
            }
        }
        best
    }

    /// `None` if it is out of the question.
    fn fit(&self, body: &[&TableRow], stated: &Layout) -> Option<Fit> {
        let (first, is_named) = (body.first()?, self.columns.names != RowNames::Absent);
        let is_row =
            |(rank, row): &(usize, &&TableRow)| !self.is_caption(row, Some(self.taxon(*rank)));
        let corner = self.corner().filter(|corner| corner.is_empty() || value_in(corner).is_none());
        let is_next_header = |row: &TableRow| corner.is_some() && row.name.as_deref() == corner;
        let rows =
            body.iter().take_while(|row| !is_next_header(row)).enumerate().filter(is_row).count();
        let expected = match self.is_lower() && !self.is_usual() {
            true => rows.max(self.size.saturating_sub(1)),
            false => self.size.saturating_sub(usize::from(
                self.omitted != Omitted::Nothing || self.lacks_last_row(),
            )),
        };
        let probed = expected.min(if self.is_usual() { PROBED_ROWS } else { ROWS_FOR_THE_UNUSUAL });
        let (mut fit, mut faults, mut numbers) =
            (Fit { is_plausible: true, ..Fit::default() }, 0, 0);
        let mut diagonal = Vec::new();
        for (rank, row) in body.iter().enumerate().take(probed) {
            let (taxon, named) = (self.taxon(rank), self.header.as_ref().zip(row.name.as_ref()));
            let column = named
                .and_then(|(header, name)| header.names.iter().position(|other| other == name));
            let span = self.span(taxon);
            let own = column.unwrap_or(taxon);
            diagonal
                .extend(span.contains(&own).then(|| row.values.get(own - span.start)).flatten());
            fit.names_in_place += usize::from(column == Some(taxon) && rank < PROBED_ROWS);
            fit.names_in_header += usize::from(column.is_some() && rank < PROBED_ROWS);
            fit.rows += usize::from(row.fits(span.len()));
            faults += self.faults(row, own).count();
            numbers += row.values.iter().filter(|value| !value.is_nan()).count();
            fit.is_plausible &= named.is_none_or(|(header, name)| match column {
                Some(column) => column == taxon || self.is_usual(),
                None => {
                    header.name_by_position(name, taxon).is_some()
                        || (self.is_lower() && taxon == self.size)
                }
            });
        }
        fit.is_numeric = faults == 0;
        let is_all_ones = diagonal.len() > 1
            && diagonal.iter().all(|&value| of_diagonal(value) == Some(Values::Similarities));
        fit.is_plausible &= is_all_ones
            || self.triangle.is_some()
            || diagonal.iter().all(|&value| could_be_diagonal(value));
        // An empty first cell is the corner of a header, even if the names are numbers.
        fit.is_plausible &= is_named || self.header.is_some() || !first.starts_empty;
        // Without names in a header, too many rows are a sign of a list of pairs.
        let is_overlong = rows > self.size && (self.is_usual() || !self.is_lower());
        let is_stated = stated.shape.is_some()
            || stated.row_names.is_some()
            || stated.ignored_columns.is_some();
        if self.is_usual() {
            // Without names beside it, only a header of words can vouch for a triangle.
            let has_words =
                self.size > 2 && self.header.as_ref().is_some_and(|header| !header.has_a_number());
            fit.is_plausible &= is_named || self.shape == Shape::Square || has_words;
            let is_vouched_for = fit.names_in_header == probed
                && (self.size > 1 || self.shape == Shape::Square)
                && !(is_overlong
                    && self.size < 3
                    && self.header.as_ref().is_some_and(Header::has_a_number));
            fit.is_sure = self.size > 0
                && fit.rows == probed
                && fit.is_numeric
                && (is_vouched_for || (self.size > 1 && fit.is_plausible && !is_overlong));
            let has_a_value = self.size > 1 && first.values.iter().any(|value| !value.is_nan());
            return (fit.is_sure || has_a_value || is_stated).then_some(fit);
        }
        fit.is_plausible &= match &self.header {
            Some(header) if header.is_numeric() && !header.is_numbered() => {
                fit.names_in_place == probed.min(PROBED_ROWS)
            }
            _ => true,
        };
        fit.is_plausible &= !self.names_could_be_values(&body[..probed.min(body.len())]);
        // One bad cell is for the reader to name.
        fit.is_sure = fit.rows == probed
            && self.taxon(probed)
                + usize::from(self.omitted == Omitted::FirstColumn || self.lacks_last_row())
                > 2
            && (faults == 0 || (faults == 1 && numbers > 3))
            && numbers > 1
            && fit.is_plausible
            && !is_overlong
            && !self.ends_in_a_diagonal(body);
        fit.rows = fit.rows.min(PROBED_ROWS);
        (fit.is_sure || is_stated).then_some(fit)
    }

    /// Whether the names of `rows` are numbers that would make as much sense as distances. Whole
    /// numbers pass for names under a header, beside decimals or a diagonal, or if they count the
    /// rows.
    fn names_could_be_values(&self, rows: &[&TableRow]) -> bool {
        let numbers: Option<Vec<f64>> =
            rows.iter().map(|row| value_in(row.name.as_ref()?)).collect();
        let is_decimal = |value: &f64| value.fract().abs() > 0.0;
        numbers.is_some_and(|numbers| {
            let stand_out = rows.iter().flat_map(|row| &row.values).any(is_decimal)
                || (self.span(0).contains(&0)
                    && rows.iter().take(1).any(|row| row.filled > 0 && !row.starts_empty))
                || numbers.is_sorted_by(|a, b| a + 1.0 == *b);
            numbers.iter().any(is_decimal) || (self.header.is_none() && !stand_out)
        })
    }

    /// Whether a triangle without a diagonal has nothing but zeros, ones or gaps where a diagonal
    /// would be if its first line were a title.
    fn ends_in_a_diagonal(&self, body: &[&TableRow]) -> bool {
        let beside_diagonal = |(rank, row): (usize, &&TableRow)| match self.shape {
            Shape::Lower { diagonal: false } => {
                row.values.get(self.taxon(rank).checked_sub(1)?).copied()
            }
            Shape::Upper { diagonal: false } if self.header.is_none() => {
                row.values.first().copied()
            }
            _ => None,
        };
        let mut values = body
            .iter()
            .enumerate()
            .filter_map(beside_diagonal)
            .filter(|value| !value.is_nan())
            .peekable();
        let is_without = matches!(
            self.shape,
            Shape::Lower { diagonal: false } | Shape::Upper { diagonal: false }
        );
        let kind = values.peek().map(|&value| of_diagonal(value));
        is_without
            && self.header.is_none()
            && kind
                .is_none_or(|kind| kind.is_some() && values.all(|value| of_diagonal(value) == kind))
    }
}

impl Header {
    fn has_a_number(&self) -> bool {
        self.names.iter().any(|name| value_in(name).is_some())
    }
}

/// The places of the names, and the columns that may be there besides; the usual first.
fn ways_to_cut(lines: &[&str], dialect: Dialect, stated: &Layout) -> impl Iterator<Item = Columns> {
    let ignored = match &stated.ignored_columns {
        Some(columns) => {
            let mut columns: Vec<usize> = columns
                .iter()
                .filter_map(|column| column.checked_sub(dialect.indent + 1))
                .collect();
            columns.sort_unstable();
            columns.dedup();
            vec![columns]
        }
        None => vec![Vec::new()],
    };
    let is_open = stated.ignored_columns.is_none();
    // Finding the other columns takes a look at every cell, which a usual table is spared.
    let extra = std::iter::once_with(move || extra_columns(lines, dialect))
        .filter(move |columns| is_open && !columns.is_empty());
    let sides = [RowNames::Left, RowNames::Absent, RowNames::Right];
    let sides =
        sides.into_iter().filter(|&side| stated.row_names.is_none_or(|stated| stated == side));
    ignored.into_iter().chain(extra).flat_map(move |ignored| {
        let columns = move |names| Columns {
            dialect,
            names,
            ignored: ignored.clone(),
            missing: stated.missing.clone(),
        };
        sides.clone().map(columns)
    })
}

/// The columns that number the rows, are empty, hold words, or sum the rows up.
fn extra_columns(lines: &[&str], dialect: Dialect) -> Vec<usize> {
    let table: Vec<_> =
        lines.iter().take(ROWS_FOR_THE_UNUSUAL).map(|line| dialect.filled_cells(line)).collect();
    let (top, width) = (&table[0], table[0].len());
    let body =
        || table[1..].iter().take(width.saturating_sub(3).max(3)).filter(|row| row.len() > 1);
    let cell = |row: &[std::borrow::Cow<'_, str>], column: usize| {
        row.get(column).map_or(String::new(), |cell| cell.to_string())
    };
    let holds_words = |column: usize| body().all(|row| value_in(&cell(row, column)).is_none());
    let is_count = |(rank, row): &(usize, &Vec<std::borrow::Cow<'_, str>>)| {
        let is_near = |value: f64| [0.0, 1.0, 2.0].contains(&(value - *rank as f64));
        is_number(&row[0], *rank)
            || is_number(&row[0], rank + 1)
            || value_in(&row[0]).is_some_and(is_near)
    };
    let is_numbered =
        2 * body().enumerate().filter(is_count).count() > body().count() && holds_words(1);
    let names = usize::from(is_numbered);
    let is_extra = |&column: &usize| match top[column].is_empty() {
        _ if column <= names => column < names,
        true if body().all(|row| cell(row, column).is_empty()) => true,
        _ => {
            let is_a_taxon = body().any(|row| cell(row, names) == top[column]);
            !is_a_taxon
                && ((column + 1 == width && is_summary(&top[column])) || holds_words(column))
        }
    };
    (0..width).filter(is_extra).collect()
}

/// Every header and shape that `rows`, cut by `columns`, could have.
fn layouts(
    top: &str,
    columns: &Columns,
    rows: &[Option<TableRow>],
    stated: &Layout,
) -> Vec<TableLayout> {
    let corners = if columns.names == RowNames::Left { &[true, false][..] } else { &[false] };
    let headers = corners.iter().filter_map(|&has_corner| columns.header(top, has_corner));
    let headers =
        headers.filter(|header| stated.header == Some(true) || !starts_a_bare_square(header, rows));
    let mut layouts = Vec::new();
    for header in headers
        .map(Some)
        .chain([None])
        .filter(|header| stated.header.is_none_or(|has| has == header.is_some()))
    {
        let Some(first) = rows[usize::from(header.is_some())..].iter().flatten().next() else {
            continue;
        };
        let short = [
            (Shape::Lower { diagonal: false }, Omitted::FirstRow),
            (Shape::Upper { diagonal: false }, Omitted::FirstColumn),
            (Shape::Square, Omitted::FirstColumn),
        ];
        for (shape, omitted) in
            Shape::ALL.map(|shape| (shape, Omitted::Nothing)).into_iter().chain(short)
        {
            let mut header = header.clone();
            match (omitted, &mut header, &first.name) {
                (Omitted::FirstColumn, Some(header), Some(name))
                    if !header.names.contains(name) =>
                {
                    header.names.insert(0, name.clone());
                }
                // Only a header could name the taxon that has no row.
                (Omitted::FirstColumn, ..) | (Omitted::FirstRow, None, Some(_)) => continue,
                _ => {}
            }
            let size = match (&header, shape) {
                (Some(header), _) => header.names.len(),
                (None, Shape::Lower { .. }) => 0,
                (None, Shape::Upper { diagonal: false }) => first.filled + 1,
                (None, _) => first.filled,
            };
            if stated.shape.is_none_or(|stated| stated == shape) {
                layouts.push(TableLayout {
                    columns: columns.clone(),
                    header,
                    shape,
                    omitted,
                    triangle: stated.triangle,
                    size,
                });
            }
        }
    }
    layouts
}

/// The first row and column of a bare square are alike too, but meet in a 0, a 1, a 100 or an NA.
fn starts_a_bare_square(header: &Header, rows: &[Option<TableRow>]) -> bool {
    let corner = header.corner.as_deref().filter(|corner| !corner.is_empty());
    let corner = corner.and_then(|corner| value_in(corner).or(is_mark(corner).then_some(f64::NAN)));
    let second = rows.iter().flatten().nth(1).and_then(|row| row.values.first().copied());
    let repeats = header.is_numeric() && header.names.windows(2).any(|pair| pair[0] == pair[1]);
    (repeats && header.corner.is_none())
        || corner.is_some_and(|value| match of_diagonal(value) {
            Some(Values::Similarities) => {
                header.is_numeric() && second.and_then(of_diagonal) == Some(Values::Similarities)
            }
            Some(_) => true,
            None => value.is_nan() && header.is_numeric(),
        })
}
