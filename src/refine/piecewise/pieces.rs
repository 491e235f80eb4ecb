//! Cutting the tree into pieces, working on each, and putting them together again.

use super::links::{Arm, Links, NONE};
use super::outline::Outline;
use crate::hardware::threads;
use crate::matrix::{Labels, Triangle};
use crate::refine::descent::{Moves, shortened};
use crate::tree::TreeBuilder;
use crate::{DistanceMatrix, Error, IncompleteMatrix, Result, Tree, fill, fit};

pub(crate) trait Averager: Sync {
    /// The balanced averages between `subtrees`, which hang from one piece, the one above it first.
    /// NaN where no distance is defined.
    fn averages(&self, links: &Links, subtrees: &[Arm]) -> Result<Triangle<f64>>;
}

/// What is done with a piece.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    Shorten(Moves),
    Measure,
}

/// Where the tree is cut.
pub(crate) struct Cuts {
    /// The edges that lead down into each piece, from the lowest up.
    pub(crate) entries: Vec<Arm>,
    is_top: Vec<bool>,
    least: usize,
}

impl Cuts {
    /// Each piece but the highest has from `least` to about twice as many subtrees below it. No
    /// edge is cut that `others`, of the same outline, have.
    pub(crate) fn new(
        links: &Links,
        outline: &Outline,
        least: usize,
        others: Option<&Self>,
    ) -> Self {
        let mut counts = vec![0_u32; links.node_count()];
        let mut cuts = Self { entries: Vec::new(), is_top: vec![false; counts.len()], least };
        for arm in outline.arms().rev() {
            let is_due = counts[arm.head] as usize >= least
                && others.is_none_or(|others| !others.is_top[arm.head]);
            let is_top = is_due || links.is_leaf(arm.tail);
            counts[arm.tail] += if is_top { 1 } else { counts[arm.head].max(1) };
            cuts.is_top[arm.head] = is_top;
            cuts.entries.extend(is_top.then_some(arm));
        }
        cuts
    }

    /// The edges of the piece below `entry`, from `start` on, each before those beyond it.
    /// With each come its depth, and whether it stays within the piece.
    pub(super) fn walk<'a>(
        &'a self,
        links: &'a Links,
        entry: Arm,
        start: Arm,
    ) -> impl Iterator<Item = (Arm, i32, bool)> + 'a {
        let mut open = vec![(start, 0)];
        std::iter::from_fn(move || {
            let (arm, depth) = open.pop()?;
            let leaves_upward = arm == entry.reversed();
            let leaves_downward = arm.head != entry.head && self.is_top[arm.head];
            let halves = links.halves(arm).filter(|_| !leaves_upward && !leaves_downward);
            open.extend(halves.into_iter().flatten().map(|half| (half, depth + 1)));
            Some((arm, depth, halves.is_some()))
        })
    }

    /// The pieces below some `entries`, in parallel.
    pub(crate) fn pieces(
        &self,
        entries: &[Arm],
        links: &Links,
        averager: &dyn Averager,
        task: Task,
    ) -> Result<Vec<Piece>> {
        let piece = |&entry| Piece::new(self, links, entry, averager, task);
        threads::map(entries, 20 * self.least * self.least * entries.len(), piece)
            .into_iter()
            .collect()
    }
}

pub(crate) struct Piece {
    /// The subtrees that hang from it. The first is the rest of the tree, above.
    outer: Vec<Arm>,
    /// Its nodes, from the top down.
    inner: Vec<usize>,
    /// Those of a tree whose leaves stand for `outer`.
    parents: Vec<usize>,
    lengths: Vec<Option<f64>>,
    /// The average across the edge that leads into it.
    across: f64,
    pub(super) moves: usize,
}

impl Piece {
    fn new(
        cuts: &Cuts,
        links: &Links,
        entry: Arm,
        averager: &dyn Averager,
        task: Task,
    ) -> Result<Self> {
        let edges = Vec::from_iter(cuts.walk(links, entry, entry));
        let outer = Vec::from_iter(
            std::iter::once(entry.reversed())
                .chain(edges.iter().filter(|edge| !edge.2).map(|edge| edge.0)),
        );
        let inner = edges.iter().filter(|edge| edge.2).map(|edge| edge.0.head).collect();
        let mut builder = TreeBuilder::new(Labels::numbered(outer.len()));
        let (mut tops, mut leaf) = (Vec::new(), outer.len());
        for &(_, _, is_inner) in edges[1..].iter().rev() {
            leaf -= usize::from(!is_inner);
            let top = if is_inner {
                builder.join(tops.drain(tops.len() - 2..).map(|top| (top, None)))
            } else {
                leaf
            };
            tops.push(top);
        }
        builder.join(tops.into_iter().chain([0]).map(|top| (top, None)));
        let tree = builder.finish();

        let matrix = completed(IncompleteMatrix::from_parts(
            tree.labels.clone(),
            averager.averages(links, &outer)?,
        )?)?;
        let (parents, lengths, across, moves) = match task {
            Task::Shorten(moves) => {
                let (tree, moves) = shortened(tree, &matrix, moves)?;
                (tree.parents, Vec::new(), 0.0, moves)
            }
            Task::Measure if links.is_leaf(entry.tail) => {
                (Vec::new(), fit::balanced(&tree, &matrix)?.lengths, 0.0, 0)
            }
            Task::Measure => {
                let across = averager.averages(links, &[entry.reversed(), entry])?.at(0, 1);
                (Vec::new(), fit::balanced(&tree, &matrix)?.lengths, across, 0)
            }
        };
        Ok(Self { outer, inner, parents, lengths, across, moves })
    }

    fn edge_count(&self) -> usize {
        2 * self.outer.len() - 3
    }
}

fn completed(matrix: IncompleteMatrix) -> Result<DistanceMatrix> {
    if matrix.missing_count() == 0 {
        return matrix.into_complete();
    }
    match fill::estimated(&matrix) {
        Err(Error::Unlinked { .. }) => {
            let largest =
                matrix.triangle.cells().iter().fold(0.0, |most: f64, &cell| most.max(cell));
            fill::constant(matrix, largest)
        }
        filled => filled,
    }
}

/// Gives the tree the new shapes of some `pieces` that were shortened.
pub(crate) fn apply(pieces: &[Piece], links: &mut Links, outline: &Outline) {
    // An edge that leaves a piece goes by its old lower node, and is linked once both its ends are
    // known.
    let mut ends = vec![[NONE; 2]; links.node_count()];
    for piece in pieces.iter().filter(|piece| piece.moves > 0) {
        let node = |number: usize| piece.inner[number - piece.outer.len()];
        piece.inner.iter().for_each(|&node| links.clear(node));
        for (child, &parent) in piece.parents.iter().enumerate().take(piece.edge_count()) {
            match piece.outer.get(child) {
                None => links.connect(node(parent), node(child)),
                Some(arm) if child == 0 => ends[arm.tail][0] = node(parent) as u32,
                Some(arm) => ends[arm.head][1] = node(parent) as u32,
            }
        }
    }
    let changed =
        || outline.arms().map(|arm| (arm, ends[arm.head])).filter(|(_, ends)| *ends != [NONE; 2]);
    for (arm, [lower, upper]) in changed() {
        match [lower, upper] {
            [NONE, _] => links.replace(arm.head, arm.tail, NONE as usize),
            [_, NONE] => links.replace(arm.tail, arm.head, NONE as usize),
            _ => {}
        }
    }
    for (arm, [lower, upper]) in changed() {
        let end = |new: u32, old: usize| if new == NONE { old } else { new as usize };
        links.connect(end(lower, arm.head), end(upper, arm.tail));
    }
}

/// The tree with the lengths of all its `pieces`, which were measured. `tops` has the node of
/// `builder` that each taxon becomes.
pub(crate) fn to_tree(
    pieces: Vec<Piece>,
    links: &Links,
    outline: &Outline,
    mut builder: TreeBuilder,
    mut tops: Vec<usize>,
) -> Tree {
    let mut lengths = vec![0.0; links.node_count()];
    for piece in pieces {
        let top = piece.outer[0].tail;
        let below =
            piece.outer[1..].iter().map(|arm| arm.head).chain(piece.inner.iter().rev().copied());
        for (node, length) in
            std::iter::once(top).chain(below).zip(&piece.lengths).take(piece.edge_count())
        {
            lengths[node] += length.unwrap_or(0.0);
        }
        // Each of two pieces has measured the edge between them, and the depth of the other's
        // leaves too.
        lengths[top] -= piece.across;
    }
    // No distance across such an edge is defined.
    lengths.iter_mut().filter(|length| length.is_nan()).for_each(|length| *length = 0.0);
    tops.resize(lengths.len(), 0);
    for (arm, halves) in outline.arms().rev().filter_map(|arm| Some((arm, links.halves(arm)?))) {
        let above = links.is_leaf(arm.tail).then(|| (tops[arm.tail], lengths[arm.head]));
        tops[arm.head] = builder.join(
            halves.map(|half| (tops[half.head], lengths[half.head])).into_iter().chain(above),
        );
    }
    builder.finish()
}
