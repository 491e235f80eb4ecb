//! Criteria that judge a run from within the engine, join by join.

use std::sync::{Arc, OnceLock};

use super::failure::Violation;
use super::sample::Sample;
use crate::join::{Agglomerator, Join, Searcher, SelectionCriterion, State};
use crate::matrix::pairs;
use crate::text::Names;
use crate::{DistanceMatrix, Error, Result, Tree};

/// Values that differ by less than this share of their scale are the same but for rounding.
pub(super) const TOLERANCE: f64 = 1e-9;

/// Where a referee leaves its first complaint.
#[derive(Clone, Default)]
pub(super) struct Verdict(Arc<OnceLock<(usize, String)>>);

impl Verdict {
    fn complain(&self, state: &State, detail: String) {
        self.0.get_or_init(|| (state.taxon_count() - state.node_count() + 1, detail));
    }

    /// Runs `method`, whose referee has a clone of this verdict.
    pub(super) fn of_run(
        &self,
        method: &Agglomerator,
        matrix: &DistanceMatrix,
    ) -> Result<(), Violation> {
        let mut joins = 0;
        let outcome = super::runner::guarded(|| {
            Ok(method.build_watched(matrix, |_| {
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

/// The true tree, as it loses its cherries.
#[derive(Clone)]
pub(super) struct Truth {
    tree: Tree,
    /// The vertex of each id.
    vertices: Vec<usize>,
    joined: Vec<bool>,
}

impl Truth {
    pub(super) fn new(tree: &Tree) -> Self {
        Self {
            tree: tree.clone(),
            vertices: (0..tree.leaf_count()).collect(),
            joined: vec![false; tree.node_count()],
        }
    }

    /// The one neighbour of a running node that is not within its cluster.
    fn neighbour(&self, id: usize) -> usize {
        let vertex = self.vertices[id];
        let below = self.tree.children_of(vertex).iter().find(|&&child| !self.joined[child]);
        below.copied().unwrap_or(self.tree.parents[vertex])
    }

    pub(super) fn is_cherry(&self, [x, y]: [usize; 2]) -> bool {
        self.neighbour(x) == self.neighbour(y)
    }

    /// Joins a cherry, and returns its vertex.
    pub(super) fn join(&mut self, ids: [usize; 2]) -> usize {
        let vertex = self.neighbour(ids[0]);
        ids.into_iter().for_each(|id| self.joined[self.vertices[id]] = true);
        self.vertices.push(vertex);
        vertex
    }
}

fn ids(state: &State, positions: [usize; 2]) -> [usize; 2] {
    positions.map(|position| state.ids()[position])
}

fn describe(state: &State, [x, y]: [usize; 2]) -> String {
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

/// Judges a criterion: against the truth if it has one, and else its search against its scores.
#[derive(Clone)]
pub(super) struct CriterionReferee<C> {
    pub(super) criterion: C,
    pub(super) truth: Option<Truth>,
    pub(super) verdict: Verdict,
}

impl<C: SelectionCriterion> SelectionCriterion for CriterionReferee<C> {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        self.criterion.score(state, x, y)
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        let scores = all_scores(&self.criterion, state)?;
        let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
        let scored = || pairs(state.node_count()).map(|(y, x)| [x, y]).zip(scores.iter().copied());
        let mut best = scored().filter(|&(_, score)| score == least).map(|(pair, _)| pair);
        let first_best = best.clone().next().unwrap_or([0, 1]);
        let complaint = if let Some(truth) = &self.truth {
            let Some(wrong) = best.find(|&pair| !truth.is_cherry(ids(state, pair))) else {
                return Ok(first_best);
            };
            format!(
                "{} have the least score, {least}, but are not a cherry",
                describe(state, wrong)
            )
        } else {
            let chosen @ [a, b] = self.criterion.select(state, searcher)?;
            match scored().find(|&(pair, _)| pair == [a.min(b), a.max(b)]) {
                Some((pair, score)) if score > least + TOLERANCE * scale_of(&scores) => format!(
                    "the search chose {} with the score {score}, but {} have {least}",
                    describe(state, pair),
                    describe(state, first_best)
                ),
                _ => return Ok(chosen),
            }
        };
        self.verdict.complain(state, complaint);
        Err(Error::Cancelled)
    }

    fn start(&mut self, state: &State) -> Result<()> {
        self.criterion.start(state)
    }

    fn update(&mut self, join: &Join<'_>) {
        self.criterion.update(join);
        if let Some(truth) = &mut self.truth {
            truth.join(ids(join.pair().state(), join.pair().positions()));
        }
    }
}

/// Picks true cherries, in an order that varies with the sample, and judges what is made of them.
#[derive(Clone)]
pub(super) struct JoinReferee {
    truth: Truth,
    priorities: Vec<usize>,
    verdict: Verdict,
}

impl JoinReferee {
    pub(super) fn new(sample: &Sample, verdict: &Verdict) -> Self {
        Self {
            truth: Truth::new(&sample.tree),
            priorities: sample.permutation.clone(),
            verdict: verdict.clone(),
        }
    }
}

impl SelectionCriterion for JoinReferee {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        if self.truth.is_cherry(ids(state, [x, y])) {
            self.priorities[x] as f64
        } else {
            f64::INFINITY
        }
    }

    fn update(&mut self, join: &Join<'_>) {
        let (pair, state) = (join.pair(), join.pair().state());
        let vertex = self.truth.join(ids(state, pair.positions()));
        let (tree, mut distances) = (&self.truth.tree, Vec::new());
        tree.spread(vertex, 0.0, &mut distances, |distance, _, edge| {
            distance + tree.lengths[edge].unwrap_or(0.0)
        });
        let edges =
            pair.positions().into_iter().zip(join.lengths()).map(|found| ("the edge of", found));
        let row = pair
            .others()
            .zip(join.new_row().iter().copied())
            .map(|found| ("the new distance to", found));
        for (what, (position, found)) in edges.chain(row) {
            let expected = distances[self.truth.vertices[state.ids()[position]]];
            if (found - expected).abs() > TOLERANCE * tree.total_length() {
                let (joined, taxa) = (describe(state, pair.positions()), state.taxa(position));
                self.verdict.complain(
                    state,
                    format!(
                        "joining {joined}, {what} {} is {found}, but should be {expected}",
                        Names(&taxa)
                    ),
                );
            }
        }
    }
}
