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
struct Record {
    line: usize,
    name: String,
    symbols: Vec<u8>,
}

impl Record {
    /// Appends the symbols of `text`, which stands on `line`.
    fn extend(&mut self, text: &str, line: usize) -> Result<()> {
        for word in text.split_ascii_whitespace() {
            if let Some(place) = word.bytes().position(|byte| !is_symbol(byte)) {
                let (site, found) = (
                    self.symbols.len() + place + 1,
                    word[place..].chars().next().unwrap_or_default(),
                );
                return Err(ReadCause::unexpected(
                    format_args!("a letter or a gap at site {site}"),
                    format_args!("{found:?}"),
                )
                .in_row(line, &self.name));
            }
            memory::reserve(&mut self.symbols, word.len(), "a sequence")?;
            self.symbols.extend_from_slice(word.as_bytes());
        }
        Ok(())
    }
}

/// The alignment of `records`, with any error placed at the record that it concerns.
fn assemble(records: &[Record], policy: AlignmentPolicy) -> Result<Alignment> {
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
        ReadCause::Invalid(error).at(record.map_or(1, |record| record.line))
    })
}
