//! `njoin fit`.

use clap::ValueEnum;
use neighbor_joining::io::Content;
use neighbor_joining::{DistanceMatrix, Error, IncompleteMatrix, Result, Tree, fit};

use crate::distances::{SequenceArgs, undefined_hint};
use crate::failure::{Failure, note, tell};
use crate::flags::Given;
use crate::input::{Input, Source};
use crate::output::OutputArgs;
use crate::progress::Task;
use crate::reading::ReadArgs;

/// Counting conflicting quartets takes O(n⁴) time, about a second at this size.
const QUARTETS_BY_DEFAULT: usize = 300;

#[derive(clap::Args)]
pub struct Args {
    /// One or more trees
    tree: Source,

    /// A distance matrix or an alignment, on the same taxa
    matrix: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// What the lengths minimise
    #[arg(long, value_enum, default_value_t = Objective::Ols)]
    objective: Objective,

    /// For wls: weigh each distance d by 1/d^P [default: 2]
    #[arg(long, value_name = "P", conflicts_with = "weights")]
    power: Option<f64>,

    /// For wls: a matrix of weights, in which 0 leaves a pair out
    #[arg(long, value_name = "FILE")]
    weights: Option<Source>,

    /// For wls: fit the known distances of a matrix that lacks some
    #[arg(long, conflicts_with = "cap")]
    allow_missing: bool,

    /// Count the conflicting quartets for more than 300 taxa too (at most 1000)
    #[arg(long)]
    quartets: bool,

    #[command(flatten)]
    sequences: SequenceArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Objective {
    /// Ordinary least squares
    Ols,
    /// Weighted least squares; at most 5000 taxa
    Wls,
    /// Least squares without negative lengths
    Nnls,
    /// Least absolute deviation; at most 100 taxa
    L1,
    /// Balanced minimum evolution
    Balanced,
}

pub fn run(args: &Args, given: &Given<'_>) -> Result<(), Failure> {
    let weighs = args.power.is_some() || args.weights.is_some() || args.allow_missing;
    Failure::unless(
        args.objective == Objective::Wls || !weighs,
        "--power, --weights and --allow-missing need --objective wls",
    )?;
    let mut trees = args.tree.open()?;
    let mut next = trees.tree()?;
    let (input, content) = args.matrix.open_with(&args.reading, given, Content::Alignments)?;
    let measure = args.sequences.measure(content, args.allow_missing, args.reading.fill)?;
    let matrix = input.only(|input| measure.next_matrix(input));
    let matrix = matrix.map_err(|failure| failure.hinted(|error| undefined_hint(error, false)))?;
    let complete = |source: &Source| {
        source.open()?.only(Input::matrix)?.into_complete().map_err(|error| source.fail(error))
    };
    let weights = args.weights.as_ref().map(complete).transpose()?;
    let distances = match args.allow_missing {
        true => Distances::Partial(matrix),
        false => Distances::Complete(
            matrix.into_complete().map_err(|error| args.matrix.fail(error).hinted(hint))?,
        ),
    };

    let mut output = args.output.create()?;
    let _task = Task::new("fitting");
    while let Some(tree) = next {
        let place = format!("{} and {}", trees.place(trees.taken()), args.matrix);
        let fail = |error| Failure::at(&place, error);
        let fitted = refit(args, &tree, &distances, weights.as_ref()).map_err(fail)?;
        report(args, &fitted, distances.known()).map_err(fail)?;
        output.line(args.output.tree(&fitted))?;
        next = trees.tree()?;
    }
    output.finish()
}

fn hint(error: &Error) -> Option<&'static str> {
    matches!(error, Error::Missing { .. })
        .then_some("--fill gives them a distance; --objective wls --allow-missing fits the distances that are known")
}

enum Distances {
    Complete(DistanceMatrix),
    Partial(IncompleteMatrix),
}

impl Distances {
    fn known(&self) -> &IncompleteMatrix {
        match self {
            Self::Complete(matrix) => matrix.as_ref(),
            Self::Partial(matrix) => matrix,
        }
    }
}

fn refit(
    args: &Args,
    tree: &Tree,
    distances: &Distances,
    weights: Option<&DistanceMatrix>,
) -> Result<Tree> {
    match (args.objective, distances, weights) {
        (Objective::Ols, Distances::Complete(matrix), _) => fit::least_squares(tree, matrix),
        (Objective::Nnls, Distances::Complete(matrix), _) => fit::non_negative(tree, matrix),
        (Objective::L1, Distances::Complete(matrix), _) => {
            fit::least_absolute_deviation(tree, matrix)
        }
        (Objective::Balanced, Distances::Complete(matrix), _) => fit::balanced(tree, matrix),
        (_, _, Some(weights)) => fit::weighted(tree, distances.known(), weights),
        (_, _, None) => fit::fitch_margoliash(tree, distances.known(), args.power.unwrap_or(2.0)),
    }
}

fn report(args: &Args, tree: &Tree, matrix: &IncompleteMatrix) -> Result<()> {
    let (goodness, number) = (fit::goodness(tree, matrix)?, |value| args.output.number(value));
    tell(format_args!("residual sum of squares: {}", number(goodness.residual_sum_of_squares)));
    tell(format_args!("absolute deviation: {}", number(goodness.absolute_deviation)));
    let explained = goodness
        .explained_variance
        .map_or("undefined".to_owned(), |share| number(share).to_string());
    tell(format_args!("explained variance: {explained}"));
    tell(format_args!("tree length: {}", number(goodness.tree_length)));
    tell(format_args!("negative edges: {}", goodness.negative_edges));
    if args.quartets || tree.leaf_count() <= QUARTETS_BY_DEFAULT {
        let quartets = fit::quartet_conflicts(tree, matrix)?;
        tell(format_args!(
            "conflicting quartets: {} of {}",
            quartets.conflicting, quartets.compared
        ));
    }
    let at_bound = tree.edges().filter(|edge| edge.length() == Some(0.0)).count();
    if args.objective == Objective::Nnls && at_bound > 0 {
        note(format_args!("edges at the bound of 0: {at_bound}"));
    }
    if matrix.missing_count() > 0 {
        note(format_args!("missing distances that were left out: {}", matrix.missing_count()));
    }
    Ok(())
}
