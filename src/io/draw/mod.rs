//! Pictures of trees.

mod radial;
mod rectangular;
mod scene;
mod svg;
mod text;

pub use svg::{Drawing, Style, draw_svg};
pub use text::draw_text;

use crate::Tree;
use crate::tree::Node;

/// How far out each node lies, from 0 at the root to 1.
struct Depths {
    x: Vec<f64>,
    /// The distance that 1 stands for; `None` if the picture is not to scale.
    extent: Option<f64>,
}

impl Depths {
    /// To scale if every edge has a length, negative ones counting as 0; else with the leaves
    /// aligned.
    fn new(tree: &Tree) -> Self {
        let mut drawn = tree.clone();
        drawn.zero_negative_lengths();
        let depths = drawn.depths().unwrap_or_default();
        let extent = depths.iter().copied().fold(0.0, f64::max);
        if extent.is_normal() {
            return Self {
                x: depths.iter().map(|depth| depth / extent).collect(),
                extent: Some(extent),
            };
        }
        let heights = heights(tree);
        let top = heights[tree.root_index()].max(1) as f64;
        Self { x: heights.iter().map(|&height| 1.0 - height as f64 / top).collect(), extent: None }
    }

    /// A round distance of at most a quarter of the extent, as text, and its share of the extent.
    fn scale_bar(&self) -> Option<(String, f64)> {
        let extent = self.extent?;
        let exponent = (extent / 4.0).log10().floor();
        let round = [5, 2, 1].map(|digit| format!("{digit}e{exponent}").parse().unwrap_or(extent));
        let length = round.into_iter().find(|&length| length <= extent / 4.0).unwrap_or(round[2]);
        Some((crate::text::Number(length).to_string(), length / extent))
    }
}

/// The most edges from each node down to a leaf.
fn heights(tree: &Tree) -> Vec<usize> {
    let mut heights = vec![0; tree.node_count()];
    for node in 0..tree.root_index() {
        heights[tree.parents[node]] = heights[tree.parents[node]].max(heights[node] + 1);
    }
    heights
}

/// The name and the support of an inner node, if it has either.
fn shown_remark(node: Node<'_>) -> Option<String> {
    let parts = [Some(shown_label(node)).filter(|name| !name.is_empty()), shown_support(node)];
    parts.into_iter().flatten().reduce(|name, support| format!("{name} {support}"))
}

fn shown_label(node: Node<'_>) -> String {
    crate::text::printable(node.label().unwrap_or_default())
}

/// The support of a node, to three decimals at most.
fn shown_support(node: Node<'_>) -> Option<String> {
    let support = node.support()?;
    Some(support.value().map_or_else(
        || support.to_string(),
        |value| crate::text::Number((value * 1e3).round() / 1e3).to_string(),
    ))
}
