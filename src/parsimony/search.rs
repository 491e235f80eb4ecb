//! The heuristic search.

use std::fmt;
use std::ops::ControlFlow;

use super::climber::Climber;
use super::kernel::Kernel;
use super::shape::Shape;
use super::{Characters, Score};
use crate::hardware::threads;
use crate::insertion::Insertion;
use crate::progress::unwatched;
use crate::random::Random;
use crate::sequence::{DistanceEstimator, Model, Undefined};
use crate::{DistanceMatrix, Progress, Result, Tree, nj};

/// With more taxa the starting tree is built without a matrix.
const MOST_FOR_NJ: usize = 5000;
const CLIMBERS: u64 = 4;
/// The best length must stand so many rounds for each taxon, of 50 to 500.
const ROUNDS_A_TAXON: f64 = 0.2;
/// After so many the others take from each other too.
const ROUNDS_APART: u64 = 4;

/// A search for a shortest tree, with no proof that it is one.
///
/// **Formula.** Four trees, from neighbor joining and from random additions, descend by tree
/// bisection and reconnection (TBR). In each round each is shaken by the ratchet (Nixon 1999), and
/// keeps only the sectors that this has not made longer; then it takes those of the others that are
/// as good (Goloboff 1999). The search ends when the best length has stood for some rounds, or
/// after 2.5 times as many. Only the seed decides the result.
///
/// Costs are rounded to a 20,000th of the largest while it searches, but not in the result.
///
/// **Costs** about O(nL) for a round, for n taxa and L distinct informative sites, and O(n²L) to
/// start. Unequal costs take some tens of times as long. Up to four threads share the work.
#[must_use]
pub struct Search<'a> {
    seed: u64,
    effort: f64,
    watcher: Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>,
}

/// The result of a [`Search`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The [tree](Score::tree), its length and its history. The tree is binary, and rooted if the
    /// root matters. Its leaves are the taxa in their order.
    pub score: Score,
    /// Whether the watcher ended the search early.
    pub is_cancelled: bool,
}

impl Default for Search<'_> {
    fn default() -> Self {
        Self { seed: 1, effort: 1.0, watcher: Box::new(unwatched) }
    }
}

impl<'a> Search<'a> {
    /// With the seed 1 and the effort 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Multiplies the number of rounds that the best length must stand. With 0 there are none, and
    /// 0.05 suits the replicates of a bootstrap.
    pub fn effort(mut self, effort: f64) -> Self {
        self.effort = effort;
        self
    }

    /// Reports each round to `watcher`, with the total that holds unless a shorter tree turns up.
    /// The first report comes once the four trees have descended. If it cancels, the result is the
    /// best tree so far.
    pub fn watcher(mut self, watcher: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        self.watcher = Box::new(watcher);
        self
    }

    /// Searches.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) for an effort that is negative
    /// or not finite; [`Error::AllocationFailed`](crate::Error::AllocationFailed).
    pub fn run(mut self, characters: &Characters) -> Result<Found> {
        self.run_from(characters, None)
    }

    /// The result is no longer than `start`, whose leaves are the taxa in their order.
    pub(super) fn run_from(
        &mut self,
        characters: &Characters,
        start: Option<&Tree>,
    ) -> Result<Found> {
        let is_valid = self.effort.is_finite() && self.effort >= 0.0;
        crate::Error::require(is_valid, "the effort", self.effort, "0 or more")?;
        let (labels, mut is_cancelled) = (&characters.alignment.labels, false);
        let mut tree = start.map_or_else(|| by_distances(characters), |start| Ok(start.clone()))?;
        if labels.len() > 2 {
            let groups = Vec::from_iter((0..labels.len()).map(|taxon| vec![taxon]));
            let mut kernels = vec![Kernel::new(characters)?];
            // Equal costs are so much faster that they pay as a first stage.
            if !kernels[0].is_uniform() && start.is_none() {
                kernels.insert(0, characters.uniform_kernel()?.clone());
            }
            for kernel in &kernels {
                let start = Some(Shape::of_tree(&tree, kernel.leaf_count));
                tree = self.climb(kernel, start, &mut is_cancelled)?.0.to_tree(labels, &groups);
            }
        }
        Ok(Found { score: characters.score(&tree)?, is_cancelled })
    }

    /// The shortest tree found, and its length.
    pub(super) fn climb(
        &mut self,
        kernel: &Kernel,
        start: Option<Shape>,
        is_cancelled: &mut bool,
    ) -> Result<(Shape, u64)> {
        let cost = 1000 * kernel.stride * kernel.leaf_count;
        let begin = |number: u64| {
            let shape = start.as_ref().filter(|_| number == 0).cloned();
            let mut climber = Climber::new(kernel, shape, Random::stream(self.seed, number))?;
            climber.descend(2.0);
            Ok(climber)
        };
        let mut climbers: Vec<Climber> =
            threads::map(0..CLIMBERS, cost, begin).into_iter().collect::<Result<_>>()?;
        let effort = self.effort * if kernel.is_uniform() { 1.0 } else { 0.1 };
        let patience =
            (effort * ROUNDS_A_TAXON * kernel.leaf_count.clamp(50, 500) as f64).ceil() as u64;
        let (mut round, mut last, mut shortest) = (0, patience, u64::MAX);
        loop {
            climbers.sort_by_key(|climber| climber.length);
            if climbers[0].length < shortest {
                (last, shortest) = (
                    patience.saturating_add(round.min(patience.saturating_mul(3) / 2)),
                    climbers[0].length,
                );
            }
            let progress = Progress::new(round, Some(last));
            *is_cancelled = *is_cancelled || (self.watcher)(progress).is_break();
            if round == last || *is_cancelled {
                break;
            }
            round += 1;
            let shapes = Vec::from_iter(climbers.iter().map(|climber| climber.shape().clone()));
            let advance = |(rank, climber): (usize, &mut Climber)| {
                // The best takes from all, and gives to none, so that the others keep something
                // new.
                for donor in shapes[1..].iter().filter(|_| rank == 0 || round % ROUNDS_APART == 0) {
                    climber.take_from(donor)?;
                }
                climber.ratchet()
            };
            threads::map(climbers.iter_mut().enumerate(), cost, advance)
                .into_iter()
                .collect::<Result<()>>()?;
        }
        climbers[0].descend(8.0);
        Ok((climbers[0].shape().clone(), climbers[0].length))
    }
}

fn by_distances(characters: &Characters) -> Result<Tree> {
    let estimator = DistanceEstimator::new().model(Model::P).undefined(Undefined::Cap(1.0));
    let source = estimator.source(&characters.alignment)?;
    match characters.alignment.taxon_count() {
        ..=MOST_FOR_NJ => nj(DistanceMatrix::from_source(&source)?),
        _ => Insertion::new().build(&source),
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("seed", &self.seed)
            .field("effort", &self.effort)
            .finish_non_exhaustive()
    }
}
