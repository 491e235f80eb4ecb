//! The one reader.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;

use super::alignment::{self, AlignmentPolicy};
use super::format::{Detected, Format, detect, is_empty_row};
use super::matrix::delimited::long::Lists;
use super::matrix::delimited::table::Tables;
use super::matrix::{Policy, clustal, mega, phylip};
use super::text::{END, Lines, Parsed, Statements};
use super::{Warning, newick, nexus};
use crate::error::ReadCause;
use crate::sequence::{Alignment, Alphabet};
use crate::text::Excerpt;
use crate::{Error, IncompleteMatrix, Result, Scalar, Symmetry, Tree};

/// The number of lines from which a format is told.
const HEAD: usize = 16;

/// What kind of data sets a text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// Distance matrices. A NEXUS file with distances counts as this, even if it has trees too.
    Matrices,
    /// Alignments.
    Alignments,
    /// Trees.
    Trees,
}

/// Reads the matrices, alignments or trees of a text, in whichever [`Format`] it is.
///
/// Set the options first; the first read fixes the format. After an error nothing more is read.
/// [The module](super) describes the formats.
///
/// ```
/// use neighbor_joining::io::Reader;
///
/// let ani = "3\nx\ny\t98.0\nz\t95.0\tNA\n";
/// let mut reader = Reader::new(ani.as_bytes()).percent_identity(true);
/// while let Some(matrix) = reader.next_matrix::<f32>()? {
///     assert_eq!((matrix.get(0, 1), matrix.get(1, 2)), (Some(0.02), None));
/// }
/// assert!(reader.take_warnings().is_empty());
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[must_use]
pub struct Reader<R> {
    format: Option<Format>,
    policy: Policy,
    alignment_policy: AlignmentPolicy,
    stage: Stage<R>,
    /// The line at which the data start.
    first_line: usize,
    warnings: Vec<Warning>,
    warned_of_encoding: bool,
}

enum Stage<R> {
    Unopened(R),
    Phylip(Parsed<R, phylip::Line>),
    Tables(Tables<R>),
    Lists(Lists<R>),
    /// A format that is not read by the line, and has not been parsed yet.
    Text(Format, Statements<R>),
    Matrices(VecDeque<IncompleteMatrix>),
    Alignments(VecDeque<Alignment>),
    /// In Newick, or with the state of a NEXUS file.
    Trees(Statements<R>, Option<Box<nexus::trees::Trees>>),
    Failed,
}

impl<R: Read> Reader<R> {
    /// A reader of `source`, which needs no buffering.
    pub fn new(source: R) -> Self {
        let (format, policy, alignment_policy, warnings) = Default::default();
        Self {
            format,
            policy,
            alignment_policy,
            stage: Stage::Unopened(source),
            first_line: 1,
            warnings,
            warned_of_encoding: false,
        }
    }

    /// Sets the format, instead of detecting it.
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Sets how far the two directions of a pair may differ.
    pub fn symmetry(mut self, symmetry: Symmetry) -> Self {
        self.policy.symmetry = symmetry;
        self
    }

    /// Accepts negative distances. PHYLIP's −1 still means a missing one.
    pub fn allow_negative(mut self, allow: bool) -> Self {
        self.policy.allow_negative = allow;
        self
    }

    /// Reads each value s as a similarity in percent, and keeps the distance (100 − s)/100.
    /// In a list of pairs the two directions are then averaged, since ANI programs estimate each apart.
    pub fn percent_identity(mut self, convert: bool) -> Self {
        self.policy.percent_identity = convert;
        self
    }

    /// Takes only the first word of a FASTA header as the name.
    pub fn first_word(mut self, cut: bool) -> Self {
        self.alignment_policy.first_word = cut;
        self
    }

    /// Sets the alphabet of alignments, instead of detecting it.
    pub fn alphabet(mut self, alphabet: Alphabet) -> Self {
        self.alignment_policy.alphabet = Some(alphabet);
        self
    }

    /// What the text holds.
    ///
    /// # Errors
    ///
    /// [`Error::Read`] if it is empty or in no known format; [`Error::Io`].
    pub fn content(&mut self) -> Result<Content> {
        self.guarded(|reader| {
            Ok(match &mut reader.stage {
                Stage::Text(Format::Nexus, text) => match nexus::distances::exist(text.whole()?)? {
                    true => Content::Matrices,
                    false => Content::Trees,
                },
                Stage::Text(Format::Newick, _) | Stage::Trees(..) => Content::Trees,
                Stage::Text(Format::Fasta | Format::PhylipAlignment, _) | Stage::Alignments(_) => {
                    Content::Alignments
                }
                _ => Content::Matrices,
            })
        })
    }

    /// The next matrix, or `None` after the last. The first call never gives `None`.
    ///
    /// PHYLIP, tables and lists stream into the triangle. The other formats are held as text first.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], also if the text holds something else; [`Error::Io`]; [`Error::OutOfMemory`].
    pub fn next_matrix<T: Scalar>(&mut self) -> Result<Option<IncompleteMatrix<T>>> {
        self.guarded(|reader| {
            let policy = reader.policy;
            if let Some((format, text)) = reader.whole_text()? {
                let matrices = match format {
                    Format::Nexus => nexus::distances::read(text, policy)?,
                    Format::Mega => vec![mega::read(text, policy)?],
                    Format::Clustal => vec![clustal::read(text, policy)?],
                    _ => Vec::new(),
                };
                reader.stage = Stage::Matrices(reader.some("a distance matrix", matrices)?);
            }
            let (matrix, legacy_line) = match &mut reader.stage {
                Stage::Phylip(lines) => (phylip::read(lines, policy)?, lines.legacy_line()),
                Stage::Tables(tables) => (tables.read(policy)?, tables.legacy_line()),
                Stage::Lists(lists) => (lists.read(policy)?, lists.legacy_line()),
                Stage::Matrices(matrices) => {
                    (matrices.pop_front().map(|matrix| matrix.to_precision()).transpose()?, None)
                }
                _ => return Err(reader.holds_no("a distance matrix")),
            };
            reader.warn_of_encoding(legacy_line);
            reader.warnings.extend(
                matrix.as_ref().and_then(|matrix| Warning::about(matrix, policy.percent_identity)),
            );
            reader.warnings.extend(matrix.as_ref().and_then(Warning::about_precision));
            Ok(matrix)
        })
    }

    /// The next alignment, or `None` after the last. The first call never gives `None`.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], also if the text holds something else; [`Error::Io`].
    pub fn next_alignment(&mut self) -> Result<Option<Alignment>> {
        self.guarded(|reader| {
            let policy = reader.alignment_policy;
            if let Some((format, text)) = reader.whole_text()? {
                let alignments = match format {
                    Format::Fasta => vec![alignment::fasta::read(text, policy)?],
                    Format::PhylipAlignment => alignment::phylip::read(text, policy)?,
                    _ => Vec::new(),
                };
                reader.stage = Stage::Alignments(reader.some("an alignment", alignments)?);
            }
            match &mut reader.stage {
                Stage::Alignments(alignments) => Ok(alignments.pop_front()),
                _ => Err(reader.holds_no("an alignment")),
            }
        })
    }

    /// The next tree, or `None` after the last. The first call never gives `None`. Only a few
    /// megabytes of the text are held at a time.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], also if the text holds something else; [`Error::Io`].
    pub fn next_tree(&mut self) -> Result<Option<Tree>> {
        self.guarded(|reader| {
            let is_first = matches!(reader.stage, Stage::Text(..));
            reader.stage = match std::mem::replace(&mut reader.stage, Stage::Failed) {
                Stage::Text(Format::Newick, text) => Stage::Trees(text, None),
                Stage::Text(Format::Nexus, text) => Stage::Trees(text, Some(Box::default())),
                stage => stage,
            };
            let Stage::Trees(text, nexus) = &mut reader.stage else {
                return Err(reader.holds_no("a tree"));
            };
            let tree = match nexus {
                Some(nexus) => nexus.next(text)?,
                None => text.next(newick::next)?,
            };
            let legacy_line = text.legacy_line();
            reader.warn_of_encoding(legacy_line);
            if is_first && tree.is_none() { Err(reader.holds_no("a tree")) } else { Ok(tree) }
        })
    }

    /// The format of the text, which is detected unless it was [set](Self::format).
    ///
    /// # Errors
    ///
    /// As [`content`](Self::content).
    pub fn detect(&mut self) -> Result<Format> {
        self.guarded(|reader| Ok(reader.format.unwrap_or(Format::Table)))
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// Opens the text if need be and does `read`. A failure leaves the reader unable to go on.
    fn guarded<D>(&mut self, read: impl FnOnce(&mut Self) -> Result<D>) -> Result<D> {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Failed) {
            Stage::Unopened(source) => self.open(Lines::new(source)?)?,
            Stage::Failed => {
                return Err(std::io::Error::other("the reader has failed before").into());
            }
            stage => stage,
        };
        read(self).inspect_err(|_| self.stage = Stage::Failed)
    }

    fn open(&mut self, mut lines: Lines<R>) -> Result<Stage<R>> {
        let mut head = lines.head(HEAD)?;
        while head.len() == HEAD
            && head[..HEAD / 2]
                .iter()
                .all(|line| line.item.starts_with("# ") || line.item.trim() == "#")
        {
            lines.skip_to(head[HEAD / 2 - 1].line);
            head = lines.head(HEAD)?;
        }
        head.retain(|line| !is_empty_row(&line.item));
        let texts: Vec<&str> = head.iter().map(|line| line.item.as_str()).collect();
        let Some((start, detected)) = detect(&texts, self.format) else {
            let expected = self.format.map_or(
                "a matrix, an alignment or a tree in a known format".to_owned(),
                |format| format!("the format {format:?}"),
            );
            return Err(match head.iter().find(|line| !line.item.starts_with('#')) {
                Some(first) => ReadCause::unexpected(expected, Excerpt(&first.item)).at(first.line),
                None => ReadCause::unexpected(expected, END).at(1),
            });
        };
        let titles = head[..start].iter().filter(|line| !line.item.starts_with('#'));
        self.warnings.extend(
            titles
                .map(|title| Warning::SkippedTitle { line: title.line, text: title.item.clone() }),
        );
        self.first_line = head[start].line;
        lines.skip_to(self.first_line);
        self.format = Some(match detected {
            Detected::Table(_) => Format::Table,
            Detected::Long(_) => Format::Long,
            Detected::Other(format) => format,
        });
        Ok(match detected {
            Detected::Table(layout) => Stage::Tables(Tables::new(lines, layout, self.first_line)),
            Detected::Long(layout) => Stage::Lists(Lists::new(lines, layout)),
            Detected::Other(Format::Phylip) => {
                Stage::Phylip(Parsed::new(lines, phylip::Line::parse))
            }
            Detected::Other(format) => Stage::Text(format, Statements::new(lines)),
        })
    }

    /// The text of a format that is read whole, if it has not been parsed yet.
    fn whole_text(&mut self) -> Result<Option<(Format, &str)>> {
        if let Stage::Text(_, text) = &mut self.stage {
            text.whole()?;
            let legacy_line = text.legacy_line();
            self.warn_of_encoding(legacy_line);
        }
        match &mut self.stage {
            Stage::Text(format, text) => Ok(Some((*format, text.whole()?))),
            _ => Ok(None),
        }
    }

    fn warn_of_encoding(&mut self, legacy_line: Option<usize>) {
        if let Some(line) = legacy_line.filter(|_| !self.warned_of_encoding) {
            self.warned_of_encoding = true;
            self.warnings.push(Warning::LegacyEncoding { line });
        }
    }

    fn some<D>(&self, expected: &str, data_sets: Vec<D>) -> Result<VecDeque<D>> {
        if data_sets.is_empty() { Err(self.holds_no(expected)) } else { Ok(data_sets.into()) }
    }

    fn holds_no(&self, expected: &str) -> Error {
        let found = match self.stage {
            Stage::Text(Format::Nexus, _) | Stage::Trees(_, Some(_)) => "a NEXUS file without one",
            Stage::Text(Format::Newick, _) | Stage::Trees(..) => "Newick trees",
            Stage::Text(Format::Fasta | Format::PhylipAlignment, _) | Stage::Alignments(_) => {
                "an alignment"
            }
            _ => "a distance matrix",
        };
        ReadCause::unexpected(expected, found).at(self.first_line)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &self.format).finish_non_exhaustive()
    }
}
