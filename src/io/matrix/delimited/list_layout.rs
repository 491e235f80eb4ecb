//! Where the names and the value of a list are.

use std::borrow::Cow;

use super::cells::{Dialect, Marks, name_in, value_in};
use crate::error::ReadCause;
use crate::io::matrix::Suspicion;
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
