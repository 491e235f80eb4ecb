//! MEGA's sequence files: `!` commands, and `#` names with their symbols, in one stretch or in
//! several.

use std::io::Read;

use super::{Aligned, AlignmentPolicy, Dot, Interleaved, aliases_of, assemble, in_usual_symbols};
use crate::Result;
use crate::io::matrix::mega::{read_commands, read_start, without_group};
use crate::io::text::{Scanner, Statements};
use crate::sequence::Alphabet;

/// Whether `text` holds sequences, and not distances.
pub(in crate::io) fn exists(text: &str) -> bool {
    let scanner = &mut Scanner::new(text);
    read_start(scanner).is_ok_and(|settings| match settings.get("datatype") {
        Some(kind) => kind != "distance",
        // The names of a matrix follow each other, and then come numbers.
        None => {
            let lines = scanner.rest().lines().map(str::trim).filter(|line| !line.is_empty());
            let is_stretch = |word: &str| {
                word.len() > 9
                    && word.bytes().all(|byte| byte.is_ascii_uppercase() || b"-?.".contains(&byte))
            };
            lines.take(2).flat_map(str::split_ascii_whitespace).any(is_stretch)
        }
    })
}

pub(in crate::io) fn read(
    text: &mut Statements<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Aligned> {
    let settings = text.step(read_start)?;
    let usual = [("matchchar", b'.'), ("identical", b'.'), ("missing", b'?'), ("indel", b'-')];
    let aliases = Vec::from_iter(usual.into_iter().flat_map(|(key, usual)| {
        aliases_of(settings.get(key).and_then(|own| own.chars().next()), usual)
    }));
    let (mut rows, mut open) = (Interleaved::default(), None);
    let mut read_part = |scanner: &mut Scanner<'_>| {
        let line = scanner.line();
        if scanner.rest().starts_with('!') {
            read_commands(scanner)?;
        } else if scanner.eat('"') {
            scanner.take_until(&['"']);
            if !scanner.eat('"') {
                return Err(scanner.unexpected("the quote that ends a comment"));
            }
        } else if scanner.eat('#') {
            let name = without_group(scanner.take_until(&[' ', '\t', '\n', '[', '"']));
            if name.is_empty() {
                return Err(scanner.unexpected("a name after '#'"));
            }
            open = Some(rows.place(name, line));
        } else {
            let place = open.ok_or_else(|| scanner.unexpected("'#' and a name"))?;
            rows.records[place]
                .extend(&in_usual_symbols(scanner.take_until(&['\n', '[', '"']), &aliases), line)?;
        }
        scanner.skip()
    };
    while !text.rest().0.is_empty() {
        text.step(&mut read_part)?;
    }
    let alphabet = match settings.get("datatype") {
        Some("dna" | "rna" | "nucleotide") => Some(Alphabet::Nucleotide),
        Some("protein") => Some(Alphabet::Protein),
        _ => None,
    };
    assemble(rows.records, policy.or(alphabet, Dot::Match))
}
