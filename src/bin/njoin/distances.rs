//! From whatever is read to distances, and what the user must know of how that went.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use clap::ValueEnum;
use neighbor_joining::io::Content;
use neighbor_joining::sequence::{
    Alignment, Ambiguity, Calls, Deletion, DistanceEstimator, Model, Undefined,
};
use neighbor_joining::source::Source;
use neighbor_joining::{DistanceMatrix, Error, IncompleteMatrix, Result, Scalar};

use crate::characters::Characters;
use crate::failure::{Failure, note, warn};
use crate::input::Input;
use crate::progress::Task;
use crate::reading::Fill;

#[derive(clap::Args)]
#[command(next_help_heading = "Alignments, profiles and genotypes")]
pub struct SequenceArgs {
    /// How differences become distances [default: jc69 for DNA, poisson for protein, snp for
    /// profiles, and else p]
    #[arg(long, value_enum)]
    model: Option<ModelName>,

    /// Let the rates of sites follow a gamma distribution of this shape
    #[arg(long, value_name = "ALPHA", value_parser = positive)]
    gamma: Option<f64>,

    /// Which sites with a gap or an ambiguous symbol are left out [default: pairwise]
    #[arg(long, value_enum)]
    deletion: Option<DeletionName>,

    /// The largest distance, given also to pairs that are saturated or share no site
    #[arg(long, value_name = "D", value_parser = positive)]
    cap: Option<f64>,

    /// Count an ambiguity code as a match where it could be one, and else as a difference
    #[arg(long)]
    match_ambiguous: bool,

    /// Leave out the taxa that have no known site
    #[arg(long)]
    drop_empty: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ModelName {
    /// The number of sites that differ
    Snp,
    /// The share of sites that differ
    #[value(alias = "raw")]
    P,
    /// Jukes and Cantor
    Jc69,
    /// Kimura's two parameters
    K80,
    /// Tamura and Nei
    Tn93,
    /// Felsenstein's, with base frequencies
    F81,
    /// The same with a rate for transitions
    F84,
    /// For sequences that differ in composition
    Logdet,
    /// For proteins, with all changes alike
    Poisson,
    /// For proteins, with the rates of Le and Gascuel
    Lg,
    /// Those of Whelan and Goldman
    Wag,
    /// Those of Jones, Taylor and Thornton
    Jtt,
}

#[derive(Clone, Copy, ValueEnum)]
enum DeletionName {
    /// For each pair, those where either has one
    Pairwise,
    /// For all pairs, those where any sequence has one
    Complete,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value.is_normal() && value > 0.0)
        .ok_or("it must be a positive number")
}

/// How distances are had from the input.
#[derive(Clone, Copy)]
pub struct Measure {
    pub content: Content,
    pub model: Option<Model>,
    pub gamma: Option<f64>,
    pub deletion: Deletion,
    pub ambiguity: Ambiguity,
    pub drops_empty: bool,
    pub undefined: Undefined,
    /// What then becomes of the distances that are missing.
    pub fill: Option<Fill>,
}

/// The pairs that did not get the distance of the model.
#[derive(Clone, Copy, Default)]
pub struct Mended {
    /// Saturated, or without a site in common.
    pub undefined: u64,
    above_cap: u64,
    beyond_precision: bool,
}

impl SequenceArgs {
    /// Fails if one of these options is given for something other than alignments.
    pub fn measure(
        &self,
        content: Content,
        allow_missing: bool,
        fill: Option<Fill>,
    ) -> Result<Measure, Failure> {
        let is_used = self.model.is_some()
            || self.gamma.is_some()
            || self.deletion.is_some()
            || self.cap.is_some();
        Failure::unless(
            !is_used || matches!(content, Content::Alignments | Content::Calls),
            "--model, --gamma, --deletion and --cap need an alignment",
        )?;
        Failure::unless(
            content != Content::Calls
                || (self.gamma.is_none()
                    && matches!(self.model, None | Some(ModelName::Snp | ModelName::P))),
            "profiles and genotypes take --model snp or p, and no --gamma",
        )?;
        let otherwise =
            if allow_missing || fill.is_some() { Undefined::Missing } else { Undefined::Fail };
        Ok(Measure {
            content,
            model: self.model.map(|model| match model {
                ModelName::Snp => Model::Snp,
                ModelName::P => Model::P,
                ModelName::Jc69 => Model::Jc69,
                ModelName::K80 => Model::K80,
                ModelName::Tn93 => Model::Tn93,
                ModelName::Poisson => Model::Poisson,
                ModelName::F81 => Model::F81,
                ModelName::F84 => Model::F84,
                ModelName::Logdet => Model::LogDet,
                ModelName::Lg => Model::Lg,
                ModelName::Wag => Model::Wag,
                ModelName::Jtt => Model::Jtt,
            }),
            gamma: self.gamma,
            ambiguity: if self.match_ambiguous { Ambiguity::Match } else { Ambiguity::Unknown },
            drops_empty: self.drop_empty,
            deletion: match self.deletion {
                Some(DeletionName::Complete) => Deletion::Complete,
                Some(DeletionName::Pairwise) | None => Deletion::Pairwise,
            },
            undefined: self.cap.map_or(otherwise, Undefined::Cap),
            fill,
        })
    }
}

impl Measure {
    pub fn estimator(&self) -> DistanceEstimator {
        let estimator = DistanceEstimator::new()
            .deletion(self.deletion)
            .ambiguity(self.ambiguity)
            .undefined(self.undefined);
        let estimator = self.gamma.map_or(estimator, |alpha| estimator.gamma(alpha));
        self.model.map_or(estimator, |model| estimator.model(model))
    }

    pub fn distances<T: Scalar>(
        &self,
        data: &impl Characters,
        task: Task,
    ) -> Result<(IncompleteMatrix<T>, Mended)> {
        let taxa = data.names().len() as u64;
        let (matrix, mut mended) =
            self.observing(data, Some(task.of(taxa * (taxa - 1) / 2)), |source| {
                match self.undefined {
                    Undefined::Fail => DistanceMatrix::from_source_in(source).map(Into::into),
                    _ => IncompleteMatrix::from_source_in(source),
                }
            })?;
        mended.beyond_precision &= size_of::<T>() == size_of::<f32>();
        Ok((matrix, mended))
    }

    /// What `work` makes of the distances of `data`, under the cap. `task` counts them.
    pub fn observing<R>(
        &self,
        data: &impl Characters,
        task: Option<Task>,
        work: impl FnOnce(&dyn Source) -> Result<R>,
    ) -> Result<(R, Mended)> {
        let cap = if let Undefined::Cap(cap) = self.undefined { Some(cap) } else { None };
        let observed =
            Observed { source: &*data.source(self)?, cap, task, counts: Default::default() };
        let result = work(&observed)?;
        let [undefined, above_cap, large] = observed.counts.map(AtomicU64::into_inner);
        Ok((result, Mended { undefined, above_cap, beyond_precision: large > 0 }))
    }

    /// As [`report_pairs`](Self::report_pairs), for a method that asks for some pairs often and for
    /// most never.
    pub fn report_questions(&self, mended: Mended) {
        if mended.undefined > 0 {
            let fate =
                if matches!(self.undefined, Undefined::Cap(_)) { "capped" } else { "done without" };
            note(format_args!(
                "some distances are undefined, being saturated or without a shared site, and were {fate}"
            ));
        }
        if mended.above_cap > 0 {
            note("some distances above the cap were capped");
        }
    }

    fn of_characters(&self, data: impl Characters) -> Result<IncompleteMatrix> {
        let (matrix, mended) = self.distances(&data.prepared(self)?, Task::new("distances"))?;
        self.report_pairs(mended);
        self.filled(matrix, true)
    }

    pub fn report_pairs(&self, mended: Mended) {
        if mended.undefined > 0 {
            note(format_args!(
                "some distances are undefined, and were {}: {} saturated or without a shared site",
                self.mending(),
                pairs(mended.undefined),
            ));
        }
        if mended.above_cap > 0 {
            note(format_args!("distances above the cap were capped: {}", pairs(mended.above_cap)));
        }
        if mended.beyond_precision {
            warn(neighbor_joining::io::Warning::RoundedWholeNumbers);
        }
    }

    /// What becomes of an undefined distance.
    pub fn mending(&self) -> &'static str {
        match self.undefined {
            Undefined::Missing if self.fill.is_some() => "filled",
            Undefined::Missing => "left missing",
            _ => "capped",
        }
    }

    pub fn filled<T: Scalar>(
        &self,
        matrix: IncompleteMatrix<T>,
        tells: bool,
    ) -> Result<IncompleteMatrix<T>> {
        match self.fill {
            Some(fill) => fill.apply(matrix, tells),
            None => Ok(matrix),
        }
    }

    /// The next data set of any kind, as a matrix.
    pub fn next_matrix(&self, input: &mut Input<'_>) -> Result<Option<IncompleteMatrix>, Failure> {
        let converted = match self.content {
            Content::Alignments => Alignment::read(input)?.map(|data| self.of_characters(data)),
            Content::Calls => Calls::read(input)?.map(|data| self.of_characters(data)),
            Content::Trees => input.tree()?.map(|tree| {
                let _task = Task::new("path lengths");
                tree.path_lengths().map(Into::into)
            }),
            _ => input.matrix()?.map(|matrix| self.filled(matrix, true)),
        };
        converted.transpose().map_err(|error| input.fail(error))
    }
}

/// The advice for a pair without a distance, given whether missing ones could be allowed.
pub fn undefined_hint(error: &Error, can_be_missing: bool) -> Option<&'static str> {
    match (error, can_be_missing) {
        (Error::UndefinedDistance { .. }, true) => {
            Some("--cap D gives such pairs the distance D; --allow-missing leaves them out")
        }
        (Error::UndefinedDistance { .. }, false) => Some("--cap D gives such pairs the distance D"),
        _ => None,
    }
}

pub fn pairs(count: u64) -> String {
    format!("{count} pair{}", if count == 1 { "" } else { "s" })
}

/// A source whose answers are counted, and capped, as they pass.
struct Observed<'a> {
    source: &'a dyn Source,
    cap: Option<f64>,
    task: Option<Task>,
    /// Those that are undefined, above the cap, and too large for whole numbers in `f32`.
    counts: [AtomicU64; 3],
}

impl Source for Observed<'_> {
    fn labels(&self) -> &[String] {
        self.source.labels()
    }

    fn distance(&self, i: usize, j: usize) -> Option<f64> {
        let mut distance = [0.0];
        self.distances(i, &[j], &mut distance);
        Some(distance[0])
    }

    fn distances(&self, from: usize, to: &[usize], out: &mut [f64]) {
        self.source.distances(from, to, out);
        self.task.iter().for_each(|task| task.advance(to.len() as u64));
        let (cap, coarse) =
            (self.cap.unwrap_or(f64::INFINITY), f64::from(1 << f32::MANTISSA_DIGITS));
        if out.iter().all(|&distance| distance < cap.min(coarse)) {
            return;
        }
        for distance in out {
            let kinds = [distance.is_nan(), *distance > cap, (coarse..=cap).contains(distance)];
            for (count, _) in self.counts.iter().zip(kinds).filter(|(_, is)| *is) {
                count.fetch_add(1, Relaxed);
            }
            *distance = self.cap.map_or(*distance, |cap| distance.min(cap));
        }
    }

    fn why_undefined(&self, i: usize, j: usize) -> Option<Error> {
        self.source.why_undefined(i, j)
    }
}
