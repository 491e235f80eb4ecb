//! `njoin spectrum`.

use neighbor_joining::io::to_digits;
use neighbor_joining::parsimony::{Spectrum, SplitWeights};

use crate::failure::{Failure, note, tell, warn};
use crate::flags::Given;
use crate::input::Source;
use crate::output::{Output, OutputArgs};
use crate::progress::Task;
use crate::reading::ReadArgs;

#[derive(clap::Args)]
pub struct Args {
    /// DNA, taken as purines and pyrimidines, or characters of two states; at most 24 taxa
    alignment: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// Write the closest tree in place of the splits; at most 20 taxa
    #[arg(long)]
    tree: bool,

    /// Write every split, also those that no site has and whose weight is under half a change
    #[arg(long, conflicts_with = "tree")]
    all: bool,

    #[command(flatten)]
    reading: ReadArgs,
}

pub fn run(args: &Args, given: &Given<'_>) -> Result<(), Failure> {
    let fail = |error| args.alignment.fail(error);
    let alignment = args.alignment.only_alignment(&args.reading, given)?;
    let _task = Task::new("conjugating");
    let spectrum = Spectrum::of_alignment(&alignment).map_err(fail)?;
    let (sites, all) = (spectrum.site_count().unwrap_or_default(), alignment.site_count());
    if sites < all {
        note(format_args!(
            "{sites} of {all} sites are known in all sequences, and only those count"
        ));
    }
    let (weights, mut output) = (spectrum.corrected().map_err(fail)?, args.output.create()?);
    if args.tree {
        output.line(args.output.tree(&weights.closest_tree().map_err(fail)?))?;
    } else {
        write_splits(args, &spectrum, &weights, &mut output)?;
        match weights.closest_tree() {
            Ok(tree) => tell(format_args!("closest tree: {}", args.output.tree(&tree))),
            Err(error) => warn(error),
        }
    }
    output.finish()
}

/// A line for each, the heaviest first.
fn write_splits(
    args: &Args,
    spectrum: &Spectrum,
    weights: &SplitWeights,
    output: &mut Output,
) -> Result<(), Failure> {
    let (labels, shares, weights) = (spectrum.labels(), spectrum.shares(), weights.weights());
    let sites = spectrum.site_count().unwrap_or_default() as f64;
    let matters =
        |&code: &usize| args.all || shares[code] > 0.0 || sites * weights[code].abs() >= 0.5;
    let mut codes = Vec::from_iter((1..weights.len()).filter(matters));
    codes.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    // In brackets no name is a formula to a spreadsheet.
    let names = Vec::from_iter(labels.iter().map(|label| {
        match label.chars().all(|c| c.is_alphanumeric() || "_.".contains(c)) {
            true => label.clone(),
            false => format!("'{}'", label.replace('\'', "''").replace(char::is_control, " ")),
        }
    }));
    output.line("code\tsites\tweight\ttaxa")?;
    for code in codes {
        let is_smaller = 2 * code.count_ones() as usize <= labels.len();
        let side = (0..labels.len()).filter(|taxon| (code >> taxon & 1 == 1) == is_smaller);
        let side = Vec::from_iter(side.map(|taxon| names[taxon].as_str())).join(" ");
        let weight = args.output.number(to_digits(weights[code], 12));
        output
            .line(format_args!("{code}\t{}\t{weight}\t({side})", (sites * shares[code]).round()))?;
    }
    Ok(())
}
