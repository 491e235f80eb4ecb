//! `njoin draw`.

use std::num::NonZeroUsize;

use neighbor_joining::io::{draw_svg, draw_text};

use crate::failure::Failure;
use crate::input::Source;
use crate::output::OutputArgs;

#[derive(clap::Args)]
pub struct Args {
    /// One or more trees
    tree: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// Draw only the K-th tree
    #[arg(long, value_name = "K")]
    index: Option<NonZeroUsize>,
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
    let as_svg = extension == "svg";
    if as_svg && trees.len() > 1 {
        return Err(refuse("and an SVG shows one; choose it with --index"));
    }

    let mut output = args.output.create()?;
    for (rank, tree) in trees.iter().enumerate() {
        let (gap, picture) = (
            if rank == 0 { "" } else { "\n" },
            if as_svg { draw_svg(tree) } else { draw_text(tree) },
        );
        output.write(|writer| write!(writer, "{gap}{picture}"))?;
    }
    output.finish()
}
