//! `njoin consensus`.

use clap::ValueEnum;
use neighbor_joining::compare::{SupportKind, consensus, with_supports};

use crate::failure::Failure;
use crate::input::Source;
use crate::output::OutputArgs;

#[derive(clap::Args)]
pub struct Args {
    /// Trees on the same taxa
    trees: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// Keep the splits that more than this share of the trees have; 1 keeps those that all have
    #[arg(long, default_value_t = 0.5)]
    threshold: f64,

    /// Instead of making a consensus, put the supports on the trees in FILE
    #[arg(long, value_name = "FILE", conflicts_with = "threshold")]
    onto: Option<Source>,

    /// What the supports put on those trees measure
    #[arg(long, value_enum, default_value_t, requires = "onto")]
    support: Support,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub enum Support {
    /// The share of the trees that have the split
    #[default]
    Classical,
    /// How few taxa must move for the trees to have it
    Transfer,
}

impl From<Support> for SupportKind {
    fn from(support: Support) -> Self {
        match support {
            Support::Classical => Self::Classical,
            Support::Transfer => Self::Transfer,
        }
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    Failure::unless((0.5..=1.0).contains(&args.threshold), "--threshold must be from 0.5 to 1")?;
    let trees = args.trees.trees()?;
    let mut output = args.output.create()?;
    match &args.onto {
        None => output
            .line(consensus(&trees, args.threshold).map_err(|error| args.trees.fail(error))?)?,
        Some(onto) => {
            let fail = |error| Failure::at(format_args!("{onto} and {}", args.trees), error);
            for tree in onto.trees()? {
                output.line(with_supports(&tree, &trees, args.support.into()).map_err(fail)?)?;
            }
        }
    }
    output.finish()
}
