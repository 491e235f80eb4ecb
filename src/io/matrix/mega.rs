//! MEGA's distance files: `!` commands, then `#` names, then one triangle without a diagonal.

use super::assembler::{Assembler, Row};
use super::{Policy, Shape};
use crate::error::ReadCause;
use crate::io::matrix::Found;
use crate::io::text::{Scanner, parse_value};
use crate::{Result, Scalar};

/// The words of `!Format`, in lower case.
pub(in crate::io) struct Settings(Vec<String>);

impl Settings {
    pub(in crate::io) fn get(&self, key: &str) -> Option<&str> {
        self.0.windows(2).find(|pair| pair[0] == key).map(|pair| pair[1].as_str())
    }
}

/// Moves to the first name.
pub(in crate::io) fn read_start(scanner: &mut Scanner<'_>) -> Result<Settings> {
    scanner.skip()?;
    if !scanner.clone().word(&[])?.is_some_and(|word| word.is("#mega")) {
        return Err(scanner.unexpected("#mega"));
    }
    scanner.word(&[])?;
    read_commands(scanner)
}

pub(in crate::io) fn read<T: Scalar>(text: &str, policy: Policy) -> Result<Found<T>> {
    let mut scanner = Scanner::new(text);
    let settings = read_start(&mut scanner)?;
    let setting = |key: &str| settings.get(key);
    if let Some(kind) = setting("datatype").filter(|&kind| kind != "distance") {
        return Err(
            scanner.error(ReadCause::unexpected("DataType=Distance", format_args!("{kind:?}")))
        );
    }
    let shape = match setting("dataformat") {
        None | Some("lowerleft") => Shape::Lower { diagonal: false },
        Some("upperright") => Shape::Upper { diagonal: false },
        Some(other) => {
            return Err(scanner.error(ReadCause::unexpected(
                "DataFormat=LowerLeft or UpperRight",
                format_args!("{other:?}"),
            )));
        }
    };

    let mut names = Vec::new();
    while scanner.eat('#') {
        let name = scanner.take_until(&['\n', '[']).trim();
        names.push((without_group(without_comment(name)).to_owned(), scanner.line()));
        scanner.skip()?;
    }
    if names.is_empty() || setting("ntaxa").is_some_and(|count| count.parse() != Ok(names.len())) {
        return Err(scanner.error(ReadCause::unexpected(
            "as many #names as NTaxa says, and at least one",
            names.len(),
        )));
    }

    let mut assembler = Assembler::new(names.len(), policy);
    names.iter().try_for_each(|(name, line)| assembler.name(name.clone(), *line))?;
    for (taxon, (name, _)) in names.iter().enumerate() {
        let (columns, line) = (shape.columns(taxon, names.len()), scanner.line());
        let (mut values, mut last_line) = (Vec::new(), 0);
        for _ in columns.clone() {
            let start = scanner.clone();
            let value = |text: &str| {
                parse_value(text).or((Some(text) == setting("missing")).then_some(f64::NAN))
            };
            let value = scanner.word(&[])?.and_then(|word| value(&word.text));
            values.push(
                value.ok_or_else(|| start.unexpected(format_args!("a distance of {name:?}")))?,
            );
            last_line = scanner.line();
            scanner.skip()?;
        }
        if scanner.line() == last_line && !scanner.rest().is_empty() {
            return Err(scanner.unexpected(format_args!(
                "the end of the line after the {} distances of {name:?}",
                columns.len()
            )));
        }
        assembler.push(Row::new(line, taxon, columns.start, values))?;
    }
    if !scanner.rest().is_empty() {
        return Err(scanner.unexpected("nothing after the last distance"));
    }
    assembler.finish()
}

/// Moves past the commands.
pub(in crate::io) fn read_commands(scanner: &mut Scanner<'_>) -> Result<Settings> {
    let mut settings = Vec::new();
    loop {
        scanner.skip()?;
        if scanner.rest().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("title")) {
            scanner.take_until(&['\n']);
        } else if scanner.eat('!') {
            let start = scanner.clone();
            let command = scanner.take_until(&[';']).to_lowercase();
            if !scanner.eat(';') {
                return Err(start.unexpected("a command that ends with ';'"));
            }
            let words = command
                .strip_prefix("format")
                .unwrap_or_default()
                .split(|c: char| c == '=' || c.is_whitespace());
            settings.extend(words.filter(|word| !word.is_empty()).map(String::from));
        } else {
            return Ok(Settings(settings));
        }
    }
}

/// A comment in double quotes may follow a name.
fn without_comment(name: &str) -> &str {
    let before = name
        .strip_suffix('"')
        .and_then(|name| name.split_once('"'))
        .map(|(name, _)| name.trim_end());
    before.filter(|name| !name.is_empty()).unwrap_or(name)
}

/// A group in braces may follow a name.
pub(in crate::io) fn without_group(name: &str) -> &str {
    let parts = name.strip_suffix('}').and_then(|name| name.rsplit_once('{'));
    parts.map_or(name, |(name, _)| name.trim_end_matches(['_', ' ']))
}
