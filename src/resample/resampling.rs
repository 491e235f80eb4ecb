//! Replicate data sets, and their trees.

use std::fmt;
use std::ops::{ControlFlow, Range};

use super::evidence::Evidence;
use crate::hardware::{memory, threads};
use crate::matrix::{Labels, Triangle};
use crate::progress::unwatched;
use crate::random::Random;
use crate::sequence::{Alignment, Planes};
use crate::tree::TreeBuilder;
use crate::{IncompleteMatrix, Progress, Result, Scalar, Tree, fit};

type Draw<'a, D> = dyn Fn(&mut Random) -> Result<D> + Send + Sync + 'a;

/// A numbered series of replicates of some data `D`.
///
/// Replicate k depends on the seed and k alone. So the number of threads changes nothing, and any
/// scheduler can give each machine a range of them.
pub struct Resampling<'a, D> {
    labels: Labels,
    seed: u64,
    draw: Box<Draw<'a, D>>,
    evidence: fn(&D) -> Result<Evidence>,
    /// Moves taxon `order[k]` to position `k`.
    permute: fn(&mut D, &[usize]),
}

/// The trees of a range of replicates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ReplicateTrees {
    /// One for each replicate, in order.
    pub trees: Vec<Tree>,
    /// The replicates that have no tree because a distance is undefined. Each is a star in `trees`, so
    /// it supports no edge and still counts toward the total.
    pub undefined: Vec<u64>,
}

impl<'a> Resampling<'a, Alignment> {
    /// Draws as many columns as there are, with replacement (Felsenstein 1985).
    pub fn bootstrap(alignment: &'a Alignment, seed: u64) -> Self {
        Self::of_columns(alignment, seed, |random, sites| {
            (0..sites).map(|_| random.below(sites)).collect()
        })
    }

    /// Draws half of the columns, rounded up, without replacement (Felsenstein 1985).
    pub fn jackknife(alignment: &'a Alignment, seed: u64) -> Self {
        Self::of_columns(alignment, seed, |random, sites| {
            random.permutation(sites).split_off(sites / 2)
        })
    }

    fn of_columns(
        alignment: &'a Alignment,
        seed: u64,
        pick: fn(&mut Random, usize) -> Vec<usize>,
    ) -> Self {
        let draw = move |random: &mut Random| {
            let mut columns = pick(random, alignment.site_count());
            columns.sort_unstable();
            alignment.with_columns(&columns)
        };
        let evidence = |replicate: &Alignment| {
            let planes = Planes::new(replicate)?;
            let changes = planes.changes_from_first(replicate.site_count());
            Ok(Evidence { originals: planes.originals(), changes })
        };
        let (labels, permute) = (alignment.labels.clone(), Alignment::permute);
        Self { labels, seed, draw: Box::new(draw), evidence, permute }
    }
}

impl Resampling<'static, IncompleteMatrix> {
    /// The parametric bootstrap, for a matrix without an alignment: the path lengths of `tree`, plus
    /// independent normal errors with the given `variances` (Degens, Lausen and Vach 1990).
    ///
    /// A replicate has the taxa and the holes of `matrix`, whose values play no part. The other two
    /// are matched to it by label.
    ///
    /// # Errors
    ///
    /// [`Error::DifferentTaxa`](crate::Error::DifferentTaxa), [`Error::MissingLength`](crate::Error::MissingLength); [`Error::InvalidParameter`](crate::Error::InvalidParameter) for a variance
    /// that is negative, or missing where there is a distance.
    pub fn parametric<T: Scalar>(
        tree: &Tree,
        matrix: &impl AsRef<IncompleteMatrix<T>>,
        variances: &impl AsRef<IncompleteMatrix>,
        seed: u64,
    ) -> Result<Self> {
        let (matrix, variances) = (matrix.as_ref(), variances.as_ref());
        let rows =
            variances.rows_for("variance", &matrix.labels, |i, j| matrix.get(i, j).is_some())?;
        let deviations =
            Triangle::from_fn(rows.len(), |i, j| variances.triangle.at(rows[i], rows[j]).sqrt())?;
        let mut expected = Triangle::<f64>::filled(rows.len(), f64::NAN)?;
        fit::for_each_pair(tree, matrix, |i, j, _, fitted| expected.set(i, j, fitted))?;
        let labels = matrix.labels.clone();
        let draw = move |random: &mut Random| {
            let drawn = Triangle::from_fn(labels.len(), |i, j| {
                expected.at(i, j) + deviations.at(i, j) * random.normal()
            })?;
            IncompleteMatrix::from_parts(labels.clone(), drawn)
        };
        Ok(Self {
            labels: matrix.labels.clone(),
            seed,
            draw: Box::new(draw),
            evidence: |_| Ok(Evidence::default()),
            permute: IncompleteMatrix::permute,
        })
    }
}

impl<D> Resampling<'_, D> {
    /// The data of one replicate.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn replicate(&self, number: u64) -> Result<D> {
        (self.draw)(&mut Random::stream(self.seed, number))
    }

    /// Has `build` make the tree of each of the `replicates`, in parallel. That can be any method,
    /// joining from subtree weights too. [`with_supports`](crate::compare::with_supports) then puts
    /// them on the main tree.
    ///
    /// A method breaks ties by the order of the taxa, and would break them alike every time. So `build`
    /// gets the taxa of each replicate in a random order, and its tree loses the edges that the data do
    /// not stand for: those that part identical sequences, and those shorter than a fiftieth of one
    /// change. If the leaves of that tree are not the taxa in the order given, `build` may be going by
    /// position, and is called again with the original order.
    ///
    /// # Errors
    ///
    /// The first error of `build`, except [`Error::UndefinedDistance`](crate::Error::UndefinedDistance), [`Error::Missing`](crate::Error::Missing) and
    /// [`Error::Unlinked`](crate::Error::Unlinked), and complete deletion that leaves no site. Those make a replicate
    /// [undefined](ReplicateTrees::undefined).
    pub fn trees(
        &self,
        replicates: Range<u64>,
        build: impl Fn(D) -> Result<Tree> + Sync,
    ) -> Result<ReplicateTrees> {
        self.trees_watched(replicates, build, unwatched)
    }

    /// As [`trees`](Self::trees), and reports the number of replicates done to `watcher`.
    ///
    /// # Errors
    ///
    /// Those of `trees`, and [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn trees_watched(
        &self,
        replicates: Range<u64>,
        build: impl Fn(D) -> Result<Tree> + Sync,
        mut watcher: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<ReplicateTrees> {
        let mut result = ReplicateTrees { trees: Vec::new(), undefined: Vec::new() };
        let total = replicates.end.saturating_sub(replicates.start);
        // A whole batch may be in memory at once, so large matrices go one to a thread.
        let batch = threads::count() * if self.labels.len() > 1000 { 1 } else { 8 };
        for first in replicates.clone().step_by(batch) {
            let numbers = first..replicates.end.min(first.saturating_add(batch as u64));
            let trees = threads::map(numbers.clone(), usize::MAX, |k| self.tree(k, &build));
            memory::reserve(&mut result.trees, trees.len(), "the trees of the replicates")?;
            for (number, tree) in numbers.zip(trees) {
                result.trees.push(match tree {
                    Err(error) if error.is_lack_of_distance() => {
                        result.undefined.push(number);
                        let mut star = TreeBuilder::new(self.labels.clone());
                        star.join((0..self.labels.len()).map(|leaf| (leaf, None)));
                        star.finish()
                    }
                    tree => tree?,
                });
            }
            Progress::new(result.trees.len() as u64, Some(total)).report(&mut watcher)?;
        }
        Ok(result)
    }

    fn tree(&self, number: u64, build: &impl Fn(D) -> Result<Tree>) -> Result<Tree> {
        let mut random = Random::stream(self.seed, number);
        let mut data = (self.draw)(&mut random)?;
        let (evidence, order) = ((self.evidence)(&data)?, random.permutation(self.labels.len()));
        (self.permute)(&mut data, &order);
        let mut tree = build(data)?;
        if !tree.labels().iter().eq(order.iter().map(|&taxon| &self.labels[taxon])) {
            tree = build(self.replicate(number)?)?;
        }
        Ok(match self.labels.positions_in(&tree.labels) {
            Ok(leaves) => {
                let mut tree = evidence.earned_part(&tree, &leaves);
                // One copy of the labels serves all replicates.
                tree.labels = self.labels.clone();
                tree
            }
            // The method has dropped or renamed taxa.
            Err(_) => Evidence::default().earned_part(&tree, &Vec::from_iter(0..tree.leaf_count())),
        })
    }
}

impl<D> fmt::Debug for Resampling<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resampling").field("seed", &self.seed).finish_non_exhaustive()
    }
}
