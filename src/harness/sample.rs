//! The one kind of random case from which every law and strategy takes its data.

use crate::matrix::{pair_index, pairs};
use crate::random::Random;
use crate::simulate::{Lengths, Shape, Simulator};
use crate::{DistanceMatrix, IncompleteMatrix, Tree};

/// A wrong criterion often shows only where long pendant edges meet a short inner one.
const LENGTHS: Lengths = Lengths::LogUniform { low: 0.01, high: 100.0 };
pub(super) const FEWEST_LEAVES: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// Unrooted and binary, before it is scaled. A polytomy is made of edges of length 0.
    pub(super) tree: Tree,
    /// Of the power of ten that scales it.
    pub(super) exponent: i32,
    /// From −1 to 1, for each pair.
    pub(super) noise: Vec<f64>,
    /// The pairs without a distance.
    pub(super) holes: Vec<[usize; 2]>,
    pub(super) permutation: Vec<usize>,
}

impl Sample {
    pub(super) fn random(leaves: usize, random: &mut Random) -> Self {
        let shape =
            [Shape::Uniform, Shape::Uniform, Shape::Yule, Shape::Caterpillar, Shape::Balanced]
                [random.below(5)];
        let tree = Simulator::new(random.word()).tree(shape, leaves, LENGTHS);
        Self::on(tree.expect("the number of leaves has been checked"), random)
    }

    pub(super) fn on(mut tree: Tree, random: &mut Random) -> Self {
        // Edges of like length put every one of them at risk from noise.
        let lengths =
            [LENGTHS, LENGTHS, LENGTHS, Lengths::Uniform { low: 1.0, high: 1.2 }][random.below(4)];
        tree.lengths.iter_mut().flatten().for_each(|length| *length = lengths.sample(random));
        // The worst noise is at its bounds, so half of it lies there.
        let noise = pairs(tree.leaf_count())
            .map(|_| (4.0 * random.unit() - 2.0).clamp(-1.0, 1.0))
            .collect();
        let permutation = random.permutation(tree.leaf_count());
        Self { noise, permutation, tree, exponent: 0, holes: Vec::new() }
    }

    /// The tree at its scale.
    pub(super) fn truth(&self) -> Tree {
        let (mut tree, scale) = (self.tree.clone(), 10_f64.powi(self.exponent.abs()));
        for length in tree.lengths.iter_mut().flatten() {
            *length = if self.exponent < 0 { *length / scale } else { *length * scale };
        }
        tree
    }

    pub(super) fn additive(&self) -> DistanceMatrix {
        paths(&self.truth())
    }

    /// The matrix of `distance(additive, noise, the number of the pair)`.
    fn derive(&self, distance: impl Fn(f64, f64, usize) -> f64) -> DistanceMatrix {
        let additive = self.additive();
        self.matrix(|i, j| {
            distance(additive[(i, j)], self.noise[pair_index(i, j)], pair_index(i, j))
        })
    }

    /// A matrix on its taxa.
    pub(super) fn matrix(&self, distance: impl FnMut(usize, usize) -> f64) -> DistanceMatrix {
        let matrix = matrix(self.tree.leaf_count(), distance);
        matrix.with_labels(self.tree.labels()).expect("the labels of a sample are all different")
    }

    /// No distance is off by more than `radius` times the shortest edge that has a length.
    pub(super) fn noisy(&self, radius: f64) -> DistanceMatrix {
        let positive = self.truth().lengths.into_iter().flatten().filter(|&length| length > 0.0);
        let shortest = positive.reduce(f64::min).unwrap_or(0.0);
        self.derive(|distance, noise, _| distance + radius * shortest * noise)
    }

    pub(super) fn has_polytomy(&self) -> bool {
        self.tree.joins().any(|node| node.length() == Some(0.0))
    }

    /// Noisy, and with no two sums of distances alike, so that no result depends on a rule for
    /// ties.
    pub(super) fn untied(&self) -> DistanceMatrix {
        self.derive(|distance, noise, pair| {
            distance * (1.0 + noise / 4.0 + (Random::stream(0, pair as u64).unit() - 0.5) / 16.0)
        })
    }

    /// `matrix` without the distances of the holes.
    pub(super) fn punctured(&self, matrix: &DistanceMatrix) -> IncompleteMatrix {
        let mut triangle = matrix.triangle().clone();
        self.holes.iter().for_each(|&[i, j]| triangle.set(i, j, f64::NAN));
        IncompleteMatrix::from_parts(self.tree.labels.clone(), triangle)
            .expect("a sample is finite")
    }

    /// Fills the holes without which no method could find the tree.
    pub(super) fn fill_needed_holes(&mut self) {
        let (parents, leaves) = (&self.tree.parents, self.tree.leaf_count());
        self.holes.retain(|&[i, j]| leaves > 5 && parents[i] != parents[j]);
    }

    /// Positive, and far from any tree.
    pub(super) fn generic(&self) -> DistanceMatrix {
        self.derive(|distance, noise, _| distance * (1.0 + noise / 2.0))
    }

    /// 0, 1 or 2 everywhere.
    pub(super) fn tied(&self) -> DistanceMatrix {
        self.derive(|_, noise, _| 1.0 + noise.round())
    }

    pub(super) fn permuted(&self, original: &DistanceMatrix) -> DistanceMatrix {
        self.matrix(|i, j| original[(self.permutation[i], self.permutation[j])])
    }
}

pub(super) fn paths(tree: &Tree) -> DistanceMatrix {
    tree.path_lengths().expect("a sample is small and has all its lengths")
}

pub(super) fn matrix(taxa: usize, distance: impl FnMut(usize, usize) -> f64) -> DistanceMatrix {
    DistanceMatrix::from_fn(taxa, distance).expect("a sample is small and finite")
}
