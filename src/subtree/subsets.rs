//! The subsets of m taxa, numbered in lexicographic order.

use crate::{Error, Result};

/// C(n, m), the number of subsets of `size` among `taxa`.
///
/// # Errors
///
/// [`Error::InvalidParameter`] if `size` is below 2; [`Error::TooFewTaxa`] if it is above `taxa`;
/// [`Error::TooManySubsets`] if the count does not fit.
pub fn subset_count(taxa: usize, size: usize) -> Result<u64> {
    Error::require(size >= 2, "the subtree size", size, "at least 2")?;
    Error::require_taxa(taxa, size)?;
    exact_binomial(taxa, size).ok_or_else(|| Error::TooManySubsets {
        taxa,
        size,
        count: binomial(taxa, size),
        limit: u64::MAX,
    })
}

fn exact_binomial(n: usize, k: usize) -> Option<u64> {
    let Some(rest) = n.checked_sub(k) else { return Some(0) };
    (0..k.min(rest)).try_fold(1_u64, |count, i| {
        let wide = || u64::try_from(u128::from(count) * (n - i) as u128 / (i + 1) as u128).ok();
        count.checked_mul((n - i) as u64).map(|product| product / (i + 1) as u64).or_else(wide)
    })
}

/// C(n, k), which is 0 if k > n.
pub(super) fn binomial(n: usize, k: usize) -> f64 {
    // After so many factors the product is infinite anyway.
    let approximate = || {
        (0..k.min(n - k).min(2000)).fold(1.0, |count, i| count * ((n - i) as f64 / (i + 1) as f64))
    };
    exact_binomial(n, k).map_or_else(approximate, |count| count as f64)
}

/// One subset, ascending, of a family whose [`subset_count`] exists.
pub(crate) struct Subset {
    pub(crate) members: Vec<usize>,
    taxa: usize,
}

impl Subset {
    pub(crate) fn with_rank(taxa: usize, size: usize, mut rank: u64) -> Self {
        let mut members = Vec::with_capacity(size);
        for taxon in 0..taxa {
            let Some(after) = size.checked_sub(members.len() + 1) else { break };
            match rank.checked_sub(exact_binomial(taxa - 1 - taxon, after).unwrap_or(u64::MAX)) {
                Some(rest) => rank = rest,
                None => members.push(taxon),
            }
        }
        Self { members, taxa }
    }

    /// The members of this subset and the next, of `count` in all, one after another.
    pub(super) fn listed(mut self, count: usize) -> Vec<usize> {
        let (size, mut list) = (self.members.len(), vec![0; count * self.members.len()]);
        let mut rest = list.as_mut_slice();
        while !rest.is_empty() {
            // In a run of them only the last member changes.
            let length = rest.len().min(size * (self.taxa - self.members[size - 1]));
            let run = rest.split_off_mut(..length).unwrap_or_default();
            for (place, &member) in self.members.iter().enumerate() {
                let step = usize::from(place == size - 1);
                for (later, members) in run.chunks_exact_mut(size).enumerate() {
                    members[place] = member + step * later;
                }
            }
            self.members[size - 1] = self.taxa - 1;
            self.advance();
        }
        list
    }

    /// Moves on to the next subset, if there is one.
    #[inline]
    pub(crate) fn advance(&mut self) {
        let spare = self.taxa - self.members.len();
        if let Some(place) =
            (0..self.members.len()).rfind(|&place| self.members[place] < spare + place)
        {
            let first = self.members[place] + 1;
            self.members[place..]
                .iter_mut()
                .zip(first..)
                .for_each(|(member, taxon)| *member = taxon);
        }
    }
}

/// The number of the subset with these ascending `members`.
pub(super) fn rank(taxa: usize, members: &[usize]) -> Option<u64> {
    let later = |(place, &member): (usize, &usize)| {
        exact_binomial(taxa.checked_sub(member + 1)?, members.len() - place)
    };
    exact_binomial(taxa, members.len())?
        .checked_sub(1 + members.iter().enumerate().map(later).sum::<Option<u64>>()?)
}
