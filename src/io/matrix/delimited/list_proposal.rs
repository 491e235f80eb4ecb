//! Proposing the layout of a list of pairs.

use std::borrow::Cow;

use super::cells::{Dialect, Marks, value_in};
use super::list_layout::{Line, ListLayout};
use crate::io::matrix::Suspicion;
use crate::io::{Column, Layout};

const VALUE_TITLES: [&str; 8] =
    ["distance", "dist", "ani", "value", "snps", "aai", "similarity", "identity"];

fn is_word(cell: &str) -> bool {
    value_in(cell).is_none() && !cell.starts_with(|c: char| c.is_ascii_digit())
}

fn is_number(cell: &str) -> bool {
    value_in(cell).is_some()
}

/// Whether the first of `lines` is a pair with a spoilt value, such as `#DIV/0!` or `about 3`, and so
/// no header: that cell does not read as a heading, and one of its names comes up again.
fn starts_with_a_spoilt_pair(lines: &[&str], dialect: Dialect, [a, b, value]: [usize; 3]) -> bool {
    let cell = |line, column| dialect.cells(line).nth(column).filter(|cell| !cell.is_empty());
    let names = |line| [a, b].into_iter().filter_map(move |column| cell(line, column));
    let is_spoilt = cell(lines[0], value).is_some_and(|cell| {
        let has_number = cell.split(' ').any(|word| word.starts_with(char::is_numeric));
        has_number || (cell.starts_with('#') && cell.ends_with(['!', '?']))
    });
    let is_known = |name| lines[1..].iter().any(|line| names(line).any(|other| other == name));
    is_spoilt && names(lines[0]).any(is_known)
}

impl ListLayout {
    /// The layout of the first `lines`, if they are a list, and whether that is beyond doubt.
    pub(in crate::io) fn propose(lines: &[&str], stated: &Layout) -> Option<(Self, bool)> {
        Dialect::among(lines, stated.separator).find_map(|dialect| match &stated.columns {
            Some(columns) => Some((Self::with_columns(lines, dialect, columns, stated)?, true)),
            None => Self::in_dialect(lines, dialect, stated),
        })
    }

    /// `untitled` is the number of columns on the left that have no cell in the header.
    fn new(
        lines: &[&str],
        dialect: Dialect,
        columns: [usize; 3],
        header: Option<usize>,
        stated: &Layout,
    ) -> Self {
        let top: Vec<_> = dialect.cells(lines[0]).collect();
        let heading = header.and_then(|untitled| top.get(columns[2].checked_sub(untitled)?));
        let is_sourmash = top.iter().any(|cell| cell == "match_name");
        let suspicion =
            heading.and_then(|heading| Suspicion::of(heading)).map(|suspicion| match suspicion {
                Suspicion::MaybeSimilarities if is_sourmash => {
                    Suspicion::Similarities("sourmash writes those")
                }
                other => other,
            });
        // More cells between commas could be the halves of decimals.
        let could_be_decimals =
            header.is_none() && dialect.delimiter == b',' && stated.columns.is_none();
        let width = if could_be_decimals { 3 } else { top.len() + header.unwrap_or(0) };
        let (header, missing) =
            (header.map(|_| lines[0].trim().to_owned()), stated.missing.clone());
        Self { dialect, header, columns, width, missing, suspicion }
    }

    fn with_columns(
        lines: &[&str],
        dialect: Dialect,
        columns: &[Column; 3],
        stated: &Layout,
    ) -> Option<Self> {
        let top: Vec<_> = dialect.cells(lines[0]).collect();
        let next = lines.get(1).map(|line| dialect.cells(line).count());
        let untitled =
            usize::from(next == Some(top.len() + 1) && top.iter().all(|cell| is_word(cell)));
        let is = |cell: &str, heading: &str| {
            cell.trim_start_matches('#')
                .trim()
                .eq_ignore_ascii_case(heading.trim_start_matches('#').trim())
        };
        let [a, b, value] = columns.each_ref().map(|column| match column {
            Column::Number(number) => number.checked_sub(dialect.indent + 1),
            Column::Heading(heading) => {
                Some(top.iter().position(|cell| is(cell, heading))? + untitled)
            }
        });
        let found @ [a, b, value] = [a?, b?, value?];
        let is_value =
            |cell: &Cow<'_, str>| is_number(cell) || stated.missing.as_deref() == Some(cell);
        let has_header = stated.header.unwrap_or(
            columns.iter().any(|column| matches!(column, Column::Heading(_)))
                || top
                    .get(value.checked_sub(untitled)?)
                    .is_some_and(|cell| is_word(cell) && !is_value(cell))
                    && (untitled > 0 || !starts_with_a_spoilt_pair(lines, dialect, found)),
        );
        let layout = Self::new(lines, dialect, found, has_header.then_some(untitled), stated);
        let mut body = lines[usize::from(has_header)..].iter().take(2);
        let has_a_pair = body.any(|line| layout.names_in(line).is_some());
        let is_as_wide =
            lines.get(1).is_none_or(|line| dialect.filled_cells(line).len() <= layout.width);
        (a != b
            && a != value
            && b != value
            && a.max(b).max(value) < layout.width
            && has_a_pair
            && is_as_wide)
            .then_some(layout)
    }

    fn in_dialect(lines: &[&str], dialect: Dialect, stated: &Layout) -> Option<(Self, bool)> {
        let top: Vec<_> = dialect.cells(lines.first()?).collect();
        let third = top.get(2)?;
        let is_heading = is_word(third)
            && stated.missing.as_deref() != Some(third)
            && !starts_with_a_spoilt_pair(lines, dialect, [0, 1, 2]);
        let has_header = stated.header.unwrap_or(is_heading);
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
        // A similarity in a later column does not displace a number in the third.
        let titles = if cells.get(first + 2).is_some_and(|cell| is_number(cell)) {
            5
        } else {
            VALUE_TITLES.len()
        };
        let by_title =
            VALUE_TITLES.into_iter().take(titles).find_map(titled).filter(|_| has_header);
        let columns = [first, first + 1, by_title.unwrap_or(first + 2)];
        let layout = Self::new(lines, dialect, columns, has_header.then_some(untitled), stated);
        let width = layout.width;

        let Line::Pair(names, _) = layout.parse(body.first()?, &mut Marks::default())? else {
            // If the next line is clearly one of a list, the fault in this one is to be reported.
            let next = layout.parse(body.get(1)?, &mut Marks::default())?;
            let is_list = matches!(next, Line::Pair([_, name], value) if !is_number(&name) && !value.is_nan());
            let is_sure = by_title.is_some() || !(has_header || lines[0].starts_with('#'));
            return (is_list && cells.len() == width).then_some((layout, is_sure));
        };
        // A row of a table has a distance where the second name would be, and more columns.
        let has_decimal_name =
            names.iter().any(|name| name.contains(['.', ',']) && is_number(name));
        let numbers_in = |column: usize| {
            let has_number = |line: &&&str| {
                dialect.cells(line).nth(first + column).is_some_and(|cell| is_number(&cell))
            };
            body.iter().filter(has_number).count()
        };
        let is_wide_table = width - first > 3
            && 2 * numbers_in(1) > body.len()
            && (numbers_in(0) < numbers_in(1) || lines.len() <= width + 1);
        let is_blank =
            |line: &&str| dialect.cells(line).nth(first + 2).is_none_or(|cell| cell.is_empty());
        let lacks_values = width - first > 3 && body.iter().all(is_blank);
        let is_list = by_title.is_some() || !(has_decimal_name || is_wide_table || lacks_values);
        is_list.then_some((layout, by_title.is_some()))
    }

    fn names_in<'a>(&self, line: &'a str) -> Option<[Cow<'a, str>; 2]> {
        match self.parse(line, &mut Marks::default()) {
            Some(Line::Pair(names, _)) => Some(names),
            _ => None,
        }
    }

    /// Whether the first of `lines` is a pair, one of whose names comes up again in the others.
    pub(in crate::io) fn starts_with_a_known_pair(&self, lines: &[&str]) -> bool {
        self.names_in(lines[0]).is_some_and(|first| {
            lines[1..]
                .iter()
                .filter_map(|line| self.names_in(line))
                .flatten()
                .any(|name| first.contains(&name))
        })
    }
}

/// The headings of `lines`, if they are a wide list whose names are not its first two columns, or
/// whose third column is a name too and no later one is called a distance.
pub(in crate::io) fn unclear_columns(lines: &[&str]) -> Option<Vec<String>> {
    Dialect::candidates(lines).find_map(|dialect| {
        let table: Vec<_> =
            lines.iter().take(4).map(|line| dialect.cells(line).collect::<Vec<_>>()).collect();
        let (top, body) =
            table.split_first().filter(|(top, body)| top.len() > 3 && !body.is_empty())?;
        if !top.iter().all(|cell| is_word(cell)) || body.iter().any(|row| row.len() != top.len()) {
            return None;
        }
        let all = |column: usize, test: fn(&str) -> bool| body.iter().all(|row| test(&row[column]));
        let is_text = |column: usize| all(column, |cell| !is_number(cell));
        let is_decimal = |column: usize| {
            body.iter().any(|row| row[column].contains('.')) && all(column, is_number)
        };
        let is_titled = top[2..]
            .iter()
            .any(|cell| VALUE_TITLES.iter().any(|title| cell.eq_ignore_ascii_case(title)));
        let is_unclear = is_decimal(0)
            || is_decimal(1)
            || (is_text(2) && !(is_titled && is_text(1) && !top[1].ends_with("md5")));
        let texts = (0..top.len()).filter(|&column| is_text(column)).count();
        let names_a_row = body.iter().any(|row| top.contains(&row[0]));
        (is_unclear && (2..top.len()).contains(&texts) && !names_a_row)
            .then(|| top.iter().map(Cow::to_string).collect())
    })
}
