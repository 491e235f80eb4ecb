//! The DISTANCES block.

use std::collections::HashMap;

use super::{Context, Taxa, skip_command, words};
use crate::error::ReadCause;
use crate::io::matrix::Found;
use crate::io::matrix::{Assembler, Policy, Row, Shape};
use crate::io::text::{Scanner, parse_value};
use crate::text::Excerpt;
use crate::{Result, Scalar};

pub(in crate::io) fn read<T: Scalar>(text: &str, policy: Policy) -> Result<Vec<Found<T>>> {
    let (mut context, scanner) = (Context::default(), &mut Scanner::new(text));
    let (mut matrices, mut size, mut format) = (Vec::new(), None, Format::default());
    while let Some(command) = context.next_in(scanner, "distances")? {
        let start = scanner.clone();
        let mut settings = || {
            words(scanner)
                .map(|words| words.iter().map(|word| word.to_lowercase()).collect::<Vec<_>>())
        };
        match command.as_str() {
            "begin" => (size, format) = (None, Format::default()),
            "dimensions" => {
                let count = settings()?
                    .windows(2)
                    .find(|pair| pair[0] == "ntax")
                    .map(|pair| pair[1].parse());
                size = count.transpose().map_err(|_| start.unexpected("a number after NTAX"))?;
            }
            "format" => format = Format::parse(&settings()?).map_err(|cause| start.error(cause))?,
            "matrix" => {
                let no_taxa = Taxa::default();
                let taxa = context.taxa().unwrap_or(&no_taxa);
                let size = size.unwrap_or(taxa.names.len());
                if size == 0 || (!format.labels && size != taxa.names.len()) {
                    return Err(start.error(ReadCause::unexpected(
                        "NTAX, and TAXLABELS for a matrix without labels",
                        "too few",
                    )));
                }
                matrices.push(read_matrix(scanner, taxa, size, &format, policy)?);
            }
            _ => skip_command(scanner)?,
        }
    }
    Ok(matrices)
}

struct Format {
    shape: Shape,
    /// A square without its diagonal.
    lacks_diagonal: bool,
    labels: bool,
    interleaved: bool,
    missing: Option<String>,
}

impl Default for Format {
    fn default() -> Self {
        Self {
            shape: Shape::Lower { diagonal: true },
            lacks_diagonal: false,
            labels: true,
            interleaved: false,
            missing: None,
        }
    }
}

impl Format {
    fn parse(words: &[String]) -> Result<Self, ReadCause> {
        let (mut format, mut triangle, mut diagonal) = (Self::default(), "lower", true);
        let mut words = words.iter().map(String::as_str).peekable();
        while let Some(word) = words.next() {
            // A switch is turned off as NODIAGONAL, NO DIAGONAL or DIAGONAL=NO.
            let (word, negated) = if word == "no" {
                (words.next().unwrap_or(word), true)
            } else {
                word.strip_prefix("no").map_or((word, false), |rest| (rest, true))
            };
            let answer =
                words.next_if(|&next| matches!(next, "yes" | "left") || (next == "no" && !negated));
            let is_on = !negated && answer != Some("no");
            match word {
                "triangle" => triangle = words.next().unwrap_or_default(),
                "missing" => format.missing = words.next().map(String::from),
                "diagonal" => diagonal = is_on,
                "labels" => format.labels = is_on,
                "interleave" => format.interleaved = is_on,
                _ => {
                    return Err(ReadCause::unexpected(
                        "TRIANGLE, DIAGONAL, LABELS, MISSING or INTERLEAVE",
                        Excerpt(word),
                    ));
                }
            }
        }
        format.shape = match triangle {
            "lower" => Shape::Lower { diagonal },
            "upper" => Shape::Upper { diagonal },
            "both" => Shape::Square,
            other => {
                return Err(ReadCause::unexpected("TRIANGLE=LOWER, UPPER or BOTH", Excerpt(other)));
            }
        };
        format.lacks_diagonal = !diagonal && format.shape == Shape::Square;
        if format.interleaved && !format.labels {
            return Err(ReadCause::unexpected("labels in an interleaved matrix", "NOLABELS"));
        }
        Ok(format)
    }

    fn value(&self, scanner: &mut Scanner<'_>, name: &str) -> Result<f64> {
        let start = scanner.clone();
        let word = scanner.word(&[';'])?;
        let value = word.and_then(|word| {
            if self.missing.as_ref().is_some_and(|missing| word.is(missing)) {
                Some(f64::NAN)
            } else {
                parse_value(&word.text)
            }
        });
        let value =
            value.ok_or_else(|| start.unexpected(format_args!("a distance of {name:?}")))?;
        scanner.skip()?;
        Ok(value)
    }
}

fn read_matrix<T: Scalar>(
    scanner: &mut Scanner<'_>,
    taxa: &Taxa,
    size: usize,
    format: &Format,
    policy: Policy,
) -> Result<Found<T>> {
    let wanted =
        |taxon: usize| format.shape.columns(taxon, size).len() - usize::from(format.lacks_diagonal);
    let (mut rows, mut positions) = (Vec::<(String, Row)>::new(), HashMap::new());
    scanner.skip()?;
    while if format.interleaved { !scanner.rest().starts_with(';') } else { rows.len() < size } {
        let (line, start) = (scanner.line(), scanner.clone());
        let name = match format.labels {
            true => scanner
                .word(&[';'])?
                .ok_or_else(|| {
                    start.unexpected(format_args!("the name of row {} of {size}", rows.len() + 1))
                })?
                .text
                .into_owned(),
            false => taxa.names[rows.len()].clone(),
        };
        let name = taxa.spelling(&name).cloned().unwrap_or(name);
        scanner.skip()?;
        let taxon = if format.interleaved {
            *positions.entry(name.clone()).or_insert(rows.len())
        } else {
            rows.len()
        };
        if taxon == size {
            return Err(start.unexpected(format_args!("only the {size} taxa that were declared")));
        }
        if taxon == rows.len() {
            rows.push((
                name,
                Row::new(line, taxon, format.shape.columns(taxon, size).start, Vec::new()),
            ));
        }
        let (name, Row { values, .. }) = &mut rows[taxon];
        while if format.interleaved {
            scanner.line() == line && !scanner.rest().starts_with(';')
        } else {
            values.len() < wanted(taxon)
        } {
            values.push(format.value(scanner, name)?);
        }
    }
    if rows.len() < size || !scanner.eat(';') {
        return Err(scanner.unexpected(format_args!("';' after {size} rows")));
    }

    let mut assembler = Assembler::new(size, policy);
    for (name, mut row) in rows {
        if row.values.len() != wanted(row.taxon) {
            return Err(ReadCause::unexpected(
                format_args!("{} values", wanted(row.taxon)),
                row.values.len(),
            )
            .in_row(row.line, &name));
        }
        if format.lacks_diagonal {
            row.values.insert(row.taxon, f64::NAN);
        }
        assembler.name(name, row.line)?;
        assembler.push(row)?;
    }
    assembler.finish()
}
