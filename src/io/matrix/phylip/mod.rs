//! PHYLIP matrices: a count, then for each taxon a name and its values.
//!
//! The file says neither its shape nor where its names end. The first rows decide the shape, and a
//! way of naming is kept only as long as it fits every row.

mod line;

use std::io::Read;

pub(in crate::io) use self::line::Line;
use self::line::{Cut, Naming};
use super::assembler::{Assembler, Row};
use super::policy::{Policy, could_be_diagonal};
use super::shape::{PROBED_ROWS, Shape};
use crate::error::ReadCause;
use crate::io::matrix::Found;
use crate::io::text::{END, Numbered, Parsed};
use crate::text::Excerpt;
use crate::{Error, Result, Scalar};

const NAMINGS: [Naming; 3] = [Naming::Words, Naming::Gap, Naming::Ten];

/// Reads the next data set, if there is one, and sets `shape` to what it has.
pub(in crate::io) fn read<T: Scalar>(
    lines: &mut Parsed<impl Read, Line>,
    policy: Policy,
    shape: &mut Option<Shape>,
) -> Result<Option<Found<T>>> {
    let Some(Numbered { line, item: size }) = next_size(lines)? else { return Ok(None) };
    lines.pop()?;
    Error::require_taxa(size, 1).map_err(|error| ReadCause::Invalid(error).at(line))?;
    let matrix = read_rows(lines, size, Policy { minus_one_is_missing: true, ..policy }, shape)?;
    // If more rows follow, this is only a part of the matrix.
    next_size(lines)?;
    Ok(Some(matrix))
}

/// Moves to the header of the next data set, if there is one, and gives its count.
fn next_size(lines: &mut Parsed<impl Read, Line>) -> Result<Option<Numbered<usize>>> {
    while lines.peek(0)?.is_some_and(|next| next.item.text.starts_with('#')) {
        lines.pop()?;
    }
    let Some(&Numbered { line, ref item }) = lines.peek(0)? else { return Ok(None) };
    let expected = "the number of taxa of a matrix, or no more rows than the last one declared";
    let size = count(&item.text)
        .ok_or_else(|| ReadCause::unexpected(expected, Excerpt(&item.text)).at(line))?;
    Ok(Some(Numbered { line, item: size }))
}

/// The number on a line that holds nothing else.
pub(in crate::io) fn count(text: &str) -> Option<usize> {
    let digits = text.trim_ascii();
    let all_digits = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    all_digits.then(|| digits.parse().unwrap_or(usize::MAX))
}

fn read_rows<T: Scalar>(
    lines: &mut Parsed<impl Read, Line>,
    size: usize,
    policy: Policy,
    shape: &mut Option<Shape>,
) -> Result<Found<T>> {
    let mut best = (Shape::Square, (0, false, false));
    for shape in Shape::ALL {
        let fit = probe(lines, shape, size)?;
        if fit > best.1 {
            best = (shape, fit);
        }
    }
    *shape = Some(best.0);
    let mut namings = NAMINGS.to_vec();
    let mut assembler = Assembler::new(size, policy);
    for taxon in 0..size {
        let columns = best.0.columns(taxon, size);
        let Some(reading) = choose(lines, 0, columns.len(), taxon + 1 == size, &mut namings)?
        else {
            return Err(explain(lines, taxon, size, columns.len(), namings[0])?);
        };
        let (mut line, mut values, mut is_ordinary) =
            (0, Vec::new(), reading.cut.touching.is_none());
        for part in 0..reading.lines {
            let Some(mut next) = lines.pop()? else { break };
            is_ordinary &= next.item.is_ordinary;
            if part == 0 {
                (line, values) = (next.line, next.item.numbers);
                values.splice(..reading.cut.skipped, reading.cut.touching);
            } else {
                values.append(&mut next.item.numbers);
            }
        }
        assembler.name(reading.cut.name, line)?;
        assembler.push(Row { line, taxon, first_column: columns.start, values, is_ordinary })?;
    }
    assembler.finish()
}

/// How many of the first rows speak for `shape`, whether their diagonal looks like one, and whether
/// they fit without wrapping.
fn probe(
    lines: &mut Parsed<impl Read, Line>,
    shape: Shape,
    size: usize,
) -> Result<(usize, bool, bool)> {
    let (mut namings, mut ahead, mut evidence, mut plausible) = (NAMINGS.to_vec(), 0, 0, true);
    for taxon in 0..size.min(PROBED_ROWS) {
        let columns = shape.columns(taxon, size);
        let Some(reading) = choose(lines, ahead, columns.len(), taxon + 1 == size, &mut namings)?
        else {
            return Ok(if plausible {
                (evidence, evidence > 0, false)
            } else {
                (evidence.min(1), false, false)
            });
        };
        // Any line can pass for a name alone.
        evidence += usize::from(!columns.is_empty() || namings.contains(&Naming::Words));
        let mut values = Vec::from_iter(reading.cut.touching);
        for part in 0..reading.lines.min(PROBED_ROWS + 1) {
            let numbers = lines.peek(ahead + part)?.map_or(&[][..], |line| &line.item.numbers);
            values.extend(
                numbers
                    .iter()
                    .skip(if part == 0 { reading.cut.skipped } else { 0 })
                    .take(PROBED_ROWS),
            );
        }
        plausible &= !columns.contains(&taxon) || could_be_diagonal(values[taxon - columns.start]);
        ahead += reading.lines;
    }
    Ok((PROBED_ROWS, plausible, ahead <= size.min(PROBED_ROWS)))
}

/// One way to read a row.
struct Reading {
    cut: Cut,
    lines: usize,
    values: usize,
}

/// The row that starts `ahead` lines on, continued until it has `wanted` values or cannot go on.
fn gather(
    lines: &mut Parsed<impl Read, Line>,
    ahead: usize,
    wanted: usize,
    naming: Naming,
) -> Result<Option<Reading>> {
    let Some(first) = lines.peek(ahead)? else { return Ok(None) };
    let Some(cut) = first.item.cut(naming) else { return Ok(None) };
    // A whole line is a name only where no values are due.
    if naming == Naming::Gap && wanted > 0 && cut.name == first.item.text.trim_ascii() {
        return Ok(None);
    }
    let values = first.item.numbers.len() - cut.skipped + usize::from(cut.touching.is_some());
    let mut reading = Reading { cut, lines: 1, values };
    while reading.values < wanted {
        match lines.peek(ahead + reading.lines)? {
            Some(next) if next.item.is_all_numbers() => reading.values += next.item.numbers.len(),
            _ => break,
        }
        reading.lines += 1;
    }
    Ok(Some(reading))
}

/// The reading of a row that has exactly `wanted` values. Drops the `namings` that do not give it.
fn choose(
    lines: &mut Parsed<impl Read, Line>,
    ahead: usize,
    wanted: usize,
    is_last: bool,
    namings: &mut Vec<Naming>,
) -> Result<Option<Reading>> {
    let mut fitting = Vec::new();
    for &naming in namings.iter() {
        if let Some(reading) =
            gather(lines, ahead, wanted, naming)?.filter(|reading| reading.values == wanted)
        {
            // "Taxon 1" can pass for a name and a value, but then leaves a wrapped value behind.
            let leaves_numbers = lines.peek(ahead + reading.lines)?.is_some_and(|next| {
                next.item.is_all_numbers() && !(is_last && count(&next.item.text).is_some())
            });
            fitting.push((leaves_numbers, naming, reading));
        }
    }
    let Some(best) = (0..fitting.len()).min_by_key(|&index| fitting[index].0) else {
        return Ok(None);
    };
    let name = &fitting[best].2.cut.name;
    *namings = fitting
        .iter()
        .filter(|(.., other)| other.cut.name == *name)
        .map(|&(_, naming, _)| naming)
        .collect();
    Ok(Some(fitting.swap_remove(best).2))
}

/// The error for the next row, which does not have `wanted` values.
fn explain(
    lines: &mut Parsed<impl Read, Line>,
    taxon: usize,
    size: usize,
    wanted: usize,
    naming: Naming,
) -> Result<Error> {
    let reading = gather(lines, 0, wanted, naming)?;
    let Some(row) = lines.peek(0)? else {
        let expected = format!("row {} of the {size} that were declared", taxon + 1);
        return Ok(ReadCause::unexpected(expected, END).at(lines.last_line()));
    };
    let (line, first_word) = (row.line, row.item.first_word().to_owned());
    let looks_numeric = |word: &&str| {
        reading.is_none()
            || word.contains(|c: char| c.is_ascii_digit())
            || row.item.text.split_ascii_whitespace().skip(1).count() == wanted
    };
    if let Some(word) = row.item.stray_word().filter(looks_numeric) {
        return Ok(ReadCause::unexpected("a distance", Excerpt(word)).in_row(line, &first_word));
    }
    let expected = format!("{wanted} values in row {} of {size}", taxon + 1);
    Ok(match reading {
        Some(reading) => {
            ReadCause::unexpected(expected, reading.values).in_row(line, &reading.cut.name)
        }
        None => ReadCause::unexpected(expected, Excerpt(&row.item.text)).in_row(line, &first_word),
    })
}
