//! Hunting for the least error that changes a topology.

use std::fmt;

use super::Harness;
use super::guard::guarded;
use super::runner::Round;
use super::sample::{FEWEST_LEAVES, Sample};
use crate::join::Method;
use crate::matrix::pairs;
use crate::random::Random;
use crate::{DistanceMatrix, Tree};

/// Radii are multiples of one over this.
const STEPS: u32 = 1024;
/// The number of changes that are tried on the noise of the best witness, for each case.
const CLIMBS_PER_CASE: usize = 8;

/// The least error that was found to change a method's topology, with its witness.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SafetyRadius {
    /// The largest error of the witness over its shortest edge. The true radius is at most this.
    pub bound: f64,
    /// The true tree.
    pub tree: Tree,
    /// Its distances with that error, from which the method fails or gives another topology.
    pub matrix: DistanceMatrix,
}

impl fmt::Display for SafetyRadius {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "safety radius: at most {:.3}\ntree: {}\n{:?}",
            self.bound, self.tree, self.matrix
        )
    }
}

impl Harness {
    /// Searches for the least error, relative to the shortest edge, that makes `method` miss the
    /// topology.
    ///
    /// On each plain sample it tries random signs, and the errors that pull toward a neighbouring
    /// topology; it bisects on their size, and then varies the best. The result is an upper bound,
    /// to one part in 1,024. No method that goes by the distances has a radius above ½ (Atteson
    /// 1999), and an inconsistent one has 0. `None` says that not even errors as long as that edge
    /// had an effect.
    ///
    /// ```
    /// use neighbor_joining::{harness::Harness, linkage::Linkage, nj};
    ///
    /// let harness = Harness::new().cases(20);
    /// let radius = harness.safety_radius(&nj).expect("no method is beyond reach");
    /// assert!((0.5..0.51).contains(&radius.bound));
    /// assert_eq!(harness.safety_radius(&Linkage::Upgma).map(|radius| radius.bound), Some(0.0));
    /// ```
    pub fn safety_radius(&self, method: &dyn Method) -> Option<SafetyRadius> {
        let mut hunt = Hunt { harness: self, method, steps: STEPS + 1, witness: None };
        let mut random = Random::stream(self.seed, u64::from(STEPS));
        for mut sample in self.samples(Round::Plain, FEWEST_LEAVES) {
            sample.noise.iter_mut().for_each(|noise| *noise = noise.signum());
            hunt.offer(&sample);
            hunt.offer(&toward_a_neighbour(sample, &mut random));
        }
        for _ in 0..self.cases.saturating_mul(CLIMBS_PER_CASE) {
            let Some(mut sample) = hunt.witness.clone().filter(|_| hunt.steps > 0) else { break };
            let pair = random.below(sample.noise.len());
            sample.noise[pair] = if sample.noise[pair] > 0.0 { -1.0 } else { 1.0 };
            // One change seldom gains by itself, so those that do no harm are kept.
            if !hunt.offer(&sample) && hunt.breaks(&sample, hunt.steps) {
                hunt.witness = Some(sample);
            }
        }
        let (sample, bound) = (hunt.witness?, f64::from(hunt.steps) / f64::from(STEPS));
        Some(SafetyRadius { bound, matrix: sample.noisy(bound), tree: sample.tree })
    }
}

struct Hunt<'a> {
    harness: &'a Harness,
    method: &'a dyn Method,
    /// The radius of the witness.
    steps: u32,
    witness: Option<Sample>,
}

impl Hunt<'_> {
    fn breaks(&self, sample: &Sample, steps: u32) -> bool {
        let matrix = sample.noisy(f64::from(steps) / f64::from(STEPS));
        guarded(|| self.harness.judge(&self.method.build_tree(matrix)?, sample, false)).is_err()
    }

    /// Makes `sample` the witness if it breaks the method with less error, and says whether it
    /// does.
    fn offer(&mut self, sample: &Sample) -> bool {
        let Some(mut high) = self.steps.checked_sub(1) else { return false };
        if self.breaks(sample, 0) {
            high = 0;
        } else if !self.breaks(sample, high) {
            return false;
        }
        let mut low = 0;
        while high > low + 1 {
            let middle = low.midpoint(high);
            *if self.breaks(sample, middle) { &mut high } else { &mut low } = middle;
        }
        (self.steps, self.witness) = (high, Some(sample.clone()));
        true
    }
}

/// Makes one inner edge the shortest, and turns the noise toward the tree in which two subtrees
/// have traded places across it. Halfway there, the distances are as near to the one tree as to the
/// other.
fn toward_a_neighbour(mut sample: Sample, random: &mut Random) -> Sample {
    let tree = &mut sample.tree;
    let edge = tree.leaf_count() + random.below(tree.inner().len() - 1);
    let shortest = tree.lengths.iter().flatten().copied().reduce(f64::min);
    tree.lengths[edge] = shortest;
    let siblings = tree.children_of(tree.parents[edge]).iter().filter(|&&node| node != edge);
    let traded = [tree.children_of(edge)[random.below(2)], *siblings.min().unwrap_or(&edge)];
    let ranges = tree.leaf_ranges();
    let is_below = |leaf: usize, node: usize| ranges[node].contains(&ranges[leaf].start);
    let moves = |leaf| traded.iter().any(|&node| is_below(leaf, node));
    for ((i, j), noise) in pairs(tree.leaf_count()).zip(&mut sample.noise) {
        if moves(i) != moves(j) {
            *noise = if is_below(i, edge) == is_below(j, edge) { 1.0 } else { -1.0 };
        }
    }
    sample
}
