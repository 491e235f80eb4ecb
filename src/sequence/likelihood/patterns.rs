//! The classes of site patterns that a model cannot tell apart, and their counts.
//!
//! Under JC69 only it matters which taxa share a base; under K80 also which differences are
//! transitions. So a class is known by the relation within each pair, and its sites are the
//! intersection of one plane of bits for each relation.

use std::collections::BTreeMap;

use fearless_simd::{prelude::*, u64x8};

use crate::matrix::{pair_index, pairs, row_start};
use crate::sequence::planes::Planes;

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
    pub(super) fn count<S: Simd>(
        &self,
        simd: S,
        sequences: &Planes,
        taxa: &[usize],
    ) -> Vec<(usize, f64)> {
        let of_pairs = RELATIONS * row_start(taxa.len());
        let none = u64x8::splat(simd, 0);
        let mut planes = vec![none; of_pairs + taxa.len()];
        let mut counts = vec![0; self.classes.len()];
        for block in 0..sequences.of::<3>(0).len() {
            let of =
                |place: usize| sequences.of::<3>(taxa[place])[block].map(|bits| bits.load(simd));
            let mut ever_unknown = 0;
            for ((i, j), planes) in pairs(taxa.len()).zip(planes.chunks_exact_mut(RELATIONS)) {
                let (a, b) = (of(i), of(j));
                let (both, low, high) = (a[0] & b[0], a[1] ^ b[1], a[2] ^ b[2]);
                let transverted = if self.tells_transitions { both & high } else { none };
                planes.copy_from_slice(&[
                    both & !(low | high),
                    both & (low | high) & !transverted,
                    transverted,
                ]);
                ever_unknown |= u8::from(b[0].simd_ne(both).any_true()) << i
                    | u8::from(a[0].simd_ne(both).any_true()) << j;
            }
            (0..taxa.len()).for_each(|place| planes[of_pairs + place] = !of(place)[0]);
            for (count, class) in counts.iter_mut().zip(&self.classes) {
                if class.unknown & !ever_unknown == 0 {
                    let sites = class.planes.iter().fold(!none, |all, &at| all & planes[at]);
                    *count += sites.count_ones().reduce_sum();
                }
            }
        }
        (0..)
            .zip(counts)
            .filter(|class| class.1 > 0)
            .map(|(class, count)| (class, count as f64))
            .collect()
    }
}
