//! The probabilities of site patterns on one small tree, in Fourier form.
//!
//! Both models act on the group of four bases under exclusive or. So the probability of a pattern
//! is a signed sum of *terms* exp(−Σ rate · length), one for each way to give the leaves characters
//! of the group that cancel (Evans and Speed 1993; Hendy and Penny 1993).

use fearless_simd::{f64x8, prelude::*};

use super::MOST_EDGES;
use super::patterns::Patterns;
use crate::Tree;
use crate::hardware::lanes::exp;
use crate::matrix::{pair_index, pairs};

/// The numbers that are not 0, with their places.
type Sparse = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub(super) struct Topology {
    /// For each term, its rate on each edge.
    pub(super) rates: Vec<[f64; MOST_EDGES]>,
    /// For each term and edge, which of `decay_rates` that is, from 1; 0 for none.
    kinds: Vec<[u8; MOST_EDGES]>,
    decay_rates: [f64; 2],
    /// For each class, the coefficient of each term. A constant factor of a class is left out.
    pub(super) coefficients: Vec<Sparse>,
    /// For each edge, its four-point estimates: the coefficients of the distances of the pairs.
    estimates: Vec<Vec<Sparse>>,
}

fn sparse(dense: impl IntoIterator<Item = f64>) -> Sparse {
    dense.into_iter().enumerate().filter(|&(_, value)| value != 0.0).collect()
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
            let mut own = [0.0; MOST_EDGES];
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
        let estimates = sides.iter().map(|sides| estimates(sides, size)).collect();
        let kind =
            |rate| [0.0, decay_rates[0]].iter().take_while(|&&other| other != rate).count() as u8;
        let kinds = rates.iter().map(|rates| rates.map(kind)).collect();
        let coefficients = coefficients.into_iter().map(sparse).collect();
        Self { rates, kinds, decay_rates, coefficients, estimates }
    }

    /// Sets the first of each of `terms` to its value at these `lengths`, and the second to 0.
    #[inline(always)]
    pub(super) fn evaluate<S: Simd>(&self, lengths: &[f64x8<S>], terms: &mut [[f64x8<S>; 2]]) {
        let ([first, second], one) = (self.decay_rates, f64x8::splat(lengths[0].simd, 1.0));
        let mut decays = [[one; 3]; MOST_EDGES];
        for (decays, &length) in decays.iter_mut().zip(lengths) {
            decays[1] = exp(length * -first);
            if second != first {
                decays[2] = exp(length * -second);
            }
        }
        for (term, kinds) in terms.iter_mut().zip(&self.kinds) {
            let mut value = decays[0][usize::from(kinds[0])];
            for edge in 1..lengths.len() {
                value *= decays[edge][usize::from(kinds[edge])];
            }
            *term = [value, f64x8::splat(one.simd, 0.0)];
        }
    }

    /// Rough positive `lengths`, from the least estimate of each edge.
    #[inline(always)]
    pub(super) fn guess<S: Simd>(&self, distances: &[[f64; 8]], lengths: &mut [f64x8<S>]) {
        let zero = f64x8::splat(lengths[0].simd, 0.0);
        for (length, estimates) in lengths.iter_mut().zip(&self.estimates) {
            let mut least = zero + 2.0;
            for estimate in estimates {
                let mut sum = zero;
                for &(pair, coefficient) in estimate {
                    sum += f64x8::load_array(zero.simd, distances[pair]) * coefficient;
                }
                least = least.min(sum);
            }
            *length = least.max(zero + 1e-3);
        }
    }
}

/// One for each two leaves on either side of an edge. A leaf alone pairs with itself.
fn estimates([below, above]: &[Vec<usize>; 2], size: usize) -> Vec<Sparse> {
    let ends = |side: &[usize]| match side {
        &[alone] => vec![(alone, alone)],
        _ => pairs(side.len()).map(|(a, b)| (side[a], side[b])).collect(),
    };
    let estimate = |((i, j), (k, l))| {
        let mut dense = vec![0.0; pairs(size).count()];
        let terms =
            [(i, k, 0.25), (i, l, 0.25), (j, k, 0.25), (j, l, 0.25), (i, j, -0.5), (k, l, -0.5)];
        terms
            .into_iter()
            .filter(|(a, b, _)| a != b)
            .for_each(|(a, b, share)| dense[pair_index(a, b)] += share);
        sparse(dense)
    };
    let quartets = ends(below)
        .into_iter()
        .flat_map(|near| ends(above).into_iter().map(move |far| (near, far)));
    quartets.map(estimate).collect()
}
