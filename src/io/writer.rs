//! Writing matrices.

use std::fmt;
use std::io::{BufWriter, Write};
use std::ops::Range;

use super::Warning;
use super::matrix::delimited::{LONG_HEADER, escape_formula};
use super::text::parse_value;
use crate::hardware::threads;
use crate::matrix::{pairs, shortest};
use crate::text::{Number, to_digits};
use crate::{Error, IncompleteMatrix, Result, Scalar};

const ROWS_AT_ONCE: usize = 32;

/// A format that a [`MatrixWriter`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatrixFormat {
    /// A square between tabs, with names above and beside.
    Tsv,
    /// The same between commas.
    Csv,
    /// A PHYLIP square. It is strict PHYLIP too if no name has more than ten characters.
    Phylip,
    /// The lower triangle of that.
    PhylipLower,
    /// A TAXA and a DISTANCES block.
    Nexus,
    /// A header, then two names and a distance on each line, between tabs.
    Long,
}

/// Writes matrices, one after the other, so that a [`Reader`](super::Reader) gives them back
/// exactly.
///
/// A name that a spreadsheet would run as a formula gets an apostrophe in front in the formats with
/// tabs or commas, which the reader takes off again.
///
/// ```
/// use neighbor_joining::DistanceMatrix;
/// use neighbor_joining::io::{MatrixFormat, MatrixWriter};
///
/// let matrix = DistanceMatrix::from_condensed([0.1])?.with_labels(["a, b", "=1+1"])?;
/// let mut text = Vec::new();
/// MatrixWriter::new(&mut text, MatrixFormat::Csv).write(&matrix)?;
/// assert_eq!(text, b",\"a, b\",'=1+1\n\"a, b\",0,0.1\n'=1+1,0.1,0\n");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Debug)]
pub struct MatrixWriter<W> {
    sink: W,
    format: MatrixFormat,
    digits: Option<usize>,
    is_first: bool,
    warnings: Vec<Warning>,
}

impl<W: Write> MatrixWriter<W> {
    /// A writer to `sink`, which needs no buffering.
    pub fn new(sink: W, format: MatrixFormat) -> Self {
        Self { sink, format, digits: None, is_first: true, warnings: Vec::new() }
    }

    /// Rounds each value by [`to_digits`](super::to_digits), so that it no longer reads back
    /// exactly.
    #[must_use]
    pub fn digits(mut self, digits: usize) -> Self {
        self.digits = Some(digits);
        self
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// Writes one matrix.
    ///
    /// # Errors
    ///
    /// [`Error::Unwritable`], before anything is written, if the format cannot hold a name or a
    /// value; [`Error::Io`].
    pub fn write<T: Scalar>(&mut self, matrix: &impl AsRef<IncompleteMatrix<T>>) -> Result<()> {
        let (matrix, format, digits) = (matrix.as_ref(), self.format, self.digits);
        let (size, names) = (matrix.taxon_count(), names(matrix, format, digits)?);
        let is_first = std::mem::take(&mut self.is_first);
        let mut out = BufWriter::with_capacity(1 << 16, &mut self.sink);
        let cell = |i: usize, j: usize| Cell { value: matrix.get(i, j), format, digits };
        let rows = |out: &mut BufWriter<_>,
                    width: usize,
                    separator: &str,
                    columns: &(dyn Fn(usize) -> Range<usize> + Sync)| {
            let line = |i: usize| {
                let mut line = format!("{:width$}", names[i]);
                for j in columns(i) {
                    line.push_str(separator);
                    cell(i, j).append_to(&mut line);
                }
                line + "\n"
            };
            (0..size).step_by(ROWS_AT_ONCE).try_for_each(|first| {
                let lines = threads::map(
                    first..size.min(first + ROWS_AT_ONCE),
                    64 * ROWS_AT_ONCE * size,
                    line,
                );
                lines.iter().try_for_each(|line| out.write_all(line.as_bytes()))
            })
        };
        match format {
            MatrixFormat::Tsv | MatrixFormat::Csv => {
                let separator = if format == MatrixFormat::Tsv { "\t" } else { "," };
                writeln!(
                    out,
                    "{}{separator}{}",
                    if is_first { "" } else { "\n" },
                    names.join(separator)
                )?;
                rows(&mut out, 0, separator, &|_| 0..size)?;
            }
            MatrixFormat::Phylip | MatrixFormat::PhylipLower => {
                self.warnings.extend(Warning::about_phylip_names(matrix.labels()));
                writeln!(out, "{size}")?;
                rows(&mut out, 10, " ", &|i| {
                    0..if format == MatrixFormat::Phylip { size } else { i }
                })?;
            }
            MatrixFormat::Nexus => {
                let (magic, labels) = (if is_first { "#NEXUS\n" } else { "" }, names.join(" "));
                writeln!(
                    out,
                    "{magic}\nBEGIN TAXA;\nDIMENSIONS NTAX={size};\nTAXLABELS {labels};\nEND;"
                )?;
                writeln!(
                    out,
                    "\nBEGIN DISTANCES;\nFORMAT TRIANGLE=LOWER DIAGONAL LABELS MISSING=?;\nMATRIX"
                )?;
                rows(&mut out, 0, " ", &|i| 0..i + 1)?;
                writeln!(out, ";\nEND;")?;
            }
            MatrixFormat::Long => {
                writeln!(out, "{LONG_HEADER}")?;
                let mut all = pairs(size).chain((size == 1).then_some((0, 0)));
                all.try_for_each(|(i, j)| {
                    writeln!(out, "{}\t{}\t{}", names[j], names[i], cell(i, j))
                })?;
            }
        }
        Ok(out.flush()?)
    }
}

/// The names as they are written, if `format` can hold them and the values.
fn names<T: Scalar>(
    matrix: &IncompleteMatrix<T>,
    format: MatrixFormat,
    digits: Option<usize>,
) -> Result<Vec<String>> {
    let (labels, is_phylip) =
        (matrix.labels(), matches!(format, MatrixFormat::Phylip | MatrixFormat::PhylipLower));
    let refusal = |taxon: &String, reason| Error::Unwritable { taxon: taxon.clone(), reason };
    let is_minus_one =
        |value: f64| value < 0.0 && digits.map_or(value, |digits| to_digits(value, digits)) == -1.0;
    if let Some((i, _)) = is_phylip.then(|| matrix.triangle.find(is_minus_one)).flatten() {
        return Err(refusal(
            &labels[i],
            "it has a distance of -1, which in PHYLIP means a missing one",
        ));
    }
    let is_strict = labels.iter().all(|label| label.len() <= 10);
    let name = |label: &String| -> Result<String> {
        if label.is_empty() || label.contains(|c: char| c.is_control() && c != '\t') {
            return Err(refusal(
                label,
                "it is empty, or has a line break or another control character",
            ));
        }
        let is_padded = label.trim() != label;
        if is_phylip {
            let blanks_are_safe = is_strict
                && !label.contains('\t')
                && label.split(' ').skip(1).all(|word| parse_value(word).is_none());
            return match is_padded || (label.contains(char::is_whitespace) && !blanks_are_safe) {
                true => Err(refusal(
                    label,
                    "PHYLIP takes blanks only between words, not before a number, \
                     and only if no name is longer than ten characters",
                )),
                false => Ok(label.clone()),
            };
        }
        if format == MatrixFormat::Nexus {
            // To other programs a bare underscore is a blank.
            let is_bare = label.starts_with(char::is_alphabetic)
                && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
            return Ok(if is_bare {
                label.clone()
            } else {
                format!("'{}'", label.replace('\'', "''"))
            });
        }
        // A lone number in the first line would pass for PHYLIP's count.
        let is_count = labels.len() == 1 && parse_value(label).is_some();
        // A spreadsheet may split at commas and semicolons too, and so start a formula within a
        // name.
        let needs_quotes = is_padded
            || is_count
            || label.starts_with('#')
            || label.contains(['\t', '"', ',', ';']);
        let text = escape_formula(label);
        Ok(if needs_quotes {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text.into_owned()
        })
    };
    labels.iter().map(name).collect()
}

struct Cell<T> {
    value: Option<T>,
    digits: Option<usize>,
    format: MatrixFormat,
}

impl<T: Scalar> Cell<T> {
    /// As `Display`, which is slow for the small counts that most tables of SNPs hold.
    #[inline]
    fn append_to(&self, line: &mut String) {
        let value = self.value.map_or(f64::NAN, Into::into);
        let count = value as u16;
        if f64::from(count) != value {
            // Writing to a string cannot fail.
            let _ = fmt::Write::write_fmt(line, format_args!("{self}"));
            return;
        }
        let mut push = |digit: u16| line.push(char::from(b'0' + (digit % 10) as u8));
        if count >= 100 {
            [count / 10_000, count / 1000].into_iter().filter(|&high| high > 0).for_each(&mut push);
            push(count / 100);
        }
        if count >= 10 {
            push(count / 10);
        }
        push(count);
    }
}

impl<T: Scalar> fmt::Display for Cell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(value) = self.value else {
            return f.write_str(match self.format {
                MatrixFormat::Phylip | MatrixFormat::PhylipLower => "-1",
                MatrixFormat::Nexus => "?",
                _ => "NA",
            });
        };
        let Number(value) = shortest(value);
        Number(self.digits.map_or(value, |digits| to_digits(value, digits))).fmt(f)
    }
}
