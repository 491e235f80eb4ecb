//! `njoin check`.

use neighbor_joining::check::examine;
use neighbor_joining::io::Content;

use crate::distances::SequenceArgs;
use crate::failure::Failure;
use crate::flags::Given;
use crate::input::Source;
use crate::output::OutputArgs;
use crate::progress::Task;
use crate::reading::ReadArgs;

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

pub fn run(args: &Args, given: &Given<'_>) -> Result<(), Failure> {
    let (mut input, content) = args.matrix.open_with(&args.reading, given, Content::Trees)?;
    let (measure, mut output) =
        (args.sequences.measure(content, true, args.reading.fill)?, args.output.create()?);
    let mut gap = "";
    while let Some(matrix) = measure.next_matrix(&mut input)? {
        let _task = Task::new("checking");
        let report = examine(&matrix).map_err(|error| input.fail(error))?;
        let (gap, digits) = (std::mem::replace(&mut gap, "\n"), args.output.digits().unwrap_or(4));
        output.line(format_args!("{gap}{report:.digits$}"))?;
    }
    output.finish()
}
