//! Finding a near taxon among those of the earlier rounds.
//!
//! Each taxon is filed under the nearest that it found. Two near taxa rank the others alike, so a
//! search that keeps the best few of each round, and looks at those filed under them, meets its
//! neighbour's trail.

use crate::source::Source;

/// So many are always kept, and up to the most while they are hardly farther than the nearest.
const LEAST_KEPT: usize = 12;
const MOST_KEPT: usize = 256;
const HARDLY_FARTHER: f64 = 1.5;
/// No more are looked at of those filed under one taxon in one round, as around the centre of a
/// star.
const MOST_FILED: usize = 192;

/// A taxon with its distance; infinite if that is undefined.
pub(super) type Near = (f64, usize);

#[derive(Default)]
pub(super) struct Index {
    first: Vec<usize>,
    /// For each later round, its taxa, each after the one that it is filed under, sorted.
    rounds: Vec<Round>,
}

struct Round {
    /// By the rank of a taxon, where those under it start.
    starts: Vec<u32>,
    filed: Vec<u32>,
}

impl Index {
    pub(super) fn new(first: Vec<usize>) -> Self {
        Self { first, rounds: Vec::new() }
    }

    /// Files a round of taxa, each with the rank of its nearest among so many `earlier` ones.
    pub(super) fn file(&mut self, mut pairs: Vec<(u32, u32)>, earlier: usize) {
        pairs.sort_by_key(|pair| pair.0);
        let mut starts = vec![0; earlier + 1];
        pairs.iter().for_each(|pair| starts[pair.0 as usize + 1] += 1);
        (0..earlier).for_each(|rank| starts[rank + 1] += starts[rank]);
        self.rounds.push(Round { starts, filed: pairs.into_iter().map(|pair| pair.1).collect() });
    }

    /// The nearest that it finds, in order. `ranks` gives the place of each taxon among those
    /// `filed`.
    pub(super) fn search(
        &self,
        source: &dyn Source,
        taxon: usize,
        ranks: &[u32],
        filed: &[usize],
    ) -> Vec<Near> {
        let (mut best, mut candidates) = (Vec::new(), self.first.clone());
        let mut distances = Vec::new();
        keep_nearest(source, taxon, &candidates, &mut distances, &mut best);
        for round in &self.rounds {
            candidates.clear();
            for rank in best.iter().map(|near: &Near| ranks[near.1] as usize) {
                let filed =
                    &round.filed[round.starts[rank] as usize..round.starts[rank + 1] as usize];
                candidates.extend(filed.iter().take(MOST_FILED).map(|&taxon| taxon as usize));
            }
            keep_nearest(source, taxon, &candidates, &mut distances, &mut best);
        }
        // The trail is lost only where distances are undefined.
        if best[0].0 == f64::INFINITY {
            keep_nearest(source, taxon, filed, &mut distances, &mut best);
        }
        best
    }
}

/// Merges the `candidates` into the `best`. Of two that are as near, the earlier stays in front.
fn keep_nearest(
    source: &dyn Source,
    taxon: usize,
    candidates: &[usize],
    distances: &mut Vec<f64>,
    best: &mut Vec<Near>,
) {
    distances.resize(candidates.len(), 0.0);
    source.distances(taxon, candidates, distances);
    let reach = HARDLY_FARTHER
        * distances
            .iter()
            .fold(best.first().map_or(f64::INFINITY, |near| near.0), |least, &distance| {
                least.min(distance)
            });
    let is_kept =
        |rank: usize, distance: f64| rank < LEAST_KEPT || (rank < MOST_KEPT && distance < reach);
    let worst = best.get(LEAST_KEPT - 1).map_or(f64::INFINITY, |near| near.0.max(reach));
    let defined =
        distances.iter().map(|&distance| if distance.is_nan() { f64::INFINITY } else { distance });
    best.extend(defined.zip(candidates.iter().copied()).filter(|near| near.0 <= worst));
    best.sort_by(|a, b| a.0.total_cmp(&b.0));
    best.truncate(
        best.iter().enumerate().take_while(|(rank, near)| is_kept(*rank, near.0)).count(),
    );
}

/// Whether the taxon that has these `neighbors` cannot be told from the first of them.
pub(super) fn is_copy(source: &dyn Source, neighbors: &[Near]) -> bool {
    let [(distance, original), others @ ..] = neighbors else { return false };
    let agrees = |&(own, other): &Near| {
        source.distance(*original, other).filter(|theirs| !theirs.is_nan()).unwrap_or(f64::INFINITY)
            == own
    };
    *distance == 0.0 && others.iter().all(agrees)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::source;

    #[test]
    fn merging_in_parts_keeps_what_sorting_all_keeps() {
        for seed in 0..60 {
            // Whole numbers tie, and the narrowest range crowds the list.
            let (mut random, range) = (Random::new(seed), [3, 40, 3000][seed as usize % 3]);
            let all =
                Vec::from_iter((0..600).map(|taxon| (10.0 + random.below(range) as f64, taxon)));
            let source =
                source::from_fn((0..=600).map(|taxon| taxon.to_string()), |i, j| all[i.min(j)].0);
            let mut best = Vec::new();
            for part in Vec::from_iter(0..600).chunks(1 + random.below(200)) {
                keep_nearest(&source, 600, part, &mut Vec::new(), &mut best);
            }
            let mut sorted = all.clone();
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let near = sorted.partition_point(|near| near.0 < HARDLY_FARTHER * sorted[0].0);
            assert_eq!(best, sorted[..near.clamp(LEAST_KEPT, MOST_KEPT)], "seed {seed}");
        }
    }
}
