//! NEXUS: blocks of commands, of which those on taxa, characters, trees and distances are read.

pub(super) mod characters;
pub(super) mod distances;
mod taxa;
pub(super) mod trees;

use self::taxa::{Taxa, fold};
use super::Content;
use super::text::{Scanner, Word};
use crate::Result;
use crate::error::ReadCause;
use crate::text::Excerpt;

const PUNCTUATION: [char; 3] = [';', ',', '='];
/// In place of the block that is wanted.
const NO_BLOCK: &str = ";";

/// Where in a file its commands have come to.
#[derive(Default)]
struct Context {
    has_begun: bool,
    /// In lower case; empty between blocks.
    block: String,
    title: Option<String>,
    taxa: Vec<Taxa>,
    /// The taxa that this block has linked to. Without a link it has the latest.
    linked: Option<usize>,
    characters: characters::Block,
    /// The first command that would change how characters count.
    ignored_set: Option<String>,
}

/// What the blocks of `text` hold: distances first, then trees, then characters.
pub(super) fn contents(text: &str) -> Result<Vec<Content>> {
    let (mut context, scanner, mut blocks) =
        (Context::default(), &mut Scanner::new(text), Vec::new());
    loop {
        match context.command(scanner, NO_BLOCK) {
            Ok(Some(_)) if blocks.last() != Some(&context.block) => {
                blocks.push(context.block.clone())
            }
            Ok(Some(_)) => {}
            // The reader of that block will say better what is wrong.
            Err(_) if blocks.iter().any(|block| block == "distances") => break,
            Err(error) => return Err(error),
            Ok(None) => break,
        }
    }
    let kinds = [
        ("distances", Content::Matrices),
        ("trees", Content::Trees),
        ("characters", Content::Alignments),
    ];
    let held = kinds.into_iter().filter(|(name, _)| blocks.iter().any(|block| block == name));
    let held = Vec::from_iter(held.map(|(_, content)| content));
    Ok(if held.is_empty() { vec![Content::Trees] } else { held })
}

/// What [`Context::command`] has met.
enum Step {
    /// A command of the wanted block, by its name in lower case. The caller consumes the rest of
    /// it. The start of the block comes as `begin`, already consumed.
    Wanted(String),
    Other,
}

impl Context {
    fn taxa(&self) -> Option<&Taxa> {
        self.linked.map_or(self.taxa.last(), |linked| self.taxa.get(linked))
    }

    /// Moves on by one command, or to the arguments of one in a `wanted` block; `None` at the end.
    /// A failure changes nothing.
    fn command(&mut self, scanner: &mut Scanner<'_>, wanted: &str) -> Result<Option<Step>> {
        scanner.skip()?;
        let start = scanner.clone();
        if !self.has_begun {
            self.has_begun = scanner.word(&PUNCTUATION)?.is_some_and(|word| word.is("#nexus"));
            return self.has_begun.then_some(Some(Step::Other)).ok_or(start.unexpected("#NEXUS"));
        }
        if scanner.rest().is_empty() {
            return Ok(None);
        }
        let name = word(scanner)?.map(|word| word.text.to_lowercase()).unwrap_or_default();
        match name.as_str() {
            "" | "#nexus" => {}
            "begin" => {
                self.block = words(scanner)?.concat().to_lowercase();
                (self.title, self.linked) = (None, None);
                self.characters =
                    characters::Block::new(self.block == "data" && self.taxa.is_empty());
                if self.block == "data" {
                    "characters".clone_into(&mut self.block);
                }
                if self.block == wanted {
                    return Ok(Some(Step::Wanted(name)));
                }
            }
            _ if self.block.is_empty() => return Err(start.unexpected("BEGIN")),
            "end" | "endblock" => self.block.clear(),
            "title" => self.title = Some(fold(&words(scanner)?.join(" "))),
            "taxlabels" => {
                self.taxa.push(Taxa::new(self.title.clone(), words(scanner)?));
                (self.linked, self.characters.has_new_taxa) = (None, false);
            }
            "dimensions" | "format" if self.block == "characters" => {
                self.characters.set(scanner)?
            }
            "matrix"
                if self.characters.has_new_taxa && ![&self.block, NO_BLOCK].contains(&wanted) =>
            {
                self.take_taxa(scanner)?
            }
            "exset" | "wtset" | "typeset" => {
                skip_command(scanner)?;
                self.ignored_set.get_or_insert(name.to_uppercase());
            }
            "link" if self.block == wanted => self.link(&words(scanner)?, &start)?,
            // Glued to its argument, a command would be skipped as an unknown one.
            _ if name.contains(char::is_whitespace) => {
                return Err(start.unexpected("a command, and an ordinary blank after it"));
            }
            _ if self.block == wanted => return Ok(Some(Step::Wanted(name))),
            _ => skip_command(scanner)?,
        }
        Ok(Some(Step::Other))
    }

    /// The next command of a `wanted` block, as [`Step::Wanted`] gives it.
    fn next_in(&mut self, scanner: &mut Scanner<'_>, wanted: &str) -> Result<Option<String>> {
        loop {
            match self.command(scanner, wanted)? {
                Some(Step::Wanted(name)) => return Ok(Some(name)),
                Some(Step::Other) => {}
                None => return Ok(None),
            }
        }
    }

    /// Passes a matrix of characters, and keeps its taxa. What is wrong with it is no matter here.
    fn take_taxa(&mut self, scanner: &mut Scanner<'_>) -> Result<()> {
        let names = self.characters.names(&mut scanner.clone());
        skip_command(scanner)?;
        self.taxa.extend(names.map(|names| Taxa::new(self.title.clone(), names)));
        Ok(())
    }

    fn link(&mut self, words: &[String], start: &Scanner<'_>) -> Result<()> {
        let Some(pair) = words.windows(2).find(|pair| fold(&pair[0]) == "taxa") else {
            return Ok(());
        };
        let linked = self.taxa.iter().rposition(|taxa| taxa.title == Some(fold(&pair[1])));
        // With one block of taxa or none, there is nothing to mistake.
        if linked.is_none() && self.taxa.len() > 1 {
            let cause = ReadCause::unexpected("the title of a TAXA block", Excerpt(&pair[1]));
            return Err(start.error(cause));
        }
        self.linked = linked;
        Ok(())
    }
}

/// The next word of the command, commas and equals signs aside; `None` after its semicolon.
fn word<'a>(scanner: &mut Scanner<'a>) -> Result<Option<Word<'a>>> {
    loop {
        scanner.skip()?;
        if scanner.eat(';') {
            return Ok(None);
        }
        if !scanner.eat(',') && !scanner.eat('=') {
            let word = scanner.word(&PUNCTUATION)?;
            return word
                .map(Some)
                .ok_or_else(|| scanner.unexpected("';' at the end of the command"));
        }
    }
}

/// The rest of the command.
fn words(scanner: &mut Scanner<'_>) -> Result<Vec<String>> {
    std::iter::from_fn(|| word(scanner).transpose())
        .map(|word| Ok(word?.text.into_owned()))
        .collect()
}

fn skip_command(scanner: &mut Scanner<'_>) -> Result<()> {
    while word(scanner)?.is_some() {}
    Ok(())
}
