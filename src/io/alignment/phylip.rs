//! PHYLIP alignments. The file does not say whether it is interleaved, nor where its names end, so
//! each way is tried, and exactly one alignment must come of them.

use super::{Aligned, AlignmentPolicy, Dot, Record, assemble, no_letter};
use crate::error::ReadCause;
use crate::io::text::END;
use crate::sequence::Alphabet;
use crate::text::Excerpt;
use crate::{Error, Result};

type Line<'a> = (usize, &'a str);
type Naming = fn(&str) -> (&str, &str);

const NAMINGS: [Naming; 3] = [relaxed, strict, up_to_a_gap];

/// What the digits among the symbols are. Each meaning is tried only if those before it fail.
#[derive(Clone, Copy, PartialEq)]
enum Digits {
    Faults,
    /// Counts of sites, which PHYLIP passes over.
    Numbering,
    States,
}

fn relaxed(text: &str) -> (&str, &str) {
    text.trim_start().split_once([' ', '\t']).unwrap_or((text, ""))
}

fn strict(text: &str) -> (&str, &str) {
    text.split_at(text.char_indices().nth(10).map_or(text.len(), |(end, _)| end))
}

fn up_to_a_gap(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once('\t').or_else(|| text.split_once("  ")).unwrap_or_else(|| relaxed(text))
}

/// The counts of taxa and of sites on a first line, and whether a letter says it is interleaved.
pub(in crate::io) fn header(text: &str) -> Option<([usize; 2], Option<bool>)> {
    let mut words = text.split_ascii_whitespace();
    let counts = [words.next()?.parse().ok()?, words.next()?.parse().ok()?];
    let interleaved = match words.next() {
        None => None,
        Some("I" | "i") => Some(true),
        Some("S" | "s") => Some(false),
        Some(_) => return None,
    };
    (!counts.contains(&0) && words.next().is_none()).then_some((counts, interleaved))
}

pub(in crate::io) fn read(text: &str, policy: AlignmentPolicy) -> Result<Vec<Aligned>> {
    let lines: Vec<Line<'_>> =
        (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty()).collect();
    let (mut rest, mut alignments) = (&lines[..], Vec::new());
    while let Some(&(line, text)) = rest.split_off_first() {
        if text.starts_with('#') {
            continue;
        }
        let (counts, interleaved) = header(text).ok_or_else(|| {
            ReadCause::unexpected("the numbers of taxa and of sites", Excerpt(text)).at(line)
        })?;
        let mut records = read_any_way(&mut rest, counts, interleaved, line)?;
        // In DNA, PHYLIP takes the letter O for a gap.
        let is_of_dna = |symbol: &u8| {
            !b"EFIJLPQZ".contains(&symbol.to_ascii_uppercase()) && !symbol.is_ascii_digit()
        };
        let is_dna = || records.iter().all(|record| record.symbols.iter().all(is_of_dna));
        if policy.alphabet.map_or_else(is_dna, |alphabet| alphabet == Alphabet::Nucleotide) {
            let symbols = records.iter_mut().flat_map(|record| &mut record.symbols);
            symbols.filter(|symbol| b"Oo".contains(symbol)).for_each(|symbol| *symbol = b'-');
        }
        alignments.push(assemble(records, policy.or(None, Dot::Match))?);
    }
    Ok(alignments)
}

fn read_any_way(
    lines: &mut &[Line<'_>],
    counts: [usize; 2],
    declared: Option<bool>,
    first_line: usize,
) -> Result<Vec<Record>> {
    let mut found: Option<(Vec<Record>, &[Line<'_>])> = None;
    let mut fault = (0, ReadCause::unexpected("sequences", END).at(first_line));
    let ways = [Digits::Faults, Digits::Numbering, Digits::States];
    for (digits, (rank, naming)) in ways
        .into_iter()
        .flat_map(|digits| std::iter::repeat(digits).zip(NAMINGS.into_iter().enumerate()))
    {
        if rank == 0 && found.is_some() {
            break;
        }
        for interleaved in
            [false, true].into_iter().filter(|&way| declared.is_none_or(|declared| declared == way))
        {
            let mut attempt = Attempt {
                lines,
                naming,
                digits,
                sites: counts[1],
                records: Vec::new(),
                last_line: first_line,
            };
            match if interleaved {
                attempt.interleaved(counts[0])
            } else {
                attempt.sequential(counts[0])
            } {
                Ok(()) if found.as_ref().is_some_and(|(other, _)| *other != attempt.records) => {
                    let found = "lines that fit several ways; put I (interleaved) or S (sequential) after the counts";
                    return Err(ReadCause::unexpected("one way to read the alignment", found)
                        .at(first_line));
                }
                Ok(()) => found = Some((attempt.records, attempt.lines)),
                Err(error @ Error::AllocationFailed { .. }) => return Err(error),
                // The way that got farthest is most likely the one that was meant.
                Err(error) if attempt.last_line > fault.0 => fault = (attempt.last_line, error),
                Err(_) => {}
            }
        }
    }
    let (records, rest) = found.ok_or(fault.1)?;
    *lines = rest;
    Ok(records)
}

struct Attempt<'a, 'text> {
    lines: &'a [Line<'text>],
    naming: Naming,
    digits: Digits,
    sites: usize,
    records: Vec<Record>,
    last_line: usize,
}

impl Attempt<'_, '_> {
    fn sequential(&mut self, taxa: usize) -> Result<()> {
        for taxon in 0..taxa {
            self.feed(taxon)?;
            while self.records[taxon].symbols.len() < self.sites {
                self.feed(taxon)?;
            }
        }
        Ok(())
    }

    fn interleaved(&mut self, taxa: usize) -> Result<()> {
        while self.records.first().is_none_or(|first| first.symbols.len() < self.sites) {
            for taxon in 0..taxa {
                self.feed(taxon)?;
                let (expected, record) = (self.records[0].symbols.len(), &self.records[taxon]);
                if record.symbols.len() != expected {
                    return Err(self.wrong_length(taxon, expected));
                }
            }
        }
        Ok(())
    }

    /// Gives the next line to `taxon`.
    fn feed(&mut self, taxon: usize) -> Result<()> {
        let Some(&(line, mut text)) = self.lines.split_off_first() else {
            return Err(match taxon < self.records.len() {
                true => self.wrong_length(taxon, self.sites),
                false => ReadCause::unexpected(format_args!("sequence number {}", taxon + 1), END)
                    .at(self.last_line),
            });
        };
        self.last_line = line;
        let (name, symbols) = (self.naming)(text);
        if taxon == self.records.len() {
            if name.trim().is_empty() {
                return Err(ReadCause::unexpected("a name", Excerpt(text)).at(line));
            }
            self.records.push(Record::new(line, name.trim()));
            text = symbols;
        } else if name.trim() == self.records[taxon].name
            && !name.trim().bytes().all(|byte| b"ACGTU".contains(&byte))
            && !symbols.is_empty()
        {
            // Some programs repeat the names in every block.
            text = symbols;
        }
        let (record, is_digit) = (&mut self.records[taxon], |c: char| c.is_ascii_digit());
        match self.digits {
            Digits::Numbering => {
                // Digits that cling to letters may be the end of a name.
                let mut words =
                    text.split_ascii_whitespace().filter(|word| !word.chars().all(is_digit));
                words.try_for_each(|word| record.extend(word, line))?;
            }
            _ => record.extend(text, line)?,
        }
        if let Some(site) = record
            .digit_line
            .filter(|_| self.digits != Digits::States)
            .and_then(|_| record.symbols.iter().position(u8::is_ascii_digit))
        {
            return Err(no_letter(site + 1, char::from(record.symbols[site]), line, &record.name));
        }
        if self.records[taxon].symbols.len() > self.sites {
            Err(self.wrong_length(taxon, self.sites))
        } else {
            Ok(())
        }
    }

    fn wrong_length(&self, taxon: usize, expected: usize) -> Error {
        let record = &self.records[taxon];
        ReadCause::unexpected(format_args!("{expected} sites"), record.symbols.len())
            .in_row(self.last_line, &record.name)
    }
}
