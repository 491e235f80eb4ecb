//! The classes of site patterns that a model cannot tell apart, and their counts.
//!
//! Under JC69 only it matters which taxa share a base; under K80 also which differences are
//! transitions. So a class is known by the relation within each pair, and its sites are the
//! intersection of one plane of bits for each relation.

use std::collections::BTreeMap;

use crate::matrix::{pair_index, pairs, row_start};
use crate::sequence::planes::{BLOCK, Planes};

/// The planes of a pair: the same base, a transition (under JC69 any difference), a transversion.
const RELATIONS: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Class {
    /// One of its patterns: a state for each taxon that is known.
    pub(super) states: Vec<Option<u8>>,
    /// A bit for each taxon that is unknown.
    unknown: u8,
    planes: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Patterns {
    /// Those with two known taxa or more. The others say nothing about lengths.
    pub(super) classes: Vec<Class>,
    tells_transitions: bool,
}

impl Patterns {
    pub(super) fn new(size: usize, tells_transitions: bool) -> Self {
        let mut classes = BTreeMap::new();
        for code in 0..5_usize.pow(size as u32) {
            let state =
                |taxon: u32| Some((code / 5_usize.pow(taxon) % 5) as u8).filter(|&state| state < 4);
            let states: Vec<Option<u8>> = (0..size as u32).map(state).collect();
            let relation = |(i, j): (usize, usize)| {
                let difference = usize::from(states[i]? ^ states[j]?);
                Some(
                    RELATIONS * pair_index(i, j)
                        + difference.min(if tells_transitions { 2 } else { 1 }),
                )
            };
            let mut planes: Vec<usize> = pairs(size).filter_map(relation).collect();
            if !planes.is_empty() {
                let unknown = (0..size).filter(|&taxon| states[taxon].is_none());
                planes.extend(unknown.clone().map(|taxon| RELATIONS * row_start(size) + taxon));
                let unknown = unknown.map(|taxon| 1 << taxon).sum();
                classes.entry(planes.clone()).or_insert(Class { states, unknown, planes });
            }
        }
        Self { classes: classes.into_values().collect(), tells_transitions }
    }

    pub(super) fn size(&self) -> usize {
        self.classes[0].states.len()
    }

    /// The classes that occur among `taxa`, each with its number of sites.
    #[inline(always)]
    pub(super) fn count(&self, sequences: &Planes, taxa: &[usize]) -> Vec<(usize, f64)> {
        let (words, of_pairs) = (sequences.words, RELATIONS * row_start(taxa.len()));
        let mut planes = vec![0_u64; (of_pairs + taxa.len()) * words];
        let (related, unknown) = planes.split_at_mut(of_pairs * words);
        let transversion_mask = if self.tells_transitions { u64::MAX } else { 0 };
        let mut ever_unknown = 0;
        for ((i, j), planes) in pairs(taxa.len()).zip(related.chunks_exact_mut(RELATIONS * words)) {
            let (a, b) = (sequences.of::<3>(taxa[i]), sequences.of::<3>(taxa[j]));
            let (same, rest) = planes.split_at_mut(words);
            let (changed, transverted) = rest.split_at_mut(words);
            let (mut only_a, mut only_b) = (0, 0);
            for word in 0..words {
                let both = a[0][word] & b[0][word];
                let (low, high) = (a[1][word] ^ b[1][word], a[2][word] ^ b[2][word]);
                same[word] = both & !(low | high);
                transverted[word] = both & high & transversion_mask;
                changed[word] = both & (low | high) & !transverted[word];
                (only_a, only_b) = (only_a | (a[0][word] ^ both), only_b | (b[0][word] ^ both));
            }
            ever_unknown |= u8::from(only_b != 0) << i | u8::from(only_a != 0) << j;
        }
        for (plane, &taxon) in unknown.chunks_exact_mut(words).zip(taxa) {
            plane
                .iter_mut()
                .zip(sequences.of::<1>(taxon)[0])
                .for_each(|(unknown, known)| *unknown = !known);
        }

        let (blocks, per_plane) = (planes.as_chunks::<BLOCK>().0, words / BLOCK);
        let mut observed = Vec::with_capacity(self.classes.len());
        for (index, class) in self.classes.iter().enumerate() {
            if class.unknown & !ever_unknown != 0 {
                continue;
            }
            let mut counts = [0_u64; BLOCK];
            for block in 0..per_plane {
                let mut sites = [u64::MAX; BLOCK];
                for plane in &class.planes {
                    let plane = &blocks[plane * per_plane + block];
                    (0..BLOCK).for_each(|lane| sites[lane] &= plane[lane]);
                }
                (0..BLOCK).for_each(|lane| counts[lane] += u64::from(sites[lane].count_ones()));
            }
            let count: u64 = counts.iter().sum();
            if count > 0 {
                observed.push((index, count as f64));
            }
        }
        observed
    }
}
