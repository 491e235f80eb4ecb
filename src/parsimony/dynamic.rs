//! Dynamic weighting.

use super::{Characters, Costs, Found, Score, Search};
use crate::{Error, Result};

/// A kind of change that is rarer than this, or never seen, costs no more.
const GREATEST_COST: f64 = 100.0;

/// One search of a [`Reweighting`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The costs under which it searched.
    pub costs: Costs,
    /// What it found.
    pub found: Found,
}

/// The result of [`Search::reweigh`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reweighting {
    /// One or more. The last has the result.
    pub rounds: Vec<Round>,
    /// Whether the last tree gives back the costs under which it was found.
    pub has_settled: bool,
}

impl Search<'_> {
    /// Dynamic weighting (Williams and Fitch 1990): searches, counts each kind of change, makes
    /// rare kinds costly, and searches again.
    ///
    /// **Formula.** The first round has the costs of `characters`. A kind then costs the
    /// [count](Score::change_count) of the commonest kind over its own, to two decimals and at most 100. The two
    /// directions of a change are counted together, and no change costs more than it would by way of other states,
    /// so the root does not matter. Each search starts from the tree before. It ends when costs come up that it has
    /// had, after `most_rounds`, or when the watcher cancels.
    ///
    /// # Errors
    ///
    /// Those of [`run`](Self::run); [`Error::InvalidParameter`] for no rounds.
    pub fn reweigh(mut self, characters: &Characters, most_rounds: usize) -> Result<Reweighting> {
        Error::require(most_rounds > 0, "the number of rounds", 0, "at least 1")?;
        let (mut characters, mut rounds) = (characters.clone(), Vec::<Round>::new());
        loop {
            let found =
                self.run_from(&characters, rounds.last().map(|round| round.found.score.tree()))?;
            let next = costs_from(&found.score, characters.costs.states())?;
            let (has_settled, is_cancelled) = (next == characters.costs, found.is_cancelled);
            rounds.push(Round { costs: characters.costs.clone(), found });
            if is_cancelled
                || rounds.len() == most_rounds
                || rounds.iter().any(|round| round.costs == next)
            {
                return Ok(Reweighting { rounds, has_settled });
            }
            characters = characters.with_costs(&next)?;
        }
    }
}

fn costs_from(score: &Score, states: &str) -> Result<Costs> {
    let mut costs = Costs::from_fn(states, |_, _| 0.0)?;
    let kinds = states.chars().flat_map(|a| states.chars().map(move |b| (a, b)));
    let counts =
        Vec::from_iter(kinds.map(|(a, b)| score.change_count(a, b) + score.change_count(b, a)));
    let (commonest, size) = (counts.iter().copied().fold(0.0, f64::max), states.len());
    let cents = |cell: usize| match commonest {
        _ if cell / size == cell % size => 0.0,
        0.0 => 100.0,
        _ => (100.0 * (commonest / counts[cell]).min(GREATEST_COST)).round(),
    };
    let mut cents = Vec::from_iter((0..counts.len()).map(cents));
    for (via, cell) in (0..size).flat_map(|via| (0..size * size).map(move |cell| (via, cell))) {
        cents[cell] =
            cents[cell].min(cents[cell / size * size + via] + cents[via * size + cell % size]);
    }
    costs.cells = cents.into_iter().map(|cents| cents / 100.0).collect();
    Ok(costs)
}
