//! The average distances between subtrees, kept up to date as the tree is rearranged (Desper and
//! Gascuel 2002).

use super::topology::{Branch, Topology};
use crate::Result;
use crate::matrix::{Triangle, pair_index, row_start};

/// For each two edges, the average distance between the subtrees that lie beyond them as seen from
/// each other. No root comes into that.
pub(super) struct Averages {
    pub(super) topology: Topology,
    cells: Vec<f64>,
    /// Whether the halves of a subtree count alike, or its leaves.
    balanced: bool,
    /// The number of leaves beyond the first end of each edge.
    sizes: Vec<usize>,
}

impl Averages {
    /// `distance` is asked about pairs of leaves. O(n²).
    pub(super) fn new(
        topology: Topology,
        balanced: bool,
        distance: impl Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        let edges = topology.edge_count();
        let cells = (Triangle::filled(edges, 0.0).and_then(Triangle::into_cells))
            .map_err(|error| error.for_taxa(topology.leaf_count()))?;
        let mut averages = Self { topology, cells, balanced, sizes: vec![1; edges] };
        // The edges below each one, or its leaf, and the share of the first of them.
        let mut below = Vec::with_capacity(edges);
        for edge in 0..edges {
            let lower = averages.topology.sides(edge)[0];
            let halves = averages.topology.halves(lower);
            averages.sizes[edge] = halves.map_or(1, |[a, b]| averages.size(a) + averages.size(b));
            below.push(
                halves.map(|[a, b]| (a.edge, b.edge, averages.share(a, b))).ok_or(lower.head),
            );
        }
        let subtree_start = |averages: &Self, edge: usize| edge + 2 - 2 * averages.sizes[edge];

        // First the edges that come before a whole subtree, and so lie beside it.
        for edge in 0..edges {
            let beside = subtree_start(&averages, edge);
            let (earlier, row) = averages.cells.split_at_mut(row_start(edge));
            match below[edge] {
                Ok((a, b, share)) => {
                    let halves = earlier[row_start(a)..].iter().zip(&earlier[row_start(b)..]);
                    row[..beside]
                        .iter_mut()
                        .zip(halves)
                        .for_each(|(cell, (a, b))| *cell = share * a + (1.0 - share) * b);
                }
                Err(leaf) => (0..beside).for_each(|other| {
                    row[other] = below[other].map_or_else(
                        |other| distance(leaf, other),
                        |(a, b, share)| share * row[a] + (1.0 - share) * row[b],
                    );
                }),
            }
        }
        // Then those within it, which face all that lies above.
        for edge in (0..edges).rev() {
            let Some([a, b]) = averages.topology.halves(averages.topology.sides(edge)[1]) else {
                continue;
            };
            for within in subtree_start(&averages, edge)..edge {
                averages.cells[pair_index(edge, within)] = averages.to_union(within, a, b);
            }
        }
        Ok(averages)
    }

    /// Of two different edges.
    #[inline]
    pub(super) fn between(&self, first: usize, second: usize) -> f64 {
        self.cells[pair_index(first, second)]
    }

    fn size(&self, branch: Branch) -> usize {
        if branch == self.topology.sides(branch.edge)[0] {
            self.sizes[branch.edge]
        } else {
            self.topology.leaf_count() - self.sizes[branch.edge]
        }
    }

    /// The weight of `a` in its union with `b`.
    fn share(&self, a: Branch, b: Branch) -> f64 {
        if self.balanced { 0.5 } else { self.size(a) as f64 / (self.size(a) + self.size(b)) as f64 }
    }

    fn to_union(&self, edge: usize, a: Branch, b: Branch) -> f64 {
        let share = self.share(a, b);
        share * self.between(edge, a.edge) + (1.0 - share) * self.between(edge, b.edge)
    }

    /// How much shorter the tree gets if ab|cd becomes ac|bd.
    #[inline]
    pub(super) fn gain(&self, [a, b, c, d]: [Branch; 4]) -> f64 {
        let paired = |w: Branch, x: Branch, y: Branch, z: Branch| {
            self.between(w.edge, x.edge) + self.between(y.edge, z.edge)
        };
        let (old, new) = (paired(a, b, c, d), paired(a, c, b, d));
        if self.balanced {
            return (old - new) / 4.0;
        }
        let third = paired(a, d, b, c);
        let [a, b, c, d] = [a, b, c, d].map(|branch| self.size(branch) as f64);
        let (before, after) =
            ((a * d + b * c) / ((a + b) * (c + d)), (a * d + b * c) / ((a + c) * (b + d)));
        ((1.0 - after) * (old - third) - (1.0 - before) * (new - third)) / 2.0
    }

    /// Turns ab|cd around `middle` into ac|bd, in O(n) time, or O(n × depth) if balanced.
    pub(super) fn interchange(&mut self, middle: usize, [a, b, c, d]: [Branch; 4]) {
        let (mut stack, mut path) = (Vec::new(), Vec::new());
        // Each subtree, its old sibling, its new one, and the one that stays across from it.
        for [own, old, new, across] in [[a, b, c, d], [b, a, d, c], [c, d, a, b], [d, c, b, a]] {
            stack.push((own, 0));
            while let Some((branch, depth)) = stack.pop() {
                let edge = branch.edge;
                self.cells[pair_index(edge, middle)] = self.to_union(edge, old, across);
                // Seen from here, the new sibling has gained a quarter of the weight from the old.
                // That matters half as much beyond each further node.
                path.truncate(depth);
                if self.balanced {
                    let mut change =
                        (self.between(edge, new.edge) - self.between(edge, old.edge)) / 4.0;
                    // Past this depth the change is below the last bit.
                    for &nearer in path.iter().take(64) {
                        self.cells[pair_index(edge, nearer)] += change;
                        change /= 2.0;
                    }
                }
                path.push(edge);
                stack.extend(
                    self.topology
                        .halves(branch)
                        .into_iter()
                        .flatten()
                        .map(|half| (half, depth + 1)),
                );
            }
        }
        let with_a = self.size(a) + self.size(c);
        let is_first = self.topology.reversed(a).head == self.topology.sides(middle)[0].head;
        self.sizes[middle] = if is_first { with_a } else { self.topology.leaf_count() - with_a };
        self.topology.exchange(b, c);
    }
}
