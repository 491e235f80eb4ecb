//! From the differences of two sequences to their distance.

use super::planes::Counts;

/// How differences become distances. p is the share of the compared sites that differ, P that with
/// a transition, and Q that with a transversion.
///
/// Under [gamma rates](super::DistanceEstimator::gamma) each −ln x becomes α (x^(−1/α) − 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// The number of sites that differ.
    Snp,
    /// p itself.
    P,
    /// −¾ ln(1 − 4p/3) (Jukes and Cantor 1969). The default for nucleotides.
    Jc69,
    /// −½ ln(1 − 2P − Q) − ¼ ln(1 − 2Q) (Kimura 1980).
    K80,
    /// Two rates of transition, and the base frequencies of the whole alignment (Tamura and Nei
    /// 1993).
    Tn93,
    /// −ln(1 − p). For proteins, and their default.
    Poisson,
    /// −b ln(1 − p/b), with b = 1 − Σπ² from the base frequencies of the whole alignment
    /// (Felsenstein 1981).
    F81,
    /// Those frequencies, and one rate of transition (Felsenstein and Churchill 1996).
    F84,
    /// −¼ ln det F − ln 4, where F holds the shares of the 16 pairs of bases (Lockhart et al.
    /// 1994). It allows each sequence its own composition. Unless all bases are equally frequent,
    /// even identical sequences are apart, which lengthens the edges to the leaves and leaves the
    /// others as they are.
    LogDet,
    /// For proteins: the likeliest distance under the rates and frequencies of Le and Gascuel
    /// (2008). Above 95 a pair is saturated. `U` and `O` are unknown.
    Lg,
    /// As `Lg`, with those of Whelan and Goldman (2001).
    Wag,
    /// As `Lg`, with those of Jones, Taylor and Thornton (1992).
    Jtt,
}

/// A model with its parameters.
#[derive(Clone, Copy)]
pub(super) struct Formula {
    pub(super) model: Model,
    gamma: Option<f64>,
    terms: [Term; 3],
}

/// `weight` times −ln(1 − x), where x is linear in the shares of the three kinds of difference:
/// A–G, C–T, and transversions.
#[derive(Clone, Copy, Default)]
struct Term {
    weight: f64,
    slopes: [f64; 3],
}

impl Formula {
    /// `frequencies` gives those of A, G, C and T.
    pub(super) fn new(
        model: Model,
        gamma: Option<f64>,
        frequencies: impl Fn() -> [f64; 4],
    ) -> Self {
        Self { model, gamma, terms: Self::terms(model, frequencies) }
    }

    /// Whether it tells transitions from transversions.
    pub(super) fn needs_kinds(&self) -> bool {
        matches!(self.model, Model::K80 | Model::Tn93 | Model::F84)
    }

    fn terms(model: Model, frequencies: impl Fn() -> [f64; 4]) -> [Term; 3] {
        let (term, none) = (|weight, slopes| Term { weight, slopes }, Term::default());
        // A kind of difference that the frequencies rule out has no term.
        let share = |x: f64, y: f64| if x * y > 0.0 { 2.0 * x * y / (x + y) } else { 0.0 };
        match model {
            Model::Snp | Model::P | Model::LogDet | Model::Lg | Model::Wag | Model::Jtt => {
                [none; 3]
            }
            Model::F81 => {
                let most = 1.0 - frequencies().iter().map(|share| share * share).sum::<f64>();
                [term(most, [1.0 / most; 3]), none, none]
            }
            Model::F84 => {
                let [a, g, c, t] = frequencies();
                let (within, alike, across) =
                    (share(a, g) + share(c, t), 2.0 * (a * g + c * t), 2.0 * (a + g) * (c + t));
                let of_transversions =
                    if across > 0.0 { (within - alike) / (within * across) } else { 0.0 };
                [
                    term(within, [1.0 / within, 1.0 / within, of_transversions]),
                    term(alike + across - within, [0.0, 0.0, 1.0 / across.max(f64::MIN_POSITIVE)]),
                    none,
                ]
            }
            Model::Jc69 => [term(0.75, [4.0 / 3.0; 3]), none, none],
            Model::Poisson => [term(1.0, [1.0; 3]), none, none],
            Model::K80 => [term(0.5, [2.0, 2.0, 1.0]), term(0.25, [0.0, 0.0, 2.0]), none],
            Model::Tn93 => {
                let [a, g, c, t] = frequencies();
                let (purines, pyrimidines) = (a + g, c + t);
                let (ag, ct) = (share(a, g), share(c, t));
                [
                    term(ag, [1.0 / ag, 0.0, 0.5 / purines]),
                    term(ct, [0.0, 1.0 / ct, 0.5 / pyrimidines]),
                    term(
                        2.0 * purines * pyrimidines - ag * pyrimidines - ct * purines,
                        [0.0, 0.0, 0.5 / (purines * pyrimidines)],
                    ),
                ]
            }
        }
    }

    /// Calls `visit(term, 1 − x)` for each term, and returns the shares; `None` if one is
    /// saturated.
    #[inline]
    fn each_term(&self, counts: Counts, mut visit: impl FnMut(Term, f64)) -> Option<[f64; 3]> {
        let pyrimidine_transitions =
            counts.differences - counts.transversions - counts.purine_transitions;
        let shares = [counts.purine_transitions, pyrimidine_transitions, counts.transversions]
            .map(|count| count as f64 / counts.sites as f64);
        for term in self.terms.into_iter().filter(|term| term.weight > 0.0) {
            let rest = 1.0 - dot(term.slopes, shares);
            // Exactly at saturation, rounding may leave a trace.
            if rest < 1e-14 {
                return None;
            }
            visit(term, rest);
        }
        Some(shares)
    }

    /// `None` if the pair is saturated or has no site in common.
    #[inline]
    pub(super) fn distance(&self, counts: Counts) -> Option<f64> {
        let mut distance = 0.0;
        match self.model {
            _ if counts.sites == 0 => return None,
            Model::Snp => distance = counts.differences as f64,
            Model::P => distance = counts.differences as f64 / counts.sites as f64,
            _ => {
                let corrected = |rest: f64| {
                    self.gamma.map_or(-rest.ln(), |alpha| alpha * (-rest.ln() / alpha).exp_m1())
                };
                self.each_term(counts, |term, rest| distance += term.weight * corrected(rest))?;
            }
        }
        Some(distance)
    }

    /// The variance of the distance, by the delta method, if sites are independent.
    pub(super) fn variance(&self, counts: Counts) -> Option<f64> {
        let mut gradient = match self.model {
            _ if counts.sites == 0 => return None,
            Model::Snp => [counts.sites as f64; 3],
            Model::P => [1.0; 3],
            _ => [0.0; 3],
        };
        let shares = self.each_term(counts, |term, rest| {
            let derivative =
                term.weight * self.gamma.map_or(1.0 / rest, |alpha| rest.powf(-1.0 / alpha - 1.0));
            gradient
                .iter_mut()
                .zip(term.slopes)
                .for_each(|(total, slope)| *total += derivative * slope);
        })?;
        let variance =
            dot(gradient.map(|slope| slope * slope), shares) - dot(gradient, shares).powi(2);
        Some(variance.max(0.0) / counts.sites as f64)
    }
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
