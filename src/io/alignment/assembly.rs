//! From the sequences of any format to an alignment.

use super::{AlignmentPolicy, Dot, Record, no_letter};
use crate::error::ReadCause;
use crate::hardware::memory;
use crate::io::Warning;
use crate::sequence::Alignment;
use crate::sequence::alphabet::Census;
use crate::{Error, Result};

/// An alignment, and any doubt about it.
pub(in crate::io) type Aligned = (Alignment, Option<Warning>);

pub(in crate::io) fn assemble(records: Vec<Record>, policy: AlignmentPolicy) -> Result<Aligned> {
    let mut assembly = Assembly::default();
    records.into_iter().try_for_each(|mut record| assembly.take(&mut record))?;
    assembly.finish(policy)
}

#[derive(Default)]
pub(super) struct Assembly {
    names: Vec<String>,
    /// Those of the name, and of the first digit.
    lines: Vec<[usize; 2]>,
    symbols: Vec<u8>,
    sites: usize,
    /// The number of symbols of the first record that are no insertions in A3M.
    matches: usize,
}

fn count_matches(symbols: &[u8]) -> usize {
    symbols.iter().filter(|symbol| !symbol.is_ascii_lowercase() && **symbol != b'.').count()
}

impl Assembly {
    /// Takes the name and the symbols out of `record`.
    pub(super) fn take(&mut self, record: &mut Record) -> Result<()> {
        let (taxon, length) = (std::mem::take(&mut record.name), record.symbols.len());
        if self.names.is_empty() {
            (self.sites, self.matches) = (length, count_matches(&record.symbols));
        } else if length != self.sites {
            let is_a3m = self.matches > 0 && count_matches(&record.symbols) == self.matches;
            let found = "A3M, whose insertions in lower case are not aligned; take them out, or save it as A2M";
            return Err(match is_a3m {
                true => ReadCause::unexpected("sequences of one length", found)
                    .in_row(record.line, &taxon),
                false => {
                    ReadCause::Invalid(Error::Unaligned { taxon, length, expected: self.sites })
                        .at(record.line)
                }
            });
        }
        memory::reserve(&mut self.symbols, length, "the alignment")?;
        self.symbols.extend(record.symbols.iter().map(u8::to_ascii_uppercase));
        record.symbols.clear();
        self.names.push(taxon);
        self.lines.push([record.line, record.digit_line.take().unwrap_or(record.line)]);
        Ok(())
    }

    fn settle_dots(&mut self, dot: Option<Dot>) -> Result<()> {
        let (first, others) = self.symbols.split_at_mut(self.sites);
        match (dot, memchr::memchr(b'.', others)) {
            (Some(Dot::Match), _) => {
                for (symbol, &copied) in others.iter_mut().zip(first.iter().cycle()) {
                    *symbol = if *symbol == b'.' { copied } else { *symbol };
                }
            }
            (None, Some(place)) if !first.contains(&b'.') => {
                let taxon = 1 + place / self.sites;
                return Err(ReadCause::UnclearDot.in_row(self.lines[taxon][0], &self.names[taxon]));
            }
            _ => {}
        }
        Ok(())
    }

    /// Any error is placed at the record that it concerns.
    pub(super) fn finish(mut self, policy: AlignmentPolicy) -> Result<Aligned> {
        let mut census = Census::of(&self.symbols);
        if census.count(b".") > 0 {
            self.settle_dots(policy.dot)?;
            census = Census::of(&self.symbols);
        }
        let alphabet = policy.alphabet.unwrap_or(census.alphabet());
        let doubt = (policy.alphabet.is_none() && census.is_doubtful())
            .then_some(Warning::DoubtfulAlphabet { alphabet });
        let names = (!census.suits(alphabet)).then(|| self.names.clone());
        let alignment = Alignment::from_parts(self.names, self.symbols, alphabet, &census)
            .map_err(|error| {
                let taxon = match &error {
                    Error::InvalidSymbol { taxon, .. } => {
                        names.iter().flatten().position(|name| name == taxon)
                    }
                    Error::DuplicateLabel { indices, .. } => Some(indices[1]),
                    _ => None,
                };
                let [line, digit_line] =
                    self.lines.get(taxon.unwrap_or(0)).copied().unwrap_or([1; 2]);
                match error {
                    Error::InvalidSymbol { taxon, site, symbol: digit @ '0'..='9' } => {
                        no_letter(site, digit, digit_line, &taxon)
                    }
                    error => ReadCause::Invalid(error).at(line),
                }
            })?;
        Ok((alignment, doubt))
    }
}
