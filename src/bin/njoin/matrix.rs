//! `njoin matrix`.

use clap::ValueEnum;
use neighbor_joining::Error;
use neighbor_joining::io::{MatrixFormat, MatrixWriter};

use crate::failure::Failure;
use crate::input::{ReadArgs, Source};
use crate::output::OutputArgs;
use crate::sequences::SequenceArgs;

#[derive(clap::Args)]
pub struct Args {
    /// Matrices, alignments, or trees (for their path lengths); - for standard input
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

pub fn run(args: &Args) -> Result<(), Failure> {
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
    let (mut input, mut output) = (args.reading.open(&args.input)?, args.output.create()?);
    let name = output.name().to_owned();
    let mut writer = MatrixWriter::new(output.sink(), format);
    while let Some(mut matrix) =
        args.sequences.next_as_matrix(&mut input, &args.input, args.allow_missing)?
    {
        if args.sort_taxa {
            matrix.sort_taxa();
        }
        writer.write(&matrix).map_err(|error| match error {
            Error::Io(_) => Failure::at(&name, error),
            _ => args.input.fail(error),
        })?;
    }
    output.finish()
}
