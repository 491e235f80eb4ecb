//! A tree as SVG.

use std::fmt;

use super::scene::{LABEL_SIZE, Point, Scene, Text};
use super::{Depths, radial, rectangular, shown_remark};
use crate::Tree;

const MARGIN: f64 = 16.0;
/// The lines of a large tree are written so many to a path, since XML readers limit an attribute.
const LINES_PER_PATH: usize = 200;

/// How a [`Drawing`] lays a tree out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// The root on the left, and a row for each leaf. It has labels up to 1,000 leaves.
    #[default]
    Rectangular,
    /// The root in the centre, and the labels, up to 1,000, on a circle.
    Circular,
    /// No root, and each leaf in a direction of its own. It has labels up to 300 leaves.
    Unrooted,
}

/// A tree laid out as a picture, with its labels, its supports and a scale bar. `Display` writes
/// the SVG.
///
/// Edges are to scale if all have lengths; negative ones are drawn as 0. No text runs into an edge
/// or another text: what finds no room is left out, and counted. Labels are only ever text.
///
/// ```
/// use neighbor_joining::io::{Drawing, Style};
///
/// let drawing = Drawing::new(&"((a:1,b:2)95:3,c:4,d:5);".parse()?, Style::Unrooted);
/// assert!(drawing.omitted_labels() == 0 && drawing.to_string().contains(">95</text>"));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub struct Drawing {
    scene: Scene,
    omitted: [usize; 2],
}

impl Drawing {
    /// Lays `tree` out.
    pub fn new(tree: &Tree, style: Style) -> Self {
        Self::laid_out(tree, style, false)
    }

    fn laid_out(tree: &Tree, style: Style, keeps_text: bool) -> Self {
        // From its median, the subtrees of an unrooted tree spread evenly.
        let centred = (style == Style::Unrooted).then(|| tree.rooted_at_median().unrooted());
        let tree = centred.as_ref().unwrap_or(tree);
        let depths = Depths::new(tree);
        let mut scene = match style {
            Style::Rectangular => rectangular::scene(tree, &depths, keeps_text),
            Style::Circular => radial::circular(tree, &depths),
            Style::Unrooted => radial::unrooted(tree, &depths),
        };
        let remarks = tree.joins().filter_map(shown_remark).count();
        let omitted = [tree.leaf_count() - scene.labels.len(), remarks - scene.remarks.len()];
        if let Some((content, share)) = depths.scale_bar() {
            let [[left, _], [_, bottom]] = scene.bounds();
            let (right, y) = (left + share * scene.span, bottom + 2.0 * MARGIN);
            scene.lines.push(vec![[left, y], [right, y]]);
            scene.lines.extend([left, right].map(|x| vec![[x, y - 3.0], [x, y + 3.0]]));
            scene.labels.push(Text {
                content,
                size: LABEL_SIZE,
                start: [right + 5.0, y],
                angle: 0.0,
            });
        }
        Self { scene, omitted }
    }

    /// The number of leaves whose labels were left out, since they could not be read.
    pub fn omitted_labels(&self) -> usize {
        self.omitted[0]
    }

    /// The number of inner nodes whose support or name was left out.
    pub fn omitted_supports(&self) -> usize {
        self.omitted[1]
    }
}

/// The [rectangular](Style::Rectangular) [`Drawing`] of the tree, as an SVG document, but with all
/// its labels, however high that makes it.
///
/// ```
/// let tree = "(('a<b>':1,b:2)95:3,c:4,d:5);".parse()?;
/// assert!(neighbor_joining::io::draw_svg(&tree).contains(">a&lt;b&gt;</text>"));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn draw_svg(tree: &Tree) -> String {
    Drawing::laid_out(tree, Style::Rectangular, true).to_string()
}

impl fmt::Display for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scene { lines, guides, labels, remarks, .. } = &self.scene;
        let [low, high] = self.scene.bounds();
        let [width, height] = [0, 1].map(|axis| (high[axis] - low[axis] + 2.0 * MARGIN).ceil());
        let shift = |[x, y]: Point| [x - low[0] + MARGIN, y - low[1] + MARGIN];
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
        writeln!(
            f,
            r#"viewBox="0 0 {width} {height}" font-family="monospace" xml:space="preserve">"#
        )?;
        if self.omitted != [0; 2] {
            let [labels, supports] = self.omitted;
            writeln!(
                f,
                "<desc>Left out for lack of room: {labels} labels, {supports} supports</desc>"
            )?;
        }
        writeln!(f, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
        let thickness = if labels.len() > 1 || lines.len() < 100 { 1.2 } else { 0.5 };
        for (lines, colour, thickness) in [(guides, "#ccc", 0.6), (lines, "#222", thickness)] {
            writeln!(
                f,
                r#"<g fill="none" stroke="{colour}" stroke-width="{thickness}" stroke-linecap="round">"#
            )?;
            lines.chunks(LINES_PER_PATH).try_for_each(|lines| write_path(f, lines, shift))?;
            writeln!(f, "</g>")?;
        }
        for (texts, colour) in [(labels, "#111"), (remarks, "#a21")] {
            writeln!(f, r#"<g fill="{colour}">"#)?;
            texts.iter().try_for_each(|text| write_text(f, text, shift(text.start)))?;
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</svg>")
    }
}

fn write_path(
    f: &mut fmt::Formatter<'_>,
    lines: &[Vec<Point>],
    shift: impl Fn(Point) -> Point,
) -> fmt::Result {
    f.write_str("<path d=\"")?;
    for (rank, &point) in lines.iter().flat_map(|line| line.iter().enumerate()) {
        let [x, y] = shift(point);
        write!(f, "{}{x:.1} {y:.1}", if rank == 0 { 'M' } else { 'L' })?;
    }
    writeln!(f, "\"/>")
}

fn write_text(f: &mut fmt::Formatter<'_>, text: &Text, [x, y]: Point) -> fmt::Result {
    // A text that extends to the left is turned over, and ends where it would have started.
    let is_turned = text.angle.cos() < 0.0;
    let degrees = (text.angle.to_degrees() + if is_turned { 180.0 } else { 0.0 }).rem_euclid(360.0);
    write!(f, r#"<text x="{x:.1}" y="{:.1}" font-size="{:.1}""#, y + 0.35 * text.size, text.size)?;
    if is_turned {
        f.write_str(r#" text-anchor="end""#)?;
    }
    if degrees != 0.0 {
        write!(f, r#" transform="rotate({degrees:.2} {x:.1} {y:.1})""#)?;
    }
    let content = text.content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    writeln!(f, ">{content}</text>")
}

impl fmt::Debug for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Drawing").field("omitted", &self.omitted).finish_non_exhaustive()
    }
}
