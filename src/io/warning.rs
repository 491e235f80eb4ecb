//! What a reader or a writer has assumed, or finds suspicious.

use std::fmt;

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
    /// Distances of 2²⁴ or more were read as `f32`, which holds only some whole numbers of that size.
    RoundedWholeNumbers,
    /// PHYLIP's own programs cannot read a name that was written: it has more than ten bytes, or one
    /// of `():;,[]`.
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

    /// What the values of `matrix` suggest, given whether they were converted from percentages.
    pub(super) fn about<T: Scalar>(
        matrix: &IncompleteMatrix<T>,
        were_percentages: bool,
    ) -> Option<Self> {
        let mut numbers = matrix.labels().iter().map(|label| label.parse::<f64>());
        if numbers.clone().all(|number| number.is_ok())
            && numbers.any(|number| number.is_ok_and(|number| number.fract() > 0.0))
        {
            return Some(Self::NamesLookLikeValues);
        }
        let (range, warning) = if were_percentages {
            (0.99..=1.0, Self::LooksLikeFractions)
        } else {
            (70.0..=100.0, Self::LooksLikeIdentities)
        };
        let is_outside = |value: f64| {
            !value.is_nan() && !range.contains(&value) && (value != 0.0 || were_percentages)
        };
        (matrix.triangle.find(is_outside).is_none() && matrix.least_positive().is_some())
            .then_some(warning)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SkippedTitle { line, text } => {
                return write!(f, "line {line} was skipped as a title: {}", Excerpt(text));
            }
            Self::LegacyEncoding { line } => {
                return write!(f, "line {line} is not UTF-8, and was read as Windows-1252");
            }
            Self::LooksLikeIdentities => {
                "the values all lie from 70 to 100, like percent identities, but were read as distances"
            }
            Self::LooksLikeFractions => "no value is above 1, but they were read as percent identities",
            Self::NamesLookLikeValues => {
                "the names are decimal numbers; if they are distances, mend the first cell"
            }
            Self::RoundedWholeNumbers => {
                "distances reach 16777216, from where f32 rounds even whole numbers"
            }
            Self::NotStrictPhylip { taxon, count } => {
                write!(f, "PHYLIP's own programs would misread or refuse {count} of the names, ")?;
                return write!(f, "such as {taxon:?}: they take ten bytes, and none of ():;,[]");
            }
        })
    }
}
