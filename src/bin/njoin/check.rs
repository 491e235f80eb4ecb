//! `njoin check`.

use neighbor_joining::check::examine;

use crate::failure::Failure;
use crate::input::{ReadArgs, Source};
use crate::output::OutputArgs;
use crate::sequences::SequenceArgs;

#[derive(clap::Args)]
pub struct Args {
    /// Distance matrices, or alignments; - for standard input
    matrix: Source,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    sequences: SequenceArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let (mut input, mut output) = (args.reading.open(&args.matrix)?, args.output.create()?);
    let mut gap = "";
    while let Some(matrix) = args.sequences.next_as_matrix(&mut input, &args.matrix, true)? {
        let report = examine(&matrix).map_err(|error| args.matrix.fail(error))?;
        output.line(format_args!("{}{report}", std::mem::replace(&mut gap, "\n")))?;
    }
    output.finish()
}
