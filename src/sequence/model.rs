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
    /// Two rates of transition, and the base frequencies of the whole alignment (Tamura and Nei 1993).
    Tn93,
    /// −ln(1 − p). For proteins, and their default.
    Poisson,
}

/// A model with its parameters.
#[derive(Clone, Copy)]
pub(super) struct Formula {
    pub(super) model: Model,
    pub(super) gamma: Option<f64>,
    /// Of A, G, C and T; only TN93 reads them.
    pub(super) frequencies: [f64; 4],
}

/// `weight` times −ln(1 − x), where x is linear in the shares of the three kinds of difference:
/// A–G, C–T, and transversions.
#[derive(Clone, Copy, Default)]
struct Term {
    weight: f64,
    slopes: [f64; 3],
}

impl Formula {
    fn terms(&self) -> [Term; 3] {
        let (term, none) = (|weight, slopes| Term { weight, slopes }, Term::default());
        match self.model {
            Model::Snp | Model::P => [none; 3],
            Model::Jc69 => [term(0.75, [4.0 / 3.0; 3]), none, none],
            Model::Poisson => [term(1.0, [1.0; 3]), none, none],
            Model::K80 => [term(0.5, [2.0, 2.0, 1.0]), term(0.25, [0.0, 0.0, 2.0]), none],
            Model::Tn93 => {
                let [a, g, c, t] = self.frequencies;
                let (purines, pyrimidines) = (a + g, c + t);
                // A kind of difference that the frequencies rule out has no term.
                let share = |x: f64, y: f64| if x * y > 0.0 { 2.0 * x * y / (x + y) } else { 0.0 };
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

    /// Calls `visit(term, 1 − x)` for each term, and returns the shares; `None` if one is saturated.
    #[inline]
    fn each_term(&self, counts: Counts, mut visit: impl FnMut(Term, f64)) -> Option<[f64; 3]> {
        let pyrimidine_transitions =
            counts.differences - counts.transversions - counts.purine_transitions;
        let shares = [counts.purine_transitions, pyrimidine_transitions, counts.transversions]
            .map(|count| count as f64 / counts.sites as f64);
        for term in self.terms().into_iter().filter(|term| term.weight > 0.0) {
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
