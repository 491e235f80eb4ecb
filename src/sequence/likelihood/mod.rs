//! Subtree weights by maximum likelihood.

mod newton;
mod patterns;
mod topology;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::{f64x8, prelude::*};

use self::newton::Newton;
use self::patterns::{Patterns, Room};
use self::topology::Topology;
use super::planes::Planes;
use super::substitution::require_nucleotides;
use super::{Alignment, Deletion, DistanceEstimator, Model, Substitution, Undefined};
use crate::hardware::simd::with_simd;
use crate::matrix::pair_index;
use crate::subtree::{SubtreeWeights, require_subset};
use crate::tree::{all_choices, by_insertion};
use crate::{DistanceMatrix, Error, Result};

/// Those of a tree of five leaves.
const MOST_EDGES: usize = 7;
const LANES: usize = 8;

/// The weight of m sequences as the length of their likeliest tree.
///
/// **Formula.** For each topology on the m taxa (1, 1, 3 and 15 of them for m = 2 to 5), the edge
/// lengths of greatest likelihood are found by Newton's method, each from 0 to 5. Saturated
/// sequences end at that bound. Gaps and ambiguous symbols are unknown states.
///
/// **Assumes** the given [`Substitution`] at one rate for all sites.
///
/// **Costs** O(L/64) to count the site patterns of a subset, and then a time that does not depend
/// on the number of sites L. Eight subsets share the vector instructions.
///
/// ```
/// use neighbor_joining::sequence::{LikelihoodWeights, Substitution};
/// use neighbor_joining::simulate::Simulator;
/// use neighbor_joining::{Agglomerator, Tree, compare::robinson_foulds, subtree};
///
/// let truth: Tree = "((a:0.1,b:0.2):0.1,c:0.1,(d:0.2,e:0.1):0.1);".parse()?;
/// let alignment = Simulator::new(1).sequences(&truth, 2000, Substitution::Jc69)?;
///
/// let weights = LikelihoodWeights::new(&alignment, 3, Substitution::Jc69)?;
/// let tree = subtree::join(&weights, &Agglomerator::nj())?;
/// assert_eq!(robinson_foulds(&tree, &truth)?.distance(), 0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LikelihoodWeights {
    planes: Planes,
    /// Where the search for lengths starts from.
    distances: DistanceMatrix,
    patterns: Patterns,
    topologies: Vec<Topology>,
    /// Of four leaves, the one that the first topology pairs with leaf 0.
    first_partner: usize,
    at_bound: Arc<AtomicBool>,
}

impl LikelihoodWeights {
    /// The weights of the subtrees on `size` sequences, from 2 to 5.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] for another size, a protein alignment, or a κ that is not
    /// positive; [`Error::TooFewTaxa`]; [`Error::UndefinedDistance`] if two sequences have no site
    /// in common.
    #[inline]
    pub fn new(alignment: &Alignment, size: usize, substitution: Substitution) -> Result<Self> {
        Self::with_deletion(alignment, size, substitution, Deletion::Pairwise)
    }

    /// As [`new`](Self::new). With [`Deletion::Complete`] only the sites that all sequences know
    /// count.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    #[inline]
    pub fn with_deletion(
        alignment: &Alignment,
        size: usize,
        substitution: Substitution,
        deletion: Deletion,
    ) -> Result<Self> {
        Error::require(
            (2..=5).contains(&size),
            "the subtree size",
            size,
            "from 2 to 5, for a likelihood",
        )?;
        Error::require_taxa(alignment.taxon_count(), size)?;
        require_nucleotides(alignment)?;
        let rates = substitution.decay_rates()?;
        let estimator = DistanceEstimator::new().deletion(deletion);
        estimator.model(Model::P).distances::<f32>(alignment)?;
        let distances =
            estimator.undefined(Undefined::Cap(3.0)).distances(alignment)?.into_complete()?;

        let patterns = Patterns::new(size, rates[0] != rates[1]);
        let order: Vec<usize> = (0..size).collect();
        let trees = Vec::from_iter(
            all_choices(size).map(|choices| by_insertion(&order, &choices, || None)),
        );
        let topologies = trees.iter().map(|tree| Topology::new(tree, &patterns, rates)).collect();
        let first_partner =
            (1..size).find(|&leaf| trees[0].parents[leaf] == trees[0].parents[0]).unwrap_or(1);
        let (planes, at_bound) =
            (Planes::whole(&*deletion.applied_to(alignment)?)?, Arc::default());
        Ok(Self { planes, distances, patterns, topologies, first_partner, at_bound })
    }

    /// Whether an edge ended at the bound of 5 in a weight that this value, or a clone of it, has
    /// given so far. Such a weight is no estimate: the sequences are too different.
    pub fn has_reached_bound(&self) -> bool {
        self.at_bound.load(Ordering::Relaxed)
    }

    /// Makes the first topology of four `taxa` the one that their distances favour, so that the
    /// others are soon given up.
    #[inline(always)]
    fn put_nearest_pairs_first(&self, taxa: &mut [usize; 5]) {
        let (distance, partner) =
            (|a: usize, b: usize| self.distances[(taxa[a], taxa[b])], self.first_partner);
        let sums = [
            distance(0, 1) + distance(2, 3),
            distance(0, 2) + distance(1, 3),
            distance(0, 3) + distance(1, 2),
        ];
        let nearest = (0..3).min_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0);
        taxa.swap(partner, nearest + 1);
    }

    #[inline(always)]
    fn weigh_by_size<S: Simd>(&self, simd: S, subsets: &[usize], out: &mut [f64]) {
        // A size that is known to the compiler unrolls the loops. That pays only with wide
        // registers.
        match self.patterns.size() {
            3 if const { size_of::<S::f64s>() > 16 } => self.weigh_in_lanes(simd, 3, subsets, out),
            4 if const { size_of::<S::f64s>() > 16 } => self.weigh_in_lanes(simd, 4, subsets, out),
            size => self.weigh_in_lanes(simd, size.clamp(2, 5), subsets, out),
        }
    }

    #[inline(always)]
    fn weigh_in_lanes<S: Simd>(&self, simd: S, size: usize, subsets: &[usize], out: &mut [f64]) {
        let (edges, zero, mut newton) = (2 * size - 3, f64x8::splat(simd, 0.0), Newton::new(simd));
        let (mut room, mut observed) = (Room::new(simd, &self.patterns), Vec::new());
        let mut counts = vec![zero; self.patterns.classes.len()];
        let (mut distances, triangle) = ([[0.0; LANES]; 10], self.distances.triangle());
        for (subsets, out) in subsets.chunks(LANES * size).zip(out.chunks_mut(LANES)) {
            let mut orders = [[0; 5]; LANES];
            for (lane, (taxa, order)) in subsets.chunks_exact(size).zip(&mut orders).enumerate() {
                order[..size].copy_from_slice(taxa);
                if size == 4 {
                    self.put_nearest_pairs_first(order);
                }
                for i in 1..size {
                    for j in 0..i {
                        distances[pair_index(i, j)][lane] = triangle.at(order[i], order[j]);
                    }
                }
            }
            let orders = (&orders[..subsets.len() / size], size);
            self.patterns.count(&self.planes, orders, &mut room, &mut counts);
            observed.clear();
            for (class, &counts) in counts.iter().enumerate() {
                if counts.simd_gt(zero).any_true() {
                    observed.push((class, counts));
                }
            }
            let (mut likeliest, mut weights, mut longest) =
                (zero + f64::NEG_INFINITY, zero + f64::NAN, zero);
            for topology in &self.topologies {
                topology.guess(&distances, &mut newton.trial);
                let (log_likelihood, mut sum, mut most) =
                    (newton.maximize(topology, edges, &observed, likeliest), zero, zero);
                for &length in &newton.trial[..edges] {
                    (sum, most) = (sum + length, most.max(length));
                }
                let is_better = log_likelihood.simd_gt(likeliest);
                likeliest = is_better.select(log_likelihood, likeliest);
                (weights, longest) =
                    (is_better.select(sum, weights), is_better.select(most, longest));
            }
            for (lane, out) in out.iter_mut().enumerate() {
                *out = weights[lane];
                // The last step may stop just short of the bound.
                if longest[lane] > 0.99 * newton::LONGEST {
                    self.at_bound.store(true, Ordering::Relaxed);
                }
            }
        }
    }
}

// Being inline, the vector code is compiled only for those who use it.
impl SubtreeWeights for LikelihoodWeights {
    fn labels(&self) -> &[String] {
        self.distances.labels()
    }

    fn subtree_size(&self) -> usize {
        self.patterns.size()
    }

    #[inline]
    fn weight(&self, taxa: &[usize]) -> Result<f64> {
        require_subset(self, taxa)?;
        let mut weight = [0.0];
        self.weigh_all(taxa, &mut weight).map(|()| weight[0])
    }

    #[inline]
    fn weigh_all(&self, subsets: &[usize], out: &mut [f64]) -> Result<()> {
        subsets.chunks(self.subtree_size()).try_for_each(|taxa| require_subset(self, taxa))?;
        with_simd!(simd => self.weigh_by_size(simd, subsets, out));
        Ok(())
    }
}
