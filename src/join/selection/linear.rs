//! Linear criteria that are not equivalent to Q. All run on the fast search.

use std::fmt;
use std::sync::Arc;

use super::SelectionCriterion;
use crate::join::{Join, Searcher, State};
use crate::{Error, Result};

/// d(x, y) − ω (R(x) + R(y)), for any ω (Charleston, Hendy and Penny 1993).
///
/// Only ω = 1/(r − 2), which gives Q, is consistent.
///
/// ```
/// use neighbor_joining::join::NetDivergence;
///
/// let plain_average = NetDivergence::new(|r| 1.0 / (r - 1) as f64);
/// let constant = NetDivergence::new(|_| 0.1);
/// ```
#[derive(Clone)]
pub struct NetDivergence {
    omega: Arc<dyn Fn(usize) -> f64 + Send + Sync>,
}

impl NetDivergence {
    /// The criterion whose ω is `omega(r)` when r nodes are left.
    pub fn new(omega: impl Fn(usize) -> f64 + Send + Sync + 'static) -> Self {
        Self { omega: Arc::new(omega) }
    }
}

impl SelectionCriterion for NetDivergence {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        let (omega, sums) = ((self.omega)(state.node_count()), state.row_sums());
        state.distance(x, y) - (omega * sums[x] + omega * sums[y])
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        let omega = (self.omega)(state.node_count());
        let offsets: Vec<f64> = state.row_sums().iter().map(|sum| omega * sum).collect();
        searcher.minimize(state, 1.0, &offsets)
    }
}

impl fmt::Debug for NetDivergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetDivergence").finish_non_exhaustive()
    }
}

/// d(x, y): the closest pair, as in linkage methods.
///
/// It is not consistent: two short edges can make leaves close that are not neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MinimumDistance;

impl SelectionCriterion for MinimumDistance {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        state.distance(x, y)
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        searcher.minimize(state, 1.0, &vec![0.0; state.node_count()])
    }
}

/// d(x, y) − d(v, x) − d(v, y): the pair that branches off farthest from the outgroup v (Farris,
/// Kluge and Eckardt 1970).
///
/// It is consistent, but leans on the distances of one taxon. On data that break the triangle
/// inequality the outgroup itself may be joined early; its cluster then stands in for it.
///
/// ```
/// use neighbor_joining::join::{FarrisOutgroup, MeanLengths, Midpoint};
/// use neighbor_joining::{Agglomerator, Tree, compare::robinson_foulds};
///
/// let truth: Tree = "((a:1,b:2):3,c:4,(d:5,e:6):7);".parse()?;
/// let method = Agglomerator::new(FarrisOutgroup::new("e"), MeanLengths, Midpoint);
/// assert_eq!(robinson_foulds(&method.build(truth.path_lengths()?)?, &truth)?.distance(), 0);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FarrisOutgroup {
    label: String,
    position: usize,
}

impl FarrisOutgroup {
    /// The criterion for the outgroup with this label. A run on a matrix without it fails with
    /// [`Error::UnknownTaxon`].
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), position: 0 }
    }
}

impl SelectionCriterion for FarrisOutgroup {
    fn score(&self, state: &State, x: usize, y: usize) -> f64 {
        state.distance(x, y) - (state.distance(self.position, x) + state.distance(self.position, y))
    }

    fn select(&mut self, state: &State, searcher: &mut Searcher) -> Result<[usize; 2]> {
        let offsets: Vec<f64> =
            (0..state.node_count()).map(|x| state.distance(self.position, x)).collect();
        searcher.minimize(state, 1.0, &offsets)
    }

    fn start(&mut self, state: &State) -> Result<()> {
        let position = state.labels().iter().position(|label| *label == self.label);
        self.position =
            position.ok_or_else(|| Error::UnknownTaxon { label: self.label.clone() })?;
        Ok(())
    }

    fn update(&mut self, join: &Join<'_>) {
        let rank = join.pair().others().position(|other| other == self.position);
        self.position = rank.unwrap_or(join.new_row().len());
    }
}
