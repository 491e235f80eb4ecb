//! Tables of alleles, with a row for each sample and a column for each locus.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;

use crate::Result;
use crate::error::ReadCause;
use crate::io::Warning;
use crate::io::matrix::delimited::Dialect;
use crate::io::text::{END, Lines, Numbered};
use crate::sequence::Calls;
use crate::sequence::calls::profiles::Profiles;
use crate::text::Excerpt;

/// chewBBACA's reasons for not calling a locus.
const REASONS: [&str; 10] =
    ["LNF", "PLOT3", "PLOT5", "PLOT", "LOTSC", "NIPH", "NIPHEM", "ALM", "ASM", "PAMA"];
const BLANKS: [&str; 8] = ["", "-", "?", "N", "NA", "N/A", "n/a", "NaN"];
/// The headings of columns that describe a sample.
const OTHERS: [&str; 7] = ["ST", "cgST", "wgST", "rST", "Barcode", "clonal_complex", "scheme"];

/// The allele in `cell`, if it is called; `None` for a cell that makes no sense.
#[inline]
fn allele_in(cell: &str) -> Option<Option<u64>> {
    if let Ok(number) = cell.parse::<u64>() {
        return Some(Some(number).filter(|&number| number > 0));
    }
    // An allele that was inferred, or is known only locally, is an allele all the same.
    let number = cell.trim_start_matches("INF-").trim_start_matches('*').trim_end_matches(".0");
    let is_hash = number.len() >= 8 && number.bytes().all(|byte| byte.is_ascii_hexdigit());
    match number.parse::<i64>() {
        Ok(number) => Some(u64::try_from(number).ok().filter(|&number| number > 0)),
        _ if BLANKS.contains(&cell) || REASONS.contains(&cell) => Some(None),
        _ => is_hash.then(|| {
            let mut hasher = DefaultHasher::new();
            number.hash(&mut hasher);
            Some(hasher.finish())
        }),
    }
}

fn is_locus(heading: &str) -> bool {
    let is_cluster = heading.strip_prefix("HC").is_some_and(|level| level.parse::<u32>().is_ok());
    !is_cluster && !OTHERS.iter().any(|other| other.eq_ignore_ascii_case(heading))
}

/// Whether the first `lines` are profiles, and could not be distances.
pub(in crate::io) fn start(lines: &[&str]) -> bool {
    Dialect::candidates(lines).filter(|dialect| !dialect.splits_at_blanks()).any(|dialect| {
        let table = Vec::from_iter(lines.iter().take(4).map(|line| dialect.filled_cells(line)));
        let Some((top, body)) =
            table.split_first().filter(|(top, body)| top.len() > 2 && !body.is_empty())
        else {
            return false;
        };
        let alleles = || {
            body.iter()
                .flat_map(|row| row.iter().zip(top).skip(1))
                .filter(|(_, heading)| is_locus(heading))
                .map(|(cell, _)| cell)
        };
        let is_marked = top[0] == "FILE"
            || top[..2].iter().any(|heading| heading == "ST")
            || alleles().any(|cell| cell.starts_with("INF-") || REASONS.contains(&&**cell));
        let has_diagonal = body.iter().zip(1..).all(|(row, own)| {
            row.get(own).is_none_or(|cell| allele_in(cell) == Some(None) || cell == "100")
        });
        let is_wide = top.len() > 7
            && body
                .iter()
                .all(|row| (2..=top.len()).contains(&row.len()) && row.len() + 2 > top.len());
        let is_word = |heading: &str| heading.contains(|c: char| c.is_alphabetic());
        (is_marked || (is_wide && !has_diagonal && !top[0].is_empty()))
            && top[1..].iter().all(|heading| {
                is_word(heading) && body.iter().all(|row| row.first() != Some(heading))
            })
            && (is_marked || alleles().all(|cell| allele_in(cell).is_some()))
    })
}

pub(in crate::io) fn read(
    lines: &mut Lines<impl Read>,
    warnings: &mut Vec<Warning>,
) -> Result<Calls> {
    let top = lines
        .head(1)?
        .pop()
        .ok_or_else(|| ReadCause::unexpected("the names of the loci", END).at(1))?;
    let is_fit = |dialect: &Dialect| dialect.cells(&top.item).nth(1).is_some();
    let dialect = Dialect::candidates(&[&top.item]).find(is_fit);
    let dialect = dialect.ok_or_else(|| {
        ReadCause::unexpected("the names of the loci", Excerpt(&top.item)).at(top.line)
    })?;
    let headings = dialect.filled_cells(&top.item);
    let are_loci = Vec::from_iter(headings[1..].iter().map(|heading| is_locus(heading)));
    warnings.extend(
        are_loci
            .iter()
            .zip(2..)
            .filter(|(is, _)| !**is)
            .map(|(_, column)| Warning::IgnoredColumn { column }),
    );
    lines.skip_to(top.line + 1)?;

    let parse = |line: &str| {
        // Tables that were strung together repeat their header.
        if line == top.item || dialect.cells(line).all(|cell| cell.is_empty()) {
            return None;
        }
        let (mut cells, mut alleles) = (dialect.cells(line), Vec::with_capacity(are_loci.len()));
        let name = cells.next()?.into_owned();
        for (&is_locus, heading) in are_loci.iter().zip(&headings[1..]) {
            let cell = cells.next();
            match cell.as_deref().map(|cell| if is_locus { allele_in(cell) } else { Some(None) }) {
                Some(Some(allele)) => alleles.extend(is_locus.then_some(allele)),
                _ => {
                    let found = cell.map_or("the end of the line".to_owned(), |cell| {
                        Excerpt(&cell).to_string()
                    });
                    return Some((
                        name,
                        Err(ReadCause::unexpected(format_args!("an allele of {heading:?}"), found)),
                    ));
                }
            }
        }
        let row = match cells.find(|cell| !cell.is_empty()) {
            _ if name.is_empty() => Err(ReadCause::unexpected("a name", "an empty cell")),
            _ if ["total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(&name)) => {
                Err(ReadCause::unexpected("the alleles of a sample", "a row of totals"))
            }
            Some(more) => {
                Err(ReadCause::unexpected("no more cells than the header has", Excerpt(&more)))
            }
            None => Ok(alleles),
        };
        Some((name, row))
    };
    let mut profiles = Profiles::default();
    loop {
        let batch = lines.batch(parse)?;
        if batch.is_empty() {
            return profiles.finish().map_err(|error| ReadCause::Invalid(error).at(top.line));
        }
        for Numbered { line, item } in batch {
            let Some((name, alleles)) = item else { continue };
            let alleles = alleles.map_err(|cause| cause.in_row(line, &name))?;
            profiles.push(name, &alleles)?;
        }
    }
}
