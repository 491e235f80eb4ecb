//! Many sites at once: Fitch's sets as planes of bits, and Sankoff's costs in lanes of 16 bits.
//!
//! A *view* says what a subtree costs for each state at the far end of its edge, less the least of
//! that. It has a vector for each state, in each block of sites. Under Fitch a bit is set where
//! that cost is 0.

use std::sync::Arc;

use fearless_simd::{prelude::*, u16x32, u64x8};

use super::Characters;
use crate::Result;
use crate::hardware::bits::{Bits, members};
use crate::hardware::memory;
use crate::random::Random;

/// The largest cost, in whole units. The sum of three fits a lane.
const MOST_UNITS: f64 = 20_000.0;

/// The edge over which a joined view is carried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Carry {
    /// None: the view is that of the node itself.
    Not,
    ToParent,
    ToChild,
}

#[derive(Clone)]
pub(super) struct Kernel {
    pub(super) states: usize,
    /// The number of vectors in a view.
    pub(super) stride: usize,
    /// The views of the leaves. Where the root matters, the last is a leaf of which nothing is
    /// known, and which marks the root.
    pub(super) leaves: Arc<Vec<Bits>>,
    pub(super) leaf_count: usize,
    pub(super) is_rooted: bool,
    /// That of the sites that are left out, since it is the same on every tree.
    pub(super) fixed_length: u64,
    /// The cost of one unit of length, and whether all costs are whole numbers of them.
    pub(super) unit: (f64, bool),
    /// In units; empty under Fitch.
    costs: Vec<u16>,
    /// For each block, the sites that count, and for each word the logarithm of their weight.
    weights: Vec<[Bits; 2]>,
}

impl Kernel {
    pub(super) fn new(characters: &Characters) -> Result<Self> {
        match characters.costs.uniform() {
            Some(cost) => Ok(Self { unit: (cost, true), ..characters.uniform_kernel()?.clone() }),
            None => Self::with_costs(characters),
        }
    }

    /// With the leaves of `taxa` alone, in that order, and any that marks the root.
    pub(super) fn of_taxa(&self, taxa: impl Iterator<Item = usize>) -> Self {
        let kept = taxa.chain(self.is_rooted.then_some(self.leaf_count - 1));
        let leaves = Vec::from_iter(kept.flat_map(|leaf| self.leaf(leaf)).copied());
        Self { leaf_count: leaves.len() / self.stride, leaves: leaves.into(), ..self.clone() }
    }

    /// As if every change cost 1.
    pub(super) fn uniform(characters: &Characters) -> Result<Self> {
        let (taxa, mut fixed_length, mut kept) =
            (characters.alignment.taxon_count(), 0, Vec::new());
        for (pattern, weight) in characters.weights.iter().enumerate() {
            match characters.range_of_steps(pattern) {
                [least, most] if least == most => fixed_length += weight * least,
                _ => kept.push(pattern),
            }
        }
        // Each site numbers its own states, so that few planes do for proteins too.
        let used = |pattern| (0..taxa).fold(0, |all, taxon| all | characters.set(pattern, taxon));
        let states =
            kept.iter().map(|&pattern| used(pattern).count_ones() as usize).fold(4, usize::max);
        let slots = Slots::new(characters, &kept, Bits::SITES);
        let (mut kernel, mut leaves) = Self::empty(&slots, states, taxa)?;
        for (slot, pattern) in slots.filled() {
            let (used, first) = (used(pattern), slot / Bits::SITES * states);
            for (view, taxon) in leaves.chunks_mut(kernel.stride).zip(0..taxa) {
                let planes = &mut view[first..first + states];
                match characters.set(pattern, taxon) {
                    0 => planes.iter_mut().for_each(|plane| plane.set(slot)),
                    set => members(set.into()).for_each(|state| {
                        planes[(used & ((1 << state) - 1)).count_ones() as usize].set(slot)
                    }),
                }
            }
        }
        (kernel.leaves, kernel.fixed_length) = (leaves.into(), fixed_length);
        Ok(kernel)
    }

    fn with_costs(characters: &Characters) -> Result<Self> {
        let taxa = characters.alignment.taxon_count();
        let (costs, states) = (&characters.costs, characters.costs.states().len());
        let (unit, is_rooted) = (unit_of(&costs.cells), costs.root_matters());
        let units = Vec::from_iter(costs.cells.iter().map(|cost| (cost / unit.0).round() as u16));
        let varies = |&pattern: &usize| characters.range_of_steps(pattern)[1] > 0;
        let slots = Slots::new(
            characters,
            &Vec::from_iter((0..characters.weights.len()).filter(varies)),
            32,
        );
        let (kernel, mut leaves) = Self::empty(&slots, states, taxa + usize::from(is_rooted))?;
        for (slot, pattern) in slots.filled() {
            for (view, taxon) in leaves.chunks_mut(kernel.stride).zip(0..taxa) {
                let set = members(characters.set(pattern, taxon).into());
                for (lanes, row) in view[slot / 32 * states..].iter_mut().zip(units.chunks(states))
                {
                    let cost = set.clone().map(|to| row[to]).min().unwrap_or(0);
                    lanes.0[slot % 32 / 4] |= u64::from(cost) << (16 * (slot % 4));
                }
            }
        }
        Ok(Self { leaves: leaves.into(), is_rooted, unit, costs: units, ..kernel })
    }

    fn empty(slots: &Slots, states: usize, leaf_count: usize) -> Result<(Self, Vec<Bits>)> {
        let (weights, stride) = (slots.weights(), slots.blocks() * states);
        let (leaves, costs, fixed_length, is_rooted) = Default::default();
        let unit = (1.0, true);
        let kernel = Self {
            states,
            stride,
            leaves,
            leaf_count,
            is_rooted,
            fixed_length,
            unit,
            costs,
            weights,
        };
        Ok((
            kernel,
            memory::filled(leaf_count * stride, Bits::default(), "the states of the leaves")?,
        ))
    }

    pub(super) fn is_uniform(&self) -> bool {
        self.costs.is_empty()
    }

    /// The length of a usual change at a site of the least weight.
    pub(super) fn step(&self) -> f64 {
        let changes = (self.states * (self.states - 1)) as f64;
        let cost = (self.costs.iter().copied().map(f64::from).sum::<f64>() / changes).max(1.0);
        cost * (1_u64 << self.weights[0][1].0[0]) as f64
    }

    /// For each word that has sites: those that count, and the logarithm of their weight.
    pub(super) fn words(&self) -> impl Iterator<Item = [u64; 2]> {
        let words =
            self.weights.iter().flat_map(|[counted, shifts]| counted.0.into_iter().zip(shifts.0));
        words.map(Into::into).filter(|[counted, _]: &[u64; 2]| *counted != 0)
    }

    pub(super) fn leaf(&self, leaf: usize) -> &[Bits] {
        &self.leaves[leaf * self.stride..][..self.stride]
    }

    /// The same, but each site counts only with this `chance`.
    pub(super) fn thinned(&self, chance: f64, random: &mut Random) -> Self {
        let (mut thinned, width) = (self.clone(), if self.is_uniform() { 1 } else { 16 });
        for word in thinned.weights.iter_mut().flat_map(|[counted, _]| &mut counted.0) {
            let dropped = (0..64).step_by(width).filter(|_| random.unit() > chance);
            dropped.for_each(|first| *word &= !(((1 << width) - 1) << first));
        }
        thinned
    }

    /// The weighted `costs` of the sites of a `block`, in eight parts.
    #[inline(always)]
    pub(super) fn weigh<S: Simd>(&self, simd: S, costs: u64x8<S>, block: usize) -> u64x8<S> {
        let [counted, shifts] = &self.weights[block];
        let costs = costs & counted.load(simd);
        if self.is_uniform() {
            return costs.count_ones() << shifts.load(simd);
        }
        let pairs = (costs & 0x0000_ffff_0000_ffff) + (costs >> 16 & 0x0000_ffff_0000_ffff);
        ((pairs & 0xffff_ffff) + (pairs >> 32)) << shifts.load(simd)
    }

    /// For each site of one block, the cost of letting two views meet.
    #[inline(always)]
    pub(super) fn clash<S: Simd>(&self, simd: S, a: &[Bits], b: &[Bits]) -> u64x8<S> {
        if self.is_uniform() {
            let mut shared = u64x8::splat(simd, 0);
            for (a, b) in a.iter().zip(b) {
                shared |= a.load(simd) & b.load(simd);
            }
            return !shared;
        }
        let mut least = u16x32::splat(simd, u16::MAX);
        for (a, b) in a.iter().zip(b) {
            least = least.min(lanes(simd, a) + lanes(simd, b));
        }
        least.bitcast()
    }

    /// Site by site, the lesser of two costs and the greater.
    #[inline(always)]
    pub(super) fn sorted<S: Simd>(&self, a: u64x8<S>, b: u64x8<S>) -> [u64x8<S>; 2] {
        if self.is_uniform() {
            return [a & b, a | b];
        }
        let (a, b): (u16x32<S>, u16x32<S>) = (a.bitcast(), b.bitcast());
        [a.min(b).bitcast(), a.max(b).bitcast()]
    }

    /// The cost of letting two views meet.
    #[inline(always)]
    pub(super) fn link<S: Simd>(&self, simd: S, a: &[Bits], b: &[Bits]) -> u64 {
        let mut cost = u64x8::splat(simd, 0);
        if self.states == 4 && self.is_uniform() {
            for (block, (a, b)) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0).enumerate()
            {
                cost += self.weigh(simd, self.clash(simd, a, b), block);
            }
        } else {
            for block in 0..self.weights.len() {
                let planes = block * self.states..(block + 1) * self.states;
                cost += self.weigh(simd, self.clash(simd, &a[planes.clone()], &b[planes]), block);
            }
        }
        cost.reduce_sum()
    }

    /// Makes `out` the view of the union of two subtrees. It returns the cost that was taken out of
    /// it; but under Fitch 0, since moves are compared without, and [`link`](Self::link) gives it.
    #[inline(always)]
    pub(super) fn join<S: Simd>(
        &self,
        simd: S,
        [a, b]: [&[Bits]; 2],
        carry: Carry,
        out: &mut [Bits],
    ) -> u64 {
        if self.states == 4 && self.is_uniform() {
            let blocks = a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0);
            for ((a, b), out) in blocks.zip(out.as_chunks_mut::<4>().0) {
                self.unite_sets(simd, a, b, out);
            }
            return 0;
        }
        let mut cost = u64x8::splat(simd, 0);
        for block in 0..self.weights.len() {
            let planes = block * self.states..(block + 1) * self.states;
            let (a, b, out) = (&a[planes.clone()], &b[planes.clone()], &mut out[planes]);
            if self.is_uniform() {
                self.unite_sets(simd, a, b, out);
            } else {
                let least = self.clash(simd, a, b);
                self.unite_costs(simd, [a, b], least.bitcast(), carry, out);
                cost += self.weigh(simd, least, block);
            }
        }
        cost.reduce_sum()
    }

    #[inline(always)]
    fn unite_sets<S: Simd>(&self, simd: S, a: &[Bits], b: &[Bits], out: &mut [Bits]) {
        let apart = self.clash(simd, a, b);
        for ((a, b), out) in a.iter().zip(b).zip(out) {
            *out = fitch(a.load(simd), b.load(simd), apart).into();
        }
    }

    #[inline(always)]
    fn unite_costs<S: Simd>(
        &self,
        simd: S,
        [a, b]: [&[Bits]; 2],
        least: u16x32<S>,
        carry: Carry,
        out: &mut [Bits],
    ) {
        let states = self.states;
        let [of_far, of_near] = if carry == Carry::ToParent { [states, 1] } else { [1, states] };
        for (far, out) in out.iter_mut().enumerate() {
            let mut cost = lanes(simd, &a[far]) + lanes(simd, &b[far]);
            for near in 0..if carry == Carry::Not { 0 } else { states } {
                let change = self.costs[far * of_far + near * of_near];
                cost = cost.min(lanes(simd, &a[near]) + lanes(simd, &b[near]) + change);
            }
            *out = Bits::from((cost - least).bitcast::<u64x8<S>>());
        }
    }
}

/// One plane of the intersection of two sets, or of their union at the sites where they are `apart`.
#[inline(always)]
pub(super) fn fitch<S: Simd>(a: u64x8<S>, b: u64x8<S>, apart: u64x8<S>) -> u64x8<S> {
    a & b | (a | b) & apart
}

#[inline(always)]
fn lanes<S: Simd>(simd: S, bits: &Bits) -> u16x32<S> {
    bits.load(simd).bitcast()
}

/// A cost of which all `costs` are whole multiples if there is one, and else a small one.
fn unit_of(costs: &[f64]) -> (f64, bool) {
    let largest = costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let divides =
        |unit: &f64| costs.iter().all(|cost| (cost / unit - (cost / unit).round()).abs() < 1e-7);
    let exact = (1..=MOST_UNITS as u32).map(|parts| largest / f64::from(parts)).find(divides);
    (exact.unwrap_or(largest / MOST_UNITS), exact.is_some())
}

/// Where the patterns lie. A word has sites of one weight, a power of two, so a pattern may lie in
/// several.
struct Slots {
    /// For each word, the logarithm of its weight, and its patterns.
    words: Vec<(u64, Vec<usize>)>,
    per_word: usize,
}

impl Slots {
    fn new(characters: &Characters, patterns: &[usize], per_block: usize) -> Self {
        let (mut words, per_word) = (Vec::new(), per_block / 8);
        for shift in 0..64 {
            let has_bit = |&pattern: &usize| characters.weights[pattern] >> shift & 1 == 1;
            let class = Vec::from_iter(patterns.iter().copied().filter(has_bit));
            words.extend(class.chunks(per_word).map(|word| (shift, word.to_vec())));
        }
        Self { words, per_word }
    }

    fn blocks(&self) -> usize {
        self.words.len().div_ceil(8).max(1)
    }

    fn filled(&self) -> impl Iterator<Item = (usize, usize)> {
        let words = self.words.iter().zip((0..).step_by(self.per_word));
        words.flat_map(|((_, patterns), first)| (first..).zip(patterns.iter().copied()))
    }

    fn weights(&self) -> Vec<[Bits; 2]> {
        let mut weights = vec![[Bits::default(); 2]; self.blocks()];
        for (word, (shift, patterns)) in self.words.iter().enumerate() {
            let [counted, shifts] = &mut weights[word / 8];
            counted.0[word % 8] = u64::MAX >> (64 - 64 / self.per_word * patterns.len());
            shifts.0[word % 8] = *shift;
        }
        weights
    }
}
