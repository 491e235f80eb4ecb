//! The laws.

use super::failure::{Failure, Law, Violation};
use super::judge::{Judge, size_of_tree};
use super::referee::{CriterionReferee, JoinReferee, Standard, Verdict, all_scores, scale_of};
use super::sample::{FEWEST_LEAVES, Sample};
use super::truth::Truth;
use super::{Harness, SampleKind};
use crate::join::{
    Agglomerator, EdgeEstimator, MeanLengths, Method, Midpoint, QCriterion, Reduction,
    SelectionCriterion, State,
};
use crate::matrix::{pair_index, pairs};
use crate::{DistanceMatrix, IncompleteMatrix, Tree};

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
    /// With missing distances, the pair that it selects is.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_cherry_picking(
        &self,
        criterion: &(impl SelectionCriterion + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        let harness = match criterion.accepts_missing() {
            true => *self,
            false => self.without(SampleKind::Missing, "the criterion does not accept them"),
        };
        harness.run(Law::CherryPicking, FEWEST_LEAVES, Sample::additive, |sample, matrix| {
            let standard =
                Standard::<QCriterion>::Cherries(Truth::new(matrix), self.length(sample));
            referee(criterion.clone(), standard, sample.punctured(matrix))
        })
    }

    /// Bryant's Q2: if the distances are dealt to the taxa in another order, the scores follow
    /// them. This is checked before the first join, on matrices that fit no tree.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_equivariance(
        &self,
        criterion: &(impl SelectionCriterion + Clone),
    ) -> Result<(), Failure> {
        self.of_scores().run(Law::Equivariance, FEWEST_LEAVES, Sample::generic, |sample, matrix| {
            let (scores, order) = (first_scores(criterion, matrix)?, &sample.permutation);
            let expected: Vec<f64> =
                pairs(order.len()).map(|(y, x)| scores[pair_index(order[x], order[y])]).collect();
            same_scores(
                &first_scores(criterion, &sample.permuted(matrix))?,
                &expected,
                self.share(),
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
        self.of_scores().run(Law::Linearity, FEWEST_LEAVES, Sample::generic, |sample, first| {
            let second = sample.permuted(first);
            let combined = sample.matrix(|i, j| 2.0 * first[(i, j)] + 3.0 * second[(i, j)]);
            let parts =
                first_scores(criterion, first)?.into_iter().zip(first_scores(criterion, &second)?);
            let expected: Vec<f64> =
                parts.map(|(first, second)| 2.0 * first + 3.0 * second).collect();
            let data = format!(
                "on twice the matrix plus three times its rows in the order {:?}",
                sample.permutation
            );
            same_scores(&first_scores(criterion, &combined)?, &expected, self.share(), &data)
        })
    }

    /// At every join, on tied data and on data that fit no tree, the criterion's own
    /// [`select`](SelectionCriterion::select) gives a pair whose score is the least, rounding
    /// aside.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_search(
        &self,
        criterion: &(impl SelectionCriterion + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        let harness = self.of_scores();
        [Sample::generic, Sample::tied].into_iter().try_for_each(|data| {
            harness.run(Law::Search, FEWEST_LEAVES, data, |_, matrix| {
                let standard = Standard::<QCriterion>::OwnScores(self.share());
                referee(criterion.clone(), standard, matrix.clone().into())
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
    /// or huge, the wrong number of weights, and a panic. To check the values of μ, use
    /// [`compare_reductions`](Self::compare_reductions).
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
            let referee =
                JoinReferee::new(sample, Truth::new(matrix), self.length(sample), &verdict);
            verdict.of_run(&compose(referee), sample.punctured(matrix))
        })
    }

    /// From the distances of a tree, the method gives back that tree, with all its lengths.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_consistency(&self, method: &dyn Method) -> Result<(), Failure> {
        self.of_methods().run(
            Law::Consistency,
            FEWEST_LEAVES,
            Sample::additive,
            |sample, matrix| self.judge(&method.build_tree(matrix.clone())?, sample, true),
        )
    }

    /// From the distances of a tree, the method gives back its splits and its labels, with any
    /// lengths or none.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_topology(&self, method: &dyn Method) -> Result<(), Failure> {
        self.of_methods().run(Law::Topology, FEWEST_LEAVES, Sample::additive, |sample, matrix| {
            self.judge(&method.build_tree(matrix.clone())?, sample, false)
        })
    }

    /// If every distance is off by less than half the shortest edge, the method still gives the
    /// true topology. No method can promise more (Atteson 1999). A tree with polytomies gets half
    /// that noise, which is what NJ bears there (Mihaescu, Levy and Pachter 2009).
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn check_safety_radius(&self, method: &dyn Method) -> Result<(), Failure> {
        self.of_methods().run(
            Law::SafetyRadius,
            FEWEST_LEAVES,
            |sample| sample.noisy(if sample.has_polytomy() { 0.249 } else { 0.499 }),
            |sample, matrix| self.judge(&method.build_tree(matrix.clone())?, sample, false),
        )
    }

    pub(super) fn of_methods(&self) -> Self {
        self.without(SampleKind::Missing, "a method takes complete matrices")
    }

    pub(super) fn of_scores(&self) -> Self {
        self.without(SampleKind::Missing, "with holes, scores need not be comparable")
    }

    /// The tolerance, as a length.
    pub(super) fn length(&self, sample: &Sample) -> f64 {
        self.share() * size_of_tree(&sample.truth())
    }

    pub(super) fn judge(
        &self,
        built: &Tree,
        sample: &Sample,
        lengths: bool,
    ) -> Result<(), Violation> {
        let (expected, tolerance) = (&sample.truth(), self.share());
        Judge { expected, called: "a true split", tolerance, checks_lengths: lengths }.judge(built)
    }
}

pub(super) fn referee(
    criterion: impl SelectionCriterion + Clone + Send + Sync + 'static,
    standard: Standard<impl SelectionCriterion + Clone + Send + Sync + 'static>,
    matrix: IncompleteMatrix,
) -> Result<(), Violation> {
    let verdict = Verdict::default();
    let referee = CriterionReferee { criterion, standard, verdict: verdict.clone() };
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

fn same_scores(found: &[f64], expected: &[f64], share: f64, data: &str) -> Result<(), Violation> {
    let tolerance = share * scale_of(expected);
    let mut scores = found.iter().zip(expected).zip(pairs(found.len() + 1));
    match scores.find(|((found, expected), _)| (*found - *expected).abs() > tolerance) {
        Some(((found, expected), (y, x))) => Err(Violation::before_any_join(format!(
            "{data}, the score of rows {x} and {y} is {found}, but should be {expected}"
        ))),
        None => Ok(()),
    }
}
