//! What a tally knows of its trees as a whole.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Total {
    pub(super) trees: usize,
    weight: f64,
    pub(super) zero_edges: usize,
}

impl Total {
    pub(super) fn add(&mut self, weight: f64, zero_edges: usize) {
        self.trees += 1;
        self.weight += weight;
        self.zero_edges += zero_edges;
    }

    /// The weight of all trees, if shares can be taken of it.
    pub(super) fn weight(&self) -> Result<f64> {
        Error::require(self.trees > 0, "the number of trees", 0, "at least 1")?;
        let is_valid = self.weight.is_normal();
        Error::require(is_valid, "the weight of all trees", self.weight, "positive and finite")?;
        Ok(self.weight)
    }
}
