//! The classes of site patterns that a model cannot tell apart, and their counts.
//!
//! Under JC69 only it matters which taxa share a base; under K80 also which differences are
//! transitions. So a class is known by the relation within each pair, and its sites are the
//! intersection of one plane of bits for each relation.

use std::collections::BTreeMap;

use fearless_simd::{f64x8, prelude::*, u64x8};

use crate::hardware::bits::Bits;
use crate::hardware::lanes::whole_numbers;
use crate::matrix::{pair_index, pairs, row_start};
use crate::sequence::planes::Planes;

/// The planes of a pair: the same base, a transition (under JC69 any difference), a transversion.
const RELATIONS: usize = 3;
/// Those of ten pairs and five taxa, and more, so that an index needs no check.
const MOST_PLANES: usize = 64;
/// The planes of so many blocks of sites stay in the cache.
const BLOCKS_AT_ONCE: usize = 4;
/// Adding up the parts of a count costs more than counting, so several counts share a word.
const FIELD_BITS: u32 = (BLOCKS_AT_ONCE * Bits::SITES).ilog2() + 1;
const FIELDS: usize = (u64::BITS / FIELD_BITS) as usize;

#[derive(Clone, Debug)]
pub(super) struct Class {
    /// One of its patterns: a state for each taxon that is known.
    pub(super) states: Vec<Option<u8>>,
    /// A bit for each taxon that is unknown.
    unknown: u8,
    /// They repeat, so that there is one for each pair.
    planes: [u8; 10],
}

#[derive(Clone, Debug)]
pub(super) struct Patterns {
    /// Those with two known taxa or more, the complete ones first. The others say nothing about
    /// lengths.
    pub(super) classes: Vec<Class>,
    /// By a set of taxa that may be unknown, the end of the classes that can then occur.
    ends: [usize; 32],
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
                let planes = std::array::from_fn(|place| planes[place % planes.len()] as u8);
                classes.entry((unknown, planes)).or_insert(Class { states, unknown, planes });
            }
        }
        let classes = Vec::from_iter(classes.into_values());
        let ends = std::array::from_fn(|set| {
            classes.partition_point(|class| usize::from(class.unknown) <= set)
        });
        Self { classes, ends, tells_transitions }
    }

    pub(super) fn size(&self) -> usize {
        self.classes[0].states.len()
    }

    /// Sets `counts` to the sites of each class, with a lane for each of the `subsets`.
    #[inline(always)]
    pub(super) fn count<S: Simd>(
        &self,
        sequences: &Planes,
        (subsets, size): (&[[usize; 5]], usize),
        room: &mut Room<S>,
        counts: &mut [f64x8<S>],
    ) {
        let (simd, blocks) = (counts[0].simd, sequences.of::<3>(0).len());
        counts.fill(f64x8::splat(simd, 0.0));
        for first in (0..blocks).step_by(BLOCKS_AT_ONCE) {
            let (planes, mut used) = (&mut room.planes[..BLOCKS_AT_ONCE.min(blocks - first)], 0);
            for (lane, taxa) in subsets.iter().enumerate() {
                let unknown = self.relate(sequences, &taxa[..size], first, planes);
                let classes = &self.classes[..self.ends[usize::from(unknown)]];
                used = used.max(classes.len().div_ceil(FIELDS));
                for (words, classes) in room.words.iter_mut().zip(classes.chunks(FIELDS)) {
                    let mut fields = u64x8::splat(simd, 0);
                    for class in classes.iter().rev() {
                        fields = (fields << FIELD_BITS) + class.count(planes, row_start(size));
                    }
                    words[lane] = fields.reduce_sum();
                }
            }
            for (words, counts) in room.words[..used].iter_mut().zip(counts.chunks_mut(FIELDS)) {
                let mut fields = u64x8::load_array(simd, std::mem::take(words));
                for count in counts {
                    *count += whole_numbers(fields & ((1 << FIELD_BITS) - 1));
                    fields >>= FIELD_BITS;
                }
            }
        }
    }

    /// Fills the `planes` of some blocks from the `first` on. Returns a bit for each of the `taxa`
    /// that is unknown where another is known.
    #[inline(always)]
    fn relate<S: Simd>(
        &self,
        sequences: &Planes,
        taxa: &[usize],
        first: usize,
        planes: &mut [[u64x8<S>; MOST_PLANES]],
    ) -> u8 {
        let (simd, mut rows) = (planes[0][0].simd, [sequences.of::<3>(taxa[0]); 5]);
        rows.iter_mut().zip(taxa).for_each(|(row, &taxon)| *row = sequences.of::<3>(taxon));
        let (none, rows, mut ever_unknown) = (u64x8::splat(simd, 0), &rows[..taxa.len()], 0);
        let transversions = if self.tells_transitions { !none } else { none };
        for (block, planes) in (first..).zip(planes) {
            let (related, unknown) = planes.split_at_mut(RELATIONS * row_start(rows.len()));
            let (mut related, mut anywhere) =
                (related.as_chunks_mut::<RELATIONS>().0.iter_mut(), none);
            for (place, a) in rows.iter().map(|row| &row[block]).enumerate() {
                for (b, planes) in rows[..place].iter().map(|row| &row[block]).zip(&mut related) {
                    let both = a[0].load(simd) & b[0].load(simd);
                    let (low, high) =
                        (a[1].load(simd) ^ b[1].load(simd), a[2].load(simd) ^ b[2].load(simd));
                    let transverted = both & high & transversions;
                    *planes =
                        [both & !(low | high), both & (low | high) & !transverted, transverted];
                }
                anywhere |= a[0].load(simd);
            }
            if sequences.complete_sites.is_none() {
                for (place, (row, unknown)) in rows.iter().zip(unknown).enumerate() {
                    *unknown = !row[block][0].load(simd);
                    ever_unknown |=
                        u8::from(!(*unknown & anywhere).simd_eq(none).all_true()) << place;
                }
            }
        }
        ever_unknown
    }
}

impl Class {
    /// Its sites among the `planes` of so many `pairs`, in eight parts.
    #[inline(always)]
    fn count<S: Simd>(&self, planes: &[[u64x8<S>; MOST_PLANES]], pairs: usize) -> u64x8<S> {
        let mut count = u64x8::splat(planes[0][0].simd, 0);
        for planes in planes {
            let mut sites = planes[usize::from(self.planes[0]) % MOST_PLANES];
            for &plane in &self.planes[1..pairs] {
                sites &= planes[usize::from(plane) % MOST_PLANES];
            }
            count += sites.count_ones();
        }
        count
    }
}

/// For one count after another.
pub(super) struct Room<S: Simd> {
    planes: [[u64x8<S>; MOST_PLANES]; BLOCKS_AT_ONCE],
    /// For each lane, the counts of [`FIELDS`] classes. They are 0 between counts.
    words: Vec<[u64; 8]>,
}

impl<S: Simd> Room<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, patterns: &Patterns) -> Self {
        let words = vec![[0; 8]; patterns.classes.len().div_ceil(FIELDS)];
        Self { planes: [[u64x8::splat(simd, 0); MOST_PLANES]; BLOCKS_AT_ONCE], words }
    }
}
