//! The options of `njoin tree`, checked once against each other and against the kind of input.

use std::ops::Range;

use neighbor_joining::compare::SupportKind;
use neighbor_joining::io::Content;
use neighbor_joining::join::Search;
use neighbor_joining::linkage::Linkage;
use neighbor_joining::refine::Refinement;
use neighbor_joining::resample::Scheme;
use neighbor_joining::sequence::{Ambiguity, Model, Undefined};
use neighbor_joining::{Error, IncompleteMatrix, Tree};

use super::args::{self, Args, Method, Negative, Precision, Refine};
use crate::distances::{Measure, undefined_hint};
use crate::failure::{Failure, note};
use crate::flags::Given;
use crate::input::Input;
use crate::rooting::Rooting;
use crate::sink::share_a_file;

pub struct Plan {
    pub measure: Measure,
    pub sort_taxa: bool,
    /// The number of sequences in a subtree, if the joins are not made from pairs.
    pub subtree_size: Option<usize>,
    pub variances: Option<Variances>,
    pub builder: Builder,
    pub start: Option<Tree>,
    pub refinement: Option<Refinement>,
    pub zero_negative: bool,
    pub rooting: Option<Rooting>,
    pub supports: Option<Supports>,
    is_double: bool,
}

pub enum Variances {
    Given(IncompleteMatrix),
    OfTheModel,
}

#[derive(Clone, Copy)]
pub enum Builder {
    Nj(Search),
    Unj(Search),
    Bionj(Search),
    /// With the power of the distances that stands in where there are no variances.
    Mvr(Search, f64),
    Addtree,
    Insertion,
    Linkage(Linkage),
    Generalized,
}

pub struct Supports {
    pub scheme: Scheme,
    pub seed: u64,
    pub replicates: Range<u64>,
    pub kind: SupportKind,
}

impl Builder {
    fn of(args: &Args) -> Self {
        let search = match args.search {
            args::Search::Auto => Search::Auto,
            args::Search::Exhaustive => Search::Exhaustive,
        };
        match args.method {
            Method::Nj => Self::Nj(search),
            Method::Unj => Self::Unj(search),
            Method::Bionj => Self::Bionj(search),
            Method::Mvr => Self::Mvr(search, args.variance_power.unwrap_or(2.0)),
            Method::Addtree => Self::Addtree,
            Method::Insertion => Self::Insertion,
            Method::Upgma => Self::Linkage(Linkage::Upgma),
            Method::Wpgma => Self::Linkage(Linkage::Wpgma),
            Method::Single => Self::Linkage(Linkage::Single),
            Method::Complete => Self::Linkage(Linkage::Complete),
            Method::Generalized => Self::Generalized,
        }
    }

    fn has_clock(self) -> bool {
        matches!(self, Self::Linkage(_) | Self::Generalized)
    }

    fn searches(self) -> bool {
        matches!(self, Self::Nj(_) | Self::Unj(_) | Self::Bionj(_) | Self::Mvr(..))
    }

    fn takes_variances(self) -> bool {
        matches!(self, Self::Mvr(..) | Self::Linkage(Linkage::Upgma) | Self::Generalized)
    }

    fn takes_missing(self) -> bool {
        self.searches() || self.takes_variances() || matches!(self, Self::Insertion)
    }
}

impl Plan {
    /// Fails if an option cannot be followed, and warns if one has no effect.
    pub fn new(args: &Args, given: &Given<'_>, content: Content) -> Result<Self, Failure> {
        let first = u64::from(args.first_replicate);
        let mut plan = Self {
            measure: args.sequences.measure(content, args.allow_missing, args.reading.fill)?,
            sort_taxa: args.sort_taxa,
            subtree_size: Some(usize::from(args.subtree_size)).filter(|&size| size > 2),
            variances: args.model_variances.then_some(Variances::OfTheModel),
            builder: Builder::of(args),
            start: None,
            refinement: args.refine.map(|refine| match refine {
                Refine::Nni => Refinement::BalancedNni,
                Refine::Spr => Refinement::BalancedSpr,
                Refine::OlsNni => Refinement::LeastSquaresNni,
            }),
            zero_negative: matches!(args.negative, Negative::Zero),
            rooting: args.rooting.rooting(),
            supports: args.bootstrap.or(args.jackknife).map(|count| Supports {
                scheme: if args.jackknife.is_some() {
                    Scheme::Jackknife
                } else {
                    Scheme::Bootstrap
                },
                seed: args.seed,
                replicates: first..first + u64::from(count),
                kind: args.support.into(),
            }),
            is_double: matches!(args.precision, Precision::F64),
        };
        plan.check(args)?;
        plan.review(given);
        if let Some(source) = &args.variances {
            plan.variances = Some(Variances::Given(source.open()?.only(Input::matrix)?));
        }
        plan.start =
            args.start.as_ref().map(|source| source.open()?.only(Input::tree)).transpose()?;
        Ok(plan)
    }

    fn check(&self, args: &Args) -> Result<(), Failure> {
        let Self { measure, builder, .. } = self;
        let (is_alignment, by_subtrees) =
            (measure.content == Content::Alignments, self.subtree_size.is_some());
        let has_variances = args.variances.is_some() || args.model_variances;
        let has_columns = is_alignment || measure.content == Content::Calls;
        let is_parametric = args.bootstrap.is_some() && !has_columns;
        let outputs = || [&args.output.output, &args.replicates].into_iter().flatten();
        let is_safe = |input: &crate::input::Source| {
            !share_a_file(outputs().map(|path| path.as_path()).chain([input.path()]))
        };
        let rules = [
            (
                is_safe(&args.input) && args.variances.iter().all(is_safe),
                "the input, --output and --replicates must be different files",
            ),
            (
                args.start.is_none()
                    || (args.method == Method::Insertion && self.supports.is_none()),
                "--start needs --method insertion, and does not go with supports, \
                 since every replicate would have its splits",
            ),
            (
                !is_parametric || has_variances,
                "a bootstrap needs an alignment; for a matrix, --variances FILE gives a parametric one",
            ),
            (
                (is_alignment || !(by_subtrees || args.model_variances))
                    && (has_columns || args.jackknife.is_none()),
                "--subtree-size, --jackknife and --model-variances need an alignment",
            ),
            (
                !has_variances || is_parametric || builder.takes_variances(),
                "variances need --method mvr, upgma or generalized, or the bootstrap of a matrix",
            ),
            (
                args.variance_power.is_none_or(|power| {
                    args.method == Method::Mvr && power.is_finite() && power >= 0.0
                }),
                "--variance-power needs --method mvr, and a power of 0 or more",
            ),
            (
                !args.allow_missing || builder.takes_missing(),
                "--allow-missing needs --method nj, unj, bionj, mvr, insertion, upgma or generalized",
            ),
            (
                !by_subtrees || matches!(measure.model, None | Some(Model::Jc69 | Model::K80)),
                "--subtree-size needs --model jc69 or k80",
            ),
            (
                !by_subtrees
                    || !(has_variances || measure.gamma.is_some())
                        && measure.undefined == Undefined::Fail,
                "--subtree-size does not go with variances, --allow-missing, --fill, --gamma or --cap",
            ),
            (
                !by_subtrees || measure.ambiguity == Ambiguity::Unknown,
                "--subtree-size does not go with --match-ambiguous",
            ),
            (
                !by_subtrees || !builder.has_clock() || self.refinement.is_some(),
                "--subtree-size gives an unrooted tree, so it does not go with a method that assumes a clock",
            ),
        ];
        rules.into_iter().try_for_each(|(holds, message)| Failure::unless(holds, message))
    }

    fn review(&self, given: &Given<'_>) {
        let resamples = self.supports.is_some();
        given.needless_unless(resamples, &["seed"], "without --bootstrap or --jackknife");
        given.needless_unless(self.measure.fill.is_none(), &["allow-missing"], "with --fill");
        given.needless_unless(self.builder.searches(), &["search"], "on this method");
        given.needless_unless(self.subtree_size.is_none(), &["precision"], "with --subtree-size");
        given.needless_unless(
            !self.needs_no_matrix() || self.measure.content == Content::Matrices,
            &["precision"],
            "without a matrix",
        );
        let can_be_negative = !self.keeps_clock() || given.has("allow-negative");
        given.needless_unless(can_be_negative, &["negative"], "on a method that assumes a clock");
        if self.builder.has_clock() && self.refinement.is_some() {
            note(
                "--refine only starts from the tree of this method, and drops its root and its clock",
            );
        }
    }

    /// Whether the tree comes straight from the distances of characters.
    pub fn needs_no_matrix(&self) -> bool {
        matches!(self.builder, Builder::Insertion)
            && self.refinement.is_none()
            && self.subtree_size.is_none()
            && self.measure.fill.is_none()
    }

    pub fn is_cubic_with_holes(&self) -> bool {
        self.builder.searches() && self.measure.undefined == Undefined::Missing
    }

    fn keeps_clock(&self) -> bool {
        self.builder.has_clock() && self.refinement.is_none()
    }

    /// Whether the root is the method's own, so that the replicates can speak for it.
    pub fn supports_clades(&self) -> bool {
        self.keeps_clock() && self.rooting.is_none()
    }

    pub fn hint(&self, error: &Error) -> Option<&'static str> {
        let can_be_missing = self.builder.takes_missing() && self.refinement.is_none();
        match error {
            Error::UndefinedDistance { .. } if self.subtree_size.is_some() => {
                Some("without --subtree-size, --cap D gives such pairs the distance D")
            }
            Error::Missing { .. } if can_be_missing => Some(
                "--allow-missing works with the distances that are known, in cubic time; \
                 --fill estimate or --fill D is fast at any size",
            ),
            Error::Missing { .. } => Some("--fill estimate or --fill D gives them a distance"),
            Error::TooManyTaxa { task, .. } if task.contains("missing") => {
                Some("--fill estimate takes any number")
            }
            Error::OutOfMemory { .. }
                if self.measure.content != Content::Matrices && !self.needs_no_matrix() =>
            {
                Some(match self.is_double && self.holds_only_the_triangle() {
                    true => {
                        "--precision f32 needs half as much, and --method insertion needs no matrix"
                    }
                    false => {
                        "--method insertion, without --refine, --fill or --subtree-size, needs no matrix"
                    }
                })
            }
            Error::OutOfMemory { .. } if self.is_double && self.holds_only_the_triangle() => {
                Some("--precision f32 needs half as much")
            }
            _ => undefined_hint(error, can_be_missing),
        }
    }

    /// Whether no table in `f64` outweighs the distances.
    fn holds_only_the_triangle(&self) -> bool {
        !matches!(self.builder, Builder::Mvr(..) | Builder::Addtree | Builder::Generalized)
            && self.refinement.is_none()
            && self.subtree_size.is_none()
            && self.variances.is_none()
            && self.measure.undefined != Undefined::Missing
    }
}
