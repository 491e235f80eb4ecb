//! What a reader has assumed, or finds suspicious.

use std::fmt;

use crate::text::Excerpt;
use crate::{IncompleteMatrix, Scalar};

/// Something about a text that was read, which its user should know.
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
}

impl Warning {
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
        match self {
            Self::SkippedTitle { line, text } => write!(f, "line {line} was skipped as a title: {}", Excerpt(text)),
            Self::LegacyEncoding { line } => write!(f, "line {line} is not UTF-8, and was read as Windows-1252"),
            Self::LooksLikeIdentities => f.write_str("the values all lie from 70 to 100, like percent identities, but were read as distances"),
            Self::LooksLikeFractions => f.write_str("no value is above 1, but they were read as percent identities"),
            Self::NamesLookLikeValues => f.write_str("the names are decimal numbers; if they are distances, mend the first cell"),
        }
    }
}
