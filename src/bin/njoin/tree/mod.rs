//! `njoin tree`.

mod args;
mod recipe;

use neighbor_joining::compare::with_supports;
use neighbor_joining::io::Content;
use neighbor_joining::resample::Resampling;
use neighbor_joining::sequence::Alignment;
use neighbor_joining::{IncompleteMatrix, Result, Scalar, Tree};

pub use self::args::Args;
use self::args::{Negative, Precision, Root};
use self::recipe::Recipe;
use crate::failure::{Failure, tell};
use crate::output::Output;
use crate::progress::{Timings, bar, timed};

pub fn run(args: &Args) -> Result<(), Failure> {
    match args.precision {
        Precision::F64 => run_in::<f64>(args),
        Precision::F32 => run_in::<f32>(args),
    }
}

fn run_in<T: Scalar>(args: &Args) -> Result<(), Failure> {
    let mut timings = Timings::default();
    let Timings { read, build, write } = &mut timings;
    let mut input = args.reading.open(&args.input)?;
    let content = timed(read, || input.content())?;
    args.validate(content)?;
    let variances =
        timed(read, || args.variances.as_ref().map(|source| source.plain_matrix()).transpose())?;
    let job = Job { args, variances: variances.as_ref() };
    let mut output = args.output.create()?;
    let mut replicates_output =
        args.replicates.as_deref().map(|path| Output::create(Some(path))).transpose()?;

    loop {
        let built = match content {
            Content::Alignments => timed(read, || input.alignment())?
                .map(|alignment| timed(build, || job.of_alignment::<T>(alignment))),
            _ => timed(read, || input.matrix::<T>())?
                .map(|matrix| timed(build, || job.of_matrix(matrix))),
        };
        let Some((tree, replicates)) = built.transpose().map_err(|error| args.input.fail(error))?
        else {
            break;
        };
        timed(write, || output.line(&tree))?;
        if let Some(output) = &mut replicates_output {
            timed(write, || replicates.iter().try_for_each(|tree| output.line(tree)))?;
        }
    }
    timed(write, || replicates_output.into_iter().chain([output]).try_for_each(Output::finish))?;
    if args.timings {
        timings.print();
    }
    Ok(())
}

struct Job<'a> {
    args: &'a Args,
    variances: Option<&'a IncompleteMatrix>,
}

impl Job<'_> {
    /// The finished tree, and those of its replicates.
    fn of_alignment<T: Scalar>(&self, mut alignment: Alignment) -> Result<(Tree, Vec<Tree>)> {
        let args = self.args;
        if args.sort_taxa {
            alignment.sort_taxa();
        }
        let recipe = Recipe::new(args, self.variances, false);
        let tree = recipe.of_alignment::<T>(&alignment)?;
        if recipe.mended() > 0 {
            tell(format_args!("note: some distances are undefined, and were {}", self.mending()));
        }
        let resampling =
            if args.jackknife.is_some() { Resampling::jackknife } else { Resampling::bootstrap };
        self.finish(
            tree,
            |_| Ok(resampling(&alignment, args.seed)),
            |recipe, replicate| recipe.of_alignment::<T>(&replicate),
        )
    }

    fn of_matrix<T: Scalar>(&self, mut matrix: IncompleteMatrix<T>) -> Result<(Tree, Vec<Tree>)> {
        if self.args.sort_taxa {
            matrix.sort_taxa();
        }
        let recipe = Recipe::new(self.args, self.variances, false);
        match self.variances.filter(|_| self.args.bootstrap.is_some()) {
            None => Ok((self.polish(recipe.of_matrix(matrix)?)?, Vec::new())),
            Some(variances) => self.finish(
                recipe.of_matrix(matrix.to_precision::<T>()?)?,
                |tree| Resampling::parametric(tree, &matrix, variances, self.args.seed),
                |recipe, replicate| recipe.of_matrix(replicate),
            ),
        }
    }

    /// Gives `tree` its supports, if they are asked for, and its last touches.
    fn finish<'a, D>(
        &self,
        tree: Tree,
        resampling: impl FnOnce(&Tree) -> Result<Resampling<'a, D>>,
        build: impl Fn(&Recipe<'_>, D) -> Result<Tree> + Sync,
    ) -> Result<(Tree, Vec<Tree>)> {
        // A wrong outgroup should show before the replicates are built.
        let polished = self.polish(tree.clone())?;
        let Some(count) = self.args.bootstrap.or(self.args.jackknife) else {
            return Ok((polished, Vec::new()));
        };
        let (first, recipe) =
            (u64::from(self.args.first_replicate), Recipe::new(self.args, self.variances, true));
        let replicates = resampling(&tree)?.trees_watched(
            first..first + u64::from(count),
            |data| build(&recipe, data),
            bar("replicates"),
        )?;
        let note = |affected: usize, fate: &str| {
            if affected > 0 {
                tell(format_args!(
                    "note: {affected} of {count} replicates have an undefined distance, {fate}"
                ));
            }
        };
        note(replicates.undefined.len(), "and count as trees that support no edge");
        note(recipe.mended(), &format!("which was {}", self.mending()));
        Ok((
            with_supports(&polished, &replicates.trees, self.args.support.into())?,
            replicates.trees,
        ))
    }

    fn mending(&self) -> &'static str {
        if self.args.allow_missing { "left missing" } else { "capped" }
    }

    /// Deals with negative lengths, and roots the tree.
    fn polish(&self, mut tree: Tree) -> Result<Tree> {
        let (negative, fate) = match self.args.negative {
            Negative::Keep => (tree.negative_edge_count(), "kept; --negative zero sets them to 0"),
            Negative::Zero => (tree.zero_negative_lengths(), "set to 0"),
        };
        if negative > 0 {
            tell(format_args!("note: negative edge lengths: {negative}, {fate}"));
        }
        let undetermined = tree.edges().filter(|edge| edge.length().is_none()).count();
        if undetermined > 0 {
            tell(format_args!(
                "note: {undetermined} edges have no length, since so few taxa do not determine them; try a smaller --subtree-size"
            ));
        }
        // A name may have a comma of its own.
        let names = |text: &String| {
            if tree.leaf(text).is_some() {
                vec![text.clone()]
            } else {
                text.split(',').map(String::from).collect()
            }
        };
        match self.args.root {
            Some(Root::Midpoint) => tree.rooted_at_midpoint(),
            None if self.args.outgroup.is_empty() => Ok(tree),
            None => tree.rooted_at_outgroup(self.args.outgroup.iter().flat_map(names)),
        }
    }
}
