//! Holding a component to a reference, on data that fit no tree.

use super::Harness;
use super::failure::{Failure, Law};
use super::judge::Judge;
use super::laws::referee;
use super::referee::{Standard, Verdict, describe};
use super::sample::{FEWEST_LEAVES, Sample};
use crate::join::{
    Agglomerator, EdgeEstimator, IncompleteQ, Join, MeanLengths, Method, Midpoint, Mu, Pair,
    Reduction, SelectionCriterion, State,
};
use crate::text::Names;

/// These find the bugs that leave a method consistent. Each tries every kind of sample, as an
/// [audit](Self::audit) does, with distances off by up to 28%, and its [`Failure::join`] is the
/// first at which the two part.
impl Harness {
    /// At every join, `estimator` gives the lengths that `reference` does.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn compare_estimators(
        &self,
        estimator: &(impl EdgeEstimator + Clone + Send + Sync + 'static),
        reference: &(impl EdgeEstimator + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        self.compare_in_tandem(estimator, reference, |tandem| {
            Agglomerator::new(IncompleteQ::new(), tandem, Midpoint)
        })
    }

    /// At every join, the μ of `reduction` gives the new distances that the μ of `reference` does.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn compare_reductions(
        &self,
        reduction: &(impl Reduction + Clone + Send + Sync + 'static),
        reference: &(impl Reduction + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        self.compare_in_tandem(reduction, reference, |tandem| {
            Agglomerator::new(IncompleteQ::new(), MeanLengths, tandem)
        })
    }

    /// At every join, `criterion` selects a pair to which `reference` gives its least score.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn compare_criteria(
        &self,
        criterion: &(impl SelectionCriterion + Clone + Send + Sync + 'static),
        reference: &(impl SelectionCriterion + Clone + Send + Sync + 'static),
    ) -> Result<(), Failure> {
        let harness = self.with_all_kinds().of_scores();
        harness.run(Law::Agreement, FEWEST_LEAVES, Sample::untied, |_, matrix| {
            let standard = Standard::Reference(reference.clone(), self.share());
            referee(criterion.clone(), standard, matrix.clone().into())
        })
    }

    /// `method` gives the unrooted tree that `reference` does, with its lengths. Only the finished
    /// trees can be seen, so the join that is named may come after the cause.
    ///
    /// # Errors
    ///
    /// A counterexample.
    pub fn compare_methods(
        &self,
        method: &dyn Method,
        reference: &dyn Method,
    ) -> Result<(), Failure> {
        let harness = self.with_all_kinds().of_methods();
        harness.run(Law::Agreement, FEWEST_LEAVES, Sample::untied, |_, matrix| {
            let expected = &reference.build_tree(matrix.clone())?;
            let (called, checks_lengths) = ("a split of the reference", expected.depths().is_ok());
            Judge { expected, called, tolerance: self.share(), checks_lengths }
                .judge(&method.build_tree(matrix.clone())?)
        })
    }

    fn compare_in_tandem<C: Clone, R: Clone>(
        &self,
        component: &C,
        reference: &R,
        compose: impl Fn(Tandem<C, R>) -> Agglomerator,
    ) -> Result<(), Failure> {
        self.with_all_kinds().run(
            Law::Agreement,
            FEWEST_LEAVES,
            Sample::untied,
            |sample, matrix| {
                let verdict = Verdict::default();
                let tandem = Tandem {
                    component: component.clone(),
                    reference: reference.clone(),
                    tolerance: self.length(sample),
                    verdict: verdict.clone(),
                };
                verdict.of_run(&compose(tandem), sample.punctured(matrix))
            },
        )
    }
}

/// Two components in one run, which goes on with the answers of the first.
#[derive(Clone)]
struct Tandem<C, R> {
    component: C,
    reference: R,
    tolerance: f64,
    verdict: Verdict,
}

fn complain(verdict: &Verdict, pair: &Pair<'_>, what: &str, position: usize, values: [f64; 2]) {
    let (state, [found, expected]) = (pair.state(), values);
    let (joined, taxa) = (describe(state, pair.positions()), state.taxa(position));
    let detail = format!("{what} {} is {found}, but the reference gives {expected}", Names(&taxa));
    verdict.complain(state, format!("joining {joined}, {detail}"));
}

impl<C: EdgeEstimator, R: EdgeEstimator> EdgeEstimator for Tandem<C, R> {
    fn lengths(&mut self, pair: &Pair<'_>) -> [f64; 2] {
        let (found, expected) = (self.component.lengths(pair), self.reference.lengths(pair));
        for (end, position) in pair.positions().into_iter().enumerate() {
            if expected[end].is_nan() || (found[end] - expected[end]).abs() > self.tolerance {
                complain(&self.verdict, pair, "the edge of", position, [found[end], expected[end]]);
            }
        }
        found
    }

    fn start(&mut self, state: &State) -> crate::Result<()> {
        self.reference.start(state).and_then(|()| self.component.start(state))
    }

    fn update(&mut self, join: &Join<'_>) {
        self.component.update(join);
        self.reference.update(join);
    }
}

impl<C: Reduction, R: Reduction> Reduction for Tandem<C, R> {
    fn mu(&mut self, pair: &Pair<'_>) -> Mu<'_> {
        let (found, expected) = (self.component.mu(pair), self.reference.mu(pair));
        let ([from_x, from_y], [to_x, to_y]) = (pair.rows(), MeanLengths.lengths(pair));
        // The engine reports a list of the wrong length.
        if matches!(found, Mu::PerNode(each) if each.len() != from_x.len()) {
            return found;
        }
        for (k, other) in pair.others().enumerate() {
            // Where x and y agree on a distance, μ is immaterial, and may be ill-conditioned.
            let (values, discord) =
                ([found.at(k), expected.at(k)], from_x[k] - to_x - (from_y[k] - to_y));
            if values[1].is_nan() || ((values[0] - values[1]) * discord).abs() > self.tolerance {
                complain(&self.verdict, pair, "μ for", other, values);
                break;
            }
        }
        found
    }

    fn start(&mut self, state: &State) -> crate::Result<()> {
        self.component.start(state)?;
        self.reference.start(state)
    }

    fn update(&mut self, join: &Join<'_>) {
        self.reference.update(join);
        self.component.update(join);
    }
}
