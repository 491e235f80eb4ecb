//! One join, before and after its edges and its μ are known.

use super::{Mu, State};

/// The two nodes x and y that are about to be joined.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    pub(super) state: &'a State,
    pub(super) positions: [usize; 2],
    pub(super) rows: [&'a [f64]; 2],
}

impl<'a> Pair<'a> {
    /// The state before the join.
    pub fn state(&self) -> &'a State {
        self.state
    }

    /// The positions of x and y; x comes first.
    pub fn positions(&self) -> [usize; 2] {
        self.positions
    }

    /// The distance between x and y.
    pub fn distance(&self) -> f64 {
        self.state.distance(self.positions[0], self.positions[1])
    }

    /// The numbers of taxa in x and in y.
    pub fn sizes(&self) -> [usize; 2] {
        self.positions.map(|position| self.state.sizes()[position])
    }

    /// The distances from x, and from y, to the r − 2 [other nodes](Self::others).
    pub fn rows(&self) -> [&'a [f64]; 2] {
        self.rows
    }

    /// The positions of the other nodes, ascending. After the join they are at 0 to r − 3.
    pub fn others(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let [x, y] = self.positions;
        (0..x).chain(x + 1..y).chain(y + 1..self.state.node_count())
    }
}

/// A join that has been decided, and is about to change the state.
///
/// Each component's `update` receives it, to keep its own state in step.
#[derive(Clone, Copy, Debug)]
pub struct Join<'a> {
    pub(super) pair: Pair<'a>,
    pub(super) lengths: [f64; 2],
    pub(super) mu: Mu<'a>,
    pub(super) new_row: &'a [f64],
}

impl<'a> Join<'a> {
    /// The nodes that are joined, in the state before the join.
    pub fn pair(&self) -> &Pair<'a> {
        &self.pair
    }

    /// The lengths of the edges from x and from y to the new node.
    pub fn lengths(&self) -> [f64; 2] {
        self.lengths
    }

    /// The weight that x had in the reduction.
    pub fn mu(&self) -> Mu<'a> {
        self.mu
    }

    /// The distances from the new node to the r − 2 [other nodes](Pair::others).
    pub fn new_row(&self) -> &'a [f64] {
        self.new_row
    }
}
