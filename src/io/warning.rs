//! What a reader or a writer has assumed, or finds suspicious.

use std::fmt;

use crate::sequence::Alphabet;
use crate::text::Excerpt;
use crate::{IncompleteMatrix, Scalar};

/// Something about a text that was read or written, which its user should know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A line above the data was taken for a title.
    #[non_exhaustive]
    SkippedTitle {
        /// The line, counting from 1.
        line: usize,
        /// What it says.
        text: String,
    },
    /// A NEXUS file leaves out, weighs or orders characters, and that was not applied.
    #[non_exhaustive]
    IgnoredSet {
        /// The first such command, in upper case.
        command: String,
    },
    /// The letters of an alignment would make sense both as DNA and as protein.
    #[non_exhaustive]
    DoubtfulAlphabet {
        /// What they were taken for.
        alphabet: Alphabet,
    },
    /// The text is not UTF-8, and was read as Windows-1252.
    #[non_exhaustive]
    LegacyEncoding {
        /// The first line that is not UTF-8.
        line: usize,
    },
    /// All values but 0 lie from 70 to 100, as average nucleotide identities do.
    LooksLikeIdentities,
    /// Percent identities were asked for, but no value is above 1.
    LooksLikeFractions,
    /// All names are numbers, and not all whole ones: they may be distances.
    NamesLookLikeValues,
    /// The values lie from 0 to 1 and may be similarities, by their size or their heading, and no
    /// diagonal says otherwise.
    LooksLikeSimilarities,
    /// Some pairs have a value that lies far from all others, and that programs write for "no hit".
    #[non_exhaustive]
    LooksLikeNoHit {
        /// As it stands in the file: 1, 100, or 0 among similarities.
        value: u8,
        /// The number of pairs.
        count: usize,
    },
    /// A line below a table was taken for a caption.
    #[non_exhaustive]
    SkippedCaption {
        /// The line, counting from 1.
        line: usize,
    },
    /// A column of a table was left out, as it holds neither names nor distances.
    #[non_exhaustive]
    IgnoredColumn {
        /// The column, counting from 1.
        column: usize,
    },
    /// Distances of 2²⁴ or more were read as `f32`, which holds only some whole numbers of that
    /// size.
    RoundedWholeNumbers,
    /// PHYLIP's own programs cannot read a name that was written: it has more than ten bytes, or
    /// one of `():;,[]`.
    #[non_exhaustive]
    NotStrictPhylip {
        /// The first such name.
        taxon: String,
        /// Their number.
        count: usize,
    },
}

impl Warning {
    pub(super) fn about_precision<T: Scalar>(matrix: &IncompleteMatrix<T>) -> Option<Self> {
        let is_coarse = |value: f64| value.abs() >= f64::from(1 << f32::MANTISSA_DIGITS);
        (size_of::<T>() == size_of::<f32>() && matrix.triangle.find(is_coarse).is_some())
            .then_some(Self::RoundedWholeNumbers)
    }

    pub(super) fn about_phylip_names(labels: &[String]) -> Option<Self> {
        let is_unfit = |name: &&String| name.len() > 10 || name.contains(|c| "():;,[]".contains(c));
        let mut unfit = labels.iter().filter(is_unfit);
        Some(Self::NotStrictPhylip { taxon: unfit.next()?.clone(), count: 1 + unfit.count() })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::SkippedTitle { line, text } => {
                return write!(f, "line {line} was skipped as a title: {}", Excerpt(text));
            }
            Self::LegacyEncoding { line } => {
                return write!(f, "line {line} is not UTF-8, and was read as Windows-1252");
            }
            Self::IgnoredSet { command } => {
                return write!(
                    f,
                    "{command} is not applied: all characters count, alike and unordered"
                );
            }
            Self::DoubtfulAlphabet { alphabet: Alphabet::Protein } => {
                "the letters were read as protein, but may be DNA"
            }
            Self::DoubtfulAlphabet { .. } => {
                "the letters were read as DNA with many ambiguity codes, but may be protein"
            }
            Self::LooksLikeIdentities => {
                "the values all lie from 70 to 100, like percent identities, but were read as distances"
            }
            Self::LooksLikeFractions => {
                "no value is above 1, but they were read as percent identities"
            }
            Self::NamesLookLikeValues => {
                "the names are decimal numbers; if they are distances, mend the first cell"
            }
            Self::LooksLikeSimilarities => {
                "the values may be similarities from 0 to 1, but were read as distances"
            }
            Self::LooksLikeNoHit { value, count } => {
                write!(f, "{count} of the values are {value}, far from all others, ")?;
                "which is how some programs say that a pair has no hit"
            }
            Self::SkippedCaption { line } => {
                return write!(f, "line {line} was skipped as a caption");
            }
            Self::IgnoredColumn { column } => {
                return write!(f, "column {column} was left out, as it holds no distances");
            }
            Self::RoundedWholeNumbers => {
                "distances reach 16777216, from where f32 rounds even whole numbers"
            }
            Self::NotStrictPhylip { taxon, count } => {
                write!(f, "PHYLIP's own programs would misread or refuse {count} of the names, ")?;
                return write!(f, "such as {taxon:?}: they take ten bytes, and none of ():;,[]");
            }
        };
        f.write_str(text)
    }
}
