//! Allele profiles, a sample at a time.

use std::collections::HashMap;

use super::Calls;
use super::block::{Block, Coding, width_of};
use crate::hardware::bits::members;
use crate::hardware::memory;
use crate::{Error, Result};

/// Alleles below this keep their number. The others, which may be hashes, are numbered from it.
const SMALL: u32 = 1 << 14;

#[derive(Default)]
pub(crate) struct Profiles {
    labels: Vec<String>,
    /// A row for each sample; 0 where nothing is called.
    numbers: Vec<u32>,
    /// For each locus, the numbers of its large alleles.
    large: Vec<HashMap<u64, u32>>,
}

impl Profiles {
    pub(crate) fn push(&mut self, taxon: String, alleles: &[Option<u64>]) -> Result<()> {
        if self.labels.is_empty() {
            self.large.resize_with(alleles.len(), HashMap::new);
        }
        if alleles.len() != self.large.len() {
            return Err(Error::Unaligned {
                taxon,
                length: alleles.len(),
                expected: self.large.len(),
            });
        }
        memory::reserve(&mut self.numbers, alleles.len(), "the profiles")?;
        self.numbers.extend(alleles.iter().zip(&mut self.large).map(
            |(allele, large)| match *allele {
                None => 0,
                Some(allele) if allele < u64::from(SMALL) => allele as u32 + 1,
                Some(allele) => {
                    let next = SMALL + 1 + large.len() as u32;
                    *large.entry(allele).or_insert(next)
                }
            },
        ));
        self.labels.push(taxon);
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Calls> {
        let (taxa, loci) = (self.labels.len(), self.large.len());
        let most = self.numbers.iter().max().map_or(0, |most| most.saturating_sub(1));
        let mut block = Block::new(taxa, width_of(most as usize), Coding::Number);
        block.grow(loci)?;
        for (taxon, row) in self.numbers.chunks(loci.max(1)).enumerate() {
            for (locus, &number) in row.iter().enumerate().filter(|(_, number)| **number > 0) {
                block.call(taxon, locus, members((number - 1).into()));
            }
        }
        Calls::new(self.labels, vec![1; taxa], vec![block], true)
    }
}

impl Calls {
    /// The profiles of samples with these labels. Each has an allele for every locus, or `None`.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewTaxa`], [`Error::DuplicateLabel`], [`Error::Unaligned`];
    /// [`Error::InvalidParameter`] if there are no loci.
    pub fn from_profiles<L: Into<String>, P: AsRef<[Option<u64>]>>(
        samples: impl IntoIterator<Item = (L, P)>,
    ) -> Result<Self> {
        let mut profiles = Profiles::default();
        samples
            .into_iter()
            .try_for_each(|(label, alleles)| profiles.push(label.into(), alleles.as_ref()))?;
        profiles.finish()
    }
}
