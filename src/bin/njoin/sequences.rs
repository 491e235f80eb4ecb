//! The options for turning alignments into distances.

use clap::ValueEnum;
use neighbor_joining::IncompleteMatrix;
use neighbor_joining::io::Content;
use neighbor_joining::sequence::{Deletion, DistanceEstimator, Model, Undefined};

use crate::failure::Failure;
use crate::input::{Input, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Alignments")]
pub struct SequenceArgs {
    /// How differences become distances [default: jc69 for DNA, poisson for protein]
    #[arg(long, value_enum)]
    pub model: Option<ModelName>,

    /// Let the rates of sites follow a gamma distribution of this shape
    #[arg(long, value_name = "ALPHA", value_parser = positive)]
    pub gamma: Option<f64>,

    /// Which sites with a gap or an ambiguous symbol are left out [default: pairwise]
    #[arg(long, value_enum)]
    deletion: Option<DeletionName>,

    /// The largest distance, given also to pairs that are saturated or share no site
    #[arg(long, value_name = "D", value_parser = positive)]
    pub cap: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ModelName {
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
    /// For proteins
    Poisson,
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

impl SequenceArgs {
    /// Fails if one of these options is given for something other than alignments.
    pub fn require_suited_to(&self, content: Content) -> Result<(), Failure> {
        let is_used = self.model.is_some()
            || self.gamma.is_some()
            || self.deletion.is_some()
            || self.cap.is_some();
        Failure::unless(
            !is_used || content == Content::Alignments,
            "--model, --gamma, --deletion and --cap need an alignment",
        )
    }

    pub fn deletion(&self) -> Deletion {
        match self.deletion {
            Some(DeletionName::Complete) => Deletion::Complete,
            Some(DeletionName::Pairwise) | None => Deletion::Pairwise,
        }
    }

    pub fn estimator(&self, allow_missing: bool) -> DistanceEstimator {
        let otherwise = if allow_missing { Undefined::Missing } else { Undefined::Fail };
        let estimator = DistanceEstimator::new()
            .deletion(self.deletion())
            .undefined(self.cap.map_or(otherwise, Undefined::Cap));
        let estimator = self.gamma.map_or(estimator, |alpha| estimator.gamma(alpha));
        self.model.map_or(estimator, |model| {
            estimator.model(match model {
                ModelName::Snp => Model::Snp,
                ModelName::P => Model::P,
                ModelName::Jc69 => Model::Jc69,
                ModelName::K80 => Model::K80,
                ModelName::Tn93 => Model::Tn93,
                ModelName::Poisson => Model::Poisson,
            })
        })
    }

    /// The next data set of any kind, as a matrix.
    pub fn next_as_matrix(
        &self,
        input: &mut Input<'_>,
        source: &Source,
        allow_missing: bool,
    ) -> Result<Option<IncompleteMatrix>, Failure> {
        let content = input.content()?;
        self.require_suited_to(content)?;
        let converted = match content {
            Content::Alignments => input
                .alignment()?
                .map(|alignment| self.estimator(allow_missing).distances(&alignment)),
            Content::Trees => input.tree()?.map(|tree| tree.path_lengths().map(Into::into)),
            _ => return input.matrix(),
        };
        converted.transpose().map_err(|error| source.fail(error))
    }
}
