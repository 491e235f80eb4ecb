//! Where the names and the value of a list are.

use std::borrow::Cow;

use fearless_simd::{prelude::*, u8x16};

use super::cells::{Dialect, Marks, name_in, value_in};
use crate::error::ReadCause;
use crate::hardware::bits::members;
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
    /// A shortcut for [`parse`](Self::parse) on the usual line, in which no cell is empty, padded,
    /// quoted or escaped.
    #[inline(always)]
    pub(super) fn plain_pair<'a, S: Simd>(
        &self,
        simd: S,
        line: &'a str,
        marks: &mut Marks,
    ) -> Option<([&'a str; 2], f64)> {
        let is_header = self.header.as_deref() == Some(line);
        if self.dialect.indent > 0 || self.dialect.splits_at_blanks() || is_header {
            return None;
        }
        let (bytes, mut spans, mut start, mut column) = (line.as_bytes(), [[0; 2]; 3], 0, 0);
        let is_plain = |byte: u8| (b'('..=b'~').contains(&byte);
        for offset in (0..=bytes.len()).step_by(64) {
            for end in members(ends_of_cells(simd, bytes, offset, self.dialect.delimiter).into()) {
                let end = offset + end;
                if end == start || !is_plain(bytes[start]) || !is_plain(bytes[end - 1]) {
                    return None;
                }
                if let Some(place) = self.columns.iter().position(|&own| own == column) {
                    spans[place] = [start, end];
                }
                (start, column) = (end + 1, column + 1);
            }
        }
        let text = |place: usize| line.get(spans[place][0]..spans[place][1]);
        let (first, second, cell) = (text(0)?, text(1)?, text(2)?);
        let (value, length) = leading_number(&bytes[spans[2][0]..])?;
        if column != self.width || length != cell.len() || first.is_empty() || second.is_empty() {
            return None;
        }
        marks.note_plain(cell);
        Some(([first, second], value))
    }

    /// `None` for an empty line or a comment. The value's decimal mark is noted in `marks`.
    pub(super) fn parse<'a>(&self, line: &'a str, marks: &mut Marks) -> Option<Line<'a>> {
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

/// For the 64 places from `offset` on, a bit for each `delimiter` and for the end of the `line`.
#[inline(always)]
fn ends_of_cells<S: Simd>(simd: S, line: &[u8], offset: usize, delimiter: u8) -> u64 {
    let mut ends = 1_u64.unbounded_shl((line.len() - offset).min(64) as u32);
    let Some(last) = line.len().checked_sub(16) else {
        let bits = line.iter().zip(0..).map(|(&byte, place)| u64::from(byte == delimiter) << place);
        return bits.fold(ends, |ends, bit| ends | bit);
    };
    for place in (offset..line.len().min(offset + 64)).step_by(16) {
        // The last load overlaps the one before.
        let from = place.min(last);
        let found = u8x16::from_slice(simd, &line[from..from + 16]).simd_eq(delimiter).to_bitmask();
        ends |= found >> (place - from) << (place - offset);
    }
    ends
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hardware::simd::{available_levels, with_simd};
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
        let mut shortcuts = 0;
        for level in available_levels().into_iter().cycle().take(20_000) {
            let among = 5 + random.below(10);
            let cell = |place| {
                let stem = if place == 2 { 0 } else { random.below(2) * random.below(70) };
                "n".repeat(stem) + cells[random.below(among)]
            };
            let line = Vec::from_iter((0..3 + among % 3).map(cell)).join("\t");
            let [short, long] = &mut [Marks::default(), Marks::default()];
            if let Some(pair) = with_simd!(level, simd => layout.plain_pair(simd, &line, short)) {
                let Some(Line::Pair(names, value)) = layout.parse(&line, long) else {
                    panic!("{line:?} is no pair")
                };
                assert_eq!(pair, ([&*names[0], &*names[1]], value), "{line:?}");
                shortcuts += 1;
            }
            assert_eq!(short.state(), long.state());
        }
        assert!(shortcuts > 800, "{shortcuts}");
    }
}
