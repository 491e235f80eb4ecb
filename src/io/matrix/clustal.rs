//! Clustal's percent identity matrix: rows such as `1: name 100.00 52.31`.

use super::Policy;
use super::assembler::{Assembler, Row};
use crate::error::ReadCause;
use crate::io::matrix::Found;
use crate::io::text::{END, parse_value};
use crate::text::Excerpt;
use crate::{Result, Scalar};

/// Whether `line` is the first row of such a matrix.
pub(in crate::io) fn starts(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    // After a tab, it would be the name of a table's first column.
    !line.starts_with('\t')
        && words.next() == Some("1:")
        && words.nth(1).and_then(parse_value).is_some()
}

pub(in crate::io) fn read<T: Scalar>(text: &str, policy: Policy) -> Result<Found<T>> {
    let is_row = |(_, line): &(usize, &str)| !line.trim().is_empty() && !line.starts_with('#');
    let rows: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(is_row).collect();
    if rows.is_empty() {
        return Err(ReadCause::unexpected("a matrix", END).at(1));
    }
    let mut assembler = Assembler::new(rows.len(), Policy { zero_is_identity: true, ..policy });
    for (taxon, &(line, row)) in rows.iter().enumerate() {
        let mut words = row.split_ascii_whitespace();
        let number = format!("{}:", taxon + 1);
        let Some(name) = (words.next() == Some(&number)).then(|| words.next()).flatten() else {
            return Err(
                ReadCause::unexpected(format_args!("{number:?} and a name"), Excerpt(row)).at(line)
            );
        };
        let value = |word| {
            parse_value(word).ok_or_else(|| {
                ReadCause::unexpected("an identity", Excerpt(word)).in_row(line, name)
            })
        };
        let values = words.map(value).collect::<Result<Vec<_>>>()?;
        if values.len() != rows.len() {
            return Err(ReadCause::unexpected(
                format_args!("{} values, as there are rows", rows.len()),
                values.len(),
            )
            .in_row(line, name));
        }
        assembler.name(name.to_owned(), line)?;
        assembler.push(Row::new(line, taxon, 0, values))?;
    }
    assembler.finish()
}
