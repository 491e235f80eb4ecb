//! Random and enumerated trees.

use super::Simulator;
use crate::matrix::Labels;
use crate::random::Random;
use crate::tree::{TreeBuilder, all_choices, by_insertion, pendant_edge};
use crate::{Error, Result, Tree};

const MOST_LEAVES: usize = 100_000_000;

/// The shape of a random tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// Each leaf is equally likely to split next (Yule–Harding).
    Yule,
    /// All labelled topologies are equally likely.
    Uniform,
    /// A chain, with one leaf at each inner node.
    Caterpillar,
    /// Three subtrees around one node, as even as can be; perfectly so for 6, 12, 24, … leaves.
    Balanced,
}

/// The distribution of edge lengths. Its parameters are finite and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lengths {
    /// All the same.
    Constant(f64),
    /// Uniform between two bounds.
    Uniform {
        /// The lower bound.
        low: f64,
        /// The upper bound.
        high: f64,
    },
    /// Exponential.
    Exponential {
        /// The mean.
        mean: f64,
    },
    /// With a uniform logarithm, to span orders of magnitude.
    LogUniform {
        /// The lower bound, above 0.
        low: f64,
        /// The upper bound.
        high: f64,
    },
}

impl Lengths {
    fn validate(self) -> Result<()> {
        let in_order = |low: f64, high: f64| 0.0 <= low && low <= high && high < 1e300;
        let valid = match self {
            Self::Constant(mean) | Self::Exponential { mean } => in_order(mean, mean),
            Self::Uniform { low, high } => in_order(low, high),
            Self::LogUniform { low, high } => in_order(low, high) && low > 0.0,
        };
        Error::require(
            valid,
            "the distribution",
            format_args!("{self:?}"),
            "one of finite lengths of 0 or more",
        )
    }

    pub(crate) fn sample(self, random: &mut Random) -> f64 {
        match self {
            Self::Constant(length) => length,
            Self::Uniform { low, high } => low + (high - low) * random.unit(),
            Self::Exponential { mean } => mean * random.exponential(),
            Self::LogUniform { low, high } => {
                (low.ln() + (high.ln() - low.ln()) * random.unit()).exp()
            }
        }
    }
}

fn validate_leaves(leaves: usize) -> Result<()> {
    Error::require_taxa(leaves, 1)?;
    Error::limit_taxa("simulation", leaves, MOST_LEAVES)
}

impl Simulator {
    /// An unrooted binary tree, with its taxa placed at random and independent lengths. O(n).
    ///
    /// # Errors
    ///
    /// [`Error::TooFewTaxa`] for no leaves, [`Error::TooManyTaxa`] above 10⁸, and
    /// [`Error::InvalidParameter`] for impossible `lengths`.
    pub fn tree(&mut self, shape: Shape, leaves: usize, lengths: Lengths) -> Result<Tree> {
        validate_leaves(leaves)?;
        lengths.validate()?;
        let choose = |rank: usize| match shape {
            Shape::Yule => pendant_edge(self.random.below(rank)),
            Shape::Uniform => self.random.below(2 * rank - 3),
            Shape::Caterpillar => pendant_edge(rank - 1),
            Shape::Balanced => pendant_edge(rank - (3 << (rank / 3).ilog2())),
        };
        let choices: Vec<usize> = (3..leaves).map(choose).collect();
        let order = self.random.permutation(leaves);
        Ok(by_insertion(&order, &choices, || Some(lengths.sample(&mut self.random))))
    }

    /// A rooted tree from the Yule process, with all its leaves at `height` from the root. O(n).
    ///
    /// # Errors
    ///
    /// As [`tree`](Self::tree).
    pub fn clock_tree(&mut self, leaves: usize, height: f64) -> Result<Tree> {
        validate_leaves(leaves)?;
        Error::require(
            (0.0..1e300).contains(&height),
            "the height",
            height,
            "finite and 0 or more",
        )?;
        let waits: Vec<f64> = (2..=leaves)
            .rev()
            .map(|lineages| self.random.exponential() / lineages as f64)
            .collect();
        let (scale, mut age) = (height / waits.iter().sum::<f64>(), 0.0);
        let mut builder = TreeBuilder::new(Labels::numbered(leaves));
        let mut lineages: Vec<(usize, f64)> = (0..leaves).map(|leaf| (leaf, 0.0)).collect();
        for wait in waits {
            age += scale * wait;
            let pair = [(); 2].map(|()| lineages.swap_remove(self.random.below(lineages.len())));
            lineages.push((builder.join(pair.map(|(node, own_age)| (node, age - own_age))), age));
        }
        Ok(builder.finish())
    }
}

/// Each unrooted binary topology on so many leaves in turn, with all edges of length 1.
///
/// There are (2n − 5)!! of them: 3 on four leaves, 10,395 on eight, and 2,027,025 on ten.
///
/// ```
/// assert_eq!(neighbor_joining::simulate::topologies(6).count(), 105);
/// ```
pub fn topologies(leaves: usize) -> impl Iterator<Item = Tree> + Clone {
    let order: Vec<usize> = (0..leaves).collect();
    all_choices(leaves)
        .filter(move |_| leaves > 0)
        .map(move |choices| by_insertion(&order, &choices, || Some(1.0)))
}
