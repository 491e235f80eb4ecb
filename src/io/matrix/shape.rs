//! Which cells the rows of a file hold.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Square,
    Lower { diagonal: bool },
    Upper { diagonal: bool },
}

impl Shape {
    /// Those with more cells first: a number after a name is sooner a value than part of the name.
    pub(super) const ALL: [Self; 5] = [
        Self::Square,
        Self::Lower { diagonal: true },
        Self::Upper { diagonal: true },
        Self::Lower { diagonal: false },
        Self::Upper { diagonal: false },
    ];

    /// The columns that `row` holds in a matrix of `size` taxa.
    pub(super) fn columns(self, row: usize, size: usize) -> Range<usize> {
        match self {
            Self::Square => 0..size,
            Self::Lower { diagonal } => 0..row + usize::from(diagonal),
            Self::Upper { diagonal } => row + usize::from(!diagonal)..size,
        }
    }
}
