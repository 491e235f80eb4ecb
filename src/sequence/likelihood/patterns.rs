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
/// Those of ten pairs and five taxa, and more, so that an index needs no check.
pub(super) const MOST_PLANES: usize = 64;
/// The planes of so many blocks of sites stay in the cache.
pub(super) const BLOCKS_AT_ONCE: usize = 4;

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
        Self { classes: classes.into_values().collect(), tells_transitions }
    }

    pub(super) fn size(&self) -> usize {
        self.classes[0].states.len()
    }

    /// Adds the sites of each class among `taxa` to this `lane` of `counts`. `planes` is room for
    /// the work.
    #[inline(always)]
    pub(super) fn count<S: Simd>(
        &self,
        sequences: &Planes,
        taxa: &[usize],
        planes: &mut [[u64x8<S>; MOST_PLANES]],
        (counts, lane): (&mut [[f64; 8]], usize),
    ) {
        let (simd, mut rows) = (planes[0][0].simd, [sequences.of::<3>(taxa[0]); 5]);
        rows.iter_mut().zip(taxa).for_each(|(row, &taxon)| *row = sequences.of::<3>(taxon));
        let (none, rows) = (u64x8::splat(simd, 0), &rows[..taxa.len()]);
        let transversions = if self.tells_transitions { !none } else { none };
        let pairs = row_start(rows.len());
        for first in (0..rows[0].len()).step_by(BLOCKS_AT_ONCE) {
            let (blocks, mut ever_unknown) = (first..rows[0].len().min(first + BLOCKS_AT_ONCE), 0);
            for (block, planes) in blocks.clone().zip(planes.iter_mut()) {
                let (related, unknown) = planes.split_at_mut(RELATIONS * pairs);
                let unknown = &mut unknown[..rows.len()];
                let (mut related, mut anywhere) =
                    (related.as_chunks_mut::<RELATIONS>().0.iter_mut(), none);
                for (place, a) in rows.iter().map(|row| &row[block]).enumerate() {
                    for (b, planes) in rows[..place].iter().map(|row| &row[block]).zip(&mut related)
                    {
                        let both = a[0].load(simd) & b[0].load(simd);
                        let (low, high) =
                            (a[1].load(simd) ^ b[1].load(simd), a[2].load(simd) ^ b[2].load(simd));
                        let transverted = both & high & transversions;
                        *planes =
                            [both & !(low | high), both & (low | high) & !transverted, transverted];
                    }
                    unknown[place] = !a[0].load(simd);
                    anywhere |= a[0].load(simd);
                }
                for (place, &unknown) in
                    unknown.iter().enumerate().filter(|_| sequences.complete_sites.is_none())
                {
                    ever_unknown |=
                        u8::from(!(unknown & anywhere).simd_eq(none).all_true()) << place;
                }
            }
            let classes = self.classes.iter().take_while(|class| class.unknown <= ever_unknown);
            for (counts, class) in counts.iter_mut().zip(classes) {
                let mut count = none;
                for planes in &planes[..blocks.len()] {
                    let mut sites = !none;
                    for &plane in &class.planes[..pairs] {
                        sites &= planes[usize::from(plane) % MOST_PLANES];
                    }
                    count += sites.count_ones();
                }
                counts[lane] += count.reduce_sum() as i64 as f64;
            }
        }
    }
}
