//! A few leaves that stand for a subtree.
//!
//! On additive distances any of its leaves, with any weights that add up to 1, lead to the same
//! choices.

use std::ops::Range;

use super::links::{Arm, Links};
use super::pieces::Averager;
use crate::matrix::Triangle;
use crate::source::Source;
use crate::{Error, Result};

/// The leaves that stand for several subtrees, one after another.
#[derive(Default)]
pub(crate) struct Samples {
    pub(crate) taxa: Vec<usize>,
    pub(super) weights: Vec<f64>,
    starts: Vec<usize>,
    open: Vec<(Arm, u32)>,
    /// The distances that were last asked for.
    row: Vec<f64>,
}

impl Samples {
    pub(crate) fn clear(&mut self) {
        self.taxa.clear();
        self.weights.clear();
        self.starts.clear();
    }

    /// Adds a subtree. Down to `depth` its halves count alike, and below that one leaf stands for
    /// the rest.
    pub(crate) fn push(&mut self, links: &Links, arm: Arm, depth: u32) {
        self.starts.push(self.taxa.len());
        self.open.push((arm, 0));
        while let Some((arm, level)) = self.open.pop() {
            match links.halves(arm) {
                Some(halves) if level < depth => {
                    self.open.extend(halves.map(|half| (half, level + 1)))
                }
                // By lot, the way down is short in a tree of any shape.
                Some([a, b]) => {
                    let lot = (arm.head as u32).wrapping_mul(0x9e37_79b9) >> 31 == 1;
                    self.open.push((
                        if links.is_leaf(a.head) || (lot && !links.is_leaf(b.head)) {
                            a
                        } else {
                            b
                        },
                        level,
                    ));
                }
                None => {
                    self.taxa.push(arm.head);
                    self.weights.push(0.5_f64.powi(level as i32));
                }
            }
        }
    }

    fn span(&self, subtree: usize) -> Range<usize> {
        self.starts[subtree]..self.starts.get(subtree + 1).copied().unwrap_or(self.taxa.len())
    }

    /// Adds to `sums[k]` the distances from `taxon` to subtree k, and their weights, times
    /// `weight`.
    fn add_row(&mut self, source: &dyn Source, taxon: usize, weight: f64, sums: &mut [[f64; 2]]) {
        let end = self.starts.get(sums.len()).copied().unwrap_or(self.taxa.len());
        self.row.resize(end, 0.0);
        source.distances(taxon, &self.taxa[..end], &mut self.row);
        for (subtree, [sum, total]) in sums.iter_mut().enumerate() {
            for leaf in self.span(subtree).filter(|&leaf| !self.row[leaf].is_nan()) {
                *sum += weight * self.weights[leaf] * self.row[leaf];
                *total += weight * self.weights[leaf];
            }
        }
    }

    /// The error for two subtrees whose average is infinite.
    fn infinite(&self, source: &dyn Source, first: usize, second: usize) -> Error {
        let pairs = self
            .span(first)
            .flat_map(|a| self.span(second).map(move |b| [self.taxa[a], self.taxa[b]]));
        let with_values = pairs.filter_map(|[a, b]| {
            Some((source.distance(a, b).filter(|value| !value.is_nan())?, [a, b]))
        });
        let (value, pair) =
            with_values.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap_or_default();
        Error::NotFinite { taxa: pair.map(|taxon| source.labels()[taxon].clone()), value }
    }

    /// The averages from `taxon` to the first `N` subtrees; NaN where no distance is defined.
    pub(crate) fn taxon_averages<const N: usize>(
        &mut self,
        source: &dyn Source,
        taxon: usize,
    ) -> [f64; N] {
        let mut sums = [[0.0; 2]; N];
        self.add_row(source, taxon, 1.0, &mut sums);
        sums.map(|[sum, total]| sum / total)
    }

    /// The averages from subtree `N` to those before it; NaN where no distance is defined.
    pub(crate) fn subtree_averages<const N: usize>(&mut self, source: &dyn Source) -> [f64; N] {
        let mut sums = [[0.0; 2]; N];
        self.add_averages(source, N, &mut sums);
        sums.map(|[sum, total]| sum / total)
    }

    /// The averages from `subtree` to those before it, each as a sum and its weight. `sums` start
    /// at 0.
    fn add_averages(&mut self, source: &dyn Source, subtree: usize, sums: &mut [[f64; 2]]) {
        for leaf in self.span(subtree) {
            self.add_row(source, self.taxa[leaf], self.weights[leaf], &mut sums[..subtree]);
        }
    }
}

/// Averages over up to 16 leaves of each subtree.
pub(crate) struct Sampled<'a>(pub(crate) &'a dyn Source);

impl Sampled<'_> {
    pub(crate) const DEPTH: u32 = 4;
}

impl Averager for Sampled<'_> {
    fn averages(&self, links: &Links, subtrees: &[Arm]) -> Result<Triangle<f64>> {
        let (mut samples, mut sums) = (Samples::default(), vec![[0.0; 2]; subtrees.len()]);
        subtrees.iter().for_each(|&arm| samples.push(links, arm, Self::DEPTH));
        let mut triangle = Triangle::<f64>::filled(subtrees.len(), 0.0)?;
        for row in triangle.rows_mut() {
            sums.fill([0.0; 2]);
            samples.add_averages(self.0, row.len(), &mut sums);
            row.iter_mut().zip(&sums).for_each(|(cell, [sum, total])| *cell = sum / total);
        }
        match triangle.find(f64::is_infinite) {
            Some((i, j)) => Err(samples.infinite(self.0, i, j)),
            None => Ok(triangle),
        }
    }
}
