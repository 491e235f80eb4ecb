//! The quartet distance, by counting at pairs of nodes.
//!
//! A resolved quartet ab|cd has two *anchors*: the nodes at which a and b lie in different branches
//! and c and d together in a third, or the reverse. For one node of each tree, the table of how
//! many leaves each two branches share gives, in closed form, the quartets anchored at both.

use std::num::Wrapping;

use crate::hardware::threads;
use crate::{Error, Result, Tree};

/// Terms may wrap; the totals, at most four times the number of quartets, do not.
type Count = Wrapping<u64>;

const ZERO: Count = Wrapping(0);
const LIMIT: usize = 50_000;

/// Both trees are free of nodes of degree two.
pub(super) fn distance(first: &Tree, second: &Tree) -> Result<u64> {
    Error::limit_taxa("the quartet distance", first.leaf_count(), LIMIT)?;
    let leaves_in_second = first.labels.positions_in(&second.labels)?;
    let resolved = [resolved(first), resolved(second)];
    if resolved.contains(&0) {
        return Ok(resolved[0] + resolved[1]);
    }
    let ranges = first.leaf_ranges();
    let mut in_order = vec![0; first.leaf_count()];
    for (ranks, leaf) in ranges.iter().zip(leaves_in_second) {
        in_order[ranks.start] = leaf;
    }
    let sizes = second.sizes();

    let at_node = |node: usize| {
        let children = first.children_of(node);
        let mut shared: Vec<u32> = Vec::new();
        let cells = children.len() * second.node_count();
        shared
            .try_reserve_exact(cells)
            .map_err(|_| Error::OutOfMemory { taxa: in_order.len(), bytes: 4 * cells as u128 })?;
        shared.resize(cells, 0);
        for (below, &child) in shared.chunks_mut(second.node_count()).zip(children) {
            in_order[ranges[child].clone()].iter().for_each(|&leaf| below[leaf] = 1);
            (0..second.root_index()).for_each(|node| below[second.parents[node]] += below[node]);
        }
        let mut table = Table::default();
        Ok(second.inner().fold([ZERO; 2], |[same, different], other| {
            table.fill(second, other, &shared, &sizes);
            let counts = table.anchored();
            [same + counts[0], different + counts[1]]
        }))
    };
    let (mut same, mut different) = (ZERO, ZERO);
    for counts in
        threads::map(first.inner(), 64 * first.node_count() * second.node_count(), at_node)
    {
        let counts: Result<[Count; 2]> = counts;
        let counts = counts?;
        (same, different) = (same + counts[0], different + counts[1]);
    }
    Ok(resolved[0] + resolved[1] - 2 * (same.0 / 2) - different.0 / 4)
}

/// The number of quartets that `tree` resolves.
fn resolved(tree: &Tree) -> u64 {
    let (sizes, n) = (tree.sizes(), tree.leaf_count() as u64);
    let pairs = |count: u64| count * count.saturating_sub(1) / 2;
    let anchored_at = |node: usize| {
        let below = tree.children_of(node).iter().map(|&child| sizes[child] as u64);
        let branches = below.chain([n - sizes[node] as u64]);
        let together: u64 = branches.clone().map(pairs).sum();
        branches.map(|size| pairs(size) * (pairs(n - size) + pairs(size) - together)).sum::<u64>()
    };
    tree.inner().map(anchored_at).sum::<u64>() / 2
}

/// Sums over one row or one column of a [`Table`], of its cells c and the totals t across them.
#[derive(Clone, Copy, Default)]
struct Margin {
    total: Count,
    /// Σ c²
    squares: Count,
    /// Σ (t − c)²
    rests: Count,
    /// Σ c (t − c)
    products: Count,
}

impl Margin {
    fn add(&mut self, cell: Count, across: Count) {
        self.squares += cell * cell;
        self.rests += (across - cell) * (across - cell);
        self.products += cell * (across - cell);
    }
}

/// The leaves shared by each branch of one node (rows) and each branch of another (columns).
#[derive(Default)]
struct Table {
    cells: Vec<Count>,
    rows: Vec<Margin>,
    columns: Vec<Margin>,
}

impl Table {
    /// `shared` has, for each child of the first node, its leaves below each node of `tree`.
    fn fill(&mut self, tree: &Tree, node: usize, shared: &[u32], sizes: &[usize]) {
        let count = |count: usize| Wrapping(count as u64);
        let (children, root) = (tree.children_of(node), tree.root_index());
        let margin = |total| Margin { total, ..Margin::default() };
        self.columns.clear();
        self.columns.extend(children.iter().map(|&child| margin(count(sizes[child]))));
        self.columns.push(margin(count(sizes[root] - sizes[node])));
        self.cells.clear();
        for below in shared.chunks(tree.node_count()) {
            self.cells.extend(children.iter().map(|&child| count(below[child] as usize)));
            self.cells.push(count((below[root] - below[node]) as usize));
        }
        let (width, filled) = (self.columns.len(), self.cells.len());
        for column in 0..width {
            let above: Count = self.cells[..filled].iter().skip(column).step_by(width).sum();
            self.cells.push(self.columns[column].total - above);
        }
        self.rows.clear();
        self.rows.extend(self.cells.chunks(width).map(|row| margin(row.iter().sum())));
        for (cells, row) in self.cells.chunks(width).zip(&mut self.rows) {
            for (&cell, column) in cells.iter().zip(&mut self.columns) {
                row.add(cell, column.total);
                column.add(cell, row.total);
            }
        }
    }

    /// The quartets anchored at both nodes that are resolved alike, and those resolved differently.
    /// Over all pairs of nodes, the former are counted twice and the latter four times.
    fn anchored(&self) -> [Count; 2] {
        let width = self.columns.len();
        let n: Count = self.rows.iter().map(|row| row.total).sum();
        let squares: Count = self.rows.iter().map(|row| row.squares).sum();
        let (mut same, mut different) = (ZERO, ZERO);
        for (k, (cells, row)) in self.cells.chunks(width).zip(&self.rows).enumerate() {
            for (l, (&cell, column)) in
                cells.iter().zip(&self.columns).enumerate().filter(|(_, (cell, _))| **cell != ZERO)
            {
                let (beside, above) = (row.total - cell, column.total - cell);
                let outside = n - row.total - above;
                // Ordered pairs outside this row and column, less those in one row or one column.
                let apart = outside * outside
                    - (column.rests - beside * beside)
                    - (row.rests - above * above)
                    + (squares - row.squares - column.squares + cell * cell);
                same += Wrapping(cell.0 * (cell.0 - 1) / 2) * (apart >> 1);

                // One leaf here, one beside, one above, and one outside all their rows and columns.
                if beside != ZERO && above != ZERO {
                    different += cell
                        * (outside * beside * above
                            - beside * (column.products - cell * beside)
                            - above * (row.products - cell * above)
                            + self.opposite_corners(k, l));
                }
            }
        }
        [same, different]
    }

    /// The sum of the products of the other three corners of all rectangles with one at (k, l).
    fn opposite_corners(&self, k: usize, l: usize) -> Count {
        let width = self.columns.len();
        let own = &self.cells[k * width..][..width];
        let others = self
            .cells
            .chunks(width)
            .enumerate()
            .filter(|&(row, cells)| row != k && cells[l] != ZERO);
        let through = |cells: &[Count]| {
            own.iter().zip(cells).map(|(a, b)| a * b).sum::<Count>() - own[l] * cells[l]
        };
        others.map(|(_, cells)| cells[l] * through(cells)).sum()
    }
}
