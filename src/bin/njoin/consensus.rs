//! `njoin consensus`.

use clap::ValueEnum;
use neighbor_joining::Tree;
use neighbor_joining::compare::{ConsensusTally, SupportKind, SupportTally};

use crate::failure::{Failure, note, warn};
use crate::input::{Input, Source};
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

    /// Count clades instead of splits, so that the root matters
    #[arg(long)]
    rooted: bool,

    /// Leave out the first N trees, or that fraction of them, such as 0.25
    #[arg(long, value_name = "N|FRACTION", value_parser = BurnIn::parse)]
    burn_in: Option<BurnIn>,
}

#[derive(Clone, Copy)]
enum BurnIn {
    Trees(usize),
    Fraction(f64),
}

impl BurnIn {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let fraction = || text.parse().ok().filter(|share| (0.0..1.0).contains(share));
        (text.parse().ok().map(Self::Trees).or_else(|| fraction().map(Self::Fraction)))
            .ok_or("it must be a whole number, or a fraction from 0 to below 1")
    }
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

pub fn tally_for(tree: &Tree, kind: SupportKind, rooted: bool) -> SupportTally<'_> {
    if rooted { SupportTally::rooted(tree, kind) } else { SupportTally::unrooted(tree, kind) }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    Failure::unless((0.5..=1.0).contains(&args.threshold), "--threshold must be from 0.5 to 1")?;
    let targets = args.onto.as_ref().map(Source::trees).transpose()?;
    let (mut sample, mut output) = (Sample::open(args)?, args.output.create()?);
    let task = sample.input.task(if targets.is_some() { "supports" } else { "consensus" });
    let (trees, zero_edges) = match args.onto.as_ref().zip(targets.as_ref()) {
        None => consensus(args, &mut sample)?,
        Some((onto, targets)) => supports(args, &mut sample, onto, targets)?,
    };
    drop(task);
    sample.report(args.rooted, zero_edges);
    trees.iter().try_for_each(|tree| output.line(args.output.tree(tree)))?;
    output.finish()
}

/// The results, and the number of edges that did not count.
type Outcome = Result<(Vec<Tree>, usize), Failure>;

fn consensus(args: &Args, sample: &mut Sample<'_>) -> Outcome {
    let mut tally = if args.rooted { ConsensusTally::rooted() } else { ConsensusTally::unrooted() };
    while let Some(tree) = sample.next()? {
        tally.add(&tree).map_err(|error| sample.input.fail(error))?;
    }
    let tree = tally.consensus(args.threshold).map_err(|error| args.trees.fail(error))?;
    Ok((vec![tree], tally.zero_edge_count()))
}

fn supports(args: &Args, sample: &mut Sample<'_>, onto: &Source, targets: &[Tree]) -> Outcome {
    let mut tallies: Vec<SupportTally<'_>> =
        targets.iter().map(|tree| tally_for(tree, args.support.into(), args.rooted)).collect();
    let (mut batch, size) = (Vec::new(), 4 * rayon::current_num_threads());
    loop {
        // Reading a tree takes longer than counting it, so the next are read meanwhile.
        let mut failed = None;
        let next = rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                failed = tallies
                    .iter_mut()
                    .find_map(|tally| Some((tally.add(&batch).err()?, tally.tree_count())));
            });
            std::iter::from_fn(|| sample.next().transpose())
                .take(size)
                .collect::<Result<Vec<_>, _>>()
        });
        if let Some((error, counted)) = failed {
            let place = sample.input.place(sample.burnt + counted + 1);
            return Err(Failure::at(format_args!("{onto} and {place}"), error));
        }
        batch = next?;
        if batch.is_empty() {
            break;
        }
    }
    let trees = tallies.iter().map(SupportTally::supported).collect::<Result<_, _>>();
    let zero_edges = tallies.first().map_or(0, SupportTally::zero_edge_count);
    Ok((trees.map_err(|error| args.trees.fail(error))?, zero_edges))
}

/// The trees after the burn-in.
struct Sample<'a> {
    source: &'a Source,
    input: Input<'a>,
    burnt: usize,
    /// The number of those that have a root, and that have a weight.
    rooted: usize,
    weighted: usize,
}

impl<'a> Sample<'a> {
    fn open(args: &'a Args) -> Result<Self, Failure> {
        let (input, burnt) = match args.burn_in {
            None => (args.trees.open()?, 0),
            Some(BurnIn::Trees(count)) => (args.trees.open()?, count),
            Some(BurnIn::Fraction(share)) => {
                let (input, count) = args.trees.open_counted()?;
                // 0.29 of 100 trees are 29, though the product is just below that.
                (input, (share * count as f64 * (1.0 + 1e-12)) as usize)
            }
        };
        Ok(Self { source: &args.trees, input, burnt, rooted: 0, weighted: 0 })
    }

    fn next(&mut self) -> Result<Option<Tree>, Failure> {
        while let Some(tree) = self.input.tree()? {
            if self.input.taken() > self.burnt {
                self.rooted +=
                    usize::from(tree.root().children().len() == 2 && tree.leaf_count() > 2);
                self.weighted += usize::from(tree.weight() != 1.0);
                return Ok(Some(tree));
            }
        }
        let (burnt, all) = (self.burnt, self.input.taken());
        if all <= burnt {
            let reason = format!("a burn-in of {burnt} leaves none of the {all} trees");
            return Err(Failure::because(self.source, reason));
        }
        Ok(None)
    }

    fn report(&self, keeps_roots: bool, zero_edges: usize) {
        let (all, used) = (self.input.taken(), self.input.taken() - self.burnt);
        if self.burnt > 0 {
            note(format_args!("the first {} of {all} trees were left out as burn-in", self.burnt));
        }
        if self.weighted > 0 {
            note("the trees count by the weights that their file gives them");
        }
        if self.rooted > 0 && !keeps_roots {
            let rooted = self.rooted;
            note(format_args!(
                "the roots of {rooted} of {used} trees were dropped; --rooted keeps them"
            ));
        }
        if self.rooted == 0 && keeps_roots {
            warn("no tree has a root with two children; if they are unrooted, leave out --rooted");
        }
        if zero_edges > 0 {
            note(format_args!("inner edges of length zero, which do not count: {zero_edges}"));
        }
    }
}
