//! Which cells the rows of a file hold.

use std::ops::Range;

pub(in crate::io) use crate::io::Shape;

/// The number of rows that decide the shape of a file that does not declare one.
pub(super) const PROBED_ROWS: usize = 3;

impl Shape {
    /// Those with more cells first: a number after a name is sooner a value than part of the name.
    pub(in crate::io) const ALL: [Self; 5] = [
        Self::Square,
        Self::Lower { diagonal: true },
        Self::Upper { diagonal: true },
        Self::Lower { diagonal: false },
        Self::Upper { diagonal: false },
    ];

    /// The columns that `row` holds in a matrix of `size` taxa.
    pub(in crate::io) fn columns(self, row: usize, size: usize) -> Range<usize> {
        match self {
            Self::Square => 0..size,
            Self::Lower { diagonal } => 0..row + usize::from(diagonal),
            Self::Upper { diagonal } => row + usize::from(!diagonal)..size,
        }
    }
}
