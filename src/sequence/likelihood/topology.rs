//! The probabilities of site patterns on one small tree, in Fourier form.
//!
//! Both models act on the group of four bases under exclusive or. So the probability of a pattern
//! is a signed sum of *terms* exp(−Σ rate · length), one for each way to give the leaves characters
//! of the group that cancel (Evans and Speed 1993; Hendy and Penny 1993).

use super::PerEdge;
use super::patterns::Patterns;
use crate::Tree;

#[derive(Clone, Debug)]
pub(super) struct Topology {
    /// For each term, its rate on each edge.
    pub(super) rates: Vec<PerEdge>,
    /// For each class, the coefficient of each term. A constant factor of a class is left out.
    pub(super) coefficients: Vec<Vec<(usize, f64)>>,
    /// For each edge, the leaves on its two sides.
    sides: Vec<[Vec<usize>; 2]>,
}

impl Topology {
    pub(super) fn new(tree: &Tree, patterns: &Patterns, decay_rates: [f64; 2]) -> Self {
        let size = tree.leaf_count();
        // The two edges of a tree of two leaves are one.
        let edges = (0..tree.root_index().min(2 * size - 3)).map(|edge| {
            let (below, above) =
                (0..size).partition(|&leaf| tree.lineage(leaf).any(|node| node == edge));
            [below, above]
        });
        let sides: Vec<[Vec<usize>; 2]> = edges.collect();

        let (mut rates, mut coefficients) = (Vec::new(), vec![Vec::new(); patterns.classes.len()]);
        for code in 0..1_usize << (2 * size) {
            let character = |leaf: usize| (code >> (2 * leaf) & 3) as u8;
            let product = |leaves: &[usize]| {
                leaves.iter().fold(0, |product, &leaf| product ^ character(leaf))
            };
            if product(&sides[0][0]) != product(&sides[0][1]) {
                continue;
            }
            let mut own = PerEdge::default();
            for (rate, [below, _]) in own.iter_mut().zip(&sides) {
                *rate = [0.0, decay_rates[0], decay_rates[1], decay_rates[0]]
                    [usize::from(product(below))];
            }
            let term = rates.iter().position(|other| *other == own).unwrap_or(rates.len());
            if term == rates.len() {
                rates.push(own);
            }
            for (class, coefficients) in patterns.classes.iter().zip(&mut coefficients) {
                // Summed over the states of an unknown leaf, only its trivial character is left.
                let sign = |(leaf, state): (usize, &Option<u8>)| match state {
                    Some(state) => {
                        1.0 - 2.0 * f64::from((state & character(leaf)).count_ones() % 2)
                    }
                    None => f64::from(character(leaf) == 0),
                };
                coefficients.resize(rates.len(), 0.0);
                coefficients[term] += class.states.iter().enumerate().map(sign).product::<f64>();
            }
        }
        let sparse = |dense: Vec<f64>| {
            dense.into_iter().enumerate().filter(|&(_, coefficient)| coefficient != 0.0).collect()
        };
        Self { rates, coefficients: coefficients.into_iter().map(sparse).collect(), sides }
    }

    pub(super) fn edge_count(&self) -> usize {
        self.sides.len()
    }

    /// Rough positive lengths, from the least four-point estimate of each edge.
    #[inline(always)]
    pub(super) fn lengths_from(&self, distance: impl Fn(usize, usize) -> f64) -> PerEdge {
        fn ends(side: &[usize]) -> impl Iterator<Item = (usize, usize)> {
            // A leaf alone pairs with itself.
            let alone = (side.len() == 1).then(|| (side[0], side[0]));
            crate::matrix::pairs(side.len()).map(|(a, b)| (side[a], side[b])).chain(alone)
        }
        let mut lengths = PerEdge::default();
        for (length, [below, above]) in lengths.iter_mut().zip(&self.sides) {
            let mut least = f64::INFINITY;
            for (i, j) in ends(below) {
                for (k, l) in ends(above) {
                    let across = distance(i, k) + distance(i, l) + distance(j, k) + distance(j, l);
                    least = least.min(across / 4.0 - (distance(i, j) + distance(k, l)) / 2.0);
                }
            }
            *length = least.clamp(1e-3, 2.0);
        }
        lengths
    }
}
