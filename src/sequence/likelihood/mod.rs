//! Subtree weights by maximum likelihood.

mod newton;
mod patterns;
mod topology;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::patterns::Patterns;
use self::topology::Topology;
use super::planes::Planes;
use super::substitution::require_nucleotides;
use super::{Alignment, Deletion, DistanceEstimator, Model, Substitution, Undefined};
use crate::hardware::simd::{vectorized, with_simd};
use crate::subtree::{SubtreeWeights, require_subset};
use crate::tree::{all_choices, by_insertion};
use crate::{DistanceMatrix, Error, Result};

/// One number for each edge of a tree of at most five leaves, and a spare.
type PerEdge = [f64; 8];

/// The weight of m sequences as the length of their likeliest tree.
///
/// **Formula.** For each topology on the m taxa (1, 1, 3 and 15 of them for m = 2 to 5), the edge
/// lengths of greatest likelihood are found by Newton's method, each from 0 to 5. Saturated sequences
/// end at that bound. Gaps and ambiguous symbols are unknown states.
///
/// **Assumes** the given [`Substitution`] at one rate for all sites.
///
/// **Costs** O(L/64) to count the site patterns of a subset, and then a time that does not depend on
/// the number of sites L.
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
    pub fn new(alignment: &Alignment, size: usize, substitution: Substitution) -> Result<Self> {
        Self::with_deletion(alignment, size, substitution, Deletion::Pairwise)
    }

    /// As [`new`](Self::new). With [`Deletion::Complete`] only the sites that all sequences know count.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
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
        let topology = |choices: Vec<usize>| {
            Topology::new(&by_insertion(&order, &choices, || None), &patterns, rates)
        };
        let topologies = all_choices(size).map(topology).collect();
        let (planes, at_bound) =
            (Planes::whole(&*deletion.applied_to(alignment)?)?, Arc::default());
        Ok(Self { planes, distances, patterns, topologies, at_bound })
    }

    /// Whether an edge ended at the bound of 5 in a weight that this value, or a clone of it, has
    /// given so far. Such a weight is no estimate: the sequences are too different.
    pub fn has_reached_bound(&self) -> bool {
        self.at_bound.load(Ordering::Relaxed)
    }
}

impl SubtreeWeights for LikelihoodWeights {
    fn labels(&self) -> &[String] {
        self.distances.labels()
    }

    fn subtree_size(&self) -> usize {
        self.patterns.size()
    }

    fn weight(&self, taxa: &[usize]) -> Result<f64> {
        require_subset(self, taxa)?;
        let observed = with_simd!(simd => self.patterns.count(simd, &self.planes, taxa));
        Ok(vectorized(
            #[inline(always)]
            || {
                let (mut likeliest, mut best) = (f64::NEG_INFINITY, [f64::NAN; 8]);
                for topology in &self.topologies {
                    let start = topology.lengths_from(|a, b| self.distances[(taxa[a], taxa[b])]);
                    let (log_likelihood, lengths) = newton::maximize(topology, &observed, start);
                    if log_likelihood > likeliest {
                        (likeliest, best) = (log_likelihood, lengths);
                    }
                }
                // The last step may stop just short of the bound.
                if best.iter().any(|&length| length > 0.99 * newton::LONGEST) {
                    self.at_bound.store(true, Ordering::Relaxed);
                }
                best.iter().sum()
            },
        ))
    }
}
