//! Average linkage that chooses among all admissible pairs.

use super::chain::{unlinked_clusters, weighted_mean};
use super::weights::Weighted;
use super::{Dendrogram, Merge};
use crate::hardware::{memory, threads};
use crate::progress::Watcher;
use crate::{Error, Progress, Result};

pub(super) type Statistic = dyn Fn(&Clusters, usize, usize) -> f64 + Send + Sync;

const LIMIT: usize = 5_000;

/// The clusters that are still to be merged, as a selection statistic sees them.
///
/// They are addressed by position, which holds only until the next merge.
#[derive(Debug)]
pub struct Clusters {
    /// Full rows of (mean distance, total weight); (+∞, 0) where nothing is known.
    rows: Vec<Vec<(f64, f64)>>,
    sizes: Vec<usize>,
}

impl Clusters {
    /// For each cluster, its number of taxa.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The weighted mean of the known distances between two different clusters, if there is one.
    pub fn distance(&self, a: usize, b: usize) -> Option<f64> {
        self.rows.get(a)?.get(b).filter(|cell| cell.1 > 0.0).map(|cell| cell.0)
    }

    /// The total weight of those distances.
    pub fn weight(&self, a: usize, b: usize) -> f64 {
        self.rows.get(a).and_then(|row| row.get(b)).map_or(0.0, |cell| cell.1)
    }

    /// How unequally `a` and `b` are seen from the other clusters C: the mean of (d(a, C) − d(b,
    /// C))² / (1/w(a, C) + 1/w(b, C)) over those that know both, or +∞ if none does.
    ///
    /// # Panics
    ///
    /// If there is no such position.
    pub fn g_star(&self, a: usize, b: usize) -> f64 {
        let known = self.rows[a].iter().zip(&self.rows[b]).filter(|(a, b)| a.1 > 0.0 && b.1 > 0.0);
        let (count, sum) = known.fold((0.0, 0.0), |(count, sum), (a, b)| {
            (count + 1.0, sum + (a.0 - b.0).powi(2) / (1.0 / a.1 + 1.0 / b.1))
        });
        if count > 0.0 { sum / count } else { f64::INFINITY }
    }

    /// `suspects` are the clusters most likely to speak against the pair, and are asked first.
    fn is_admissible(&self, a: usize, b: usize, suspects: [usize; 2]) -> bool {
        let (from_a, from_b, level) = (&self.rows[a], &self.rows[b], self.rows[a][b].0);
        let allows = |c: usize| {
            let (x, y) = (from_a[c], from_b[c]);
            x.0.min(y.0) >= level || level < weighted_mean(x.0, x.1, y.0, y.1)
        };
        level < f64::INFINITY && suspects.into_iter().chain(0..self.sizes.len()).all(allows)
    }

    /// The union takes the position of `a`, and the last cluster that of `b`.
    fn merge(&mut self, a: usize, b: usize) {
        for c in (0..self.sizes.len()).filter(|&c| c != a && c != b) {
            let (x, y) = (self.rows[a][c], self.rows[b][c]);
            let union = (weighted_mean(x.0, x.1, y.0, y.1), x.1 + y.1);
            (self.rows[a][c], self.rows[c][a]) = (union, union);
        }
        self.sizes[a] += self.sizes[b];
        self.sizes.swap_remove(b);
        self.rows.swap_remove(b);
        for row in &mut self.rows {
            row.swap_remove(b);
        }
    }
}

pub(super) fn run(
    data: &Weighted,
    statistic: &Statistic,
    watcher: Watcher<'_>,
) -> Result<Dendrogram> {
    let taxa = data.labels.len();
    Error::limit_taxa("generalised average linkage", taxa, LIMIT)?;
    let cell = |i, j| {
        if i == j { (f64::INFINITY, 0.0) } else { (data.distances.at(i, j), data.weights.at(i, j)) }
    };
    memory::require_room(taxa, 2 * taxa * taxa)?;
    let rows = (0..taxa).map(|i| (0..taxa).map(|j| cell(i, j)).collect()).collect();
    let mut clusters = Clusters { rows, sizes: vec![1; taxa] };
    let (mut numbers, mut merges) = ((0..taxa).collect::<Vec<_>>(), Vec::new());
    while numbers.len() > 1 {
        let nearest = |row: &Vec<(f64, f64)>| {
            (0..row.len()).min_by(|&a, &b| row[a].0.total_cmp(&row[b].0)).unwrap_or(0)
        };
        let nearest: Vec<usize> = clusters.rows.iter().map(nearest).collect();
        let candidates_of = |b: usize| -> Vec<_> {
            let admissible =
                (0..b).filter(|&a| clusters.is_admissible(b, a, [nearest[b], nearest[a]]));
            admissible
                .map(|a| (statistic(&clusters, a, b), clusters.rows[a][b].0, [a, b]))
                .collect()
        };
        let candidates =
            threads::map(0..numbers.len(), 4 * numbers.len().pow(2), candidates_of).concat();
        Error::require(
            candidates.iter().all(|candidate| !candidate.0.is_nan()),
            "the selection statistic",
            f64::NAN,
            "a number",
        )?;
        let Some((_, level, [a, b])) =
            candidates.into_iter().reduce(|best, other| if other < best { other } else { best })
        else {
            return Err(unlinked_clusters(&data.labels, &merges, &numbers, |_, _| false));
        };
        clusters.merge(a, b);
        merges.push(Merge { clusters: [numbers[a], numbers[b]], level, size: clusters.sizes[a] });
        numbers[a] = taxa + merges.len() - 1;
        numbers.swap_remove(b);
        Progress::new(merges.len() as u64, Some(taxa as u64 - 1)).report(watcher)?;
    }
    Ok(Dendrogram::new(data.labels.clone(), merges))
}
