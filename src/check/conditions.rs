//! The inequalities that metrics, ultrametrics and tree metrics obey.

use crate::random::Random;
use crate::subtree::{Subset, subset_count};
use crate::{IncompleteMatrix, Scalar};

/// The most sets of taxa that are tried. If there are more, so many are drawn at random.
const BUDGET: u64 = 2_000_000;
const WITNESSES: usize = 3;
/// An excess below this share of the largest side is put down to rounded input.
const TOLERANCE: f64 = 1e-5;

/// How often an inequality fails among the sets of three or four taxa.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Condition {
    /// The sets that were tried and have all their distances.
    pub tried: u64,
    /// Whether they are a random sample: above 229 taxa for triples, and 84 for quartets.
    pub sampled: bool,
    /// Those that fail by more than 10⁻⁵ of the larger side.
    pub violations: u64,
    /// The worst three, the worst first.
    pub worst: Vec<Witness>,
}

/// A set of taxa on which an inequality fails.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Witness {
    /// Their labels.
    pub taxa: Vec<String>,
    /// How far the larger side exceeds the other, in units of distance.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub excess: f64,
}

impl Condition {
    fn record(&mut self, labels: &[String], taxa: &[usize], larger: f64, bound: f64) {
        let excess = larger - bound;
        self.tried += 1;
        if excess <= TOLERANCE * larger.abs() {
            return;
        }
        self.violations += 1;
        let place = self.worst.partition_point(|witness| witness.excess >= excess);
        if place < WITNESSES {
            let taxa = taxa.iter().map(|&taxon| labels[taxon].clone()).collect();
            // A sample may draw the same set again.
            if self.worst.iter().all(|witness| witness.taxa != taxa) {
                self.worst.insert(place, Witness { taxa, excess });
                self.worst.truncate(WITNESSES);
            }
        }
    }
}

/// The triangle and the ultrametric inequality.
pub(super) fn of_triples<T: Scalar>(matrix: &IncompleteMatrix<T>) -> [Condition; 2] {
    let (mut triangle, mut ultrametric) = (Condition::default(), Condition::default());
    let d = |a, b| matrix.triangle.at(a, b);
    let sampled = for_each_set(matrix.taxon_count(), |taxa @ [i, j, k]| {
        if let Some([least, middle, largest]) = sorted([d(i, j), d(i, k), d(j, k)]) {
            triangle.record(matrix.labels(), &taxa, largest, least + middle);
            ultrametric.record(matrix.labels(), &taxa, largest, middle);
        }
    });
    [triangle, ultrametric].map(|condition| Condition { sampled, ..condition })
}

/// The four-point condition, and the mean δ of the quartets.
pub(super) fn of_quartets<T: Scalar>(matrix: &IncompleteMatrix<T>) -> (Condition, Option<f64>) {
    let (mut condition, mut deltas) = (Condition::default(), 0.0);
    let d = |a, b| matrix.triangle.at(a, b);
    let sampled = for_each_set(matrix.taxon_count(), |taxa @ [i, j, k, l]| {
        if let Some([least, middle, largest]) =
            sorted([d(i, j) + d(k, l), d(i, k) + d(j, l), d(i, l) + d(j, k)])
        {
            let before = condition.violations;
            condition.record(matrix.labels(), &taxa, largest, middle);
            if condition.violations > before {
                deltas += (largest - middle) / (largest - least);
            }
        }
    });
    let mean = (condition.tried > 0).then(|| deltas / condition.tried as f64);
    (Condition { sampled, ..condition }, mean)
}

fn sorted(mut values: [f64; 3]) -> Option<[f64; 3]> {
    values.sort_unstable_by(f64::total_cmp);
    values.iter().all(|value| !value.is_nan()).then_some(values)
}

/// Visits all sets of N taxa, or a fixed random sample of them. Says whether it sampled.
fn for_each_set<const N: usize>(taxa: usize, mut visit: impl FnMut([usize; N])) -> bool {
    let count = if taxa < N { 0 } else { subset_count(taxa, N).unwrap_or(u64::MAX) };
    if count <= BUDGET {
        let mut subset = Subset::with_rank(taxa, N, 0);
        for _ in 0..count {
            visit(std::array::from_fn(|place| subset.members[place]));
            subset.advance();
        }
        return false;
    }
    let mut random = Random::new(0);
    let draws = std::iter::repeat_with(|| {
        let mut set = [(); N].map(|()| random.below(taxa));
        set.sort_unstable();
        set
    });
    draws.filter(|set| set.is_sorted_by(|a, b| a < b)).take(BUDGET as usize).for_each(visit);
    true
}
