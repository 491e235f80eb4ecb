//! Processes of nucleotide substitution, for likelihoods and simulation.

use super::planes::Planes;
use super::{Alignment, Alphabet};
use crate::matrix::pairs;
use crate::{Error, Result};

/// A process of substitution with equal base frequencies. Time is in expected substitutions per
/// site.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Substitution {
    /// All changes are equally likely (Jukes and Cantor 1969).
    Jc69,
    /// Transitions have a rate of their own (Kimura 1980).
    K80 {
        /// The rate of the transition over that of each transversion; 1 is JC69.
        kappa: f64,
    },
}

impl Substitution {
    /// K80 with the κ that suits `alignment`, held within 0.01 to 100.
    ///
    /// κ is twice the transition part of the K80 distance over its transversion part, each summed
    /// over the unsaturated pairs with the weight of the sites in which they agree.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] for a protein alignment.
    #[inline]
    pub fn k80_for(alignment: &Alignment) -> Result<Self> {
        require_nucleotides(alignment)?;
        let (planes, mut parts) = (Planes::new(alignment)?, [0.0; 2]);
        for counts in pairs(alignment.taxon_count()).map(|(i, j)| planes.compare(i, j)) {
            let [p, q] = [counts.differences, counts.transversions]
                .map(|count| count as f64 / counts.sites as f64);
            let (all, transversions) = (-(1.0 - 2.0 * p + q).ln(), -(1.0 - 2.0 * q).ln());
            if (all + transversions).is_finite() {
                let weight = (counts.sites - counts.differences) as f64;
                parts = [
                    parts[0] + weight * (2.0 * all - transversions),
                    parts[1] + weight * transversions,
                ];
            }
        }
        let kappa = parts[0] / parts[1];
        Ok(Self::K80 { kappa: if kappa.is_nan() { 1.0 } else { kappa.clamp(0.01, 100.0) } })
    }

    /// The rates at which two memories fade: of the base itself, and of whether it is a purine.
    pub(crate) fn decay_rates(self) -> Result<[f64; 2]> {
        let kappa = match self {
            Self::Jc69 => 1.0,
            Self::K80 { kappa } => kappa,
        };
        Error::require(kappa.is_normal() && kappa > 0.0, "kappa", kappa, "positive")?;
        Ok([2.0 * ((kappa + 1.0) / (kappa + 2.0)), 4.0 / (kappa + 2.0)])
    }
}

pub(super) fn require_nucleotides(alignment: &Alignment) -> Result<()> {
    let alphabet = alignment.alphabet();
    Error::require(
        alphabet == Alphabet::Nucleotide,
        "the alphabet",
        format_args!("{alphabet:?}"),
        "Nucleotide, for a likelihood",
    )
}
