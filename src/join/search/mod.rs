//! Finding the best pair.

mod bounded;
mod drift;
mod exhaustive;
mod kernels;
mod shortlist;
mod twins;

use std::fmt;

use fearless_simd::Level;

use self::bounded::Bounds;
use self::exhaustive::{Candidate, Landscape};
use super::State;
use crate::matrix::{pairs, with_cells};
use crate::{Error, Result, Scalar};

/// How [`Searcher::minimize`] finds the best pair. Both ways find the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Search {
    /// Skip the pairs that provably cannot win. On typical data a run takes about O(n²).
    #[default]
    Auto,
    /// Score every pair at every join, vectorised and threaded: O(n³).
    Exhaustive,
}

/// Below this many nodes, scanning every pair costs less than keeping bounds.
const FEW_NODES: usize = 96;

/// The engine's searches, at the service of any [`SelectionCriterion`](super::SelectionCriterion).
///
/// # Ties
///
/// Of pairs x < y with the same score, both searches take the one with the least y, and of those
/// the one with the least x: the first in the lower triangle of the [`State`]. Scores are compared
/// as computed in `f64`, with no tolerance. Neither threads nor instruction sets change the result.
pub struct Searcher {
    search: Search,
    level: Level,
    /// The offset of each slot; −∞ for the dead, whose pairs then score +∞.
    offsets: Vec<f64>,
    bounds: Bounds,
    scanned_everything: bool,
}

impl Searcher {
    pub(crate) fn new(search: Search) -> Self {
        let (level, offsets, bounds) = (Level::new(), Vec::new(), Bounds::default());
        Self { search, level, offsets, bounds, scanned_everything: false }
    }

    /// The pair `[x, y]` with the least `score(x, y)`, by calling it for all x < y. O(r²).
    ///
    /// A score of +∞ rules a pair out, and so does a missing distance.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidAnswer`] if a score is NaN or −∞; [`Error::Unlinked`] if all pairs are
    /// ruled out.
    pub fn scan(
        &mut self,
        state: &State,
        mut score: impl FnMut(usize, usize) -> f64,
    ) -> Result<[usize; 2]> {
        let mut best = (f64::INFINITY, None);
        let holes = state.missing_count() > 0;
        for (y, x) in pairs(state.node_count()) {
            if holes && state.distance(x, y).is_nan() {
                continue;
            }
            let score = score(x, y);
            if score.is_nan() || score == f64::NEG_INFINITY {
                let answer = format!("the score {score}");
                return Err(state.invalid_answer("selection criterion", answer, &[x, y]));
            }
            if score < best.0 {
                best = (score, Some([x, y]));
            }
        }
        best.1.ok_or_else(|| state.unlinked())
    }

    /// The pair `[x, y]` with the least `scale * distance(x, y) - (offsets[x] + offsets[y])`.
    ///
    /// This is the fast search, and it returns exactly what [`scan`](Self::scan) would for that
    /// expression. It is right for any offsets, and fast when `offsets[x] / scale` changes little
    /// from one join to the next. `state` must be the one that came with the searcher.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless `scale` is positive and there is one offset for each
    /// node; [`Error::InvalidAnswer`] if an offset is NaN; [`Error::Overflow`] if one, or its
    /// ratio to `scale`, is beyond a quarter of [`f64::MAX`], or the best score is not finite.
    pub fn minimize(&mut self, state: &State, scale: f64, offsets: &[f64]) -> Result<[usize; 2]> {
        let count = state.node_count();
        Error::require_taxa(count, 2)?;
        Error::require(
            scale.is_normal() && scale > 0.0,
            "the scale of a search",
            scale,
            "positive",
        )?;
        Error::require(
            offsets.len() == count,
            "the number of offsets",
            offsets.len(),
            "that of the nodes",
        )?;
        if let Some(x) = kernels::first_beyond(offsets, f64::MAX / 4.0 * scale.min(1.0)) {
            return Err(match offsets[x] {
                offset if offset.is_nan() => {
                    state.invalid_answer("selection criterion", "the offset NaN".into(), &[x])
                }
                offset => state.overflow(&[x], offset),
            });
        }
        if state.missing_count() > 0 {
            return self
                .scan(state, |x, y| scale * state.distance(x, y) - (offsets[x] + offsets[y]));
        }

        let store = &state.store;
        if self.offsets.is_empty() {
            self.offsets.reserve(2 * count);
        }
        self.offsets.resize(store.slots().used(), 0.0);
        store.slots().scatter(offsets, f64::NEG_INFINITY, &mut self.offsets);
        let slots = store.slots().live();
        let best = with_cells!(store.cells(), cells => self.best(cells, slots, scale));
        if best.score == f64::INFINITY {
            return Err(state.overflow(&[0, 1], best.score));
        }
        let pair = [store.slots().position(best.column), store.slots().position(best.row)];
        if best.score.is_finite() { Ok(pair) } else { Err(state.overflow(&pair, best.score)) }
    }

    fn best<T: Scalar>(&mut self, cells: &[T], slots: &[u32], scale: f64) -> Candidate {
        let landscape =
            Landscape { level: self.level, cells, slots, offsets: &self.offsets, scale };
        let bounded = self.search == Search::Auto && slots.len() >= FEW_NODES;
        let best = bounded.then(|| self.bounds.best(&landscape)).flatten();
        self.scanned_everything = best.is_none();
        best.unwrap_or_else(|| landscape.best())
    }

    /// Whether the last search read the whole triangle.
    pub(super) fn scans_everything(&self) -> bool {
        self.scanned_everything
    }

    /// Notes that the store has moved each of `former_slots` to its rank.
    pub(super) fn renumber(&mut self, former_slots: &[u32]) {
        self.bounds.renumber(former_slots);
    }
}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").field("search", &self.search).finish_non_exhaustive()
    }
}

/// Moves the item of each of `former_slots` to its rank, and drops the rest.
fn keep_slots<T: Copy>(items: &mut Vec<T>, former_slots: &[u32]) {
    let known = former_slots.partition_point(|&slot| (slot as usize) < items.len());
    for (rank, &slot) in former_slots[..known].iter().enumerate() {
        items[rank] = items[slot as usize];
    }
    items.truncate(known);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DistanceMatrix;
    use crate::hardware::simd::available_levels;
    use crate::join::{Agglomerator, MeanLengths, Midpoint, QCriterion, SelectionCriterion};
    use crate::random::Random;

    #[derive(Clone)]
    struct OnLevel(Level);

    impl SelectionCriterion for OnLevel {
        fn score(&self, state: &State, x: usize, y: usize) -> f64 {
            QCriterion.score(state, x, y)
        }

        fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
            searcher.level = self.0;
            QCriterion.select(state, searcher)
        }
    }

    #[test]
    fn every_instruction_set_picks_the_same_pairs() {
        for values in [3, 1 << 20] {
            let mut random = Random::new(1);
            let matrix =
                DistanceMatrix::from_fn(300, |_, _| random.below(values) as f32 / 7.0 - 0.1)
                    .unwrap();
            for (level, search) in available_levels()
                .into_iter()
                .flat_map(|level| [(level, Search::Auto), (level, Search::Exhaustive)])
            {
                let method =
                    Agglomerator::new(OnLevel(level), MeanLengths, Midpoint).search(search);
                assert_eq!(
                    method.build(&matrix).unwrap(),
                    crate::nj(&matrix).unwrap(),
                    "{level:?}"
                );
            }
        }
    }

    /// Otherwise the tests that compare the two searches would compare one with itself.
    #[test]
    fn the_exhaustive_search_never_uses_bounds_nor_the_other_near_an_overflow() {
        let state = State::new(&DistanceMatrix::from_fn(FEW_NODES, |_, _| 1.0).unwrap()).unwrap();
        let scans = |search, offset| {
            let mut searcher = Searcher::new(search);
            assert_eq!(searcher.minimize(&state, 1.0, &[offset; FEW_NODES]).unwrap(), [0, 1]);
            searcher.scans_everything()
        };
        assert!(scans(Search::Exhaustive, 1.0) && !scans(Search::Auto, 1.0));
        assert!(scans(Search::Auto, f64::MAX / 8.0));
    }

    /// Wrong bounds would show in the trees, but useless ones only in the time.
    #[test]
    fn the_bounds_spare_most_of_the_triangle() {
        #[derive(Clone)]
        struct Counting;

        impl SelectionCriterion for Counting {
            fn score(&self, state: &State, x: usize, y: usize) -> f64 {
                QCriterion.score(state, x, y)
            }

            fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
                let pair = QCriterion.select(state, searcher)?;
                if state.node_count() >= FEW_NODES {
                    assert!(!searcher.scans_everything());
                }
                if state.node_count() == FEW_NODES {
                    let scans = searcher.bounds.cells_read() as f64
                        / pairs(state.taxon_count()).count() as f64;
                    assert!((1.0..12.0).contains(&scans), "{scans} triangles were read");
                }
                Ok(pair)
            }
        }

        let mut random = Random::new(1);
        let uniform = DistanceMatrix::from_fn(1500, |_, _| 1.0 + random.unit()).unwrap();
        let original = |taxon: usize| if taxon.is_multiple_of(5) { taxon } else { 1 };
        let copies = DistanceMatrix::from_fn(1000, |i, j| uniform[(original(i), original(j))]);
        for matrix in [copies.unwrap(), uniform] {
            let method = Agglomerator::new(Counting, MeanLengths, Midpoint);
            assert_eq!(method.build(&matrix).unwrap().leaf_count(), matrix.taxon_count());
        }
    }
}
