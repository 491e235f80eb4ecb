//! Making moves until none shortens the tree.

use super::averages::Averages;
use super::topology::{Branch, Topology};
use crate::progress::{Watcher, unwatched};
use crate::{DistanceMatrix, Error, Progress, Result, Scalar, Tree};

/// The moves that are made within a piece.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Moves {
    Interchanges,
    /// Those, and the regraftings that do not lead far through longer trees.
    NearRegraftings,
}

pub(super) struct Descent<'a> {
    pub(super) averages: Averages,
    /// A move must gain more than this, which is far more than rounding can.
    pub(super) tolerance: f64,
    pub(super) moves: usize,
    pub(super) watcher: Watcher<'a>,
}

/// A place to which a pruned subtree could go, on the walk away from where it is.
#[derive(Clone, Copy)]
struct Place {
    /// The subtree onto whose edge it goes.
    ahead: Branch,
    /// The average between the pruned subtree and all that lies behind.
    to_behind: f64,
    /// The weight that the pruned subtree has in what lies behind, while it is not yet pruned.
    weight: f64,
    gain: f64,
}

impl Descent<'_> {
    /// Makes the best nearest-neighbour interchange for as long as there is one that gains.
    pub(super) fn interchange(&mut self) -> Result<()> {
        loop {
            let mut best = (self.tolerance, None);
            for edge in 0..self.averages.topology.edge_count() {
                let Some([a, b, c, d]) = self.averages.topology.around(edge) else { continue };
                for quartet in [[a, b, c, d], [a, b, d, c]] {
                    let gain = self.averages.gain(quartet);
                    if gain > best.0 {
                        best = (gain, Some((edge, quartet)));
                    }
                }
            }
            let Some((edge, quartet)) = best.1 else { return Ok(()) };
            self.averages.interchange(edge, quartet);
            self.count_move()?;
        }
    }

    /// Finds the best place for every subtree, and moves those that gain, the greatest gain first,
    /// until none does. A subtree is tried no farther once it would lose more than `slack`. For the balanced
    /// criterion only.
    pub(super) fn prune_and_regraft(&mut self, slack: f64) -> Result<()> {
        loop {
            let topology = &self.averages.topology;
            let subtrees = (0..topology.edge_count())
                .flat_map(|edge| [(edge, 0), (edge, 1)])
                .collect::<Vec<_>>();
            let mut gains = Vec::new();
            for batch in subtrees.chunks(512) {
                let (averages, tolerance) = (&self.averages, self.tolerance);
                let gain = |&(edge, side): &(usize, usize)| {
                    Some((
                        best_place(
                            averages,
                            averages.topology.sides(edge)[side],
                            tolerance,
                            slack,
                        )?
                        .0,
                        edge,
                        side,
                    ))
                };
                gains.extend(
                    crate::hardware::threads::map(batch, 8 * batch.len() * subtrees.len(), gain)
                        .into_iter()
                        .flatten(),
                );
                Progress::new(self.moves as u64, None).report(self.watcher)?;
            }
            if gains.is_empty() {
                return Ok(());
            }
            gains.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, edge, side) in gains {
                // The moves before may have changed where it should go.
                let subtree = self.averages.topology.sides(edge)[side];
                if let Some((_, route)) = best_place(&self.averages, subtree, self.tolerance, slack)
                {
                    self.regraft(subtree, &route);
                    self.count_move()?;
                }
            }
        }
    }

    /// A loss from which a subtree that moves on seldom recovers: a few times that of an average interchange.
    pub(super) fn usual_slack(&self) -> f64 {
        let topology = &self.averages.topology;
        let losses = (0..topology.edge_count())
            .filter_map(|edge| Some(self.averages.gain(topology.around(edge)?).abs()));
        8.0 * losses.sum::<f64>() / (topology.leaf_count() - 3) as f64 - self.tolerance
    }

    /// Slides `subtree` along `route`, one interchange for each node that it passes.
    fn regraft(&mut self, subtree: Branch, route: &[usize]) {
        for step in route.windows(2) {
            let Some(around) = self.averages.topology.around(step[0]) else { continue };
            let [own, onward] = [subtree.edge, step[1]]
                .map(|edge| around.iter().position(|branch| branch.edge == edge).unwrap_or(0));
            self.averages.interchange(
                step[0],
                [own, own ^ 1, onward, onward ^ 1].map(|place| around[place]),
            );
        }
    }

    fn count_move(&mut self) -> Result<()> {
        self.moves += 1;
        // Each move truly shortens the tree, so none recurs. This bound only makes that certain.
        if self.moves > 100 * self.averages.topology.edge_count().pow(2) {
            return Err(Error::NotConverged { task: "the search for a shorter tree" });
        }
        Progress::new(self.moves as u64, None).report(self.watcher)
    }
}

/// The search after its interchanges. Leaf k of `topology` is taxon `taxa[k]`.
pub(super) fn interchanged<'a, T: Scalar>(
    topology: Topology,
    matrix: &DistanceMatrix<T>,
    taxa: &[usize],
    balanced: bool,
    watcher: Watcher<'a>,
) -> Result<Descent<'a>> {
    let triangle = matrix.triangle();
    let largest = triangle
        .cells()
        .iter()
        .fold(0.0, |largest: f64, &distance| largest.max(distance.into().abs()));
    let averages = Averages::new(topology, balanced, |a, b| triangle.at(taxa[a], taxa[b]))?;
    let mut descent =
        Descent { averages, tolerance: 1e-12 * largest + f64::MIN_POSITIVE, moves: 0, watcher };
    descent.interchange()?;
    Ok(descent)
}

/// The shape of `tree`, whose leaves are the taxa in their order, after `moves`; and their number.
pub(super) fn shortened(
    tree: Tree,
    matrix: &DistanceMatrix,
    moves: Moves,
) -> Result<(Tree, usize)> {
    if tree.leaf_count() < 4 {
        return Ok((tree, 0));
    }
    let (taxa, watcher) = (Vec::from_iter(0..tree.leaf_count()), &mut unwatched);
    let mut descent = interchanged(Topology::new(&tree), matrix, &taxa, true, watcher)?;
    if moves == Moves::NearRegraftings {
        descent.prune_and_regraft(descent.usual_slack())?;
    }
    Ok((descent.averages.topology.to_tree(tree.labels), descent.moves))
}

/// The greatest gain, if above `tolerance`, from moving `subtree`, and the edges that lead there. O(n).
fn best_place(
    averages: &Averages,
    subtree: Branch,
    tolerance: f64,
    slack: f64,
) -> Option<(f64, Vec<usize>)> {
    let (topology, own) = (&averages.topology, subtree.edge);
    let [left, right] = topology.halves(topology.reversed(subtree))?;
    let (mut best, mut best_route, mut route, mut stack) =
        (tolerance, Vec::new(), Vec::new(), Vec::new());
    for (ahead, behind) in [(left, right), (right, left)] {
        stack.push((
            Place { ahead, to_behind: averages.between(own, behind.edge), weight: 0.5, gain: 0.0 },
            0,
        ));
        while let Some((Place { ahead, to_behind, weight, gain }, depth)) = stack.pop() {
            route.truncate(depth);
            route.push(ahead.edge);
            if gain > best {
                best = gain;
                best_route.clone_from(&route);
            }
            let Some([a, b]) = topology.halves(ahead).filter(|_| gain >= -slack) else { continue };
            let (to_a, to_b, siblings) = (
                averages.between(own, a.edge),
                averages.between(own, b.edge),
                averages.between(a.edge, b.edge),
            );
            for (onward, to_onward, passed, to_passed) in [(a, to_a, b, to_b), (b, to_b, a, to_a)] {
                // Once the subtree is pruned, its first neighbour inherits its weight.
                let behind_to_passed = averages.between(ahead.edge, passed.edge)
                    + weight * (averages.between(behind.edge, passed.edge) - to_passed);
                let gain = gain + ((to_behind + siblings) - (to_onward + behind_to_passed)) / 4.0;
                let weight = if weight < 1e-30 { 0.0 } else { weight / 2.0 };
                stack.push((
                    Place { ahead: onward, to_behind: to_behind.midpoint(to_passed), weight, gain },
                    depth + 1,
                ));
            }
        }
    }
    (!best_route.is_empty()).then_some((best, best_route))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit;
    use crate::matrix::Labels;
    use crate::random::Random;
    use crate::simulate::{Lengths, Shape, Simulator};

    /// Moves are made only if their predicted gain is positive, so then none lengthens the tree.
    #[test]
    fn every_move_gains_what_was_predicted() {
        for (seed, balanced) in (0..40).flat_map(|seed| [(seed, false), (seed, true)]) {
            let (mut random, taxa) = (Random::new(seed), 4 + seed as usize);
            let matrix = DistanceMatrix::from_fn(taxa, |_, _| random.unit()).unwrap();
            let start =
                Simulator::new(seed).tree(Shape::Uniform, taxa, Lengths::Constant(1.0)).unwrap();
            let averages =
                Averages::new(Topology::new(&start), balanced, |a, b| matrix[(a, b)]).unwrap();
            let mut descent = Descent {
                averages,
                tolerance: 0.0,
                moves: 0,
                watcher: &mut crate::progress::unwatched,
            };
            let refitted = |averages: &Averages| {
                let tree = averages.topology.to_tree(Labels::numbered(taxa));
                if balanced {
                    fit::balanced(&tree, &matrix)
                } else {
                    fit::least_squares(&tree, &matrix)
                }
                .unwrap()
                .total_length()
            };
            for _ in 0..60 {
                let (edge, before) = (random.below(2 * taxa - 3), refitted(&descent.averages));
                let subtree = descent.averages.topology.sides(edge)[random.below(2)];
                let mut gain = 0.0;
                if let Some((predicted, route)) =
                    best_place(&descent.averages, subtree, 0.0, f64::INFINITY).filter(|_| balanced)
                {
                    descent.regraft(subtree, &route);
                    gain = predicted;
                } else if let Some(quartet) = descent.averages.topology.around(edge) {
                    gain = descent.averages.gain(quartet);
                    descent.averages.interchange(edge, quartet);
                }
                assert!((before - gain - refitted(&descent.averages)).abs() < 1e-12);
            }
        }
    }
}
