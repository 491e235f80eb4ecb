//! Making a failing sample simpler.

use std::ops::Range;

use super::sample::Sample;
use crate::matrix::{Labels, pairs};

/// The work allowed for one failure. A trial costs the square of its number of leaves.
const BUDGET: usize = 2_000_000;
const FEWEST_TRIALS: usize = 60;

/// Each makes a sample strictly simpler, so shrinking ends.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// These of the leaves that can go.
    Drop(Range<usize>),
    Number,
    Exponent(i32),
    Fill(usize),
    Silence,
    UnitLengths,
    Length(usize, f64),
    Noise(usize, f64),
    Unpermute,
    Swap(usize, usize),
}

/// The simplest sample found for which `fails` gives something, with that, and whether no step was
/// left untried.
pub(super) fn shrink<F>(
    mut found: (Sample, F),
    fewest_leaves: usize,
    fails: impl Fn(&Sample) -> Option<F>,
) -> (Sample, F, bool) {
    let (mut work, mut trials) = (0, 0);
    loop {
        let (mut steps, mut next, mut has_shrunk) = (found.0.steps(fewest_leaves), 0, false);
        while let Some(step) = steps.get(next) {
            let simpler = found.0.after(step);
            (work, trials) = (work + simpler.tree.leaf_count().pow(2), trials + 1);
            if work > BUDGET && trials > FEWEST_TRIALS {
                return (found.0, found.1, false);
            }
            match fails(&simpler) {
                // The steps before this one have just been tried, and can wait for the next pass.
                Some(failure) => {
                    (found, has_shrunk) = ((simpler, failure), true);
                    next = if matches!(step, Step::Drop(_)) { next / 2 } else { next };
                    steps = found.0.steps(fewest_leaves);
                }
                None => next += 1,
            }
        }
        if !has_shrunk {
            return (found.0, found.1, true);
        }
    }
}

impl Sample {
    /// The boldest first.
    pub(super) fn steps(&self, fewest_leaves: usize) -> Vec<Step> {
        let (leaves, mut steps) = (self.tree.leaf_count(), Vec::new());
        let droppable = self.droppable().len();
        let counts = std::iter::successors(Some(leaves - fewest_leaves), |count| Some(count / 2));
        for count in counts.take_while(|&count| count > 0) {
            let starts = (0..=droppable.saturating_sub(count)).rev().step_by(count);
            steps.extend(starts.map(|start| Step::Drop(start..start + count)));
        }
        steps.extend((!self.is_numbered()).then_some(Step::Number));
        let exponents = [0, self.exponent - self.exponent.signum()];
        steps.extend(exponents.into_iter().filter(|_| self.exponent != 0).map(Step::Exponent));
        steps.extend((0..self.holes.len()).map(Step::Fill));
        steps.extend(self.noise.iter().any(|&noise| noise != 0.0).then_some(Step::Silence));
        let lengths = || self.tree.edges().map(|edge| edge.length().unwrap_or(1.0));
        steps.extend(lengths().any(|length| length != 1.0).then_some(Step::UnitLengths));
        steps.extend((!self.permutation.is_sorted()).then_some(Step::Unpermute));
        for (node, length) in lengths().enumerate() {
            steps.extend(rounder(length).map(|length| Step::Length(node, length)));
        }
        for (pair, &noise) in self.noise.iter().enumerate() {
            let values = [0.0, noise.signum()].into_iter().take_while(|&value| value != noise);
            steps.extend(values.map(|value| Step::Noise(pair, value)));
        }
        let moved = self.permutation.iter().enumerate().filter(|(place, taxon)| place != *taxon);
        steps.extend(moved.map(|(place, &taxon)| Step::Swap(place, taxon)));
        steps
    }

    pub(super) fn after(&self, step: &Step) -> Self {
        let mut sample = self.clone();
        match *step {
            Step::Drop(ref ranks) => return self.without(&self.droppable()[ranks.clone()]),
            Step::Number => sample.tree.labels = Labels::numbered(self.tree.leaf_count()),
            Step::Exponent(exponent) => sample.exponent = exponent,
            Step::Fill(hole) => _ = sample.holes.remove(hole),
            Step::Silence => sample.noise.fill(0.0),
            Step::UnitLengths => {
                sample.tree.lengths.iter_mut().flatten().for_each(|edge| *edge = 1.0)
            }
            Step::Length(node, length) => sample.tree.lengths[node] = Some(length),
            Step::Noise(pair, noise) => sample.noise[pair] = noise,
            Step::Unpermute => sample.permutation.sort_unstable(),
            Step::Swap(a, b) => sample.permutation.swap(a, b),
        }
        sample
    }

    fn is_numbered(&self) -> bool {
        self.tree.labels == Labels::numbered(self.tree.leaf_count())
    }

    /// All leaves, but for a `"0"` that no other would take the place of.
    fn droppable(&self) -> Vec<usize> {
        let (is_numbered, labels) = (self.is_numbered(), self.tree.labels());
        (0..labels.len()).filter(|&leaf| is_numbered || labels[leaf] != "0").collect()
    }

    /// `dropped` ascends.
    fn without(&self, dropped: &[usize]) -> Self {
        let leaves = self.tree.leaf_count();
        let renumbered =
            |leaf: usize| dropped.binary_search(&leaf).err().map(|before| leaf - before);
        let kept: Vec<usize> = (0..leaves).filter(|&leaf| renumbered(leaf).is_some()).collect();
        let mut tree = self.tree.pruned(&kept, |_| false).unrooted();
        if self.is_numbered() {
            tree.labels = Labels::numbered(kept.len());
        }
        let noise = pairs(leaves).zip(&self.noise);
        let noise = noise.filter(|&((i, j), _)| renumbered(i).and(renumbered(j)).is_some());
        let hole = |&[i, j]: &[usize; 2]| Some([renumbered(i)?, renumbered(j)?]);
        let mut sample = Self {
            tree,
            exponent: self.exponent,
            noise: noise.map(|(_, &noise)| noise).collect(),
            holes: self.holes.iter().filter_map(hole).collect(),
            permutation: self.permutation.iter().filter_map(|&taxon| renumbered(taxon)).collect(),
        };
        sample.fill_needed_holes();
        sample
    }
}

/// The numbers that are rounder than `length`: 1, a power of ten, one digit, two digits.
fn rounder(length: f64) -> impl Iterator<Item = f64> {
    let parse = move |text: String| text.parse().unwrap_or(length);
    let power = parse(format!("1e{}", length.log10().round()));
    [1.0, power, parse(format!("{length:.0e}")), parse(format!("{length:.1e}"))]
        .into_iter()
        .take_while(move |&round| round != length)
}
