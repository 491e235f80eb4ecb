//! PHYLIP alignments. The file does not say whether it is interleaved, nor where its names end, so
//! each way is tried, and exactly one alignment must come of them.

use std::io::Read;

use super::{Aligned, AlignmentPolicy, Dot, Record, assemble, no_letter};
use crate::error::ReadCause;
use crate::io::text::{END, Statements};
use crate::sequence::Alphabet;
use crate::text::Excerpt;
use crate::{Error, Result};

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

/// Gives the next line that is not blank to `visit`, with its number; `None` at the end.
fn next_line<T>(
    text: &mut Statements<impl Read>,
    visit: impl FnOnce(usize, &str) -> Result<T>,
) -> Result<Option<T>> {
    text.step(|scanner| {
        while !scanner.rest().is_empty() {
            let (line, text) = (scanner.line(), scanner.take_line());
            if !text.trim().is_empty() {
                return visit(line, text).map(Some);
            }
        }
        Ok(None)
    })
}

pub(in crate::io) fn read(
    text: &mut Statements<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Vec<Aligned>> {
    let mut alignments = Vec::new();
    while let Some((line, first)) = next_line(text, |line, text| Ok((line, text.to_owned())))? {
        if first.starts_with('#') {
            continue;
        }
        let (counts, interleaved) = header(&first).ok_or_else(|| {
            ReadCause::unexpected("the numbers of taxa and of sites", Excerpt(&first)).at(line)
        })?;
        let way = find_way(text.rest(), counts, interleaved, line)?;
        let mut attempt = Attempt::new(way, counts, line);
        while !attempt.is_done() {
            next_line(text, |line, text| attempt.feed(line, text))?
                .ok_or_else(|| attempt.cut_short())?;
        }
        let mut records = attempt.records;
        // In DNA, PHYLIP takes the letter O for a gap.
        let is_of_dna = |symbol: &u8| {
            !b"EFIJLPQZ".contains(&symbol.to_ascii_uppercase()) && !symbol.is_ascii_digit()
        };
        let is_dna = || records.iter().all(|record| record.symbols.iter().all(is_of_dna));
        let has_o = |record: &Record| memchr::memchr2(b'O', b'o', &record.symbols).is_some();
        if records.iter().any(has_o)
            && policy.alphabet.map_or_else(is_dna, |alphabet| alphabet == Alphabet::Nucleotide)
        {
            let symbols = records.iter_mut().flat_map(|record| &mut record.symbols);
            symbols.filter(|symbol| b"Oo".contains(symbol)).for_each(|symbol| *symbol = b'-');
        }
        alignments.push(assemble(records, policy.or(None, Dot::Match))?);
    }
    Ok(alignments)
}

/// One way to read an alignment.
#[derive(Clone, Copy)]
struct Way {
    naming: Naming,
    digits: Digits,
    interleaved: bool,
}

/// Tries each way on `text`, and keeps no symbols. Ways that find the same names on the same lines,
/// and end on the same line, find the same symbols too.
fn find_way(
    text: (&str, usize),
    counts: [usize; 2],
    declared: Option<bool>,
    first_line: usize,
) -> Result<Way> {
    let mut found: Option<Attempt> = None;
    let mut fault = (0, ReadCause::unexpected("sequences", END).at(first_line));
    for digits in [Digits::Faults, Digits::Numbering, Digits::States] {
        let ways = NAMINGS.into_iter().flat_map(|naming| {
            [false, true].map(|interleaved| Way { naming, digits, interleaved })
        });
        for way in ways.filter(|way| declared.is_none_or(|declared| declared == way.interleaved)) {
            let mut attempt = Attempt::new(way, counts, first_line);
            match attempt.rehearse(text) {
                Ok(()) if found.as_ref().is_some_and(|other| !other.agrees_with(&attempt)) => {
                    let found = "lines that fit several ways; \
                        put I (interleaved) or S (sequential) after the counts";
                    return Err(ReadCause::unexpected("one way to read the alignment", found)
                        .at(first_line));
                }
                Ok(()) => found = Some(attempt),
                Err(error @ Error::AllocationFailed { .. }) => return Err(error),
                // The way that got farthest is most likely the one that was meant.
                Err(error) if attempt.last_line > fault.0 => fault = (attempt.last_line, error),
                Err(_) => {}
            }
        }
        if let Some(attempt) = found {
            return Ok(attempt.way);
        }
    }
    Err(fault.1)
}

struct Attempt {
    way: Way,
    taxa: usize,
    sites: usize,
    records: Vec<Record>,
    /// The taxon of the next line.
    turn: usize,
    last_line: usize,
}

impl Attempt {
    fn new(way: Way, [taxa, sites]: [usize; 2], last_line: usize) -> Self {
        Self { way, taxa, sites, records: Vec::new(), turn: 0, last_line }
    }

    fn is_done(&self) -> bool {
        self.turn == self.taxa
    }

    fn agrees_with(&self, other: &Self) -> bool {
        (self.last_line, &self.records) == (other.last_line, &other.records)
    }

    fn rehearse(&mut self, (text, first_line): (&str, usize)) -> Result<()> {
        let mut lines =
            (first_line..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty());
        while !self.is_done() {
            let ((line, text), taxon) = (lines.next().ok_or_else(|| self.cut_short())?, self.turn);
            self.feed(line, text)?;
            self.records[taxon].forget();
        }
        Ok(())
    }

    fn cut_short(&self) -> Error {
        match self.turn < self.records.len() {
            true => self.wrong_length(self.sites),
            false => ReadCause::unexpected(format_args!("sequence number {}", self.turn + 1), END)
                .at(self.last_line),
        }
    }

    /// Gives a line to the taxon whose turn it is.
    fn feed(&mut self, line: usize, text: &str) -> Result<()> {
        self.last_line = line;
        self.extend(line, text)?;
        let length = self.records[self.turn].len();
        if length > self.sites {
            return Err(self.wrong_length(self.sites));
        }
        if self.way.interleaved && length != self.records[0].len() {
            return Err(self.wrong_length(self.records[0].len()));
        }
        if length == self.sites {
            self.turn += 1;
        } else if self.way.interleaved {
            self.turn = (self.turn + 1) % self.taxa;
        }
        Ok(())
    }

    fn extend(&mut self, line: usize, mut text: &str) -> Result<()> {
        let taxon = self.turn;
        let is_first = taxon == self.records.len();
        let has_name = is_first || text.trim_start().starts_with(&self.records[taxon].name);
        let (name, symbols) = if has_name { (self.way.naming)(text) } else { ("", "") };
        if is_first {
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
        match self.way.digits {
            Digits::Numbering => {
                // Digits that cling to letters may be the end of a name.
                let mut words =
                    text.split_ascii_whitespace().filter(|word| !word.chars().all(is_digit));
                words.try_for_each(|word| record.extend(word, line))?;
            }
            _ => record.extend(text, line)?,
        }
        let is_faulty = record.digit_line.is_some() && self.way.digits != Digits::States;
        match is_faulty.then(|| record.symbols.iter().position(u8::is_ascii_digit)).flatten() {
            Some(place) => {
                let digit = char::from(record.symbols[place]);
                Err(no_letter(record.forgotten + place + 1, digit, line, &record.name))
            }
            None => Ok(()),
        }
    }

    fn wrong_length(&self, expected: usize) -> Error {
        let record = &self.records[self.turn];
        ReadCause::unexpected(format_args!("{expected} sites"), record.len())
            .in_row(self.last_line, &record.name)
    }
}
