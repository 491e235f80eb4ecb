//! `njoin tree`.

mod args;
mod plan;
mod recipe;
mod supports;

use neighbor_joining::io::Content;
use neighbor_joining::resample::Resampling;
use neighbor_joining::sequence::{Alignment, Calls};
use neighbor_joining::{Error, IncompleteMatrix, Result, Scalar, Tree};

pub use self::args::Args;
use self::args::Precision;
use self::plan::Plan;
use self::recipe::Recipe;
use self::supports::supported;
use crate::characters::Characters;
use crate::failure::{Failure, note, tell};
use crate::flags::Given;
use crate::input::Input;
use crate::output::{Output, OutputArgs, Outputs};
use crate::progress::{Timings, timed};

pub fn run(args: &Args, given: &Given<'_>) -> Result<(), Failure> {
    let mut timings = Timings::default();
    let (input, content) = timed(&mut timings.read, || {
        args.input.open_with(&args.reading, given, Content::Alignments)
    })?;
    let plan = timed(&mut timings.read, || Plan::new(args, given, content))?;
    let replicates =
        args.replicates.as_deref().map(|path| Output::create(Some(path))).transpose()?;
    let job = Job {
        plan: &plan,
        spelling: &args.output,
        outputs: Outputs::new(args.output.create()?, replicates),
    };
    let outcome = match args.precision {
        Precision::F64 => job.run::<f64>(input, &mut timings),
        Precision::F32 => job.run::<f32>(input, &mut timings),
    };
    outcome.map_err(|failure| failure.hinted(|error| plan.hint(error)))?;
    timings.lines().iter().filter(|_| args.timings).for_each(tell);
    Ok(())
}

struct Job<'a> {
    plan: &'a Plan,
    spelling: &'a OutputArgs,
    outputs: Outputs,
}

impl Job<'_> {
    fn run<T: Scalar>(
        mut self,
        mut input: Input<'_>,
        timings: &mut Timings,
    ) -> Result<(), Failure> {
        let Timings { read, build, write } = timings;
        loop {
            let built = match self.plan.measure.content {
                Content::Alignments => timed(read, || Alignment::read(&mut input))?
                    .map(|data| timed(build, || self.of_characters::<T, _>(data))),
                Content::Calls => timed(read, || Calls::read(&mut input))?
                    .map(|data| timed(build, || self.of_characters::<T, _>(data))),
                _ => timed(read, || input.matrix::<T>())?
                    .map(|matrix| timed(build, || self.of_matrix(matrix))),
            };
            self.outputs.check()?;
            let Some(tree) = built.transpose().map_err(|error| input.fail(error))? else {
                return timed(write, || self.outputs.finish());
            };
            timed(write, || self.outputs.main(self.spelling.tree(&tree)))?;
        }
    }

    fn of_characters<T: Scalar, C: Characters>(&mut self, data: C) -> Result<Tree> {
        let (plan, mut data) = (self.plan, data.prepared(&self.plan.measure)?);
        if plan.sort_taxa {
            data.sort();
        }
        let recipe = Recipe { plan, is_replicate: false };
        let tree = polish(plan, recipe.of_characters::<T>(&data)?.0)?;
        let Some(supports) = &plan.supports else { return Ok(tree) };
        let build = |data| Recipe { plan, is_replicate: true }.of_characters::<T>(&data);
        let keep = &mut |tree: &Tree| {
            self.outputs.beside(self.spelling.tree(tree)).ok_or(Error::Cancelled)
        };
        supported(
            (plan, supports),
            &tree,
            &data.resampling(supports.scheme, supports.seed),
            build,
            keep,
        )
    }

    fn of_matrix<T: Scalar>(&mut self, mut matrix: IncompleteMatrix<T>) -> Result<Tree> {
        let plan = self.plan;
        if plan.sort_taxa {
            matrix.sort_taxa();
        }
        let recipe = Recipe { plan, is_replicate: false };
        let Some((supports, variances)) = plan.supports.as_ref().zip(recipe.given_variances())
        else {
            return polish(plan, recipe.of_matrix(matrix)?);
        };
        let tree = recipe.of_matrix(matrix.to_precision::<T>()?)?;
        let resampling = Resampling::parametric(&tree, &matrix, variances, supports.seed)?;
        let build = |data| Ok((Recipe { plan, is_replicate: true }.of_matrix(data)?, false));
        let keep = &mut |tree: &Tree| {
            self.outputs.beside(self.spelling.tree(tree)).ok_or(Error::Cancelled)
        };
        supported((plan, supports), &polish(plan, tree)?, &resampling, build, keep)
    }
}

/// Deals with negative lengths, and roots the tree.
fn polish(plan: &Plan, mut tree: Tree) -> Result<Tree> {
    let (negative, fate) = match plan.zero_negative {
        false => (tree.negative_edge_count(), "kept; --negative zero sets them to 0"),
        true => (tree.zero_negative_lengths(), "set to 0"),
    };
    if negative > 0 {
        note(format_args!("negative edge lengths: {negative}, {fate}"));
    }
    let undetermined = tree.edges().filter(|edge| edge.length().is_none()).count();
    if undetermined > 0 {
        note(format_args!(
            "{undetermined} edges have no length, since so few taxa do not determine them; \
             try a smaller --subtree-size"
        ));
    }
    match &plan.rooting {
        Some(rooting) => rooting.apply(&tree),
        None => Ok(tree),
    }
}
