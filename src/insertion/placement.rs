//! Walking a taxon to the edge that suits it.

use super::neighbors::Near;
use crate::refine::piecewise::{Arm, Links, Outline, Sampled, Samples};
use crate::source::Source;

/// How deep subtrees are sampled for a step.
const DEPTH: u32 = 2;
/// On real sequences a walk often ends short of the best edge. So others start from the neighbours
/// that are less than this much farther than the nearest.
const RIVAL: f64 = 1.25;
const MOST_WALKS: usize = 10;
/// A longer walk is probably along a ladder, and tries leaps.
const PLAIN_STEPS: usize = 12;

pub(super) struct Walker<'a> {
    source: &'a dyn Source,
    samples: Samples,
}

impl<'a> Walker<'a> {
    pub(super) fn new(source: &'a dyn Source) -> Self {
        Self { source, samples: Samples::default() }
    }

    /// The half of the subtree at `arm` where `taxon` belongs; `None` unless it is better off there
    /// than on `arm`.
    fn onward(&mut self, links: &Links, taxon: usize, arm: Arm) -> Option<Arm> {
        let (halves, samples) = (links.halves(arm)?, &mut self.samples);
        samples.clear();
        [halves[0], halves[1], arm.reversed()]
            .into_iter()
            .for_each(|arm| samples.push(links, arm, DEPTH));
        let [a_behind, b_behind] = samples.subtree_averages(self.source);
        let [a_b] = samples.subtree_averages(self.source);
        let [to_a, to_b, to_behind] = samples.taxon_averages(self.source, taxon);
        let (staying, in_a, in_b) = (to_behind + a_b, to_a + b_behind, to_b + a_behind);
        // A tie, which rounding may hide, must not send it through a polytomy.
        (in_a.min(in_b) < staying - 1e-12 * staying.abs())
            .then(|| halves[usize::from(in_b < in_a || in_a.is_nan())])
    }

    /// The edge, on the way into the subtree at `arm`, from which `taxon` has no cause to go on;
    /// and whether that way was long.
    fn walk(
        &mut self,
        links: &Links,
        outline: Option<&Outline>,
        taxon: usize,
        mut arm: Arm,
    ) -> (Arm, bool) {
        let mut is_long = false;
        for step in 0.. {
            let Some(next) = self.onward(links, taxon, arm) else { break };
            arm = next;
            is_long = step > PLAIN_STEPS;
            let Some(outline) = outline.filter(|_| is_long) else { continue };
            let mut leap = 2;
            while let Some((far, next)) = outline.ahead(arm, leap).zip(outline.ahead(arm, leap + 1))
            {
                if self.onward(links, taxon, far) != Some(next) {
                    break;
                }
                (arm, leap) = (next, 2 * leap);
            }
        }
        (arm, is_long)
    }

    /// The best of the edges that `taxon` reaches from its nearest `neighbors`, of which there is
    /// at least one.
    pub(super) fn place(
        &mut self,
        links: &Links,
        outline: Option<&Outline>,
        taxon: usize,
        neighbors: &[Near],
    ) -> Arm {
        let rivals = neighbors
            .iter()
            .take(MOST_WALKS)
            .skip(1)
            .filter(|near| near.0 < RIVAL * neighbors[0].0);
        let mut edges = vec![self.walk(links, outline, taxon, links.beyond(neighbors[0].1)).0];
        for &(_, rival) in rivals {
            let (edge, is_long) = self.walk(links, outline, taxon, links.beyond(rival));
            if !edges.contains(&edge) && !edges.contains(&edge.reversed()) {
                edges.push(edge);
            } else if is_long {
                // A long walk that agrees with another leaves no doubt.
                break;
            }
        }
        let mut best = (f64::INFINITY, edges[0]);
        for &edge in edges.iter().filter(|_| edges.len() > 1) {
            let cost = self.cost(links, taxon, edge);
            best = if cost < best.0 { (cost, edge) } else { best };
        }
        best.1
    }

    /// Twice what the tree gains in length with `taxon` on `edge`.
    fn cost(&mut self, links: &Links, taxon: usize, edge: Arm) -> f64 {
        self.samples.clear();
        self.samples.push(links, edge, Sampled::DEPTH);
        self.samples.push(links, edge.reversed(), Sampled::DEPTH);
        let [across] = self.samples.subtree_averages(self.source);
        let [ahead, behind] = self.samples.taxon_averages(self.source, taxon);
        ahead + behind - across
    }

    /// The place for `taxon`, which had chosen the edge `arm` before others were put onto it.
    pub(super) fn settle(
        &mut self,
        links: &Links,
        taxon: usize,
        arm: Arm,
        was_new: impl Fn(usize) -> bool,
    ) -> Arm {
        if links.are_joined(arm) {
            return arm;
        }
        let start = match links.is_leaf(arm.tail) {
            true => links.beyond(arm.tail),
            // The way along the old edge passes only new nodes.
            false => links
                .arms(arm.tail)
                .into_iter()
                .find(|&first| leads_to(links, first, arm.head, &was_new))
                .unwrap_or(arm),
        };
        self.walk(links, None, taxon, start).0
    }
}

/// Whether `goal` is reached from `arm` through new nodes alone.
fn leads_to(links: &Links, mut arm: Arm, goal: usize, was_new: impl Fn(usize) -> bool) -> bool {
    // A node that is put onto an edge has its two ends as its first two neighbours.
    while arm.head != goal && was_new(arm.head) && !links.is_leaf(arm.head) {
        let [a, b, _] = links.arms(arm.head);
        arm = if a.head == arm.tail { b } else { a };
    }
    arm.head == goal
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DistanceMatrix;
    use crate::random::Random;

    /// Among so few, a sample holds every leaf.
    const LEAVES: usize = 6;

    fn random_tree(seed: u64) -> Links {
        let (mut links, mut random) = (Links::new(LEAVES + 1), Random::new(seed));
        links.connect(0, 1);
        (2..LEAVES).for_each(|leaf| links.insert(leaf, links.beyond(random.below(leaf))));
        links
    }

    /// Pauplin's sum, with the last taxon on `edge`.
    fn length_with(seed: u64, edge: Arm, matrix: &DistanceMatrix) -> f64 {
        let (mut links, mut length) = (random_tree(seed), 0.0);
        links.insert(LEAVES, edge);
        let mut open = Vec::from_iter((0..=LEAVES).map(|leaf| (leaf, links.beyond(leaf), 0.5)));
        while let Some((leaf, arm, weight)) = open.pop() {
            match links.halves(arm) {
                Some(halves) => open.extend(halves.map(|half| (leaf, half, weight / 2.0))),
                None => length += weight * matrix[(leaf, arm.head)],
            }
        }
        length
    }

    #[test]
    fn of_the_walks_from_near_neighbours_the_shortest_tree_wins() {
        let mut rivals_that_won = 0;
        for seed in 0..200 {
            let (links, mut random) = (random_tree(seed), Random::stream(seed, 1));
            let matrix = DistanceMatrix::from_fn(LEAVES + 1, |_, _| random.unit()).unwrap();
            let (mut walker, length) =
                (Walker::new(&matrix), |edge| length_with(seed, edge, &matrix));
            // The last two are too far to be rivals.
            let neighbors = Vec::from_iter([2.0, 2.0, 2.2, 2.4, 2.5, 3.0].into_iter().zip(0..));
            let ends =
                [0, 1, 2, 3].map(|leaf| walker.walk(&links, None, LEAVES, links.beyond(leaf)).0);
            let shortest = ends.map(length).into_iter().fold(f64::INFINITY, f64::min);
            let placed = walker.place(&links, None, LEAVES, &neighbors);
            assert!((length(placed) - shortest).abs() < 1e-12, "seed {seed}");
            rivals_that_won += usize::from(shortest < length(ends[0]) - 1e-12);
        }
        assert!(rivals_that_won > 20);
    }

    #[test]
    fn a_taxon_finds_its_edge_again_when_others_have_been_put_onto_it() {
        let mut links = Links::new(13);
        links.connect(0, 1);
        (2..6).for_each(|leaf| links.insert(leaf, links.beyond(leaf % 2)));
        let (old_nodes, centre) = (links.node_count(), links.beyond(2).head);
        let chosen = links.arms(centre);
        for (place, arm) in chosen.into_iter().enumerate() {
            links.insert(6 + place, arm);
            links.insert(9 + place, links.arms(centre)[place].reversed());
        }
        // Equal distances give it no cause to walk on.
        let matrix = DistanceMatrix::from_fn(13, |_, _| 1.0).unwrap();
        let settle = |arm| Walker::new(&matrix).settle(&links, 12, arm, |node| node >= old_nodes);
        assert!(chosen.map(settle) == links.arms(centre));
    }
}
