//! `njoin tree`.

use clap::ValueEnum;
use neighbor_joining::join::Search;
use neighbor_joining::{Agglomerator, IncompleteMatrix, Scalar, Tree};

use crate::failure::{Failure, tell};
use crate::input::{ReadArgs, Source};
use crate::output::OutputArgs;
use crate::progress::{Timings, bar, timed};

#[derive(clap::Args)]
pub struct Args {
    /// A distance matrix; - for standard input
    input: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// How the tree is built
    #[arg(long, value_enum, default_value_t = Method::Nj)]
    method: Method,

    /// How distances are stored; f32 needs half the memory
    #[arg(long, value_enum, default_value_t = Precision::F64)]
    precision: Precision,

    /// How each pair is found; both ways give the same tree
    #[arg(long, value_enum, default_value_t = SearchKind::Auto)]
    search: SearchKind,

    /// Sort the taxa by name first, so that the order of the input cannot matter
    #[arg(long)]
    sort_taxa: bool,

    /// What becomes of negative edge lengths
    #[arg(long, value_enum, default_value_t = Negative::Keep)]
    negative: Negative,

    /// Print the seconds spent reading, building and writing
    #[arg(long)]
    timings: bool,

    #[command(flatten)]
    reading: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Neighbor joining
    Nj,
    /// Unweighted neighbor joining, with least-squares lengths
    Unj,
    /// For distances from sequences
    Bionj,
}

#[derive(Clone, Copy, ValueEnum)]
enum Precision {
    F64,
    F32,
}

#[derive(Clone, Copy, ValueEnum)]
enum SearchKind {
    Auto,
    Exhaustive,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Negative {
    Keep,
    Zero,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    match args.precision {
        Precision::F64 => run_in::<f64>(args),
        Precision::F32 => run_in::<f32>(args),
    }
}

fn run_in<T: Scalar>(args: &Args) -> Result<(), Failure> {
    let mut timings = Timings::default();
    let mut reader = args.reading.open(&args.input)?;
    let mut output = args.output.create()?;
    let fail = |error| args.input.fail(error);
    while let Some(matrix) = timed(&mut timings.read, || reader.next_matrix::<T>()).map_err(fail)? {
        let mut tree = timed(&mut timings.build, || build(args, matrix)).map_err(fail)?;
        settle_negative_lengths(args.negative, &mut tree);
        timed(&mut timings.write, || output.line(&tree))?;
    }
    timed(&mut timings.write, || output.finish())?;
    if args.timings {
        timings.print();
    }
    Ok(())
}

fn build<T: Scalar>(
    args: &Args,
    mut matrix: IncompleteMatrix<T>,
) -> neighbor_joining::Result<Tree> {
    if args.sort_taxa {
        matrix.sort_taxa();
    }
    let method = match args.method {
        Method::Nj => Agglomerator::nj(),
        Method::Unj => Agglomerator::unj(),
        Method::Bionj => Agglomerator::bionj(),
    };
    let search = match args.search {
        SearchKind::Auto => Search::Auto,
        SearchKind::Exhaustive => Search::Exhaustive,
    };
    method.search(search).build_incomplete_watched(matrix, bar("joining"))
}

fn settle_negative_lengths(negative: Negative, tree: &mut Tree) {
    let (count, fate) = match negative {
        Negative::Keep => (tree.negative_edge_count(), "kept; --negative zero sets them to 0"),
        Negative::Zero => (tree.zero_negative_lengths(), "set to 0"),
    };
    if count > 0 {
        tell(format_args!("note: negative edge lengths: {count}, {fate}"));
    }
}
