//! The laws.

use super::failure::{Failure, Law, Violation};
use super::referee::{
    CriterionReferee, JoinReferee, TOLERANCE, Truth, Verdict, all_scores, scale_of,
};
use super::runner::Harness;
use super::sample::{FEWEST_LEAVES, Sample, matrix};
use crate::compare::Comparison;
use crate::join::{
    Agglomerator, EdgeEstimator, MeanLengths, Method, Midpoint, Reduction, SelectionCriterion,
    State,
};
use crate::matrix::{pair_index, pairs};
use crate::subtree::{Diversity, SubtreeReduction, join_with};
use crate::text::Names;
use crate::{DistanceMatrix, Tree};

/// [`Harness::check_consistency`], with the default settings.
///
/// # Errors
///
/// A counterexample.
///
/// # Example
///
/// ```
/// use neighbor_joining::join::{FixedMu, MeanLengths, QCriterion};
/// use neighbor_joining::{Agglomerator, harness};
///
/// harness::check_consistency(&Agglomerator::new(QCriterion, MeanLengths, FixedMu(0.3)))?;
/// # Ok::<(), harness::Failure>(())
/// ```
pub fn check_consistency(method: &dyn Method) -> Result<(), Failure> {
    Harness::new().check_consistency(method)
}

impl Harness {
    /// Bryant's Q1: at every join on additive data, each pair with the least score is a cherry.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_cherry_picking(
        &self,
        criterion: &(impl SelectionCriterion + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        self.run(Law::CherryPicking, FEWEST_LEAVES, Sample::additive, |sample, matrix| {
            referee(criterion.clone(), Some(Truth::new(&sample.tree)), matrix)
        })
    }

    /// Bryant's Q2: if the distances are dealt to the taxa in another order, the scores follow them.
    /// This is checked before the first join, on matrices that fit no tree.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_equivariance(
        &self,
        criterion: &(impl SelectionCriterion + Clone),
    ) -> Result<(), Failure> {
        self.run(Law::Equivariance, FEWEST_LEAVES, Sample::generic, |sample, matrix| {
            let (scores, order) = (first_scores(criterion, matrix)?, &sample.permutation);
            let expected: Vec<f64> =
                pairs(order.len()).map(|(y, x)| scores[pair_index(order[x], order[y])]).collect();
            same_scores(
                &first_scores(criterion, &sample.permuted(matrix))?,
                &expected,
                &format!("with the rows taken in the order {order:?}"),
            )
        })
    }

    /// Bryant's Q3: the scores of λδ + λ′δ′ are λ times those of δ plus λ′ times those of δ′.
    /// This is checked before the first join, on matrices that fit no tree.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_linearity(
        &self,
        criterion: &(impl SelectionCriterion + Clone),
    ) -> Result<(), Failure> {
        self.run(Law::Linearity, FEWEST_LEAVES, Sample::generic, |sample, first| {
            let second = sample.permuted(first);
            let combined =
                matrix(first.taxon_count(), |i, j| 2.0 * first[(i, j)] + 3.0 * second[(i, j)]);
            let parts =
                first_scores(criterion, first)?.into_iter().zip(first_scores(criterion, &second)?);
            let expected: Vec<f64> =
                parts.map(|(first, second)| 2.0 * first + 3.0 * second).collect();
            let data = format!(
                "on twice the matrix plus three times its rows in the order {:?}",
                sample.permutation
            );
            same_scores(&first_scores(criterion, &combined)?, &expected, &data)
        })
    }

    /// At every join, on tied data and on data that fit no tree, the criterion's own
    /// [`select`](SelectionCriterion::select) gives a pair whose score is the least, rounding aside.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_search(
        &self,
        criterion: &(impl SelectionCriterion + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        [Sample::generic, Sample::tied].into_iter().try_for_each(|data| {
            self.run(Law::Search, FEWEST_LEAVES, data, |_, matrix| {
                referee(criterion.clone(), None, matrix)
            })
        })
    }

    /// On additive data, the estimator gives every cherry its true lengths, in any order of joins.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_estimator(
        &self,
        estimator: &(impl EdgeEstimator + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        self.check_joins(Law::Estimator, |referee| {
            Agglomerator::new(referee, estimator.clone(), Midpoint)
        })
    }

    /// On additive data, every reduced matrix is that of the tree without the cherry.
    ///
    /// The engine's formula ensures this for any moderate μ. So what this finds is a μ that is NaN
    /// or huge, the wrong number of weights, and a panic. To check the values of μ, compare them
    /// with a naive version.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_reduction(
        &self,
        reduction: &(impl Reduction + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        self.check_joins(Law::Reduction, |referee| {
            Agglomerator::new(referee, MeanLengths, reduction.clone())
        })
    }

    fn check_joins(
        &self,
        law: Law,
        compose: impl Fn(JoinReferee) -> Agglomerator,
    ) -> Result<(), Failure> {
        self.run(law, FEWEST_LEAVES, Sample::additive, |sample, matrix| {
            let verdict = Verdict::default();
            verdict.of_run(&compose(JoinReferee::new(sample, &verdict)), matrix)
        })
    }

    /// From the distances of a tree, the method gives back that tree, with all its lengths.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_consistency(&self, method: &dyn Method) -> Result<(), Failure> {
        self.run(Law::Consistency, FEWEST_LEAVES, Sample::additive, |sample, matrix| {
            same_tree(&method.build_tree(matrix.clone())?, &sample.tree)
        })
    }

    /// From the exact weights of the subtrees on `size` leaves, `reduction` and `method` give back
    /// the tree, with all its lengths. Only trees of 2 × `size` − 1 leaves or more are tried, and
    /// `size` is held within 2 to 8, or to 5 for an exhaustive harness.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_subtree_consistency(
        &self,
        reduction: &dyn SubtreeReduction,
        method: &dyn Method,
        size: usize,
    ) -> Result<(), Failure> {
        let size = size.clamp(2, if self.exhaustive { 5 } else { 8 });
        self.run(
            Law::SubtreeConsistency,
            FEWEST_LEAVES.max(2 * size - 1),
            Sample::additive,
            |sample, _| {
                let built = join_with(&Diversity::new(&sample.tree, size)?, reduction, method)?;
                same_tree(&built, &sample.tree).map_err(|violation| Violation {
                    detail: format!("with m = {size}, {}", violation.detail),
                    ..violation
                })
            },
        )
    }

    /// If every distance is off by less than half the shortest edge, the method still gives the true
    /// topology. No method can promise more (Atteson 1999).
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_safety_radius(&self, method: &dyn Method) -> Result<(), Failure> {
        self.run(
            Law::SafetyRadius,
            FEWEST_LEAVES,
            |sample| sample.noisy(0.499),
            |sample, matrix| same_topology(&method.build_tree(matrix.clone())?, &sample.tree),
        )
    }
}

fn referee(
    criterion: impl SelectionCriterion + Clone + Send + Sync + 'static,
    truth: Option<Truth>,
    matrix: &DistanceMatrix,
) -> Result<(), Violation> {
    let verdict = Verdict::default();
    let referee = CriterionReferee { criterion, truth, verdict: verdict.clone() };
    verdict.of_run(&Agglomerator::new(referee, MeanLengths, Midpoint), matrix)
}

/// The scores before the first join.
pub(super) fn first_scores(
    criterion: &(impl SelectionCriterion + Clone),
    matrix: &DistanceMatrix,
) -> crate::Result<Vec<f64>> {
    let (mut criterion, state) = (criterion.clone(), State::new(matrix)?);
    criterion.start(&state)?;
    all_scores(&criterion, &state)
}

pub(super) fn same_scores(found: &[f64], expected: &[f64], data: &str) -> Result<(), Violation> {
    let tolerance = TOLERANCE * scale_of(expected);
    let mut scores = found.iter().zip(expected).zip(pairs(found.len() + 1));
    match scores.find(|((found, expected), _)| (*found - *expected).abs() > tolerance) {
        Some(((found, expected), (y, x))) => Err(Violation::before_any_join(format!(
            "{data}, the score of rows {x} and {y} is {found}, but should be {expected}"
        ))),
        None => Ok(()),
    }
}

/// The join, counting from 1, that made `node` of `built`.
fn join_of(built: &Tree, node: usize) -> Option<usize> {
    Some(node + 1 - built.leaf_count())
}

fn same_topology(built: &Tree, truth: &Tree) -> Result<(), Violation> {
    if Comparison::new().robinson_foulds(built, truth)?.distance() == 0 {
        return Ok(());
    }
    let is_false = |node: &crate::tree::Node<'_>| truth.rooted_at_outgroup(node.taxa()).is_err();
    Err(match built.joins().filter(|node| node.parent().is_some()).find(is_false) {
        Some(node) => Violation {
            join: join_of(built, node.index()),
            detail: format!("{} is no side of a true split, in {built}", Names(&node.taxa())),
        },
        None => Violation::new(format!("a true split is not in {built}")),
    })
}

fn same_tree(built: &Tree, truth: &Tree) -> Result<(), Violation> {
    same_topology(built, truth)?;
    built.required_lengths()?;
    let unrooted = built.as_unrooted();
    for node in unrooted.nodes().skip(unrooted.leaf_count()).flat_map(|parent| parent.children()) {
        let expected = truth
            .rooted_at_outgroup(node.taxa())?
            .root()
            .children()
            .filter_map(|half| half.length())
            .sum::<f64>();
        let found = node.length().unwrap_or(0.0);
        if (found - expected).abs() > TOLERANCE * truth.total_length() {
            let detail = format!(
                "the edge of {} is {found}, but should be {expected}, in {built}",
                Names(&node.taxa())
            );
            let join = (*unrooted == *built)
                .then(|| join_of(built, built.parents[node.index()]))
                .flatten();
            return Err(Violation { join, detail });
        }
    }
    Ok(())
}
