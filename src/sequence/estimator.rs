//! The distances of all pairs of an alignment.

use super::model::Formula;
use super::planes::Planes;
use super::{Alignment, Alphabet, Model, SequenceDistances};
use crate::source::Source;
use crate::{DistanceMatrix, Error, IncompleteMatrix, Result, Scalar};

/// Which sites with an unknown state are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Deletion {
    /// For each pair, those that either sequence does not know.
    #[default]
    Pairwise,
    /// For all pairs, those that any sequence does not know.
    Complete,
}

/// What becomes of a pair that is too different for the model, or has no site in common.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Undefined {
    /// It is an error that names the pair.
    #[default]
    Fail,
    /// It gets this distance, and so does any pair that would get more.
    Cap(f64),
    /// Its distance is missing.
    Missing,
}

/// Computes pairwise distances from an alignment.
///
/// **Assumes** that sites evolve independently, as the [`Model`] says. Gaps and ambiguous symbols
/// are unknown, as in ape's `dist.dna`.
///
/// **Costs** O(n²L/64) for L sites, with vector instructions and threads.
///
/// ```
/// use neighbor_joining::sequence::{Alignment, DistanceEstimator, Model, Undefined};
///
/// let alignment = Alignment::new([("a", "ACGTACGT"), ("b", "ACGTACGC"), ("c", "CATGCATG")])?;
/// let estimator = DistanceEstimator::new().model(Model::K80);
/// assert!(estimator.distances::<f64>(&alignment).is_err());
///
/// let matrix = estimator.undefined(Undefined::Missing).distances::<f64>(&alignment)?;
/// assert_eq!((matrix.get(0, 1), matrix.get(0, 2)), (Some(-0.5 * f64::ln(0.75)), None));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct DistanceEstimator {
    model: Option<Model>,
    gamma: Option<f64>,
    deletion: Deletion,
    undefined: Undefined,
}

impl DistanceEstimator {
    /// JC69 for nucleotides and Poisson for proteins, with pairwise deletion; fails on an undefined
    /// distance.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the model.
    pub fn model(mut self, model: Model) -> Self {
        self.model = Some(model);
        self
    }

    /// Lets the rates of sites follow a gamma distribution with this shape α (Jin and Nei 1990).
    pub fn gamma(mut self, alpha: f64) -> Self {
        self.gamma = Some(alpha);
        self
    }

    /// Sets which sites are left out.
    pub fn deletion(mut self, deletion: Deletion) -> Self {
        self.deletion = deletion;
        self
    }

    /// Sets what becomes of a pair without a distance.
    pub fn undefined(mut self, undefined: Undefined) -> Self {
        self.undefined = undefined;
        self
    }

    /// The distances. None is missing unless [`Undefined::Missing`] was chosen.
    ///
    /// # Errors
    ///
    /// [`Error::UndefinedDistance`]; [`Error::OutOfMemory`]; [`Error::InvalidParameter`] if the model
    /// does not suit the alphabet, α or the cap is not positive, α is given for a model without
    /// rates, or complete deletion leaves no site.
    pub fn distances<T: Scalar>(&self, alignment: &Alignment) -> Result<IncompleteMatrix<T>> {
        self.tabulate(&self.source(alignment)?)
    }

    /// The same distances as a [`Source`], which computes each when it is asked for. An undefined one
    /// is capped if [`Undefined::Cap`] was chosen, and else left to the user of the source.
    ///
    /// # Errors
    ///
    /// As [`distances`](Self::distances), but for [`Error::UndefinedDistance`].
    pub fn source(&self, alignment: &Alignment) -> Result<SequenceDistances> {
        Ok(SequenceDistances {
            formula: self.formula(alignment)?,
            planes: self.deletion.planes(alignment)?,
            labels: alignment.labels.clone(),
            cap: if let Undefined::Cap(cap) = self.undefined { Some(cap) } else { None },
            gives_variances: false,
        })
    }

    /// The sampling variances of the distances, by the delta method. For JC69 that is
    /// p (1 − p) / (L (1 − 4p/3)²). A capped distance has the square of the cap.
    ///
    /// # Errors
    ///
    /// As [`distances`](Self::distances).
    pub fn variances(&self, alignment: &Alignment) -> Result<IncompleteMatrix> {
        self.tabulate(&SequenceDistances { gives_variances: true, ..self.source(alignment)? })
    }

    fn formula(&self, alignment: &Alignment) -> Result<Formula> {
        let (default, suits): (_, fn(Model) -> bool) = match alignment.alphabet() {
            Alphabet::Nucleotide => (Model::Jc69, |model| model != Model::Poisson),
            Alphabet::Protein => {
                (Model::Poisson, |model| matches!(model, Model::Snp | Model::P | Model::Poisson))
            }
            Alphabet::Standard => (Model::P, |model| matches!(model, Model::Snp | Model::P)),
        };
        let model = self.model.unwrap_or(default);
        let expected = match alignment.alphabet() {
            Alphabet::Nucleotide => "one for nucleotides, which these sequences are",
            Alphabet::Protein => "one for proteins, which these sequences are",
            Alphabet::Standard => "Snp or P, since these are standard characters",
        };
        Error::require(suits(model), "the model", format_args!("{model:?}"), expected)?;
        if let Some(alpha) = self.gamma {
            Error::require(alpha.is_normal() && alpha > 0.0, "the gamma shape", alpha, "positive")?;
            Error::require(
                !matches!(model, Model::Snp | Model::P),
                "the model",
                format_args!("{model:?}"),
                "one that corrects for multiple changes, to have gamma rates",
            )?;
        }
        if let Undefined::Cap(cap) = self.undefined {
            Error::require(cap.is_finite() && cap > 0.0, "the cap", cap, "positive")?;
        }
        let frequencies =
            if model == Model::Tn93 { alignment.base_frequencies() } else { [0.25; 4] };
        Ok(Formula { model, gamma: self.gamma, frequencies })
    }

    fn tabulate<T: Scalar>(&self, source: &dyn Source) -> Result<IncompleteMatrix<T>> {
        match self.undefined {
            Undefined::Fail => DistanceMatrix::from_source_in(source).map(Into::into),
            _ => IncompleteMatrix::from_source_in(source),
        }
    }
}

impl Deletion {
    pub(super) fn planes(self, alignment: &Alignment) -> Result<Planes> {
        let mut planes = Planes::new(alignment)?;
        if self == Self::Complete {
            planes.delete_incomplete_sites()?;
        }
        Ok(planes)
    }
}
