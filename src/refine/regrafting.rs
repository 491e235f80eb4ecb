//! The best edge for a pruned subtree, under the balanced criterion (Hordijk and Gascuel 2005).
//!
//! Subtrees go by number here: 2e and 2e + 1 are the two sides of edge e.

use super::averages::Averages;
use super::topology::Branch;

/// A half of a subtree.
#[derive(Clone, Copy)]
struct Way {
    half: usize,
    /// The part of the gain from going on into it that is the same whatever moves.
    gain: f64,
}

/// The halves of each subtree, as the tree is now.
pub(super) struct Forks(Vec<Option<[Way; 2]>>);

impl Forks {
    pub(super) fn new(averages: &Averages) -> Self {
        let topology = &averages.topology;
        let number = |branch: Branch| {
            2 * branch.edge + usize::from(branch != topology.sides(branch.edge)[0])
        };
        let fork = |ahead: Branch| {
            let [a, b] = topology.halves(ahead)?;
            Some([(a, b), (b, a)].map(|(onward, passed)| Way {
                half: number(onward),
                gain: averages.between(a.edge, b.edge) - averages.between(ahead.edge, passed.edge),
            }))
        };
        Self((0..topology.edge_count()).flat_map(|edge| topology.sides(edge)).map(fork).collect())
    }

    /// The edges that lead from beside `subtree` to `target`, the last.
    pub(super) fn route(&self, subtree: usize, target: usize) -> Vec<usize> {
        let (mut route, mut open) = (Vec::new(), vec![(subtree ^ 1, 0)]);
        while let Some((ahead, depth)) = open.pop() {
            route.truncate(depth);
            route.push(ahead / 2);
            if ahead == target {
                break;
            }
            open.extend(self.0[ahead].iter().flatten().map(|way| (way.half, depth + 1)));
        }
        route.split_off(1)
    }
}

/// A place that a pruned subtree has reached, on the walk away from where it is.
struct Place<'a> {
    ahead: &'a [Way; 2],
    /// The average between the pruned subtree and all that lies behind.
    to_behind: f64,
    /// The weight that the pruned subtree has in what lies behind, while it is not yet pruned.
    weight: f64,
    gain: f64,
}

pub(super) struct Scout<'a> {
    averages: &'a Averages,
    forks: &'a Forks,
    tolerance: f64,
    /// A walk ends where it has lost more than this.
    slack: f64,
    open: Vec<Place<'a>>,
}

impl<'a> Scout<'a> {
    pub(super) fn new(
        averages: &'a Averages,
        forks: &'a Forks,
        tolerance: f64,
        slack: f64,
    ) -> Self {
        Self { averages, forks, tolerance, slack, open: Vec::new() }
    }

    /// The greatest gain, if above the tolerance, from moving `subtree`, and the subtree that it
    /// then joins. O(n).
    pub(super) fn best_place(&mut self, subtree: usize) -> Option<(f64, usize)> {
        let (averages, forks, own) = (self.averages, &self.forks.0, subtree / 2);
        let [left, right] = forks[subtree ^ 1]?.map(|way| way.half);
        let mut best = (self.tolerance, None);
        for (first, behind) in [(left, right / 2), (right, left / 2)] {
            let to_behind = averages.between(own, behind);
            let start = |ahead| Place { ahead, to_behind, weight: 0.5, gain: 0.0 };
            self.open.extend(forks[first].as_ref().map(start));
            while let Some(Place { ahead: [a, b], to_behind, weight, gain }) = self.open.pop() {
                let [to_a, to_b] = [a, b].map(|way| averages.between(own, way.half / 2));
                for (onward, to_onward, passed, to_passed) in
                    [(a, to_a, b, to_b), (b, to_b, a, to_a)]
                {
                    // Once the subtree is pruned, its first neighbour inherits its weight.
                    let inherited =
                        weight * (averages.between(behind, passed.half / 2) - to_passed);
                    let gain = gain + (to_behind - to_onward + onward.gain - inherited) / 4.0;
                    if gain > best.0 {
                        best = (gain, Some(onward.half));
                    }
                    if let Some(ahead) = forks[onward.half].as_ref().filter(|_| gain >= -self.slack)
                    {
                        let weight = if weight < 1e-30 { 0.0 } else { weight / 2.0 };
                        let to_behind = (to_behind + to_passed) / 2.0;
                        self.open.push(Place { ahead, to_behind, weight, gain });
                    }
                }
            }
        }
        Some((best.0, best.1?))
    }
}
