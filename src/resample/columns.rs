//! Drawing columns.

use crate::random::Random;

/// How the columns of a replicate are drawn (Felsenstein 1985).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// As many as there are, with replacement.
    Bootstrap,
    /// Half of them, rounded up, without replacement.
    Jackknife,
}

impl Scheme {
    /// Those drawn from so many `columns`, ascending.
    pub(super) fn draw(self, random: &mut Random, columns: usize) -> Vec<usize> {
        let mut weights = vec![0_u8; columns];
        match self {
            Self::Bootstrap => (0..columns).for_each(|_| weights[random.below(columns)] += 1),
            Self::Jackknife => random.permutation(columns)[columns / 2..]
                .iter()
                .for_each(|&column| weights[column] = 1),
        }
        // Writing each column four times, and then stepping by its weight, spares a branch that is
        // pure chance.
        let (mut drawn, mut count) = (vec![0; columns + 4], 0);
        for (column, weight) in weights.into_iter().map(usize::from).enumerate() {
            drawn[count..count + 4].fill(column);
            if weight > 4 {
                drawn[count..count + weight].fill(column);
            }
            count += weight;
        }
        drawn.truncate(count);
        drawn
    }
}

/// A replicate of data of your own; from [`Resampling::of_columns`](super::Resampling::of_columns).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Draw {
    /// The taxa, by their places in the original, in the order in which the tree is to have them.
    pub taxa: Vec<usize>,
    /// Their labels, in that order.
    pub labels: Vec<String>,
    /// The columns that were drawn, ascending, and each as often as it was.
    pub columns: Vec<usize>,
}

impl Draw {
    pub(super) fn permute(&mut self, order: &[usize]) {
        self.taxa = order.iter().map(|&place| self.taxa[place]).collect();
        self.labels = order.iter().map(|&place| std::mem::take(&mut self.labels[place])).collect();
    }
}
