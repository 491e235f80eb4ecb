//! The DATA and CHARACTERS blocks.

use std::collections::HashMap;
use std::io::Read;

use super::taxa::{Taxa, fold};
use super::{Context, skip_command};
use crate::Result;
use crate::error::ReadCause;
use crate::io::Warning;
use crate::io::alignment::{
    Aligned, AlignmentPolicy, Dot, Interleaved, Record, aliases_of, assemble, in_usual_symbols,
};
use crate::io::text::{Scanner, Statements};
use crate::sequence::Alphabet;
use crate::text::Excerpt;

pub(in crate::io) fn read(
    text: &mut Statements<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Vec<Aligned>> {
    let (mut context, mut alignments) = (Context::default(), Vec::new());
    while let Some(command) = text.step(|scanner| context.next_in(scanner, "characters"))? {
        match command.as_str() {
            "begin" => {}
            "matrix" => {
                let (block, mut rows) = (&context.characters, Rows::default());
                let taxa = context.taxa().filter(|_| !block.has_new_taxa);
                while text.step(|scanner| block.row(scanner, taxa, &mut rows))? {}
                alignments
                    .push(assemble(rows.parts.records, policy.or(block.alphabet, Dot::Match))?);
            }
            // Distances that ignored it would count the sites that the file takes out.
            "eliminate" => {
                text.step(|scanner| Err(scanner.unexpected("all characters, and no ELIMINATE")))?
            }
            _ => text.step(skip_command)?,
        }
    }
    if let Some(((_, doubt), command)) = alignments.first_mut().zip(context.ignored_set) {
        doubt.get_or_insert(Warning::IgnoredSet { command });
    }
    Ok(alignments)
}

/// A matrix, as far as it has been read.
#[derive(Default)]
struct Rows {
    parts: Interleaved,
    /// The first place of each name, as it folds.
    folded: HashMap<String, usize>,
    turn: usize,
}

/// What DIMENSIONS and FORMAT have said.
#[derive(Clone, Default)]
pub(super) struct Block {
    pub(super) has_new_taxa: bool,
    taxa: Option<usize>,
    sites: Option<usize>,
    alphabet: Option<Alphabet>,
    interleaved: bool,
    lacks_labels: bool,
    /// The symbols that stand for others: for a gap, for nothing known, for a match. They are few,
    /// and the latest holds.
    aliases: Vec<(char, u8)>,
    /// A setting under which the matrix cannot be read as sequences.
    obstacle: Option<String>,
}

impl Block {
    pub(super) fn new(has_new_taxa: bool) -> Self {
        Self { has_new_taxa, ..Self::default() }
    }

    /// Takes in the rest of a DIMENSIONS or FORMAT command.
    pub(super) fn set(&mut self, scanner: &mut Scanner<'_>) -> Result<()> {
        for (key, value) in settings(scanner)? {
            let (lower, symbol) = (value.to_lowercase(), value.chars().next());
            let is_on = !matches!(lower.as_str(), "no" | "false");
            match key.as_str() {
                "newtaxa" => self.has_new_taxa = true,
                "ntax" => self.taxa = value.parse().ok(),
                "nchar" => self.sites = value.parse().ok(),
                "interleave" | "interleaved" => self.interleaved = is_on,
                "labels" | "nolabels" => self.lacks_labels = (key == "labels") != is_on,
                "gap" => self.alias(symbol, b'-'),
                "missing" => self.alias(symbol, b'?'),
                "matchchar" => self.alias(symbol, b'.'),
                "equate" => self.equate(&value),
                "datatype" => match lower.as_str() {
                    "dna" | "rna" | "nucleotide" => self.alphabet = Some(Alphabet::Nucleotide),
                    "protein" => self.alphabet = Some(Alphabet::Protein),
                    "standard" | "restriction" | "binary" => {
                        self.alphabet = Some(Alphabet::Standard)
                    }
                    _ => self.obstacle = Some(format!("DATATYPE={value}")),
                },
                "transpose" | "tokens" | "respectcase" if is_on => {
                    self.obstacle = Some(key.to_uppercase())
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn alias(&mut self, symbol: Option<char>, meaning: u8) {
        self.aliases.extend(aliases_of(symbol, meaning));
    }

    /// Takes in definitions such as `R={AG} U=T`.
    fn equate(&mut self, definitions: &str) {
        let parts: Vec<&str> = definitions.split('=').map(str::trim).collect();
        for pair in parts.windows(2) {
            let meaning = match pair[1].strip_prefix(['(', '{']) {
                Some(set) => self.one_of(set.split([')', '}']).next().unwrap_or_default()),
                None => pair[1].bytes().next().unwrap_or(b'?'),
            };
            self.alias(pair[0].chars().next_back(), meaning);
        }
    }

    /// The symbol for a polymorphism, or for a doubt between `states`.
    fn one_of(&self, states: &str) -> u8 {
        let states: Vec<u8> = states.bytes().filter(|byte| !b" ,\t\n".contains(byte)).collect();
        match (&states[..], self.alphabet) {
            (&[only], _) => only,
            (_, Some(alphabet)) => alphabet.code_for(&states),
            (_, None) => b'?',
        }
    }

    /// The taxa in the rest of a MATRIX command.
    pub(super) fn names(&self, scanner: &mut Scanner<'_>) -> Result<Vec<String>> {
        let mut rows = Rows::default();
        while self.row(scanner, None, &mut rows)? {}
        Ok(rows.parts.records.into_iter().map(|record| record.name).collect())
    }

    /// Reads a row of a MATRIX command, or else its end. Says whether it was a row.
    fn row(&self, scanner: &mut Scanner<'_>, taxa: Option<&Taxa>, rows: &mut Rows) -> Result<bool> {
        if let Some(obstacle) = &self.obstacle {
            let expected =
                "DNA, protein or standard characters, a symbol each and a row for a taxon";
            return Err(scanner.error(ReadCause::unexpected(expected, Excerpt(obstacle))));
        }
        let Some(sites) = self.sites else {
            return Err(scanner.error(ReadCause::unexpected("NCHAR before the matrix", "none")));
        };
        let Rows { parts, folded, turn } = rows;
        scanner.skip()?;
        let line = scanner.line();
        if scanner.eat(';') {
            return self.check_size(scanner, &parts.records, sites).map(|()| false);
        }
        let name = match self.lacks_labels {
            true => {
                taxa.and_then(|taxa| taxa.names.get(turn.checked_rem(taxa.names.len())?).cloned())
            }
            false => scanner.word(&[';'])?.map(|word| word.text.into_owned()),
        };
        let name = name.ok_or_else(|| scanner.unexpected("the name of a taxon, or ';'"))?;
        let name = taxa.and_then(|taxa| taxa.resolve(&name)).cloned().unwrap_or(name);
        let is_first_round = self.taxa.is_some_and(|count| parts.records.len() < count);
        let respelt = || folded.get(&fold(&name)).copied().filter(|_| !is_first_round);
        let place = parts.find(&name).or_else(respelt).filter(|_| self.interleaved);
        let place = place.unwrap_or_else(|| {
            folded.entry(fold(&name)).or_insert(parts.records.len());
            parts.start(&name, line)
        });
        *turn += 1;
        self.symbols(scanner, &mut parts.records[place], sites).map(|()| true)
    }

    fn check_size(&self, scanner: &Scanner<'_>, records: &[Record], sites: usize) -> Result<()> {
        if let Some(odd) = records.iter().find(|record| record.symbols.len() != sites) {
            let cause = ReadCause::unexpected(format_args!("{sites} sites"), odd.symbols.len());
            return Err(cause.in_row(odd.line, &odd.name));
        }
        if let Some(count) = self.taxa.filter(|&count| count != records.len()) {
            return Err(
                scanner.error(ReadCause::unexpected(format_args!("{count} taxa"), records.len()))
            );
        }
        Ok(())
    }

    /// Reads on in `record`: to the end of the line if interleaved, and else until it has all its
    /// `sites`.
    fn symbols(&self, scanner: &mut Scanner<'_>, record: &mut Record, sites: usize) -> Result<()> {
        let first_line = scanner.line();
        loop {
            scanner.skip()?;
            let line = scanner.line();
            let is_done =
                if self.interleaved { line > first_line } else { record.symbols.len() >= sites };
            if is_done || scanner.rest().is_empty() || scanner.rest().starts_with(';') {
                return Ok(());
            }
            if scanner.eat('(') || scanner.eat('{') {
                record.symbols.push(self.one_of(scanner.take_until(&[')', '}', ';'])));
                if !scanner.eat(')') && !scanner.eat('}') {
                    return Err(scanner.unexpected("the bracket that ends a set of states"));
                }
                continue;
            }
            let run = scanner.take_until(&[' ', '\t', '\n', '\r', '\x0c', '[', '(', '{', ';']);
            record.extend(&in_usual_symbols(run, &self.aliases), line)?;
        }
    }
}

/// The rest of a command, as keys in lower case with their values, which may be empty.
fn settings(scanner: &mut Scanner<'_>) -> Result<Vec<(String, String)>> {
    let mut settings = Vec::<(String, String)>::new();
    loop {
        scanner.skip()?;
        if scanner.eat(';') {
            return Ok(settings);
        }
        let is_value = scanner.eat('=');
        scanner.skip()?;
        let text = if scanner.eat('"') {
            let quoted = scanner.take_until(&['"', ';']);
            scanner.eat('"');
            quoted.into()
        } else {
            scanner.word(&[';', '='])?.map(|word| word.text).unwrap_or_default()
        };
        match settings.last_mut() {
            _ if scanner.rest().is_empty() => {
                return Err(scanner.unexpected("';' at the end of the command"));
            }
            Some((_, value)) if is_value => *value = text.into_owned(),
            _ => settings.push((text.to_lowercase(), String::new())),
        }
    }
}
