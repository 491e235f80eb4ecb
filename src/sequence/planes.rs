//! Sequences as planes of bits, in which 64 sites are compared at once.

use std::collections::HashMap;

use super::alphabet::UNKNOWN;
use super::variation::{Constant, Parted};
use super::{Alignment, Alphabet};
use crate::Result;
use crate::hardware::{memory, threads};

/// Planes are padded with unknown sites to a multiple of this many words.
pub(super) const BLOCK: usize = 8;

/// How two sequences compare, over the sites that both know.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub(super) sites: u64,
    pub(super) differences: u64,
    /// Among the differences; 0 for proteins, like the next.
    pub(super) transversions: u64,
    /// Between A and G.
    pub(super) purine_transitions: u64,
}

/// For each taxon, a plane of its known sites, and one for each bit of its states.
#[derive(Clone, Debug)]
pub(crate) struct Planes {
    bits: Vec<u64>,
    planes: usize,
    /// In one plane.
    pub(super) words: usize,
    /// The columns that are not in the planes.
    constant: Option<Constant>,
}

impl Planes {
    /// With constant columns only counted, where that pays.
    pub(crate) fn new(alignment: &Alignment) -> Result<Self> {
        Self::of_parts(alignment, Parted::new(alignment, false))
    }

    /// With every column in the planes.
    pub(super) fn whole(alignment: &Alignment) -> Result<Self> {
        Self::of_parts(alignment, Parted::whole(alignment))
    }

    fn of_parts(alignment: &Alignment, mut parted: Parted) -> Result<Self> {
        let planes = match alignment.alphabet() {
            Alphabet::Nucleotide => 3,
            Alphabet::Protein => 6,
            Alphabet::Standard => 7,
        };
        let (taxa, width) = (alignment.taxon_count(), parted.width(alignment));
        let words = width.max(1).div_ceil(64).next_multiple_of(BLOCK);
        let mut bits = memory::filled(taxa * planes * words, 0, "the alignment")?;
        // Bit 0 says that the state is known, and the others are the state.
        let codes = alignment
            .alphabet()
            .states()
            .map(|state| if state >= UNKNOWN { 0 } else { state << 1 | 1 });
        threads::map(
            bits.chunks_mut(planes * words).zip(&alignment.rows),
            taxa * width,
            |(bits, &row)| {
                for (eighth, symbols) in
                    parted.symbols(alignment.store.row(row)).chunks(8).enumerate()
                {
                    let bytes = symbols.iter().rfold(0, |bytes, &symbol| {
                        bytes << 8 | u64::from(codes[usize::from(symbol)])
                    });
                    for plane in 0..planes {
                        // The product gathers the lowest bit of each byte in the top byte.
                        let gathered = (bytes >> plane & 0x0101_0101_0101_0101)
                            .wrapping_mul(0x0102_0408_1020_4080)
                            >> 56;
                        bits[plane * words + eighth / 8] |= gathered << (8 * (eighth % 8));
                    }
                }
            },
        );
        Ok(Self { bits, planes, words, constant: parted.constant.pop() })
    }

    /// For each taxon, the first with the same state at every site.
    pub(crate) fn originals(&self) -> Vec<usize> {
        let mut firsts = HashMap::new();
        let taxa = self.bits.chunks(self.planes * self.words).zip(0..);
        let gaps = |taxon: usize| self.constant.as_ref().map(|constant| &constant.gaps[taxon]);
        taxa.map(|(bits, taxon)| *firsts.entry((bits, gaps(taxon))).or_insert(taxon)).collect()
    }

    /// For each taxon, at how many of so many `sites` it would differ from the first if all were known.
    pub(crate) fn changes_from_first(&self, sites: usize) -> Vec<f64> {
        let changes = |taxon| {
            let counts = self.compare(0, taxon);
            (counts.differences * sites as u64) as f64 / counts.sites.max(1) as f64
        };
        (0..self.bits.len() / (self.planes * self.words)).map(changes).collect()
    }

    /// The known sites of `taxon`, and the first planes of its states.
    #[inline(always)]
    pub(super) fn of<const N: usize>(&self, taxon: usize) -> [&[u64]; N] {
        let mut planes = [&self.bits[..0]; N];
        for (plane, slice) in planes.iter_mut().enumerate() {
            *slice = &self.bits[(taxon * self.planes + plane) * self.words..][..self.words];
        }
        planes
    }

    #[inline(always)]
    pub(super) fn compare(&self, i: usize, j: usize) -> Counts {
        self.count(i, j, true)
    }

    /// Transitions and transversions are told apart only `by_kind`, which is slower.
    #[inline(always)]
    pub(super) fn count(&self, i: usize, j: usize, by_kind: bool) -> Counts {
        let mut counts = match self.planes {
            3 if by_kind => self.compare_bases(i, j),
            3 => self.compare_states::<3>(i, j),
            6 => self.compare_states::<6>(i, j),
            _ => self.compare_states::<7>(i, j),
        };
        counts.sites += self.constant.as_ref().map_or(0, |constant| constant.shared(i, j)) as u64;
        counts
    }

    #[inline(always)]
    fn compare_bases(&self, i: usize, j: usize) -> Counts {
        let (mut counts, ones) = (Counts::default(), |word: u64| u64::from(word.count_ones()));
        let (a, b) = (self.of::<3>(i), self.of::<3>(j));
        for word in 0..self.words {
            let both = a[0][word] & b[0][word];
            let (low, high) = ((a[1][word] ^ b[1][word]) & both, (a[2][word] ^ b[2][word]) & both);
            counts.sites += ones(both);
            counts.differences += ones(low | high);
            counts.transversions += ones(high);
            counts.purine_transitions += ones(low & !(a[2][word] | b[2][word]));
        }
        counts
    }

    #[inline(always)]
    fn compare_states<const N: usize>(&self, i: usize, j: usize) -> Counts {
        let (a, b, mut counts) = (self.of::<N>(i), self.of::<N>(j), Counts::default());
        for word in 0..self.words {
            let both = a[0][word] & b[0][word];
            let differing = (1..N).fold(0, |any, plane| any | (a[plane][word] ^ b[plane][word]));
            counts.sites += u64::from(both.count_ones());
            counts.differences += u64::from((both & differing).count_ones());
        }
        counts
    }
}
