//! From the sequences of any format to an alignment.

use super::{AlignmentPolicy, Dot, Record, no_letter};
use crate::error::ReadCause;
use crate::io::Warning;
use crate::sequence::Alignment;
use crate::sequence::alignment::Rows;
use crate::sequence::alphabet::Census;
use crate::{Error, Result};

/// An alignment, and any doubt about it.
pub(in crate::io) type Aligned = (Alignment, Option<Warning>);

pub(in crate::io) fn assemble(records: Vec<Record>, policy: AlignmentPolicy) -> Result<Aligned> {
    let mut assembly = Assembly::default();
    records.into_iter().try_for_each(|record| assembly.take(record))?;
    assembly.finish(policy)
}

#[derive(Default)]
pub(super) struct Assembly {
    rows: Rows,
    /// Those of the name, and of the first digit.
    lines: Vec<[usize; 2]>,
    /// The number of symbols of the first record that are no insertions in A3M.
    matches: usize,
}

fn count_matches(symbols: &[u8]) -> usize {
    symbols.iter().filter(|symbol| !symbol.is_ascii_lowercase() && **symbol != b'.').count()
}

impl Assembly {
    /// The length of the sequences so far.
    pub(super) fn sites(&self) -> usize {
        self.rows.symbols.first().map_or(0, Vec::len)
    }

    pub(super) fn take(&mut self, record: Record) -> Result<()> {
        let Record { line, name, symbols, digit_line, .. } = record;
        if self.lines.is_empty() {
            self.matches = count_matches(&symbols);
        } else if symbols.len() != self.sites()
            && self.matches > 0
            && count_matches(&symbols) == self.matches
        {
            let found = "A3M, whose insertions in lower case are not aligned; \
                take them out, or save it as A2M";
            return Err(ReadCause::unexpected("sequences of one length", found).in_row(line, &name));
        }
        self.lines.push([line, digit_line.unwrap_or(line)]);
        self.rows.push(name, symbols).map_err(|error| match error {
            Error::Unaligned { .. } => ReadCause::Invalid(error).at(line),
            error => error,
        })
    }

    fn settle_dots(&mut self, dot: Option<Dot>) -> Result<()> {
        let Some((first, others)) = self.rows.symbols.split_first_mut() else { return Ok(()) };
        match (dot, others.iter().position(|row| row.contains(&b'.'))) {
            (Some(Dot::Match), _) => {
                for (symbol, &copied) in
                    others.iter_mut().flat_map(|row| row.iter_mut().zip(&*first))
                {
                    *symbol = if *symbol == b'.' { copied } else { *symbol };
                }
            }
            (None, Some(other)) if !first.contains(&b'.') => {
                let (line, name) = (self.lines[other + 1][0], &self.rows.names[other + 1]);
                return Err(ReadCause::UnclearDot.in_row(line, name));
            }
            _ => {}
        }
        Ok(())
    }

    /// Any error is placed at the record that it concerns.
    pub(super) fn finish(mut self, policy: AlignmentPolicy) -> Result<Aligned> {
        let mut census = Census::of(&self.rows.symbols);
        if census.count(b".") > 0 {
            self.settle_dots(policy.dot)?;
            census = Census::of(&self.rows.symbols);
        }
        let alphabet = policy.alphabet.unwrap_or(census.alphabet());
        let doubt = (policy.alphabet.is_none() && census.is_doubtful())
            .then_some(Warning::DoubtfulAlphabet { alphabet });
        let names = (!census.suits(alphabet)).then(|| self.rows.names.clone());
        let alignment = Alignment::from_rows(self.rows, alphabet, &census).map_err(|error| {
            let taxon = match &error {
                Error::InvalidSymbol { taxon, .. } => {
                    names.iter().flatten().position(|name| name == taxon)
                }
                Error::DuplicateLabel { indices, .. } => Some(indices[1]),
                _ => None,
            };
            let [line, digit_line] = self.lines.get(taxon.unwrap_or(0)).copied().unwrap_or([1; 2]);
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
