//! The formats of alignments.

pub(super) mod fasta;
pub(super) mod phylip;

use crate::error::ReadCause;
use crate::hardware::memory;
use crate::sequence::{Alignment, Alphabet, is_symbol};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct AlignmentPolicy {
    pub(super) first_word: bool,
    pub(super) alphabet: Option<Alphabet>,
}

/// A sequence as it is read, with the line of its name.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Record {
    pub(super) line: usize,
    pub(super) name: String,
    pub(super) symbols: Vec<u8>,
    /// The line of the first digit, which only standard characters may have.
    digit_line: Option<usize>,
}

impl Record {
    pub(super) fn new(line: usize, name: impl Into<String>) -> Self {
        Self { line, name: name.into(), symbols: Vec::new(), digit_line: None }
    }

    /// Appends the symbols of `text`, which stands on `line`.
    pub(super) fn extend(&mut self, text: &str, line: usize) -> Result<()> {
        for word in text.split_ascii_whitespace() {
            if let Some(place) = word.bytes().position(|byte| !is_symbol(byte)) {
                let found = word[place..].chars().next().unwrap_or_default();
                return Err(self.no_letter(line, self.symbols.len() + place + 1, found));
            }
            memory::reserve(&mut self.symbols, word.len(), "a sequence")?;
            self.symbols.extend_from_slice(word.as_bytes());
        }
        if self.digit_line.is_none() && text.bytes().any(|byte| byte.is_ascii_digit()) {
            self.digit_line = Some(line);
        }
        Ok(())
    }

    fn no_letter(&self, line: usize, site: usize, found: char) -> Error {
        let expected = format_args!("a letter or a gap at site {site}");
        ReadCause::unexpected(expected, format_args!("{found:?}")).in_row(line, &self.name)
    }
}

/// Puts the symbol of the first sequence in the place of each dot in the others.
pub(super) fn copy_matches(records: &mut [Record]) {
    let [first, others @ ..] = records else { return };
    for (symbol, &copied) in
        others.iter_mut().flat_map(|record| record.symbols.iter_mut().zip(&first.symbols))
    {
        *symbol = if *symbol == b'.' { copied } else { *symbol };
    }
}

/// The alignment of `records`, with any error placed at the record that it concerns.
pub(super) fn assemble(records: &[Record], policy: AlignmentPolicy) -> Result<Alignment> {
    Alignment::collect(
        records.iter().map(|record| (&record.name, &record.symbols)),
        policy.alphabet,
    )
    .map_err(|error| {
        let record = match &error {
            Error::AllocationFailed { .. } => return error,
            Error::Unaligned { taxon, .. } | Error::InvalidSymbol { taxon, .. } => {
                records.iter().find(|record| record.name == *taxon)
            }
            Error::DuplicateLabel { indices, .. } => records.get(indices[1]),
            _ => records.first(),
        };
        if let Error::InvalidSymbol { site, symbol: digit @ '0'..='9', .. } = error
            && let Some(record) = record
        {
            return record.no_letter(record.digit_line.unwrap_or(record.line), site, digit);
        }
        ReadCause::Invalid(error).at(record.map_or(1, |record| record.line))
    })
}
