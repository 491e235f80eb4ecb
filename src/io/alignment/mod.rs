//! The formats of alignments.

mod assembly;
pub(super) mod blocks;
pub(super) mod fasta;
pub(super) mod mega;
pub(super) mod phylip;

use std::borrow::Cow;

pub(super) use self::assembly::{Aligned, assemble};
use super::text::is_plain;
use crate::error::ReadCause;
use crate::hardware::memory;
use crate::sequence::Alphabet;
use crate::sequence::alphabet::is_symbol;
use crate::{Error, Result};

/// What a dot in a sequence stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dot {
    /// A gap.
    Gap,
    /// The symbol that the first sequence has there.
    Match,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct AlignmentPolicy {
    pub(super) first_word: bool,
    pub(super) alphabet: Option<Alphabet>,
    pub(super) dot: Option<Dot>,
}

impl AlignmentPolicy {
    /// With what the file says, where the user has said nothing.
    pub(super) fn or(self, alphabet: Option<Alphabet>, dot: Dot) -> Self {
        Self { alphabet: self.alphabet.or(alphabet), dot: self.dot.or(Some(dot)), ..self }
    }
}

/// A sequence as it is read, with the line of its name.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Record {
    pub(super) line: usize,
    pub(super) name: String,
    pub(super) symbols: Vec<u8>,
    /// The line of the first digit, which only standard characters may have.
    digit_line: Option<usize>,
    /// The number of symbols that were only counted.
    forgotten: usize,
}

impl Record {
    pub(super) fn new(line: usize, name: impl Into<String>) -> Self {
        Self { line, name: name.into(), symbols: Vec::new(), digit_line: None, forgotten: 0 }
    }

    fn len(&self) -> usize {
        self.forgotten + self.symbols.len()
    }

    fn forget(&mut self) {
        self.forgotten += std::mem::take(&mut self.symbols).len();
    }

    /// Appends the symbols of `text`, which stands on `line`.
    pub(super) fn extend(&mut self, text: &str, line: usize) -> Result<()> {
        memory::reserve_closely(&mut self.symbols, text.len(), "a sequence")?;
        if is_plain(text.as_bytes()) {
            self.symbols.extend_from_slice(text.as_bytes());
            return Ok(());
        }
        for word in text.split_ascii_whitespace() {
            if let Some(place) = word.bytes().position(|byte| !is_symbol(byte)) {
                let found = word[place..].chars().next().unwrap_or_default();
                return Err(no_letter(self.len() + place + 1, found, line, &self.name));
            }
            self.symbols.extend_from_slice(word.as_bytes());
        }
        if self.digit_line.is_none() && text.bytes().any(|byte| byte.is_ascii_digit()) {
            self.digit_line = Some(line);
        }
        Ok(())
    }
}

fn no_letter(site: usize, found: char, line: usize, name: &str) -> Error {
    let expected = format_args!("a letter or a gap at site {site}");
    ReadCause::unexpected(expected, format_args!("{found:?}")).in_row(line, name)
}

/// `text` with the usual symbol for each of a file's own. Of two `aliases` for one symbol the
/// latter holds.
pub(super) fn in_usual_symbols<'a>(text: &'a str, aliases: &[(char, u8)]) -> Cow<'a, str> {
    let is_at_work = |&(own, usual): &(char, u8)| own != char::from(usual) && text.contains(own);
    let meant = |symbol| {
        aliases.iter().rfind(|alias| alias.0 == symbol).map_or(symbol, |alias| char::from(alias.1))
    };
    if aliases.iter().any(is_at_work) { text.chars().map(meant).collect() } else { text.into() }
}

/// `symbol`, in either case, as an alias for `usual`.
pub(super) fn aliases_of(symbol: Option<char>, usual: u8) -> impl Iterator<Item = (char, u8)> {
    let cases = symbol.map(|symbol| [symbol.to_ascii_lowercase(), symbol.to_ascii_uppercase()]);
    cases.into_iter().flatten().map(move |symbol| (symbol, usual))
}

/// Records whose parts may come in any order.
#[derive(Default)]
pub(super) struct Interleaved {
    pub(super) records: Vec<Record>,
    places: std::collections::HashMap<String, usize>,
}

impl Interleaved {
    /// The place of the record with this `name`, which is new unless it has been seen.
    fn place(&mut self, name: &str, line: usize) -> usize {
        self.find(name).unwrap_or_else(|| self.start(name, line))
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// The place of a new record.
    pub(super) fn start(&mut self, name: &str, line: usize) -> usize {
        self.places.insert(name.to_owned(), self.records.len());
        self.records.push(Record::new(line, name));
        self.records.len() - 1
    }
}
