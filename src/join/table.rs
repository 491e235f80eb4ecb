//! A component's own matrix over the running nodes.

use super::{Pair, State};
use crate::Result;
use crate::matrix::{Store, Triangle};

/// A symmetric table of one number for each pair of running nodes, such as a variance.
///
/// It is addressed by the same positions as the [`State`], and stored as efficiently. Make it in
/// your component's `start`, and call [`join`](Self::join) once in its `update`. The
/// [`Reduction`](super::Reduction) trait has an example.
#[derive(Clone, Debug)]
pub struct PairTable {
    store: Store,
}

impl PairTable {
    /// Calls `value(x, y)` once for each pair of positions of `state` with `x < y`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn new(state: &State, mut value: impl FnMut(usize, usize) -> f64) -> Result<Self> {
        let store = Store::new(Triangle::from_fn(state.node_count(), |y, x| value(x, y))?)?;
        Ok(Self { store })
    }

    /// The value of the nodes at `x` and `y`; 0 if they are the same.
    ///
    /// # Panics
    ///
    /// If the table has no such position.
    #[inline]
    pub fn get(&self, x: usize, y: usize) -> f64 {
        self.store.get(x, y)
    }

    /// Sets the value of the nodes at `x` and `y`.
    ///
    /// # Panics
    ///
    /// If the table has no such position, or the two are the same.
    #[inline]
    pub fn set(&mut self, x: usize, y: usize, value: f64) {
        assert_ne!(x, y, "the diagonal is not stored");
        self.store.set(x, y, value);
    }

    /// The values of x, and of y, with the other nodes, in the order of [`Pair::rows`].
    ///
    /// # Panics
    ///
    /// If the table has missed a join.
    pub fn rows(&self, pair: &Pair<'_>) -> [Vec<f64>; 2] {
        let [x, y] = self.positions(pair);
        let mut rows = [(); 2].map(|()| Vec::with_capacity(pair.state().node_count()));
        self.store.read_rows(x, y, &mut rows);
        rows
    }

    /// Replaces x and y with the new node, whose values with the other nodes are `new_row`.
    ///
    /// # Panics
    ///
    /// If the table has missed a join, or `new_row` does not have r − 2 values.
    pub fn join(&mut self, pair: &Pair<'_>, new_row: &[f64]) {
        let [x, y] = self.positions(pair);
        assert_eq!(new_row.len(), pair.rows()[0].len(), "one value for each other node");
        self.store.replace(x, y, new_row, false);
    }

    fn positions(&self, pair: &Pair<'_>) -> [usize; 2] {
        let nodes = pair.state().node_count();
        assert_eq!(self.store.slots().live().len(), nodes, "the table must follow every join");
        pair.positions()
    }
}
