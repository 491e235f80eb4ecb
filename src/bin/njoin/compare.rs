//! `njoin compare`.

use clap::ValueEnum;
use neighbor_joining::compare::Comparison;
use neighbor_joining::{Result, Tree};

use crate::failure::Failure;
use crate::input::Source;
use crate::output::OutputArgs;

#[derive(clap::Args)]
pub struct Args {
    /// One or more trees
    a: Source,

    /// One or more trees; each tree of A is compared with each of these in turn, a line for a pair
    b: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// The distance
    #[arg(long, value_enum, default_value_t = Metric::Rf)]
    metric: Metric,

    /// Compare clusters instead of splits, so that the root matters
    #[arg(long)]
    rooted: bool,

    /// Compare the trees on the leaves that they share
    #[arg(long)]
    shared_leaves: bool,

    /// For rf: divide by the number of inner edges of both trees
    #[arg(long)]
    normalize: bool,

    /// After each number, list the splits that only A (<) or only B (>) has
    #[arg(long)]
    splits: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Metric {
    /// Robinson-Foulds: the splits that only one tree has
    Rf,
    /// The sum of the absolute differences in length, over all splits
    WeightedRf,
    /// The root of the sum of the squared differences in length
    BranchScore,
    /// The sets of four leaves on which the trees differ
    Quartet,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    Failure::unless(!args.normalize || args.metric == Metric::Rf, "--normalize needs --metric rf")?;
    Failure::unless(
        !args.rooted || args.metric != Metric::Quartet,
        "quartets have no root, so --rooted does not apply",
    )?;
    let (firsts, seconds) = (args.a.trees()?, args.b.trees()?);
    let mut output = args.output.create()?;
    for (first, i) in firsts.iter().zip(1..) {
        for (second, j) in seconds.iter().zip(1..) {
            let fail = |error| {
                Failure::at(
                    format_args!("tree {i} of {} and tree {j} of {}", args.a, args.b),
                    error,
                )
            };
            output.line(describe(args, first, second).map_err(fail)?)?;
        }
    }
    output.finish()
}

fn describe(args: &Args, first: &Tree, second: &Tree) -> Result<String> {
    let comparison = Comparison::new().rooted(args.rooted).shared_leaves(args.shared_leaves);
    let mut text = match args.metric {
        Metric::Rf if args.normalize => {
            comparison.robinson_foulds(first, second)?.normalized().to_string()
        }
        Metric::Rf => comparison.robinson_foulds(first, second)?.distance().to_string(),
        Metric::WeightedRf => comparison.weighted_robinson_foulds(first, second)?.to_string(),
        Metric::BranchScore => comparison.branch_score(first, second)?.to_string(),
        Metric::Quartet => comparison.quartet_distance(first, second)?.to_string(),
    };
    if args.splits {
        for (splits, mark) in comparison.differing_splits(first, second)?.iter().zip(['<', '>']) {
            text.extend(splits.iter().map(|split| format!("\n{mark} {:?}", split.labels)));
        }
    }
    Ok(text)
}
