//! NEXUS: blocks of commands, of which those on taxa, trees and distances are read.

pub(super) mod distances;
pub(super) mod trees;

use super::text::{Scanner, Word};
use crate::Result;

const PUNCTUATION: [char; 3] = [';', ',', '='];

/// Walks through the commands of a file, and keeps track of the block and the taxa.
struct Commands<'a> {
    scanner: Scanner<'a>,
    /// In lower case; empty between blocks.
    block: String,
    /// The latest TAXLABELS.
    taxa: Vec<String>,
}

impl<'a> Commands<'a> {
    fn new(text: &'a str) -> Result<Self> {
        let mut scanner = Scanner::new(text);
        scanner.skip()?;
        let start = scanner.clone();
        if !scanner.word(&PUNCTUATION)?.is_some_and(|word| word.is("#nexus")) {
            return Err(start.unexpected("#NEXUS"));
        }
        Ok(Self { scanner, block: String::new(), taxa: Vec::new() })
    }

    /// The name, in lower case, of the next command in a block called `block`. The caller consumes
    /// the rest of it. The start of each such block comes as `begin`, already consumed.
    fn next_in(&mut self, block: &str) -> Result<Option<String>> {
        loop {
            self.scanner.skip()?;
            if self.scanner.rest().is_empty() {
                return Ok(None);
            }
            let start = self.scanner.clone();
            let Some(name) = self.word()?.map(|word| word.text.to_lowercase()) else { continue };
            match name.as_str() {
                "#nexus" => {}
                "begin" => {
                    self.block = self.words()?.concat().to_lowercase();
                    if self.block == block {
                        return Ok(Some(name));
                    }
                }
                _ if self.block.is_empty() => return Err(start.unexpected("BEGIN")),
                "end" | "endblock" => self.block.clear(),
                "taxlabels" => self.taxa = self.words()?,
                // Glued to its argument, a command would be skipped as an unknown one.
                _ if name.contains(char::is_whitespace) => {
                    return Err(start.unexpected("a command, and an ordinary blank after it"));
                }
                _ if self.block == block => return Ok(Some(name)),
                _ => self.skip_command()?,
            }
        }
    }

    /// The next word of the command, commas and equals signs aside; `None` after its semicolon.
    fn word(&mut self) -> Result<Option<Word<'a>>> {
        loop {
            self.scanner.skip()?;
            if self.scanner.eat(';') {
                return Ok(None);
            }
            if !self.scanner.eat(',') && !self.scanner.eat('=') {
                let word = self.scanner.word(&PUNCTUATION)?;
                return word
                    .map(Some)
                    .ok_or_else(|| self.scanner.unexpected("';' at the end of the command"));
            }
        }
    }

    /// The rest of the command.
    fn words(&mut self) -> Result<Vec<String>> {
        std::iter::from_fn(|| self.word().transpose())
            .map(|word| Ok(word?.text.into_owned()))
            .collect()
    }

    fn skip_command(&mut self) -> Result<()> {
        while self.word()?.is_some() {}
        Ok(())
    }
}
