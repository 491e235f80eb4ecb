//! The kinds of sample, and what each does to a plain one.

use std::fmt;

use super::sample::Sample;
use crate::matrix::Labels;
use crate::random::Random;
use crate::simulate::Lengths;

/// A way in which real data differ from a plain sample, which is a binary tree on the taxa `"0"`,
/// `"1"`, and so on, whose edges are all different and from 0.01 to 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleKind {
    /// Some edges, pendant or inner, have length 0.
    ZeroEdges,
    /// Groups of taxa are at distance 0; sometimes all are.
    IdenticalTaxa,
    /// Nodes have more than three edges; sometimes the tree is a star.
    Polytomies,
    /// All edges are equal, or of two lengths.
    EqualEdges,
    /// The edges are small whole numbers.
    WholeNumbers,
    /// The tree is scaled by each power of ten from 10⁻⁹ to 10⁹.
    Scales,
    /// The edges of one tree are from 10⁻³ to 10³.
    MixedSizes,
    /// The labels are words, shuffled numbers, or nearly alike. One of them is still `"0"`, for a
    /// component that must name a taxon.
    Labels,
    /// A few trees of up to 150 leaves, past the 96 from which the fast search runs.
    Large,
    /// A few distances are missing: none of a cherry, and at most one of each taxon. Only the laws
    /// of single components can take these.
    Missing,
}

/// Names that trip up sorting, trimming, parsing, folding and cutting.
const NAMES: [&str; 16] = [
    "t10",
    "t2",
    "Homo sapiens",
    "Homo_sapiens",
    "homo sapiens",
    "é",
    "007",
    "7",
    "1e3",
    "it's",
    "a(b):c,d;",
    " padded ",
    "NA",
    "大麦",
    "one_long_prefix_a",
    "one_long_prefix_b",
];

impl SampleKind {
    /// In the order in which they combine.
    pub(super) const ALL: [Self; 10] = [
        Self::EqualEdges,
        Self::WholeNumbers,
        Self::MixedSizes,
        Self::ZeroEdges,
        Self::IdenticalTaxa,
        Self::Polytomies,
        Self::Scales,
        Self::Labels,
        Self::Large,
        Self::Missing,
    ];

    /// Makes `sample`, which is number `case` of its round, one of this kind.
    pub(super) fn apply(self, sample: &mut Sample, case: usize, random: &mut Random) {
        let (leaves, root) = (sample.tree.leaf_count(), sample.tree.root_index());
        let (style, lengths) = (random.below(8), &mut sample.tree.lengths[..root]);
        let mut each = |first: usize, change: &dyn Fn(f64, &mut Random) -> f64| {
            lengths[first..]
                .iter_mut()
                .flatten()
                .for_each(|length| *length = change(*length, random));
        };
        let zero_in = |odds: usize| {
            move |length: f64, random: &mut Random| {
                if random.below(odds) == 0 { 0.0 } else { length }
            }
        };
        match self {
            Self::ZeroEdges => each(0, &zero_in(2 + style / 2)),
            Self::Polytomies => each(leaves, &zero_in(if style == 0 { 1 } else { 2 })),
            Self::EqualEdges => {
                let pair = [[1.0, 1.0], [0.1, 0.1], [1.0, 2.0], [0.3, 0.7]][style % 4];
                each(0, &|_, random| pair[random.below(2)]);
            }
            Self::WholeNumbers => each(0, &|_, random| (1 + random.below(3 << style)) as f64),
            Self::MixedSizes if style < 4 => each(0, &|_, random| [1e-3, 1e3][random.below(2)]),
            Self::MixedSizes => {
                each(0, &|_, random| Lengths::LogUniform { low: 1e-3, high: 1e3 }.sample(random));
            }
            Self::IdenticalTaxa => {
                let (tree, mut is_clone) = (&mut sample.tree, vec![style == 0; root + 1]);
                (0..=style / 3)
                    .for_each(|_| is_clone[leaves + random.below((root - leaves).max(1))] = true);
                for node in (0..root).rev() {
                    if is_clone[tree.parents[node]] {
                        (is_clone[node], tree.lengths[node]) = (true, Some(0.0));
                    }
                }
            }
            Self::Scales => sample.exponent = (case % 19) as i32 - 9,
            Self::Labels => {
                let name =
                    |rank: usize| match NAMES.get((rank + 2 * style) % leaves.max(NAMES.len())) {
                        _ if rank == 0 || style < 2 => rank.to_string(),
                        Some(name) => (*name).to_owned(),
                        None => format!("sample_{rank}"),
                    };
                let labels = random.permutation(leaves).into_iter().map(name);
                sample.tree.labels = Labels::unchecked(labels.collect());
            }
            Self::Large => {}
            Self::Missing => {
                let order = random.permutation(leaves);
                let pairs = order.as_chunks().0.iter().take(1 + style * leaves / 32);
                sample.holes = pairs.copied().collect();
                sample.fill_needed_holes();
            }
        }
    }
}

impl fmt::Display for SampleKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ZeroEdges => "zero edges",
            Self::IdenticalTaxa => "identical taxa",
            Self::Polytomies => "polytomies",
            Self::EqualEdges => "equal edges",
            Self::WholeNumbers => "whole numbers",
            Self::Scales => "scales, 1e-9 to 1e9",
            Self::MixedSizes => "edges of mixed sizes",
            Self::Labels => "other labels, shuffled",
            Self::Large => "large trees",
            Self::Missing => "missing distances",
        })
    }
}
