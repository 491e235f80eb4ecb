//! [`proptest`] strategies, for properties of your own.
//!
//! But for [`samples`], taxa are called `"0"`, `"1"`, and so on, and most lengths are from 0.01 to 100. Cases shrink by
//! losing leaves, then by rounding lengths toward 1, then by losing noise.
//!
//! Each strategy takes the range of its number of leaves, which it holds within 3 to 1,000, with a
//! warning on standard error if that changes it.
//!
//! ```
//! use neighbor_joining::harness::proptest::prelude::*;
//! use neighbor_joining::{harness::strategies, unj};
//!
//! proptest!(|((tree, matrix) in strategies::additive_matrices(4..=12))| {
//!     let length = unj(&matrix).unwrap().total_length();
//!     prop_assert!((length - tree.total_length()).abs() < 1e-9);
//! });
//! ```

use std::ops::RangeInclusive;

use proptest::prelude::{Rng, Strategy};
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use super::SampleKind;
use super::sample::{Sample, paths};
use super::settings::held;
use super::shrinking::Step;
use crate::random::Random;
use crate::subtree::Diversity;
use crate::{DistanceMatrix, IncompleteMatrix, Tree};

/// Unrooted trees that are of all these `kinds` at once, each with its path lengths. Those are all
/// there, so that `into_complete` succeeds, unless [`SampleKind::Missing`] is one of the kinds.
///
/// The size is up to `leaves`, even for [`SampleKind::Large`]. A case may lose its kind as it
/// shrinks.
pub fn samples(
    kinds: &[SampleKind],
    leaves: RangeInclusive<usize>,
) -> impl Strategy<Value = (Tree, IncompleteMatrix)> + use<> {
    let has_polytomies = kinds.contains(&SampleKind::Polytomies);
    let kinds = SampleKind::ALL.into_iter().filter(|kind| kinds.contains(kind)).collect();
    Samples { kinds, ..Samples::new(leaves) }.prop_map(move |sample| {
        let tree = if has_polytomies { sample.truth().collapsed(0.0) } else { sample.truth() };
        (tree, sample.punctured(&sample.additive()))
    })
}

/// Unrooted binary trees with positive lengths.
pub fn trees(leaves: RangeInclusive<usize>) -> impl Strategy<Value = Tree> {
    Samples::new(leaves).prop_map(|sample| sample.tree)
}

/// [`trees`], each with its path lengths.
pub fn additive_matrices(
    leaves: RangeInclusive<usize>,
) -> impl Strategy<Value = (Tree, DistanceMatrix)> {
    noisy_matrices(leaves, 0.0)
}

/// [`trees`], each with its path lengths off by at most `radius` times its shortest edge.
///
/// Generating panics if `radius` is not finite.
pub fn noisy_matrices(
    leaves: RangeInclusive<usize>,
    radius: f64,
) -> impl Strategy<Value = (Tree, DistanceMatrix)> {
    Samples::new(leaves).prop_map(move |sample| (sample.tree.clone(), sample.noisy(radius)))
}

/// Rooted binary trees whose leaves are all equally far from the root, each with its path lengths.
pub fn ultrametric_matrices(
    leaves: RangeInclusive<usize>,
) -> impl Strategy<Value = (Tree, DistanceMatrix)> {
    Samples::new(leaves).prop_map(|sample| {
        let mut tree = sample.tree.rooted_on_edge(sample.tree.root_index() - 1);
        let mut heights = vec![0.0_f64; tree.node_count()];
        for node in 0..tree.root_index() {
            let parent = tree.parents[node];
            heights[parent] =
                heights[parent].max(heights[node] + tree.lengths[node].unwrap_or(0.0));
        }
        for node in 0..tree.root_index() {
            tree.lengths[node] = Some(heights[tree.parents[node]] - heights[node]);
        }
        let matrix = paths(&tree);
        (tree, matrix)
    })
}

/// [`trees`], each with the exact weights of its subtrees on `size` leaves.
///
/// `size` is held within 2 to 8, and trees have at least 2 × `size` − 1 leaves.
pub fn subtree_weights(
    leaves: RangeInclusive<usize>,
    size: usize,
) -> impl Strategy<Value = (Tree, Diversity)> {
    let size = held("the subtree size", size, 2, 8);
    trees((*leaves.start()).max(2 * size - 1)..=*leaves.end())
        .prop_filter_map("too many subsets", move |tree| {
            Diversity::new(&tree, size).ok().map(|weights| (tree, weights))
        })
}

/// Matrices of 0, 1 and 2, in which most pairs tie and many triangles are broken.
pub fn tied_matrices(leaves: RangeInclusive<usize>) -> impl Strategy<Value = DistanceMatrix> {
    Samples::new(leaves).prop_map(|sample| sample.tied())
}

/// Permutations of `0..n`. They shrink toward the identity.
pub fn permutations(leaves: RangeInclusive<usize>) -> impl Strategy<Value = Vec<usize>> {
    Samples::new(leaves).prop_map(|sample| sample.permutation)
}

#[derive(Clone, Debug)]
struct Samples {
    fewest: usize,
    most: usize,
    kinds: Vec<SampleKind>,
}

impl Samples {
    fn new(leaves: RangeInclusive<usize>) -> Self {
        let fewest = held("the least number of leaves", *leaves.start(), 3, 1000);
        let most = held("the greatest number of leaves", *leaves.end(), fewest, 1000);
        Self { fewest, most, kinds: Vec::new() }
    }
}

impl Strategy for Samples {
    type Tree = Shrinking;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut random = Random::new(runner.rng().next_u64());
        let mut sample =
            Sample::random(self.fewest + random.below(self.most - self.fewest + 1), &mut random);
        self.kinds.iter().for_each(|kind| kind.apply(&mut sample, random.below(19), &mut random));
        Ok(Shrinking { failing: sample, steps: Vec::new(), trial: None, fewest: self.fewest })
    }
}

/// Tries the simpler cases of the last failing one in turn.
struct Shrinking {
    failing: Sample,
    steps: Vec<Step>,
    trial: Option<(usize, Sample)>,
    fewest: usize,
}

impl Shrinking {
    fn attempt(&mut self, rank: usize) -> bool {
        self.trial = self.steps.get(rank).map(|step| (rank, self.failing.after(step)));
        self.trial.is_some()
    }
}

impl ValueTree for Shrinking {
    type Value = Sample;

    fn current(&self) -> Sample {
        self.trial.as_ref().map_or(&self.failing, |(_, sample)| sample).clone()
    }

    fn simplify(&mut self) -> bool {
        self.failing = self.current();
        self.steps = self.failing.steps(self.fewest);
        self.attempt(0)
    }

    fn complicate(&mut self) -> bool {
        let Some((rank, _)) = self.trial else { return false };
        self.attempt(rank + 1)
    }
}
