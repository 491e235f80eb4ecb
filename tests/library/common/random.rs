//! Random trees and matrices on the taxa "0", "1", and so on.

use neighbor_joining::{DistanceMatrix, Tree};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub type Random = Xoshiro256PlusPlus;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

/// Joins `children()` random subtrees at a time, until there is one.
fn grow(n: usize, random: &mut Random, mut children: impl FnMut(&mut Random) -> usize) -> Tree {
    let mut forest: Vec<String> = (0..n).map(|leaf| leaf.to_string()).collect();
    while forest.len() > 1 {
        let count = children(random).min(forest.len());
        let mut child = |_| {
            let subtree = forest.swap_remove(random.random_range(0..forest.len()));
            format!("{subtree}:{}", random.random_range(0.05..1.0))
        };
        let joined = (0..count).map(&mut child).collect::<Vec<_>>().join(",");
        forest.push(format!("({joined})"));
    }
    format!("{};", forest[0]).parse().unwrap()
}

/// Rooted and binary, with lengths from 0.05 to 1.
pub fn binary_tree(n: usize, seed: u64) -> Tree {
    grow(n, &mut random(seed), |_| 2)
}

/// With polytomies and one-child nodes.
pub fn wild_tree(n: usize, seed: u64) -> Tree {
    grow(n, &mut random(seed), |random| [1, 2, 2, 2, 2, 3, 4, 6][random.random_range(0..8)])
}

/// The path lengths of `tree`, each changed by up to `noise`.
pub fn noisy(tree: &Tree, noise: f64, seed: u64) -> DistanceMatrix {
    let mut random = random(seed);
    let exact = super::path_lengths(tree);
    DistanceMatrix::from_fn(tree.leaf_count(), |i, j| {
        exact[(i, j)] + noise * random.random_range(-1.0..1.0)
    })
    .unwrap()
}

pub fn uniform(n: usize, range: std::ops::Range<f64>, seed: u64) -> DistanceMatrix {
    let mut random = random(seed);
    DistanceMatrix::from_fn(n, |_, _| random.random_range(range.clone())).unwrap()
}

/// The number of kinds of [`awkward`] matrices.
pub const AWKWARD_KINDS: u8 = 9;

/// Matrices that try a search: tied, non-metric, negative, or at the edges of the range.
pub fn awkward(kind: u8, n: usize, seed: u64) -> DistanceMatrix {
    let mut random = random(seed);
    let pendants: Vec<f64> = (0..n).map(|_| 10_f64.powf(random.random_range(-3.0..3.0))).collect();
    let original: Vec<usize> = (0..n).map(|_| random.random_range(0..n.div_ceil(2))).collect();
    let treelike = noisy(&binary_tree(n, seed), 0.2, seed);
    let distance = |i: usize, j: usize| match kind {
        0 => treelike[(i, j)],
        1 => random.random_range(-1.0..1.0),
        2 => f64::from(random.random_range(0..3)),
        3 => treelike[(original[i], original[j])].round(),
        4 => 0.1,
        5 => pendants[i] + pendants[j],
        6 => pendants[i] + pendants[j] + 1e-12 * treelike[(i, j)],
        7 => 1e-30 * treelike[(i, j)].round(),
        _ => 10_f64.powf(random.random_range(-8.0..8.0)),
    };
    DistanceMatrix::from_fn(n, distance).unwrap()
}

pub fn shuffled<T>(mut items: Vec<T>, seed: u64) -> Vec<T> {
    rand::seq::SliceRandom::shuffle(items.as_mut_slice(), &mut random(seed));
    items
}
