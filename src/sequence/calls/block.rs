//! Sites whose calls are coded alike, as planes of bits.

use crate::Result;
use crate::hardware::{memory, threads};

/// A plane of so many sites is compared at once.
const SITES: usize = 512;
type Plane = [u64; SITES / 64];

/// How the bits of a call are to be read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coding {
    /// They number one allele.
    Number,
    /// Each that differs counts, and so many of them make the whole call differ.
    Tally(usize),
}

#[derive(Clone, PartialEq)]
pub(super) struct Block {
    /// For each taxon and each 512 sites: a plane that says which are called, and one for each bit.
    pub(super) rows: Vec<Vec<Plane>>,
    pub(super) sites: usize,
    planes: usize,
    coding: Coding,
}

impl Block {
    pub(super) fn new(taxa: usize, bits: usize, coding: Coding) -> Self {
        Self { rows: vec![Vec::new(); taxa], sites: 0, planes: bits + 1, coding }
    }

    /// Adds `count` sites at which nothing is called.
    pub(super) fn grow(&mut self, count: usize) -> Result<()> {
        self.sites += count;
        let length = self.sites.div_ceil(SITES) * self.planes;
        if self.rows.first().is_some_and(|row| row.len() < length) {
            for row in &mut self.rows {
                let more = length - row.len();
                memory::reserve(row, more, "the calls")?;
                row.resize(length, Plane::default());
            }
        }
        Ok(())
    }

    /// Makes a call, in which these `bits` are set.
    #[inline]
    pub(super) fn call(&mut self, taxon: usize, site: usize, bits: impl Iterator<Item = usize>) {
        let (planes, word) =
            (&mut self.rows[taxon][site / SITES * self.planes..], site % SITES / 64);
        planes[0][word] |= 1 << (site % 64);
        bits.for_each(|bit| planes[bit + 1][word] |= 1 << (site % 64));
    }

    #[inline]
    fn bit(&self, row: &[Plane], site: usize, plane: usize) -> u64 {
        row[site / SITES * self.planes + plane][site % SITES / 64] >> (site % 64) & 1
    }

    pub(super) fn is_complete(&self, site: usize) -> bool {
        self.rows.iter().all(|row| self.bit(row, site, 0) == 1)
    }

    pub(super) fn with_sites(&self, sites: &[usize]) -> Result<Self> {
        let mut block = Self::new(self.rows.len(), self.planes - 1, self.coding);
        block.grow(sites.len())?;
        threads::map(
            block.rows.iter_mut().zip(&self.rows),
            self.rows.len() * sites.len(),
            |(new, old)| {
                for (word, sites) in sites.chunks(64).enumerate() {
                    for plane in 0..self.planes {
                        let bits = sites
                            .iter()
                            .rfold(0, |bits, &site| bits << 1 | self.bit(old, site, plane));
                        new[word * 64 / SITES * self.planes + plane][word % (SITES / 64)] = bits;
                    }
                }
            },
        );
        Ok(block)
    }

    /// The number of sites that are called in both, and the sum over them of the share that differs.
    #[inline(always)]
    pub(super) fn compare(&self, i: usize, j: usize) -> (u64, f64) {
        let (mut sites, mut differing) = (Plane::default(), Plane::default());
        let count = |total: &mut Plane, both: Plane, bits: Plane| {
            *total = std::array::from_fn(|word| {
                total[word] + u64::from((both[word] & bits[word]).count_ones())
            });
        };
        for (a, b) in
            self.rows[i].chunks_exact(self.planes).zip(self.rows[j].chunks_exact(self.planes))
        {
            let (both, mut any) =
                (std::array::from_fn(|word| a[0][word] & b[0][word]), Plane::default());
            count(&mut sites, both, both);
            for (a, b) in a[1..].iter().zip(&b[1..]) {
                match self.coding {
                    Coding::Number => {
                        any = std::array::from_fn(|word| any[word] | (a[word] ^ b[word]))
                    }
                    Coding::Tally(_) => {
                        count(&mut differing, both, std::array::from_fn(|word| a[word] ^ b[word]))
                    }
                }
            }
            count(&mut differing, both, any);
        }
        let whole = if let Coding::Tally(whole) = self.coding { whole } else { 1 };
        (sites.iter().sum(), differing.iter().sum::<u64>() as f64 / whole as f64)
    }
}

/// The number of bits that `number` needs.
pub(super) fn width_of(number: usize) -> usize {
    (usize::BITS - number.leading_zeros()) as usize
}

/// The places of the bits that are set in `number`.
pub(super) fn bits_of(number: usize) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(number), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
