//! The one reader.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;

use super::alignment::{self, AlignmentPolicy};
use super::detection::{Detected, detect, is_empty_row, suspicion};
use super::matrix::delimited::{Lists, Tables, value_in};
use super::matrix::{Found, Policy, clustal, mega, npy, phylip};
use super::text::{END, Lines, Parsed, Start, Statements};
use super::{Format, Layout, Values, Warning, newick, nexus};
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
    /// What is stated, and once the text is open also what was found.
    layout: Layout,
    policy: Policy,
    alignment_policy: AlignmentPolicy,
    stage: Stage<R>,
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
    Array(Start<R>),
    Matrices(VecDeque<Found<f64>>),
    Alignments(VecDeque<Alignment>),
    /// In Newick, or with the state of a NEXUS file.
    Trees(Statements<R>, Option<Box<nexus::trees::Trees>>),
    Failed,
}

impl<R: Read> Reader<R> {
    /// A reader of `source`, which needs no buffering.
    pub fn new(source: R) -> Self {
        let (layout, policy, alignment_policy, warnings) = Default::default();
        Self {
            layout,
            policy,
            alignment_policy,
            stage: Stage::Unopened(source),
            warnings,
            warned_of_encoding: false,
        }
    }

    /// Sets the format, instead of detecting it.
    pub fn format(mut self, format: Format) -> Self {
        self.layout.format = Some(format);
        self
    }

    /// States parts of the layout, instead of detecting them. It replaces what
    /// [`format`](Self::format) and [`percent_identity`](Self::percent_identity) have set only where it
    /// says something.
    pub fn layout(mut self, layout: Layout) -> Self {
        let (format, values) =
            (layout.format.or(self.layout.format), layout.values.or(self.layout.values));
        self.layout = Layout { format, values, ..layout };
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
        let others = self.layout.values.filter(|&values| values != Values::PercentIdentities);
        self.layout.values = if convert { Some(Values::PercentIdentities) } else { others };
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
        Ok(self.contents()?[0])
    }

    /// All that the text holds, which only in NEXUS can be several things. The first of the `next_…`
    /// methods that is called decides which of them is read.
    ///
    /// # Errors
    ///
    /// As [`content`](Self::content).
    pub fn contents(&mut self) -> Result<Vec<Content>> {
        self.guarded(|reader| {
            Ok(match &mut reader.stage {
                Stage::Text(Format::Nexus, text) => nexus::contents(text.whole()?)?,
                Stage::Text(Format::Newick, _) | Stage::Trees(..) => vec![Content::Trees],
                Stage::Text(Format::Fasta | Format::PhylipAlignment, _) | Stage::Alignments(_) => {
                    vec![Content::Alignments]
                }
                _ => vec![Content::Matrices],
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
            let (found, legacy_line) = match &mut reader.stage {
                Stage::Phylip(lines) => {
                    (phylip::read(lines, policy, &mut reader.layout.shape)?, lines.legacy_line())
                }
                Stage::Tables(tables) => (tables.read(policy)?, tables.legacy_line()),
                Stage::Lists(lists) => (lists.read(policy)?, lists.legacy_line()),
                Stage::Array(_) => {
                    match std::mem::replace(&mut reader.stage, Stage::Matrices(VecDeque::new())) {
                        Stage::Array(bytes) => (Some(npy::read(bytes.whole(), policy)?), None),
                        _ => (None, None),
                    }
                }
                Stage::Matrices(matrices) => {
                    (matrices.pop_front().map(Found::into_precision).transpose()?, None)
                }
                _ => return Err(reader.holds_no("a distance matrix")),
            };
            reader.warn_of_encoding(legacy_line);
            let Some(Found { matrix, warnings }) = found else { return Ok(None) };
            reader.warnings.extend(warnings);
            match &reader.layout.names {
                Some(names) => matrix.with_labels(names).map(Some),
                None => Ok(Some(matrix)),
            }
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
                    Format::Nexus => nexus::characters::read(text, policy)?,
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

    /// The layout of the text: what was stated, and what was detected. The shape of a PHYLIP matrix is
    /// known once it has been read.
    ///
    /// # Errors
    ///
    /// As [`content`](Self::content).
    pub fn explain(&mut self) -> Result<Layout> {
        self.guarded(|reader| Ok(reader.layout.clone()))
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// Opens the text if need be and does `read`. A failure leaves the reader unable to go on.
    fn guarded<D>(&mut self, read: impl FnOnce(&mut Self) -> Result<D>) -> Result<D> {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Failed) {
            Stage::Unopened(source) => self.open(Start::read(source)?)?,
            Stage::Failed => {
                return Err(std::io::Error::other("the reader has failed before").into());
            }
            stage => stage,
        };
        read(self).inspect_err(|_| self.stage = Stage::Failed)
    }

    fn open(&mut self, start: Start<R>) -> Result<Stage<R>> {
        let Layout { values, triangle, columns, missing, .. } = &self.layout;
        let missing = missing.as_deref().and_then(value_in);
        (self.policy.values, self.policy.triangle, self.policy.missing) =
            (*values, *triangle, missing);
        self.policy.first_line = 1;
        if self
            .layout
            .format
            .map_or(start.bytes().starts_with(npy::MAGIC), |format| format == Format::Npy)
        {
            self.layout.format = Some(Format::Npy);
            return Ok(Stage::Array(start));
        }
        let format = self.layout.format.or(columns.as_ref().map(|_| Format::Long));
        let stated = Layout { format, ..self.layout.clone() };
        let mut lines = Lines::new(start, stated.last_line)?;
        let detected = self.find_data(&mut lines, &stated)?;
        let first_line = self.policy.first_line;
        let (format, stage) = match detected {
            Detected::Table(table) => {
                table.describe(&mut self.layout);
                let ignored = self
                    .layout
                    .ignored_columns
                    .iter()
                    .flatten()
                    .filter(|_| stated.ignored_columns.is_none());
                // Numbers before the names are no loss.
                let lost = ignored.filter(|&&column| column > 1);
                self.warnings.extend(lost.map(|&column| Warning::IgnoredColumn { column }));
                (Format::Table, Stage::Tables(Tables::new(lines, table, first_line)?))
            }
            Detected::Long(list) => {
                list.describe(&mut self.layout);
                (Format::Long, Stage::Lists(Lists::new(lines, list, first_line)?))
            }
            Detected::UnclearList(headings) => {
                return Err(ReadCause::UnclearColumns { headings }.at(first_line));
            }
            Detected::Other(Format::Phylip) => {
                (Format::Phylip, Stage::Phylip(Parsed::new(lines, phylip::Line::parse)))
            }
            Detected::Other(format) => (format, Stage::Text(format, Statements::new(lines))),
        };
        (self.layout.format, self.layout.first_line) = (Some(format), Some(first_line));
        Ok(stage)
    }

    /// Moves `lines` past comments and titles, and tells what follows.
    fn find_data(&mut self, lines: &mut Lines<R>, stated: &Layout) -> Result<Detected> {
        lines.skip_to(stated.first_line.unwrap_or(1))?;
        let mut head = lines.head(HEAD)?;
        let is_remark = |text: &str| text.starts_with("# ") || text.trim() == "#";
        while head.len() == HEAD && head[..HEAD / 2].iter().all(|line| is_remark(&line.item)) {
            lines.skip_to(head[HEAD / 2 - 1].line)?;
            head = lines.head(HEAD)?;
        }
        // After PHYLIP's count, even a lone comma is a name.
        if head.first().is_none_or(|first| phylip::count(&first.item).is_none()) {
            head.retain(|line| !is_empty_row(&line.item));
        }
        let texts: Vec<&str> = head.iter().map(|line| line.item.as_str()).collect();
        let Some((start, detected)) = detect(&texts, stated) else {
            let expected = match (&stated.columns, stated.format) {
                (Some([a, b, value]), _) => {
                    format!("a list with names in the columns {a} and {b}, and a number in {value}")
                }
                (None, Some(format)) => format.to_string(),
                (None, None) => "a matrix, an alignment or a tree in a known format".to_owned(),
            };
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
        (self.policy.suspicion, self.policy.first_line) =
            (suspicion(&texts[..start], &detected), head[start].line);
        lines.skip_to(head[start].line)?;
        Ok(detected)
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
        ReadCause::unexpected(expected, found).at(self.policy.first_line)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &self.layout.format).finish_non_exhaustive()
    }
}
