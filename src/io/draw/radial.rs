//! The layouts that give each leaf an equal share of a circle.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::rectangular::{lanes, rows};
use super::scene::{LABEL_SIZE, MOST_LABELS, Point, REMARK_SIZE, Scene, Text, toward};
use super::{Depths, shown_label, shown_remark};
use crate::Tree;

const CENTRE: Point = [0.0; 2];
const LEAST_RADIUS: f64 = 260.0;
const RADIUS_WITHOUT_LABELS: f64 = 1000.0;
/// The arc that a label needs.
const ARC: f64 = 1.25 * LABEL_SIZE;
/// Leaves that are not on one circle crowd each other sooner.
const MOST_UNROOTED_LABELS: usize = 300;

/// The root in the centre, and the labels on a circle around the tree.
pub(super) fn circular(tree: &Tree, depths: &Depths) -> Scene {
    let (step, has_text) = (TAU / tree.leaf_count() as f64, tree.leaf_count() <= MOST_LABELS);
    let (rows, mut scene) = (rows(tree), Scene::default());
    let roomy = if tree.leaf_count() <= 200 { 3.0 } else { 1.0 };
    let radius =
        if has_text { LEAST_RADIUS.max(roomy * ARC / step) } else { RADIUS_WITHOUT_LABELS };
    let (angle, depth) = (|node: usize| rows[node] * step, |node: usize| depths.x[node] * radius);
    for (node, &parent) in tree.parents[..tree.root_index()].iter().enumerate() {
        // So many straight pieces stay within a tenth of a pixel of the arc.
        let turn = angle(node) - angle(parent);
        let pieces = (turn.abs() * (depth(parent) / 0.8).sqrt()).ceil().max(1.0);
        let on_arc =
            |piece| toward(CENTRE, angle(parent) + turn * piece as f64 / pieces, depth(parent));
        let arc = (0..=pieces as usize).map(on_arc);
        scene.lines.push(arc.chain([toward(CENTRE, angle(node), depth(node))]).collect());
    }
    scene.span = radius;
    if !has_text {
        return scene;
    }
    for leaf in tree.leaves() {
        let (angle, depth) = (angle(leaf.index()), depth(leaf.index()));
        let start = toward(CENTRE, angle, radius + 5.0);
        scene.guides.push(vec![toward(CENTRE, angle, depth), toward(CENTRE, angle, radius)]);
        scene.labels.push(Text { content: shown_label(leaf), size: LABEL_SIZE, start, angle });
    }
    for (node, lane) in tree.joins().zip(lanes(tree, &rows)) {
        let Some(remark) = shown_remark(node) else { continue };
        let (angle, depth) = (angle(node.index()), depth(node.index()));
        let beyond = |angle| (toward(CENTRE, angle, depth + 3.0), angle);
        let before =
            |side: f64| (toward(toward(CENTRE, angle, depth - 3.0), angle + side, 6.5), angle + PI);
        // Near the centre the lane is narrow, and widens outward.
        let in_lane = (0..12)
            .map(|k| (toward(CENTRE, lane * step, depth + 3.0 + 5.0 * f64::from(k)), lane * step));
        scene.remark(
            remark,
            [beyond(angle), before(-FRAC_PI_2), before(FRAC_PI_2)].into_iter().chain(in_lane),
        );
    }
    scene
}

/// Felsenstein's equal angles: each edge points along the middle of the wedge of its leaves.
pub(super) fn unrooted(tree: &Tree, depths: &Depths) -> Scene {
    let (step, has_text) =
        (TAU / tree.leaf_count() as f64, tree.leaf_count() <= MOST_UNROOTED_LABELS);
    let angles: Vec<f64> = tree
        .leaf_ranges()
        .iter()
        .map(|ranks| step * (ranks.start + ranks.end) as f64 / 2.0)
        .collect();
    let mut scene = Scene::default();
    scene.span =
        if has_text { (5.0 * ARC / step).clamp(400.0, 1500.0) } else { RADIUS_WITHOUT_LABELS };
    let length = |node: usize| depths.x[node] - depths.x[tree.parents[node]];
    let (mut points, span) = (vec![CENTRE; tree.node_count()], scene.span);
    for node in (0..tree.root_index()).rev() {
        points[node] = toward(points[tree.parents[node]], angles[node], length(node) * span);
        scene.lines.push(vec![points[tree.parents[node]], points[node]]);
    }
    if !has_text {
        return scene;
    }
    // Far enough out, a leaf's own wedge has room for its label.
    let steps = 0..(2.0 * ARC / step + span) as usize / 6;
    for (leaf, (&point, &angle)) in tree.leaves().zip(points.iter().zip(&angles)) {
        let places =
            steps.clone().map(|step| (toward(point, angle, 5.0 + 6.0 * step as f64), angle));
        if let Some((rank, text)) = scene.fit(shown_label(leaf), LABEL_SIZE, places) {
            scene
                .guides
                .extend((rank > 0).then(|| vec![point, toward(point, angle, 6.0 * rank as f64)]));
            scene.labels.push(text);
        }
    }
    for node in tree.joins() {
        let Some(remark) = shown_remark(node) else { continue };
        let (angle, width) = (angles[node.index()], Text::width(&remark, REMARK_SIZE));
        let middle = toward(points[node.index()], angle + PI, length(node.index()) * span / 2.0);
        let along =
            |side: f64| (toward(toward(middle, angle + side, 6.5), angle + PI, width / 2.0), angle);
        let around =
            [3, 9, 2, 10, 4, 8, 1, 11, 5, 7, 0, 6].map(|hour| angle + f64::from(hour) * TAU / 12.0);
        let away = [4.0, 9.0, 15.0]
            .into_iter()
            .flat_map(|gap| around.map(|angle| (toward(middle, angle, gap), angle)));
        scene.remark(remark, [along(-FRAC_PI_2), along(FRAC_PI_2)].into_iter().chain(away));
    }
    scene
}
