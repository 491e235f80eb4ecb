//! Sequences as planes of bits, in which 64 sites are compared at once.

use std::collections::HashMap;

use super::alignment::{Alignment, Alphabet, UNKNOWN};
use crate::error::COMPLETE_SITES;
use crate::hardware::{memory, threads};
use crate::{Error, Result};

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
}

impl Planes {
    pub(crate) fn new(alignment: &Alignment) -> Result<Self> {
        let planes = if alignment.alphabet() == Alphabet::Nucleotide { 3 } else { 7 };
        let words = alignment.site_count().div_ceil(64).next_multiple_of(BLOCK);
        let mut bits =
            memory::filled(alignment.taxon_count() * planes * words, 0, "the alignment")?;
        // Bit 0 says that the state is known, and the others are the state.
        let codes = alignment
            .alphabet()
            .states()
            .map(|state| if state >= UNKNOWN { 0 } else { state << 1 | 1 });
        let cost = alignment.taxon_count() * alignment.site_count();
        threads::map(
            bits.chunks_mut(planes * words).zip(alignment.sequences()),
            cost,
            |(bits, sequence)| {
                for (eighth, symbols) in sequence.chunks(8).enumerate() {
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
        Ok(Self { bits, planes, words })
    }

    /// Makes a site unknown in all sequences if it is in one. Fails if that leaves none.
    pub(super) fn delete_incomplete_sites(&mut self) -> Result<()> {
        let mut complete = vec![u64::MAX; self.words];
        for taxon in self.bits.chunks(self.planes * self.words) {
            complete.iter_mut().zip(taxon).for_each(|(complete, known)| *complete &= known);
        }
        for taxon in self.bits.chunks_mut(self.planes * self.words) {
            taxon[..self.words].copy_from_slice(&complete);
        }
        Error::require(complete.iter().any(|&word| word != 0), COMPLETE_SITES, 0, "at least 1")
    }

    /// For each taxon, the first with the same state at every site.
    pub(crate) fn originals(&self) -> Vec<usize> {
        let mut firsts = HashMap::new();
        let taxa = self.bits.chunks(self.planes * self.words).zip(0..);
        taxa.map(|(bits, taxon)| *firsts.entry(bits).or_insert(taxon)).collect()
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
        let (mut counts, ones) = (Counts::default(), |word: u64| u64::from(word.count_ones()));
        if self.planes == 3 {
            let (a, b) = (self.of::<3>(i), self.of::<3>(j));
            for word in 0..self.words {
                let both = a[0][word] & b[0][word];
                let (low, high) =
                    ((a[1][word] ^ b[1][word]) & both, (a[2][word] ^ b[2][word]) & both);
                counts.sites += ones(both);
                counts.differences += ones(low | high);
                counts.transversions += ones(high);
                counts.purine_transitions += ones(low & !(a[2][word] | b[2][word]));
            }
        } else {
            let (a, b) = (self.of::<7>(i), self.of::<7>(j));
            for word in 0..self.words {
                let both = a[0][word] & b[0][word];
                counts.sites += ones(both);
                counts.differences += ones(
                    both & (1..7).fold(0, |any, plane| any | (a[plane][word] ^ b[plane][word])),
                );
            }
        }
        counts
    }
}
