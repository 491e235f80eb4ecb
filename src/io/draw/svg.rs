//! A tree as SVG.

use super::{Layout, shown_label, shown_support};
use crate::Tree;

const TREE_WIDTH: f64 = 600.0;
const ROW: f64 = 20.0;
const MARGIN: f64 = 16.0;
const LABEL_SIZE: f64 = 13.0;
const SUPPORT_SIZE: f64 = 9.0;

/// The tree as an SVG document, with its labels, its supports and a scale bar.
///
/// Edges are to scale if all have lengths; negative ones are drawn as 0. Labels are only ever text.
///
/// ```
/// let tree = "(('a<b>':1,b:2)95:3,c:4,d:5);".parse()?;
/// assert!(neighbor_joining::io::draw_svg(&tree).contains(">a&lt;b&gt;</text>"));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn draw_svg(tree: &Tree) -> String {
    let layout = Layout::new(tree);
    let overhang = tree.joins().filter_map(|node| {
        Some(text_width(&shown_support(node)?, SUPPORT_SIZE) - layout.x[node.index()] * TREE_WIDTH)
    });
    let left = MARGIN + overhang.fold(0.0, f64::max);
    let x = |node: usize| left + layout.x[node] * TREE_WIDTH;
    let mut y: Vec<f64> =
        tree.leaf_ranges().iter().map(|ranks| MARGIN + ROW * (ranks.start as f64 + 0.5)).collect();

    let mut path = String::new();
    for node in tree.inner() {
        let children = tree.children_of(node);
        let (top, bottom) = (y[children[0]], y[children[children.len() - 1]]);
        y[node] = top.midpoint(bottom);
        path += &format!("<path d=\"M{:.1} {top:.1}V{bottom:.1}", x(node));
        path.extend(
            children
                .iter()
                .map(|&child| format!("M{:.1} {:.1}H{:.1}", x(node), y[child], x(child))),
        );
        path += "\"/>\n";
    }

    let (mut labels, mut supports, mut width) = (String::new(), String::new(), left + TREE_WIDTH);
    for node in tree.nodes() {
        let (x, y, label) = (x(node.index()), y[node.index()], shown_label(node));
        if !label.is_empty() {
            width = width.max(x + 5.0 + text_width(&label, LABEL_SIZE));
            labels += &text(x + 5.0, y + 0.33 * LABEL_SIZE, &label);
        }
        supports.extend(shown_support(node).map(|support| text(x - 2.0, y - 3.0, &support)));
    }

    let mut height = MARGIN + ROW * tree.leaf_count() as f64;
    if let Some((length, share)) = layout.scale_bar() {
        height += ROW;
        let end = left + share * TREE_WIDTH;
        path += &format!(
            "<path d=\"M{left:.1} {height:.1}H{end:.1}m0 -3v6M{left:.1} {height:.1}m0 -3v6\"/>\n"
        );
        labels += &text(end + 5.0, height + 0.33 * LABEL_SIZE, &length);
    }
    let (width, height) = ((width + MARGIN).ceil(), height + MARGIN);
    format!(
        r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" xml:space="preserve">
<rect width="100%" height="100%" fill="#fff"/>
<g fill="none" stroke="#222" stroke-width="1.2" stroke-linecap="square">
{path}</g>
<g font-size="{LABEL_SIZE}" fill="#111">
{labels}</g>
<g font-size="{SUPPORT_SIZE}" fill="#a21" text-anchor="end">
{supports}</g>
</svg>
"##
    )
}

fn text(x: f64, y: f64, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\">{content}</text>\n")
}

/// An upper estimate, for a monospaced font in which other scripts may take two cells.
fn text_width(text: &str, size: f64) -> f64 {
    text.chars().map(|c| if c < '\u{530}' { 0.62 * size } else { 1.24 * size }).sum()
}
