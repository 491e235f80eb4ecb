//! Pieces with their exact averages, from one pass over the matrix.

use std::collections::HashMap;

use super::pieces::{self, Averager};
use super::{Arm, Cuts, Links, Outline, Samples, Task};
use crate::hardware::simd::vectorized;
use crate::hardware::{memory, threads};
use crate::matrix::Triangle;
use crate::progress::Watcher;
use crate::refine::Refined;
use crate::refine::descent::Moves;
use crate::tree::TreeBuilder;
use crate::{Progress, Result, Scalar, Tree, sorting};

/// A leaf that lies deeper weighs less than rounding does.
const DEPTH: i32 = 80;
/// Pieces that change at once could undo each other's gains. After so many passes they take turns.
const PASSES_AT_ONCE: usize = 40;

/// For the edge into each piece, the average from every taxon to the subtree on the other side.
struct Profiles<'a, T> {
    distances: &'a Triangle<T>,
    /// By the top node of the piece.
    rows: HashMap<usize, Vec<f64>>,
}

impl<'a, T: Scalar> Profiles<'a, T> {
    fn new(distances: &'a Triangle<T>, links: &Links, cuts: &Cuts) -> Result<Self> {
        let hanging = |entry, start| {
            let edges = cuts
                .walk(links, entry, start)
                .filter(|&(_, depth, is_inner)| !is_inner && depth <= DEPTH);
            Vec::from_iter(edges.map(|(arm, depth, _)| (arm, 0.5_f64.powi(depth))))
        };
        let below = Vec::from_iter(cuts.entries.iter().map(|&entry| hanging(entry, entry)));
        let mut profiles = Self { distances, rows: HashMap::new() };
        for ((entry, below), mut row) in
            cuts.entries.iter().zip(&below).zip(to_own_leaves(distances, links, &below)?)
        {
            for (lower, weight) in below
                .iter()
                .filter_map(|(arm, weight)| Some((profiles.rows.get(&arm.head)?, weight)))
            {
                row.iter_mut().zip(lower).for_each(|(sum, average)| *sum += weight * average);
            }
            profiles.rows.insert(entry.head, row);
        }
        // So far a row is right for the taxa above its edge. Those below follow from the piece
        // above.
        let mut inside = Samples::default();
        for &entry in cuts.entries.iter().rev() {
            for (lower, ..) in
                cuts.walk(links, entry, entry).filter(|edge| !edge.2 && !links.is_leaf(edge.0.head))
            {
                inside.clear();
                inside.push(links, lower, u32::MAX);
                let others = hanging(entry, lower.reversed());
                let mut averages = vec![0.0; inside.taxa.len()];
                for &(arm, weight) in &others {
                    let to = profiles.to(links, arm, arm == entry.reversed());
                    averages
                        .iter_mut()
                        .zip(&inside.taxa)
                        .for_each(|(sum, &taxon)| *sum += weight * to(taxon));
                }
                let row = profiles.rows.entry(lower.head).or_default();
                inside.taxa.iter().zip(averages).for_each(|(&taxon, average)| row[taxon] = average);
            }
        }
        Ok(profiles)
    }

    /// The average from a taxon to the subtree at `arm`, which is a leaf or lies across a cut.
    fn to(&self, links: &Links, arm: Arm, is_above: bool) -> impl Fn(usize) -> f64 {
        let row = (!links.is_leaf(arm.head))
            .then(|| &self.rows[&if is_above { arm.tail } else { arm.head }]);
        move |taxon| row.map_or_else(|| self.distances.at(arm.head, taxon), |row| row[taxon])
    }
}

/// For each piece and each taxon, the weighted sum of its distances to the leaves among those
/// `below`.
fn to_own_leaves<T: Scalar>(
    distances: &Triangle<T>,
    links: &Links,
    below: &[Vec<(Arm, f64)>],
) -> Result<Vec<Vec<f64>>> {
    let (taxa, cost) = (distances.size(), distances.cells().len());
    let leaves = Vec::from_iter(below.iter().map(|arms| {
        let mut leaves = Vec::from_iter(
            arms.iter()
                .map(|&(arm, weight)| (arm.head, weight))
                .filter(|leaf| links.is_leaf(leaf.0)),
        );
        sorting::sort_by_key(&mut leaves, |leaf| leaf.0);
        leaves
    }));
    // The triangle has the distances to earlier leaves in the row of the taxon, and the others in
    // theirs.
    let to_earlier = threads::map(0..taxa, cost, |taxon| {
        let row = distances.row(taxon);
        let sum = |leaves: &Vec<(usize, f64)>| {
            leaves
                .iter()
                .map_while(|&(leaf, weight)| Some(weight * (*row.get(leaf)?).into()))
                .sum::<f64>()
        };
        Vec::from_iter(leaves.iter().map(sum))
    });
    let rows = threads::map(leaves.iter().enumerate(), cost, |(piece, leaves)| {
        let mut sums = Vec::new();
        memory::reserve(&mut sums, taxa, "the averages of the pieces")?;
        sums.extend(to_earlier.iter().map(|of_taxon| of_taxon[piece]));
        vectorized(
            #[inline(always)]
            || {
                for &(leaf, weight) in leaves {
                    sums.iter_mut()
                        .zip(distances.row(leaf))
                        .for_each(|(sum, &distance)| *sum += weight * distance.into());
                }
            },
        );
        Ok(sums)
    });
    rows.into_iter().collect()
}

impl<T: Scalar> Averager for Profiles<'_, T> {
    fn averages(&self, links: &Links, subtrees: &[Arm]) -> Result<Triangle<f64>> {
        let to = Vec::from_iter(
            subtrees.iter().enumerate().map(|(rank, &arm)| self.to(links, arm, rank == 0)),
        );
        let (mut triangle, mut leaves) =
            (Triangle::<f64>::filled(subtrees.len(), 0.0)?, Samples::default());
        for row in triangle.rows_mut().filter(|row| !row.is_empty()) {
            let own = row.len();
            leaves.clear();
            leaves.push(links, subtrees[own], DEPTH as u32);
            for (other, cell) in row.iter_mut().enumerate() {
                *cell = match subtrees[other].head {
                    leaf if links.is_leaf(leaf) => to[own](leaf),
                    _ => leaves
                        .taxa
                        .iter()
                        .zip(&leaves.weights)
                        .map(|(&leaf, weight)| weight * to[other](leaf))
                        .sum(),
                };
            }
        }
        Ok(triangle)
    }
}

/// `tree` after passes over pieces of at `least` so many subtrees, until no interchange shortens
/// it. Its leaf k is taxon `taxa[k]`, and it has four or more.
pub(in crate::refine) fn refine<T: Scalar>(
    tree: &Tree,
    (distances, taxa): (&Triangle<T>, &[usize]),
    (moves, least): (Moves, usize),
    watcher: Watcher<'_>,
) -> Result<Refined> {
    let (mut links, mut leaves) = (Links::new(taxa.len()), vec![0; taxa.len()]);
    links.copy(tree, taxa);
    taxa.iter().zip(0..).for_each(|(&taxon, leaf)| leaves[taxon] = leaf);
    let (mut length_before, mut made, mut idle_cuts, mut pass) = (None, 0, None, 0);
    loop {
        let outline = Outline::new(&links, 0);
        let cuts =
            Cuts::new(&links, &outline, least * [4, 6, 3, 5][pass % 4] / 4, idle_cuts.as_ref());
        let profiles = Profiles::new(distances, &links, &cuts)?;
        let measured = || {
            let pieces = cuts.pieces(&cuts.entries, &links, &profiles, Task::Measure)?;
            Result::<Tree>::Ok(pieces::to_tree(
                pieces,
                &links,
                &outline,
                TreeBuilder::new(tree.labels.clone()),
                leaves.clone(),
            ))
        };
        let length_before = match length_before {
            Some(length) => length,
            None => *length_before.insert(measured()?.total_length()),
        };
        let mut pieces = cuts.pieces(&cuts.entries, &links, &profiles, Task::Shorten(moves))?;
        pieces.retain(|piece| piece.moves > 0);
        // Two idle passes with no cut in common have tried every edge.
        if pieces.is_empty() && idle_cuts.is_some() {
            let tree = measured()?;
            return Ok(Refined {
                length_before,
                length_after: tree.total_length(),
                tree,
                moves: made,
            });
        }
        pieces.truncate(if pass < PASSES_AT_ONCE { usize::MAX } else { 1 });
        made += pieces.iter().map(|piece| piece.moves).sum::<usize>();
        pieces::apply(&pieces, &mut links, &outline);
        (idle_cuts, pass) = (pieces.is_empty().then_some(cuts), pass + 1);
        Progress::new(made as u64, None).report(watcher)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::refine::Refinement;
    use crate::simulate::{Lengths, Shape, Simulator};
    use crate::{DistanceMatrix, fit};

    #[test]
    fn pieces_end_where_the_table_of_all_averages_finds_no_interchange() {
        for seed in 0..24 {
            let (mut random, count) = (Random::new(seed), 4 + 5 * seed as usize);
            // Every other matrix is full of ties.
            let value = |_, _| if seed % 2 == 0 { random.unit() } else { random.below(3) as f64 };
            let matrix = DistanceMatrix::from_fn(count, value).unwrap();
            let start =
                Simulator::new(seed).tree(Shape::Uniform, count, Lengths::Constant(1.0)).unwrap();
            let taxa = start.labels.positions_in(matrix.shared_labels()).unwrap();
            let settings = (Moves::Interchanges, 4 + seed as usize % 7);
            let found = refine(
                &start,
                (matrix.triangle(), &taxa),
                settings,
                &mut crate::progress::unwatched,
            )
            .unwrap();

            let again = Refinement::BalancedNni.refine(&found.tree, &matrix).unwrap();
            assert_eq!(again.moves, 0, "seed {seed}");
            assert!(
                (found.length_before - fit::balanced(&start, &matrix).unwrap().total_length())
                    .abs()
                    < 1e-10
            );
            let [ours, theirs] = [found.tree, again.tree].map(|tree| tree.path_lengths().unwrap());
            assert!(
                ours.pairs().all(|(i, j, path)| (path - theirs[(i, j)]).abs() < 1e-10),
                "seed {seed}"
            );
        }
    }
}
