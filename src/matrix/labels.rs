//! The names of taxa, and matching two lists of them.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Arc;

use crate::{Error, Result};

/// Labels, shared between a matrix and the trees built from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Labels(Arc<[String]>);

impl Labels {
    /// "0", "1", and so on.
    pub(crate) fn numbered(count: usize) -> Self {
        Self((0..count).map(|index| index.to_string()).collect())
    }

    /// Labels that may repeat, as those of a tree read from a file do.
    pub(crate) fn unchecked(labels: Vec<String>) -> Self {
        Self(labels.into())
    }

    /// Labels that are all different.
    pub(crate) fn distinct<S: Into<String>>(labels: impl IntoIterator<Item = S>) -> Result<Self> {
        let labels = Self(labels.into_iter().map(Into::into).collect());
        labels.index()?;
        Ok(labels)
    }

    /// The position of each label. Fails if one repeats.
    pub(crate) fn index(&self) -> Result<HashMap<&str, usize>> {
        let mut positions = HashMap::with_capacity(self.len());
        for (second, label) in self.iter().enumerate() {
            if let Some(first) = positions.insert(label.as_str(), second) {
                let (label, indices) = (label.clone(), [first, second]);
                return Err(Error::DuplicateLabel { label, indices });
            }
        }
        Ok(positions)
    }

    /// The positions of `wanted`.
    pub(crate) fn find<S: AsRef<str>>(
        &self,
        wanted: impl IntoIterator<Item = S>,
    ) -> Result<Vec<usize>> {
        let positions = self.index()?;
        let position = |label: S| {
            let found = positions.get(label.as_ref()).copied();
            found.ok_or_else(|| Error::UnknownTaxon { label: label.as_ref().to_owned() })
        };
        wanted.into_iter().map(position).collect()
    }

    /// For each of these labels, its position in `other`. Both must be the same set.
    pub(crate) fn positions_in(&self, other: &Self) -> Result<Vec<usize>> {
        let theirs = other.index()?;
        let mut taken = vec![false; other.len()];
        let positions: Vec<usize> = (self.iter())
            .map_while(|label| theirs.get(label.as_str()).copied())
            .take_while(|&position| !std::mem::replace(&mut taken[position], true))
            .collect();
        if positions.len() == self.len() && self.len() == other.len() {
            return Ok(positions);
        }
        let ours = self.index()?;
        let absent = |labels: &Self, from: &HashMap<&str, usize>| {
            let absent = labels.iter().filter(|label| !from.contains_key(label.as_str()));
            absent.cloned().collect()
        };
        Err(Error::DifferentTaxa {
            only_first: absent(self, &theirs),
            only_second: absent(other, &ours),
        })
    }

    /// The labels at `positions`, in that order.
    pub(crate) fn pick(&self, positions: &[usize]) -> Self {
        Self(positions.iter().map(|&position| self[position].clone()).collect())
    }

    /// Two labels, for an error.
    pub(crate) fn pair(&self, i: usize, j: usize) -> [String; 2] {
        [self[i].clone(), self[j].clone()]
    }

    /// The positions, in the byte order of their labels.
    pub(crate) fn sorted_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_unstable_by_key(|&position| &self[position]);
        order
    }
}

impl Deref for Labels {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.0
    }
}
