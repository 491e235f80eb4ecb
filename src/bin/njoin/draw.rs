//! `njoin draw`.

use std::num::NonZeroUsize;

use clap::ValueEnum;
use neighbor_joining::Tree;
use neighbor_joining::io::{Drawing, Style, draw_text};

use crate::failure::{Failure, note};
use crate::input::Source;
use crate::output::OutputArgs;
use crate::progress::Task;

#[derive(clap::Args)]
pub struct Args {
    /// One or more trees
    tree: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// Draw only the K-th tree
    #[arg(long, value_name = "K")]
    index: Option<NonZeroUsize>,

    /// How the tree is laid out; all but the first are drawn in SVG only
    #[arg(long, value_enum, default_value_t = Layout::Rectangular)]
    layout: Layout,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Layout {
    Rectangular,
    Circular,
    Unrooted,
}

fn svg(tree: &Tree, layout: Layout) -> String {
    let style = match layout {
        Layout::Rectangular => Style::Rectangular,
        Layout::Circular => Style::Circular,
        Layout::Unrooted => Style::Unrooted,
    };
    let drawing = Drawing::new(tree, style);
    for (count, what) in
        [(drawing.omitted_labels(), "labels"), (drawing.omitted_supports(), "supports")]
    {
        if count > 0 {
            note(format_args!(
                "{count} {what} could not be read in this picture, and are left out"
            ));
        }
    }
    drawing.to_string()
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let all = args.tree.trees()?;
    let refuse = |reason| {
        Failure::because(&args.tree, format_args!("there are {} trees, {reason}", all.len()))
    };
    let trees = match args.index {
        Some(index) => all
            .get(index.get() - 1..index.get())
            .ok_or_else(|| refuse("fewer than --index asks for"))?,
        None => &all[..],
    };
    let extension = args.output.extension();
    let is_picture = matches!(extension.as_str(), "png" | "jpg" | "jpeg" | "pdf" | "eps");
    Failure::unless(!is_picture, "a drawing is text, or SVG with -o FILE.svg")?;
    let as_svg = extension == "svg" || args.layout != Layout::Rectangular;
    if as_svg && trees.len() > 1 {
        return Err(refuse("and an SVG shows one; choose it with --index"));
    }

    let _task = Task::new("drawing");
    let mut output = args.output.create()?;
    for (rank, tree) in trees.iter().enumerate() {
        let tree = &args.output.tree(tree);
        let (gap, picture) = (
            if rank == 0 { "" } else { "\n" },
            if as_svg { svg(tree, args.layout) } else { draw_text(tree) },
        );
        output.write(|writer| write!(writer, "{gap}{picture}"))?;
    }
    output.finish()
}
