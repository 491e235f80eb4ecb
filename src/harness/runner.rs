//! Trying a law on many cases, and shrinking the first that breaks it.

use std::ops::RangeInclusive;

use super::failure::{Failure, Law, Violation};
use super::guard::guarded;
use super::sample::Sample;
use super::shrinking::shrink;
use super::{Harness, SampleKind};
use crate::DistanceMatrix;
use crate::random::Random;
use crate::simulate::topologies;

/// The sizes of the large cases: around that at which the fast search starts, and past a power of
/// two.
const LARGE: [usize; 6] = [40, 70, 97, 110, 130, 150];
/// The kinds of each of those in turn, besides its size.
const LARGE_KINDS: [&[SampleKind]; 6] = [
    &[SampleKind::Labels, SampleKind::ZeroEdges],
    &[SampleKind::EqualEdges],
    &[SampleKind::Polytomies, SampleKind::Labels],
    &[SampleKind::WholeNumbers, SampleKind::IdenticalTaxa],
    &[SampleKind::Scales],
    &[],
];

/// Cases of one sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Round {
    Plain,
    Of(SampleKind),
    /// Each case is of several kinds.
    Together,
}

/// What a round has tried: the number of cases, and their numbers of leaves.
pub(super) type Tried = (Round, usize, RangeInclusive<usize>);

impl Harness {
    /// Has `check` judge the `data` of each sample of `fewest` leaves or more.
    pub(super) fn run(
        &self,
        law: Law,
        fewest: usize,
        data: impl Fn(&Sample) -> DistanceMatrix,
        check: impl Fn(&Sample, &DistanceMatrix) -> Result<(), Violation>,
    ) -> Result<(), Failure> {
        self.run_counted(law, fewest, &data, &check).map(drop)
    }

    pub(super) fn run_counted(
        &self,
        law: Law,
        fewest: usize,
        data: &dyn Fn(&Sample) -> DistanceMatrix,
        check: &dyn Fn(&Sample, &DistanceMatrix) -> Result<(), Violation>,
    ) -> Result<Vec<Tried>, Failure> {
        let fails = |sample: &Sample| {
            let matrix = data(sample);
            guarded(|| check(sample, &matrix)).err().map(|violation| (matrix, violation))
        };
        let mut tried = Vec::new();
        for round in self.rounds() {
            let (mut cases, mut least, mut most) = (0, usize::MAX, 0);
            for sample in self.samples(round, fewest) {
                let leaves = sample.tree.leaf_count();
                (cases, least, most) = (cases + 1, least.min(leaves), most.max(leaves));
                if let Some(failure) = fails(&sample) {
                    let (sample, (matrix, violation), is_least) =
                        shrink((sample, failure), fewest, fails);
                    return Err(Failure::new(law, violation, &sample, matrix, self.seed, is_least));
                }
            }
            tried.extend((cases > 0).then_some((round, cases, least..=most)));
        }
        Ok(tried)
    }

    /// Those that can be combined at will.
    fn mixable_kinds(&self) -> Vec<SampleKind> {
        let is_mixable = |kind| !matches!(kind, SampleKind::Large | SampleKind::Missing);
        SampleKind::ALL.into_iter().filter(|&kind| self.has(kind) && is_mixable(kind)).collect()
    }

    fn rounds(&self) -> Vec<Round> {
        let mut rounds = vec![Round::Plain];
        rounds.extend(self.mixable_kinds().into_iter().map(Round::Of));
        rounds.extend((rounds.len() > 2).then_some(Round::Together));
        let last = [SampleKind::Missing, SampleKind::Large];
        rounds.extend(last.into_iter().filter(|&kind| self.has(kind)).map(Round::Of));
        rounds
    }

    pub(super) fn samples(&self, round: Round, fewest: usize) -> Box<dyn Iterator<Item = Sample>> {
        let (harness, mixable) = (*self, self.mixable_kinds());
        let (cases, mut random) = match round {
            Round::Plain => (self.cases, Random::new(self.seed)),
            // Each of the 19 scales gets its turn.
            Round::Of(kind) => {
                (self.cases.div_ceil(5).max(19), Random::stream(self.seed, kind as u64))
            }
            Round::Together => (self.cases.div_ceil(2), Random::stream(self.seed, u64::MAX)),
        };
        let finish = move |mut sample: Sample, case: usize, random: &mut Random| {
            let kinds: Vec<SampleKind> = match round {
                Round::Plain => Vec::new(),
                Round::Of(SampleKind::Large) => {
                    LARGE_KINDS[case].iter().copied().filter(|&kind| harness.has(kind)).collect()
                }
                Round::Of(kind) => vec![kind],
                Round::Together => {
                    mixable.iter().copied().filter(|_| random.below(5) < 2).collect()
                }
            };
            kinds.into_iter().for_each(|kind| kind.apply(&mut sample, case, random));
            sample
        };
        let most = self.most_leaves.unwrap_or(if self.exhaustive { 8 } else { 16 }).max(fewest);
        if self.exhaustive && round != Round::Of(SampleKind::Large) {
            let trees = (fewest..=most).flat_map(topologies).enumerate();
            return Box::new(trees.map(move |(case, tree)| {
                finish(Sample::on(tree, &mut random), case, &mut random)
            }));
        }
        // The last case is of the largest size, however few there are.
        let spread = move |case: usize| {
            most - ((cases - 1 - case) as u128 * (most - fewest + 1) as u128 / cases as u128)
                as usize
        };
        let limit = self.most_leaves.unwrap_or(usize::MAX);
        let sizes: Box<dyn Iterator<Item = usize>> = match round {
            Round::Of(SampleKind::Large) => {
                Box::new(LARGE.into_iter().filter(move |&size| size <= limit))
            }
            _ => Box::new((0..cases).map(spread)),
        };
        Box::new(sizes.enumerate().map(move |(case, leaves)| {
            finish(Sample::random(leaves, &mut random), case, &mut random)
        }))
    }
}
