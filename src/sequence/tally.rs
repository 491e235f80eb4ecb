//! Comparing two sequences by a table of how often each symbol meets each.

use super::alphabet::UNKNOWN;
use super::planes::Counts;
use super::variation::{Constant, Parted};
use super::{Alignment, Alphabet};
use crate::Result;
use crate::hardware::memory;
use crate::sorting;

/// By the codes of two symbols: the states, then the ambiguity codes from the top down.
pub(super) type Tally = [[u32; 32]; 32];

/// The sequences of DNA or of proteins, as codes.
#[derive(Clone)]
pub(super) struct Codes {
    codes: Vec<u8>,
    width: usize,
    constant: Vec<Constant>,
    /// The codes that say something, each with the states that it may stand for.
    sets: Vec<(usize, u64)>,
    is_nucleotide: bool,
}

impl Codes {
    pub(super) fn new(alignment: &Alignment, keeps_ambiguity: bool) -> Result<Self> {
        let (parted, alphabet) = (Parted::new(alignment, true), alignment.alphabet());
        let code_of =
            alphabet.states().map(|state| if state < UNKNOWN { state } else { 31 - (state & 31) });
        let width = parted.width(alignment);
        let mut codes = memory::filled(width * alignment.taxon_count(), 0, "the alignment")?;
        for (coded, &row) in codes.chunks_mut(width.max(1)).zip(&alignment.rows) {
            parted.code(&alignment.store.rows[row], 0, &code_of, coded);
        }
        let sets = (b'A'..=b'Z').map(|symbol| {
            (usize::from(code_of[usize::from(symbol)]), alphabet.possible_states(symbol))
        });
        let mut sets = Vec::from_iter(
            sets.filter(|&(_, set)| set.is_power_of_two() || (keeps_ambiguity && set != 0)),
        );
        sorting::sort(&mut sets);
        sets.dedup();
        Ok(Self {
            codes,
            width,
            constant: parted.constant,
            sets,
            is_nucleotide: alphabet == Alphabet::Nucleotide,
        })
    }

    #[inline(always)]
    pub(super) fn tally(&self, i: usize, j: usize) -> Tally {
        // Rounding must not depend on the order of the pair.
        let [a, b] =
            [i.min(j), i.max(j)].map(|taxon| &self.codes[taxon * self.width..][..self.width]);
        let mut tally = [[0; 32]; 32];
        for (&a, &b) in a.iter().zip(b) {
            tally[usize::from(a & 31)][usize::from(b & 31)] += 1;
        }
        for (state, constant) in self.constant.iter().enumerate() {
            tally[state][state] += constant.shared(i, j) as u32;
        }
        tally
    }

    /// Two symbols differ if no state is possible for both, and by a transition if no transversion
    /// is.
    pub(super) fn counts(&self, tally: &Tally) -> Counts {
        let mut counts = Counts::default();
        for &(a, first) in &self.sets {
            for &(b, second) in &self.sets {
                let count = u64::from(tally[a][b]);
                let differing = if first & second == 0 { count } else { 0 };
                counts.sites += count;
                counts.differences += differing;
                match first | second {
                    0b0011 if self.is_nucleotide => counts.purine_transitions += differing,
                    0b1100 => {}
                    _ if self.is_nucleotide => counts.transversions += differing,
                    _ => {}
                }
            }
        }
        counts
    }
}

/// The LogDet distance of two nucleotide sequences, and its variance; `None` if the determinant is
/// not positive.
pub(super) fn log_det(tally: &Tally) -> Option<[f64; 2]> {
    let count = |a: usize, b: usize| i128::from(tally[a % 4][b % 4]);
    // In whole numbers, so that a determinant of 0 is 0.
    let cofactor = |a: usize, b: usize| {
        let at = |row: usize, column: usize| count(a + 1 + row, b + 1 + column % 3);
        let minor: i128 = (0..3)
            .map(|k| at(0, k) * (at(1, k + 1) * at(2, k + 2) - at(1, k + 2) * at(2, k + 1)))
            .sum();
        if (a + b).is_multiple_of(2) { minor } else { -minor }
    };
    let determinant: f64 = (0..4)
        .map(|b| count(0, b).saturating_mul(cofactor(0, b)))
        .fold(0, i128::saturating_add) as f64;
    let cells = || (0..16).map(|cell| (cell / 4, cell % 4));
    let sites = cells().map(|(a, b)| count(a, b)).sum::<i128>() as f64;
    let spread: f64 = cells()
        .map(|(a, b)| count(a, b) as f64 * (cofactor(a, b) as f64 / determinant).powi(2))
        .sum();
    (determinant > 0.0).then(|| {
        let distance = -(determinant / (sites / 4.0).powi(4)).ln() / 4.0;
        [distance.max(0.0), (spread / 16.0 - 1.0 / sites).max(0.0)]
    })
}
