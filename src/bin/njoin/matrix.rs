//! `njoin matrix`.

use clap::ValueEnum;
use neighbor_joining::Error;
use neighbor_joining::io::{Content, MatrixFormat, MatrixWriter};

use crate::distances::{SequenceArgs, undefined_hint};
use crate::failure::{Failure, warn};
use crate::flags::Given;
use crate::input::Source;
use crate::output::OutputArgs;
use crate::progress::Task;
use crate::reading::ReadArgs;

#[derive(clap::Args)]
pub struct Args {
    /// Matrices, alignments, profiles, genotypes, or trees (for their path lengths); - for standard
    /// input
    input: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// The format to write [default: as the output's .csv, .phy or .nex says, or else tsv]
    #[arg(long, value_enum)]
    to: Option<Target>,

    /// Sort the taxa by name
    #[arg(long)]
    sort_taxa: bool,

    /// Write a pair of sequences that is saturated, or shares no site, as missing
    #[arg(long, conflicts_with = "cap")]
    allow_missing: bool,

    #[command(flatten)]
    sequences: SequenceArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Tsv,
    Csv,
    Phylip,
    /// PHYLIP's lower triangle
    Lower,
    Nexus,
    /// Two names and a distance on each line
    Long,
}

pub fn run(args: &Args, given: &Given<'_>) -> Result<(), Failure> {
    let target = args.to.unwrap_or_else(|| match args.output.extension().as_str() {
        "csv" => Target::Csv,
        "phy" | "phylip" => Target::Phylip,
        "nex" | "nexus" => Target::Nexus,
        _ => Target::Tsv,
    });
    let format = match target {
        Target::Tsv => MatrixFormat::Tsv,
        Target::Csv => MatrixFormat::Csv,
        Target::Phylip => MatrixFormat::Phylip,
        Target::Lower => MatrixFormat::PhylipLower,
        Target::Nexus => MatrixFormat::Nexus,
        Target::Long => MatrixFormat::Long,
    };
    let (mut input, content) = args.input.open_with(&args.reading, given, Content::Trees)?;
    let measure = args.sequences.measure(content, args.allow_missing, args.reading.fill)?;
    let is_computed = matches!(content, Content::Alignments | Content::Calls);
    given.needless_unless(is_computed, &["allow-missing"], "here unless an alignment is read");
    let mut output = args.output.create()?;
    let name = output.name().to_owned();
    let mut writer = MatrixWriter::new(output.sink(), format);
    if let Some(digits) = args.output.digits() {
        writer = writer.digits(digits);
    }
    let hinted = |failure: Failure| failure.hinted(|error| undefined_hint(error, true));
    while let Some(mut matrix) = measure.next_matrix(&mut input).map_err(hinted)? {
        let _task = Task::new("writing");
        if args.sort_taxa {
            matrix.sort_taxa();
        }
        writer.write(&matrix).map_err(|error| match error {
            Error::Io(_) => Failure::at(&name, error),
            _ => input.fail(error),
        })?;
        writer.take_warnings().into_iter().for_each(warn);
    }
    output.finish()
}
