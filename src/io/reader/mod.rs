//! The one reader.

mod opening;

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;

use super::alignment::{self, Aligned, AlignmentPolicy, blocks, fasta};
use super::calls::{profiles, vcf};
use super::matrix::delimited::{Lists, Tables};
use super::matrix::{Found, Policy, clustal, mega, npy, phylip};
use super::text::{Lines, Parsed, Start, Statements};
use super::{Dot, Format, Layout, Values, Warning, newick, nexus};
use crate::error::ReadCause;
use crate::sequence::{Alignment, Alphabet, Calls};
use crate::{Error, IncompleteMatrix, Result, Scalar, Symmetry, Tree};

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
    /// Allele profiles or genotypes.
    Calls,
}

/// Reads the matrices, alignments, calls or trees of a text, in whichever [`Format`] it is.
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
    /// Sequences or calls that are read by the line.
    Characters(Format, Lines<R>),
    CallsRead,
    Array(Start<R>),
    Matrices(VecDeque<Found<f64>>),
    Alignments(VecDeque<Aligned>),
    /// In Newick, or with the state of a NEXUS file.
    Trees(Statements<R>, Option<Box<nexus::trees::Trees>>),
    Failed,
}

impl<R> Stage<R> {
    /// What it holds, unless that takes a look at the text.
    fn content(&self) -> Content {
        match self {
            Self::Text(Format::Newick, _) | Self::Trees(..) => Content::Trees,
            Self::Characters(Format::Profiles | Format::Vcf, _) | Self::CallsRead => Content::Calls,
            Self::Text(Format::PhylipAlignment, _) | Self::Characters(..) | Self::Alignments(_) => {
                Content::Alignments
            }
            _ => Content::Matrices,
        }
    }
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
    /// [`format`](Self::format) and [`percent_identity`](Self::percent_identity) have set only
    /// where it says something.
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

    /// Reads each value s as a similarity in percent, and keeps the distance (100 − s)/100. In a
    /// list of pairs the two directions are then averaged, since ANI programs estimate each apart.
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

    /// Says what a dot in a sequence is. Without this it is a match in PHYLIP, NEXUS and MEGA, and
    /// a gap in Stockholm. In FASTA and Clustal it is a gap if the first sequence has one, and else
    /// an error.
    pub fn dot(mut self, dot: Dot) -> Self {
        self.alignment_policy.dot = Some(dot);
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

    /// All that the text holds, which only in NEXUS can be several things. The first of the
    /// `next_…` methods that is called decides which of them is read.
    ///
    /// # Errors
    ///
    /// As [`content`](Self::content).
    pub fn contents(&mut self) -> Result<Vec<Content>> {
        self.guarded(|reader| {
            Ok(match &mut reader.stage {
                Stage::Text(Format::Nexus, text) => nexus::contents(text.whole()?)?,
                Stage::Text(Format::Mega, text) => match alignment::mega::exists(text.whole()?) {
                    true => vec![Content::Alignments],
                    false => vec![Content::Matrices],
                },
                stage => vec![stage.content()],
            })
        })
    }

    /// The next matrix, or `None` after the last. The first call never gives `None`.
    ///
    /// PHYLIP, tables and lists stream into the triangle. The other formats are held as text first.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], also if the text holds something else; [`Error::Io`];
    /// [`Error::OutOfMemory`].
    pub fn next_matrix<T: Scalar>(&mut self) -> Result<Option<IncompleteMatrix<T>>> {
        self.guarded(|reader| {
            let policy = reader.policy;
            if let Some((format, text)) = reader.whole_text()? {
                let (text, _) = text.rest();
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
                    Format::Mega if alignment::mega::exists(text.rest().0) => {
                        vec![alignment::mega::read(text, policy)?]
                    }
                    Format::PhylipAlignment => alignment::phylip::read(text, policy)?,
                    _ => Vec::new(),
                };
                reader.stage = Stage::Alignments(reader.some("an alignment", alignments)?);
            }
            if let Stage::Characters(format, lines) = &mut reader.stage {
                let alignments = match format {
                    Format::Fasta => vec![fasta::read(lines, policy)?],
                    Format::ClustalAlignment => blocks::read_clustal(lines, policy)?,
                    Format::Stockholm => blocks::read_stockholm(lines, policy)?,
                    _ => Vec::new(),
                };
                let legacy_line = lines.legacy_line();
                reader.warn_of_encoding(legacy_line);
                reader.stage = Stage::Alignments(reader.some("an alignment", alignments)?);
            }
            let Stage::Alignments(alignments) = &mut reader.stage else {
                return Err(reader.holds_no("an alignment"));
            };
            let (alignment, doubt) = alignments.pop_front().unzip();
            reader.warnings.extend(doubt.flatten());
            Ok(alignment)
        })
    }

    /// The allele profiles or the genotypes of the text, and after that `None`. The text streams.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], also if the text holds something else; [`Error::Io`].
    pub fn next_calls(&mut self) -> Result<Option<Calls>> {
        self.guarded(|reader| {
            let (calls, legacy_line) = match &mut reader.stage {
                Stage::Characters(Format::Vcf, lines) => (vcf::read(lines)?, lines.legacy_line()),
                Stage::Characters(Format::Profiles, lines) => {
                    (profiles::read(lines, &mut reader.warnings)?, lines.legacy_line())
                }
                Stage::CallsRead => return Ok(None),
                _ => return Err(reader.holds_no("allele profiles or genotypes")),
            };
            reader.warn_of_encoding(legacy_line);
            reader.stage = Stage::CallsRead;
            Ok(Some(calls))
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

    /// The layout of the text: what was stated, and what was detected. The shape of a PHYLIP matrix
    /// is known once it has been read.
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

    /// The text of a format that is read whole, if it has not been parsed yet.
    fn whole_text(&mut self) -> Result<Option<(Format, &mut Statements<R>)>> {
        if let Stage::Text(_, text) = &mut self.stage {
            text.whole()?;
            let legacy_line = text.legacy_line();
            self.warn_of_encoding(legacy_line);
        }
        match &mut self.stage {
            Stage::Text(format, text) => Ok(Some((*format, text))),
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
        let found = match (self.layout.format, self.stage.content()) {
            (Some(Format::Nexus), _) => "a NEXUS file without one",
            (Some(Format::Mega), _) => "a MEGA file without one",
            (_, Content::Trees) => "Newick trees",
            (_, Content::Alignments) => "an alignment",
            (_, Content::Calls) => "called alleles",
            (_, Content::Matrices) => "a distance matrix",
        };
        ReadCause::unexpected(expected, found).at(self.policy.first_line)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &self.layout.format).finish_non_exhaustive()
    }
}
