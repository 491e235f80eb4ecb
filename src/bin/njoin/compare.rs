//! `njoin compare`.

use std::collections::HashSet;

use clap::ValueEnum;
use neighbor_joining::compare::Comparison;
use neighbor_joining::{Result, Tree};

use crate::failure::{Failure, note};
use crate::input::Source;
use crate::output::OutputArgs;
use crate::progress::Task;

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
    let task = Task::new("comparing").of((firsts.len() * seconds.len()) as u64);
    let mut fewest_shared: Option<Overlap> = None;
    for (first, i) in firsts.iter().zip(1..) {
        for (second, j) in seconds.iter().zip(1..) {
            let fail = |error| {
                Failure::at(
                    format_args!("tree {i} of {} and tree {j} of {}", args.a, args.b),
                    error,
                )
            };
            output.line(describe(args, first, second).map_err(fail)?)?;
            if args.shared_leaves {
                fewest_shared =
                    fewest_shared.into_iter().chain(overlap(first, second, [i, j])).min();
            }
            task.advance(1);
        }
    }
    if let Some(Overlap { shared, trees: [i, j], leaves: [a, b] }) = fewest_shared {
        let is_too_few = shared < if args.rooted { 3 } else { 4 };
        note(format_args!(
            "tree {i} of {} and tree {j} of {} share only {shared} of their {a} and {b} leaves{}{}",
            args.a,
            args.b,
            if firsts.len() * seconds.len() > 1 { ", the fewest of any pair" } else { "" },
            if is_too_few { "; on so few, no two topologies differ" } else { "" },
        ));
    }
    output.finish()
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Overlap {
    shared: usize,
    trees: [usize; 2],
    leaves: [usize; 2],
}

/// `None` if no leaf is dropped.
fn overlap(first: &Tree, second: &Tree, trees: [usize; 2]) -> Option<Overlap> {
    let theirs: HashSet<&String> = second.labels().iter().collect();
    let shared = first.labels().iter().filter(|label| theirs.contains(label)).count();
    let leaves = [first.leaf_count(), second.leaf_count()];
    (leaves != [shared; 2]).then_some(Overlap { shared, trees, leaves })
}

fn describe(args: &Args, first: &Tree, second: &Tree) -> Result<String> {
    let comparison = Comparison::new().rooted(args.rooted).shared_leaves(args.shared_leaves);
    let number = |value| args.output.number(value).to_string();
    let mut text = match args.metric {
        Metric::Rf if args.normalize => {
            number(comparison.robinson_foulds(first, second)?.normalized())
        }
        Metric::Rf => comparison.robinson_foulds(first, second)?.distance().to_string(),
        Metric::WeightedRf => number(comparison.weighted_robinson_foulds(first, second)?),
        Metric::BranchScore => number(comparison.branch_score(first, second)?),
        Metric::Quartet => comparison.quartet_distance(first, second)?.to_string(),
    };
    if args.splits {
        for (splits, mark) in comparison.differing_splits(first, second)?.iter().zip(['<', '>']) {
            text.extend(splits.iter().map(|split| format!("\n{mark} {:?}", split.labels)));
        }
    }
    Ok(text)
}
