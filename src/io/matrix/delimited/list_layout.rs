//! Where the names and the value of a list are.

use std::borrow::Cow;

use super::cells::{Dialect, Marks, name_in, value_in};
use crate::error::ReadCause;
use crate::io::matrix::Suspicion;
use crate::io::text::leading_number;
use crate::io::{Column, Layout};
use crate::text::Excerpt;

/// The header that we write.
pub(in crate::io) const LONG_HEADER: &str = "taxon1\ttaxon2\tdistance";

#[derive(Clone, Debug)]
pub(in crate::io) struct ListLayout {
    pub(super) dialect: Dialect,
    pub(super) header: Option<String>,
    /// Of the two names and the value, counting from 0.
    pub(super) columns: [usize; 3],
    /// No line has more cells, nor, if blanks delimit them, fewer.
    pub(super) width: usize,
    pub(super) missing: Option<String>,
    pub(in crate::io) suspicion: Option<Suspicion>,
}

pub(super) enum Line<'a> {
    Pair([Cow<'a, str>; 2], f64),
    /// The header again, which starts another data set.
    Header,
    Faulty(ReadCause, String),
}

impl ListLayout {
    /// A shortcut for the usual line: its names and its value, if no cell is empty, padded, quoted
    /// or escaped.
    #[inline(always)]
    fn plain_cells<'a>(&self, line: &'a str) -> Option<[&'a str; 3]> {
        let (bytes, mut wanted, mut start) = (line.as_bytes(), [""; 3], 0);
        let is_plain = |byte: u8| (b'('..=b'~').contains(&byte);
        for column in 0..self.width {
            let end = end_of_cell(bytes, start, self.dialect.delimiter);
            if end <= start || !is_plain(bytes[start]) || !is_plain(bytes[end - 1]) {
                return None;
            }
            if let Some(place) = self.columns.iter().position(|&own| own == column) {
                wanted[place] = &line[start..end];
            }
            start = end + 1;
        }
        (start > line.len() && wanted.iter().all(|cell| !cell.is_empty())).then_some(wanted)
    }

    /// `None` for an empty line or a comment. The value's decimal mark is noted in `marks`.
    #[inline(always)]
    pub(super) fn parse<'a>(&self, line: &'a str, marks: &mut Marks) -> Option<Line<'a>> {
        if self.dialect.indent == 0
            && !self.dialect.splits_at_blanks()
            && self.header.as_deref() != Some(line)
            && let Some([first, second, cell]) = self.plain_cells(line)
            && let Some((value, length)) =
                leading_number(&line.as_bytes()[cell.as_ptr().addr() - line.as_ptr().addr()..])
            && length == cell.len()
        {
            marks.note_plain(cell);
            return Some(Line::Pair([first.into(), second.into()], value));
        }
        self.parse_any(line, marks)
    }

    fn parse_any<'a>(&self, line: &'a str, marks: &mut Marks) -> Option<Line<'a>> {
        if self.header.as_deref() == Some(line.trim()) {
            return Some(Line::Header);
        }
        let (mut wanted, mut count, mut filled) = ([const { None }; 3], 0, 0);
        for cell in self.dialect.cells(line) {
            filled = if cell.is_empty() { filled } else { count + 1 };
            if let Some(place) = self.columns.iter().position(|&column| column == count) {
                wanted[place] = Some(cell);
            }
            count += 1;
        }
        if filled == 0 || (line.starts_with("# ") && self.dialect.splits_at_blanks()) {
            return None;
        }
        let [first, second, value] = wanted;
        let names = [first, second].map(|cell| match cell {
            Some(cell) if cell.starts_with('\'') => name_in(&cell).into(),
            cell => cell.unwrap_or_default(),
        });
        let fits =
            filled <= self.width && (count == self.width || !self.dialect.splits_at_blanks());
        let cause = match value.filter(|_| fits && names.iter().all(|name| !name.is_empty())) {
            None => {
                let expected = format_args!("two names and a value, in {} cells", self.width);
                ReadCause::unexpected(expected, Excerpt(line))
            }
            Some(cell) => match value_in(&cell) {
                None if self.missing.as_deref() == Some(&cell) => {
                    return Some(Line::Pair(names, f64::NAN));
                }
                None => ReadCause::unexpected("a distance", Excerpt(&cell)),
                Some(value) => {
                    marks.note(&cell);
                    return Some(Line::Pair(names, value));
                }
            },
        };
        (!line.starts_with('#')).then(|| Line::Faulty(cause, names[0].to_string()))
    }

    pub(in crate::io) fn describe(&self, layout: &mut Layout) {
        (layout.separator, layout.header) =
            (Some(self.dialect.delimiter), Some(self.header.is_some()));
        let numbers = self.columns.map(|column| Column::Number(self.dialect.indent + column + 1));
        layout.columns.get_or_insert(numbers);
    }
}

/// The place of the first `delimiter` from `start` on, or the end. Cells are too short for a call
/// of `memchr`.
#[inline(always)]
fn end_of_cell(bytes: &[u8], mut start: usize, delimiter: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    while let Some(&word) = bytes.get(start..).and_then(<[u8]>::first_chunk) {
        let others = u64::from_le_bytes(word) ^ (ONES * u64::from(delimiter));
        let zeros = others.wrapping_sub(ONES) & !others & (ONES << 7);
        if zeros != 0 {
            return start + zeros.trailing_zeros() as usize / 8;
        }
        start += 8;
    }
    (start..bytes.len()).find(|&place| bytes[place] == delimiter).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_shortcut_reads_a_line_as_the_long_way_does() {
        let cells = [
            "a", "b c", "0.25", "7", "1e-3", "2.5%", "1,5", " a", "\"a\tb\"", "'=a", "#a", "", "é",
            "3 ",
        ];
        let (dialect, random) = (Dialect { delimiter: b'\t', indent: 0 }, &mut Random::new(1));
        let header = Some("a\ta\t7\ta".to_owned());
        let layout = ListLayout {
            dialect,
            header,
            columns: [1, 0, 2],
            width: 4,
            missing: None,
            suspicion: None,
        };
        let spelt = |line: Option<Line<'_>>| {
            line.map(|line| match line {
                Line::Pair(names, value) => format!("{names:?} {value}"),
                Line::Header => String::new(),
                Line::Faulty(cause, name) => format!("{cause} {name}"),
            })
        };
        for _ in 0..20_000 {
            let among = 5 + random.below(10);
            let line = Vec::from_iter((0..3 + random.below(3)).map(|_| cells[random.below(among)]))
                .join("\t");
            let [short, long] = &mut [Marks::default(), Marks::default()];
            assert_eq!(
                spelt(layout.parse(&line, short)),
                spelt(layout.parse_any(&line, long)),
                "{line:?}"
            );
            assert_eq!(short.state(), long.state());
        }
    }
}
