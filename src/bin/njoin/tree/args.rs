//! The options of `njoin tree`, and which of them go together.

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum, value_parser};
use neighbor_joining::io::Content;

use crate::consensus::Support;
use crate::failure::Failure;
use crate::input::{ReadArgs, Source};
use crate::output::OutputArgs;
use crate::sequences::{ModelName, SequenceArgs};
use crate::sink::share_a_file;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("resampling"), group = ArgGroup::new("variance"))]
pub struct Args {
    /// Distance matrices or alignments; - for standard input
    pub input: Source,

    #[command(flatten)]
    pub output: OutputArgs,

    /// How the tree is built
    #[arg(long, value_enum, default_value_t = Method::Nj)]
    pub method: Method,

    /// Shorten the tree by rearranging it
    #[arg(long, value_enum)]
    pub refine: Option<Refine>,

    /// Join from the likelihood weights of subtrees on M sequences
    #[arg(long, value_name = "M", default_value_t = 2, value_parser = value_parser!(u8).range(2..=5))]
    pub subtree_size: u8,

    /// Build the tree from the distances that are known
    #[arg(long, conflicts_with_all = ["refine", "cap"])]
    pub allow_missing: bool,

    /// What becomes of negative edge lengths
    #[arg(long, value_enum, default_value_t = Negative::Keep)]
    pub negative: Negative,

    /// Where to root the tree
    #[arg(long, value_enum, conflicts_with = "outgroup")]
    pub root: Option<Root>,

    /// Root the tree on the edge that separates these taxa from the rest
    #[arg(long, value_name = "A,B")]
    pub outgroup: Vec<String>,

    /// Sort the taxa by name first, so that the order of the input cannot matter
    #[arg(long)]
    pub sort_taxa: bool,

    /// How distances are stored; f32 needs half the memory
    #[arg(long, value_enum, default_value_t = Precision::F64)]
    pub precision: Precision,

    /// How each pair is found; both ways give the same tree
    #[arg(long, value_enum, default_value_t = Search::Auto)]
    pub search: Search,

    /// Print the seconds spent reading, building and writing
    #[arg(long)]
    pub timings: bool,

    /// A matrix of variances: for mvr, as weights for upgma and generalized, and for the bootstrap
    /// of a matrix
    #[arg(long, value_name = "FILE", group = "variance", help_heading = "Variances")]
    pub variances: Option<Source>,

    /// Take the variances from the sequence model
    #[arg(long, group = "variance", help_heading = "Variances")]
    pub model_variances: bool,

    /// For mvr: the variance of a distance d is d^P [default: 2]
    #[arg(long, value_name = "P", group = "variance", help_heading = "Variances")]
    pub variance_power: Option<f64>,

    /// Put supports from 0 to 1 on the edges, from N bootstrap replicates
    #[arg(long, value_name = "N", group = "resampling", value_parser = value_parser!(u32).range(1..), help_heading = "Supports")]
    pub bootstrap: Option<u32>,

    /// The same from N replicates of half the columns
    #[arg(long, value_name = "N", group = "resampling", value_parser = value_parser!(u32).range(1..), help_heading = "Supports")]
    pub jackknife: Option<u32>,

    /// The seed of the replicates
    #[arg(long, value_name = "S", default_value_t = 1, help_heading = "Supports")]
    pub seed: u64,

    /// What the supports measure
    #[arg(long, value_enum, default_value_t, requires = "resampling", help_heading = "Supports")]
    pub support: Support,

    /// Write the trees of the replicates to FILE
    #[arg(long, value_name = "FILE", requires = "resampling", help_heading = "Supports")]
    pub replicates: Option<PathBuf>,

    /// The number of the first replicate, to split them over machines
    #[arg(
        long,
        value_name = "K",
        default_value_t = 0,
        requires = "resampling",
        help_heading = "Supports"
    )]
    pub first_replicate: u32,

    #[command(flatten)]
    pub sequences: SequenceArgs,

    #[command(flatten)]
    pub reading: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Method {
    /// Neighbor joining
    Nj,
    /// Unweighted neighbor joining, with least-squares lengths
    Unj,
    /// For distances from sequences
    Bionj,
    /// Minimum variance reduction, for distances of unequal precision
    Mvr,
    /// By counting quartets, with least-squares lengths; slow above some hundreds of taxa
    Addtree,
    /// Average linkage; rooted, like those below
    Upgma,
    /// Average linkage in which both parts of a cluster count alike
    Wpgma,
    /// Single linkage
    Single,
    /// Complete linkage
    Complete,
    /// Generalised average linkage
    Generalized,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Refine {
    /// Nearest-neighbour interchanges, under balanced minimum evolution
    Nni,
    /// Those, and pruning and regrafting subtrees
    Spr,
    /// Nearest-neighbour interchanges, under ordinary least squares
    OlsNni,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Precision {
    F64,
    F32,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Search {
    Auto,
    Exhaustive,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Negative {
    Keep,
    Zero,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Root {
    /// Halfway along the longest path
    Midpoint,
}

impl Args {
    /// Fails if an option would have no effect, or cannot be followed.
    pub fn validate(&self, content: Content) -> Result<(), Failure> {
        use Method::{Addtree, Complete, Generalized, Mvr, Single, Upgma, Wpgma};
        self.sequences.require_suited_to(content)?;
        let (is_alignment, by_subtrees) = (content == Content::Alignments, self.subtree_size > 2);
        let has_variances = self.variances.is_some() || self.model_variances;
        let is_parametric = self.bootstrap.is_some() && !is_alignment;
        let files =
            [Some(self.input.path()), self.output.output.as_deref(), self.replicates.as_deref()];
        let rules = [
            (
                !share_a_file(files.into_iter().flatten()),
                "the input, --output and --replicates must be different files",
            ),
            (
                !is_parametric || has_variances,
                "a bootstrap needs an alignment; for a matrix, --variances FILE gives a parametric one",
            ),
            (
                is_alignment || !(by_subtrees || self.jackknife.is_some() || self.model_variances),
                "--subtree-size, --jackknife and --model-variances need an alignment",
            ),
            (
                !has_variances || is_parametric || matches!(self.method, Mvr | Upgma | Generalized),
                "variances need --method mvr, upgma or generalized, or the bootstrap of a matrix",
            ),
            (
                self.variance_power
                    .is_none_or(|power| self.method == Mvr && power.is_finite() && power >= 0.0),
                "--variance-power needs --method mvr, and a power of 0 or more",
            ),
            (
                !self.allow_missing || !matches!(self.method, Addtree | Wpgma | Single | Complete),
                "--allow-missing needs --method nj, unj, bionj, mvr, upgma or generalized",
            ),
            (
                !by_subtrees
                    || matches!(
                        self.sequences.model,
                        None | Some(ModelName::Jc69 | ModelName::K80)
                    ),
                "--subtree-size needs --model jc69 or k80",
            ),
            (
                !by_subtrees
                    || !(has_variances
                        || self.allow_missing
                        || self.sequences.gamma.is_some()
                        || self.sequences.cap.is_some()),
                "--subtree-size does not go with variances, --allow-missing, --gamma or --cap",
            ),
        ];
        rules.into_iter().try_for_each(|(holds, message)| Failure::unless(holds, message))
    }
}
