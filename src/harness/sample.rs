//! The one kind of random case from which every law and strategy takes its data, and how it shrinks.

use crate::matrix::{Labels, pair_index, pairs};
use crate::random::Random;
use crate::simulate::{Lengths, Shape, Simulator};
use crate::{DistanceMatrix, Tree};

/// A wrong criterion often shows only where long pendant edges meet a short inner one.
const LENGTHS: Lengths = Lengths::LogUniform { low: 0.01, high: 100.0 };
pub(super) const FEWEST_LEAVES: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// Unrooted and binary, with positive lengths; leaf i is called i.
    pub(super) tree: Tree,
    /// From −1 to 1, for each pair.
    noise: Vec<f64>,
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
        Self { noise, permutation: random.permutation(tree.leaf_count()), tree }
    }

    pub(super) fn additive(&self) -> DistanceMatrix {
        paths(&self.tree)
    }

    /// The matrix of `distance(additive, noise)`.
    pub(super) fn derive(&self, distance: impl Fn(f64, f64) -> f64) -> DistanceMatrix {
        let additive = self.additive();
        matrix(self.tree.leaf_count(), |i, j| {
            distance(additive[(i, j)], self.noise[pair_index(i, j)])
        })
    }

    /// No distance is off by more than `radius` times the shortest edge.
    pub(super) fn noisy(&self, radius: f64) -> DistanceMatrix {
        let shortest = self.tree.lengths.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        self.derive(|distance, noise| distance + radius * shortest * noise)
    }

    /// Positive, and far from any tree.
    pub(super) fn generic(&self) -> DistanceMatrix {
        self.derive(|distance, noise| distance * (1.0 + noise / 2.0))
    }

    /// 0, 1 or 2 everywhere.
    pub(super) fn tied(&self) -> DistanceMatrix {
        self.derive(|_, noise| 1.0 + noise.round())
    }

    pub(super) fn permuted(&self, original: &DistanceMatrix) -> DistanceMatrix {
        matrix(self.permutation.len(), |i, j| original[(self.permutation[i], self.permutation[j])])
    }

    /// Simpler cases, the boldest first. Each is strictly simpler, so shrinking ends.
    pub(super) fn simpler(&self, fewest_leaves: usize) -> impl Iterator<Item = Self> {
        let leaves = self.tree.leaf_count();
        let smaller = (0..leaves)
            .rev()
            .filter(move |_| leaves > fewest_leaves)
            .map(|leaf| self.without(leaf));
        let changed = |change: &dyn Fn(&mut Self)| {
            let mut sample = self.clone();
            change(&mut sample);
            sample
        };
        let rounder = self.tree.edges().flat_map(move |edge| {
            let node = edge.child().index();
            rounder(edge.length().unwrap_or(1.0))
                .map(move |length| changed(&|sample| sample.tree.lengths[node] = Some(length)))
        });
        let silent = self
            .noise
            .iter()
            .any(|&noise| noise != 0.0)
            .then(|| changed(&|sample| sample.noise.fill(0.0)));
        let quieter = self.noise.iter().enumerate().flat_map(move |(pair, &noise)| {
            let values = [0.0, noise.signum()].into_iter().take_while(move |&value| value != noise);
            values.map(move |value| changed(&|sample| sample.noise[pair] = value))
        });
        let straighter =
            self.permutation.iter().enumerate().filter(|(place, taxon)| place != *taxon);
        let straighter = straighter
            .map(move |(place, &taxon)| changed(&|sample| sample.permutation.swap(place, taxon)));
        smaller.chain(silent).chain(rounder).chain(quieter).chain(straighter)
    }

    fn without(&self, leaf: usize) -> Self {
        let labels = self.tree.labels().iter().enumerate().filter(|&(other, _)| other != leaf);
        let mut tree = self
            .tree
            .restricted_to(labels.map(|(_, label)| label))
            .expect("they are its own labels")
            .unrooted();
        tree.labels = Labels::numbered(tree.leaf_count());
        let noise = pairs(self.tree.leaf_count())
            .zip(&self.noise)
            .filter(|&((i, j), _)| i != leaf && j != leaf);
        let permutation = self.permutation.iter().filter(|&&taxon| taxon != leaf);
        Self {
            tree,
            noise: noise.map(|(_, &noise)| noise).collect(),
            permutation: permutation.map(|&taxon| taxon - usize::from(taxon > leaf)).collect(),
        }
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

pub(super) fn paths(tree: &Tree) -> DistanceMatrix {
    tree.path_lengths().expect("a sample is small and has all its lengths")
}

pub(super) fn matrix(taxa: usize, distance: impl FnMut(usize, usize) -> f64) -> DistanceMatrix {
    DistanceMatrix::from_fn(taxa, distance).expect("a sample is small and finite")
}
