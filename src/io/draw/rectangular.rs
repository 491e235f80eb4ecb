//! The root on the left, and a row for each leaf.

use std::f64::consts::PI;

use super::scene::{LABEL_SIZE, MOST_LABELS, REMARK_SIZE, Scene, Text};
use super::{Depths, shown_label, shown_remark};
use crate::Tree;

const WIDTH: f64 = 600.0;
const ROW: f64 = 24.0;
/// Rows shrink to stay within this.
const MOST_HEIGHT: f64 = 12_000.0;
const HEIGHT_WITHOUT_LABELS: f64 = 3000.0;

/// The place of each node across the leaves, which are at 0, 1, and so on.
pub(super) fn rows(tree: &Tree) -> Vec<f64> {
    let mut rows: Vec<f64> = tree.leaf_ranges().iter().map(|ranks| ranks.start as f64).collect();
    for node in tree.inner() {
        let children = tree.children_of(node);
        rows[node] = rows[children[0]].midpoint(rows[children[children.len() - 1]]);
    }
    rows
}

/// For each inner node, the place between two of its subtrees that is nearest to its own. No line
/// lies beyond the node there.
pub(super) fn lanes(tree: &Tree, rows: &[f64]) -> Vec<f64> {
    let ranges = tree.leaf_ranges();
    let lane = |node: usize| {
        let gaps =
            tree.children_of(node)[1..].iter().map(|&child| ranges[child].start as f64 - 0.5);
        let nearer = |a: &f64, b: &f64| (a - rows[node]).abs().total_cmp(&(b - rows[node]).abs());
        gaps.min_by(nearer).unwrap_or(rows[node] - 0.5)
    };
    tree.inner().map(lane).collect()
}

/// With `keeps_text`, the picture grows as high as its labels need.
pub(super) fn scene(tree: &Tree, depths: &Depths, keeps_text: bool) -> Scene {
    let (leaves, is_large) = (tree.leaf_count() as f64, tree.leaf_count() > MOST_LABELS);
    let has_text = keeps_text || !is_large;
    let row = match (keeps_text, is_large) {
        (true, _) => ROW,
        (false, false) => ROW.min(MOST_HEIGHT / leaves),
        (false, true) => HEIGHT_WITHOUT_LABELS / leaves,
    };
    let (rows, mut scene) = (rows(tree), Scene::default());
    scene.span = if has_text { WIDTH } else { 2.0 * WIDTH };
    let at = |node: usize| [depths.x[node] * scene.span, rows[node] * row];
    let points: Vec<_> = (0..tree.node_count()).map(at).collect();
    for (node, &[x, y]) in points[..tree.root_index()].iter().enumerate() {
        let [from_x, from_y] = points[tree.parents[node]];
        scene.lines.push(vec![[from_x, from_y], [from_x, y], [x, y]]);
    }
    if !has_text {
        return scene;
    }
    for (leaf, &[x, y]) in tree.leaves().zip(&points) {
        let (content, size) = (shown_label(leaf), LABEL_SIZE.min(0.8 * row));
        scene.labels.push(Text { content, size, start: [x + 5.0, y], angle: 0.0 });
    }
    for (node, lane) in tree.joins().zip(lanes(tree, &rows)) {
        let Some(content) = shown_remark(node) else { continue };
        let [x, y] = points[node.index()];
        let places = [([x - 3.0, y - 6.5], PI), ([x + 3.0, y], 0.0), ([x + 3.0, lane * row], 0.0)];
        if is_large {
            // With full rows the lane is always free, which spares a map of all pixels.
            scene.remarks.push(Text { content, size: REMARK_SIZE, start: places[2].0, angle: 0.0 });
            continue;
        }
        // On the left it must stay above its own edge, or it would seem to be another's.
        let room = x - points[tree.parents[node.index()]][0];
        let fits_above = Text::width(&content, REMARK_SIZE) + 4.0 <= room;
        let farther = (1..12).map(|k| ([x + 3.0 + 5.0 * f64::from(k), lane * row], 0.0));
        scene.remark(content, places.into_iter().skip(usize::from(!fits_above)).chain(farther));
    }
    scene
}
