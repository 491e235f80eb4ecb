//! A tree in box-drawing characters.

use super::{Depths, heights, shown_label, shown_support};
use crate::Tree;

/// The number of columns that the edges take.
const WIDTH: usize = 60;

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
/// By the directions in which lines leave a cell.
const GLYPHS: [char; 16] =
    [' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼'];

/// The tree as text for a terminal, with its labels, its supports and a scale bar.
///
/// The edges take 60 columns. They are to scale if all have lengths, except that a short one is
/// widened to a column where there is room, so that the topology stays visible.
///
/// ```
/// let tree = "((a:1,b:2)95:3,c:4,d:5);".parse()?;
/// let picture = neighbor_joining::io::draw_text(&tree);
/// assert!(picture.lines().nth(1).is_some_and(|line| line.ends_with("───┤ 95")));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn draw_text(tree: &Tree) -> String {
    let (layout, heights) = (Depths::new(tree), heights(tree));
    let has_room = heights[tree.root_index()] <= WIDTH;
    let mut columns = vec![0; tree.node_count()];
    for node in (0..tree.root_index()).rev() {
        let (scaled, parent) =
            ((layout.x[node] * WIDTH as f64).round() as usize, columns[tree.parents[node]]);
        columns[node] =
            if has_room { scaled.clamp(parent + 1, WIDTH - heights[node]) } else { scaled };
    }

    let (rows, owners) = assign_rows(tree);
    let mut canvas = vec![[0_u8; WIDTH + 1]; owners.len()];
    for node in 0..tree.root_index() {
        let cells = &mut canvas[rows[node]];
        for column in columns[tree.parents[node]]..columns[node] {
            cells[column] |= RIGHT;
            cells[column + 1] |= LEFT;
        }
    }
    for node in tree.inner() {
        let children = tree.children_of(node);
        for row in rows[children[0]]..rows[children[children.len() - 1]] {
            canvas[row][columns[node]] |= DOWN;
            canvas[row + 1][columns[node]] |= UP;
        }
    }

    let mut picture = String::new();
    for (cells, owner) in canvas.iter().zip(owners.into_iter().filter_map(|owner| tree.node(owner)))
    {
        picture
            .extend(cells[..=columns[owner.index()]].iter().map(|&cell| GLYPHS[usize::from(cell)]));
        for text in [shown_label(owner)]
            .into_iter()
            .chain(shown_support(owner))
            .filter(|text| !text.is_empty())
        {
            picture.extend([" ", &text]);
        }
        picture.push('\n');
    }
    if let Some((length, share)) = layout.scale_bar() {
        let line = "─".repeat(((share * WIDTH as f64).round() as usize).saturating_sub(1));
        picture += &format!("\n├{line}┤ {length}\n");
    }
    picture
}

/// The row of each node, and the node whose text stands in each row.
///
/// An inner node has a row of its own between its middle children, so nothing lies to its right.
/// One with a single child shares that child's row.
fn assign_rows(tree: &Tree) -> (Vec<usize>, Vec<usize>) {
    let (mut rows, mut owners) = (vec![0; tree.node_count()], Vec::new());
    let mut stack = vec![(tree.root_index(), false)];
    while let Some((node, is_due)) = stack.pop() {
        let children = tree.children_of(node);
        if is_due || children.is_empty() {
            rows[node] = owners.len();
            owners.push(node);
        } else {
            let (upper, lower) = children.split_at(children.len().div_ceil(2));
            stack.extend(lower.iter().rev().map(|&child| (child, false)));
            stack.extend((!lower.is_empty()).then_some((node, true)));
            stack.extend(upper.iter().rev().map(|&child| (child, false)));
        }
    }
    for node in tree.inner() {
        if let [only] = *tree.children_of(node) {
            rows[node] = rows[only];
        }
    }
    (rows, owners)
}
