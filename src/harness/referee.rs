//! Criteria that judge a run from within the engine, join by join.

use std::sync::{Arc, OnceLock};

use super::failure::Violation;
use super::guard::guarded;
use super::sample::Sample;
use super::truth::Truth;
use crate::join::{Agglomerator, Join, Searcher, SelectionCriterion, State};
use crate::matrix::pairs;
use crate::text::Names;
use crate::{Error, IncompleteMatrix, Result};

/// Where a referee leaves its first complaint.
#[derive(Clone, Default)]
pub(super) struct Verdict(Arc<OnceLock<(usize, String)>>);

impl Verdict {
    pub(super) fn complain(&self, state: &State, detail: String) {
        self.0.get_or_init(|| (state.taxon_count() - state.node_count() + 1, detail));
    }

    /// Runs `method`, whose referee has a clone of this verdict.
    pub(super) fn of_run(
        &self,
        method: &Agglomerator,
        matrix: IncompleteMatrix,
    ) -> Result<(), Violation> {
        let mut joins = 0;
        let outcome = guarded(|| {
            Ok(method.build_incomplete_watched(matrix, |_| {
                joins += 1;
                std::ops::ControlFlow::Continue(())
            })?)
        });
        match (self.0.get().cloned(), outcome) {
            (Some((join, detail)), _) => Err(Violation { join: Some(join), detail }),
            (None, Err(violation)) => Err(Violation { join: Some(joins + 1), ..violation }),
            (None, Ok(_)) => Ok(()),
        }
    }
}

pub(super) fn describe(state: &State, [x, y]: [usize; 2]) -> String {
    format!("{} and {}", Names(&state.taxa(x)), Names(&state.taxa(y)))
}

/// The score of every pair, in the order of a triangle. None is NaN.
pub(super) fn all_scores(criterion: &impl SelectionCriterion, state: &State) -> Result<Vec<f64>> {
    let score = |(y, x)| match criterion.score(state, x, y) {
        score if score.is_nan() => {
            Err(state.invalid_answer("selection criterion", "the score NaN".into(), &[x, y]))
        }
        score => Ok(score),
    };
    pairs(state.node_count()).map(score).collect()
}

/// The largest finite magnitude.
pub(super) fn scale_of(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).filter(|value| value.is_finite()).fold(0.0, f64::max)
}

/// What a criterion is held to.
#[derive(Clone)]
pub(super) enum Standard<R> {
    /// Every pair with the least score is a cherry, give or take this length.
    Cherries(Truth, f64),
    /// The pair that it selects has the least of its own scores, give or take this share.
    OwnScores(f64),
    /// The same of the scores of a reference.
    Reference(R, f64),
}

#[derive(Clone)]
pub(super) struct CriterionReferee<C, R> {
    pub(super) criterion: C,
    pub(super) standard: Standard<R>,
    pub(super) verdict: Verdict,
}

/// The pairs that have the least of `scores`, and that score.
fn best_pairs(scores: &[f64], nodes: usize) -> (Vec<[usize; 2]>, f64) {
    let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
    let best = pairs(nodes).zip(scores).filter(|&(_, &score)| score == least);
    (best.map(|((y, x), _)| [x, y]).collect(), least)
}

/// What is wrong with `chosen`, if its score is not the least. The engine refuses what is no pair.
fn worse_than_best(
    state: &State,
    scores: &[f64],
    [a, b]: [usize; 2],
    share: f64,
) -> Option<String> {
    let (pair, (best, least)) = ([a.min(b), a.max(b)], best_pairs(scores, state.node_count()));
    let (_, &score) = pairs(state.node_count()).zip(scores).find(|&((y, x), _)| [x, y] == pair)?;
    (score > least + share * scale_of(scores)).then(|| {
        let (chosen, best) = (describe(state, pair), describe(state, best[0]));
        format!("the search chose {chosen} with the score {score}, but {best} have {least}")
    })
}

impl<C: SelectionCriterion, R: SelectionCriterion> CriterionReferee<C, R> {
    /// The pair to join, or a complaint.
    fn judge(
        &mut self,
        state: &State,
        searcher: &mut Searcher,
    ) -> Result<Result<[usize; 2], String>> {
        let (scores, share, whose) = match &self.standard {
            Standard::Cherries(truth, tolerance) => {
                // With holes, scores are not quite comparable, so it is the selection that counts.
                let (best, why) = if state.missing_count() > 0 {
                    (vec![self.criterion.select(state, searcher)?], "were selected".to_owned())
                } else {
                    let (best, least) =
                        best_pairs(&all_scores(&self.criterion, state)?, state.node_count());
                    (best, format!("have the least score, {least}"))
                };
                let is_pair = |&&[x, y]: &&[usize; 2]| x != y && x.max(y) < state.node_count();
                let wrong =
                    best.iter().filter(is_pair).find(|&&pair| !truth.is_cherry(pair, *tolerance));
                return Ok(wrong.map_or(Ok(best[0]), |&pair| {
                    Err(format!("{} {why}, but are not a cherry", describe(state, pair)))
                }));
            }
            Standard::OwnScores(share) => (all_scores(&self.criterion, state)?, *share, ""),
            Standard::Reference(reference, share) => {
                (all_scores(reference, state)?, *share, "by the scores of the reference, ")
            }
        };
        let chosen = self.criterion.select(state, searcher)?;
        let complaint = worse_than_best(state, &scores, chosen, share);
        Ok(complaint.map_or(Ok(chosen), |complaint| Err(format!("{whose}{complaint}"))))
    }
}

impl<C: SelectionCriterion, R: SelectionCriterion> SelectionCriterion for CriterionReferee<C, R> {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        self.criterion.score(state, x, y)
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        self.judge(state, searcher)?.map_err(|complaint| {
            self.verdict.complain(state, complaint);
            Error::Cancelled
        })
    }

    fn start(&mut self, state: &State) -> Result<()> {
        if let Standard::Reference(reference, _) = &mut self.standard {
            reference.start(state)?;
        }
        self.criterion.start(state)
    }

    fn update(&mut self, join: &Join<'_>) {
        self.criterion.update(join);
        match &mut self.standard {
            Standard::Cherries(truth, _) => _ = truth.join(join.pair().positions()),
            Standard::Reference(reference, _) => reference.update(join),
            Standard::OwnScores(_) => {}
        }
    }

    fn accepts_missing(&self) -> bool {
        self.criterion.accepts_missing()
    }
}

/// Picks true cherries, in an order that varies with the sample, and judges what is made of them.
#[derive(Clone)]
pub(super) struct JoinReferee {
    truth: Truth,
    priorities: Vec<usize>,
    tolerance: f64,
    verdict: Verdict,
}

impl JoinReferee {
    pub(super) fn new(sample: &Sample, truth: Truth, tolerance: f64, verdict: &Verdict) -> Self {
        Self { truth, priorities: sample.permutation.clone(), tolerance, verdict: verdict.clone() }
    }
}

impl SelectionCriterion for JoinReferee {
    fn score(&self, _: &State, x: usize, y: usize) -> f64 {
        if self.truth.is_cherry([x, y], 0.0) { self.priorities[x] as f64 } else { f64::INFINITY }
    }

    fn update(&mut self, join: &Join<'_>) {
        let (pair, state) = (join.pair(), join.pair().state());
        let (lengths, new_row) = self.truth.join(pair.positions());
        let edges = pair.positions().into_iter().zip(join.lengths().into_iter().zip(lengths));
        let row = pair.others().zip(join.new_row().iter().copied().zip(new_row.iter().copied()));
        let all = (edges.map(|edge| ("the edge of", edge)))
            .chain(row.map(|cell| ("the new distance to", cell)));
        for (what, (position, (found, expected))) in all {
            if (found - expected).abs() > self.tolerance {
                let (joined, taxa) = (describe(state, pair.positions()), state.taxa(position));
                let detail =
                    format!("{what} {} is {found}, but should be {expected}", Names(&taxa));
                return self.verdict.complain(state, format!("joining {joined}, {detail}"));
            }
        }
    }

    fn accepts_missing(&self) -> bool {
        true
    }
}
