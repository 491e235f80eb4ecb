//! The likeliest distance of two proteins, under an empirical model.
//!
//! The slope of the log-likelihood is a sum over the kinds of site, whose terms depend on the
//! distance alone. So they are tabulated once, and a pair costs a bisection over dot products.

mod rates;

use self::rates::{JTT, LG, ORDER, Rates, WAG};
use super::tally::Tally;
use super::{Alphabet, Model};
use crate::hardware::simd::sum_of_pairs;

/// The unordered pairs of amino acids.
const KINDS: usize = 210;
/// The grid of distances is even in their logarithm. Beyond its end a pair is saturated.
const POINTS: usize = 640;
const LEAST: f64 = 1e-8;
const MOST: f64 = 100.0;

type Square = [[f64; 20]; 20];

pub(super) struct Slopes {
    /// At each point of the grid, d ln P / d ln t for each kind of site.
    table: Vec<[f64; KINDS]>,
    /// The states of the two amino acids of each kind.
    kinds: Vec<[usize; 2]>,
}

fn step() -> f64 {
    (MOST / LEAST).ln() / (POINTS - 1) as f64
}

impl Slopes {
    /// `None` if `model` has no table of rates.
    pub(super) fn new(model: Model, gamma: Option<f64>) -> Option<Self> {
        let (values, vectors) = eigensystem(symmetric_generator(match model {
            Model::Lg => &LG,
            Model::Wag => &WAG,
            Model::Jtt => &JTT,
            _ => return None,
        }));
        let pairs = Vec::from_iter((0..20).flat_map(|a| (0..=a).map(move |b| [a, b])));
        let products: Vec<[f64; 20]> = pairs
            .iter()
            .map(|&[a, b]| std::array::from_fn(|k| vectors[a][k] * vectors[b][k]))
            .collect();
        let at_point = |point: usize| {
            let rates = values.map(|value| value.min(0.0) * LEAST * (point as f64 * step()).exp());
            // The mean of exp(rate) over the sites, less 1, and its slope.
            let change = rates
                .map(|rate| gamma.map_or(rate, |alpha| -alpha * (-rate / alpha).ln_1p()).exp_m1());
            let slope: [f64; 20] = std::array::from_fn(|k| {
                rates[k] * (1.0 + change[k]) / gamma.map_or(1.0, |alpha| 1.0 - rates[k] / alpha)
            });
            std::array::from_fn(|kind| {
                let dot = |terms: &[f64; 20]| sum_of_pairs(&products[kind], terms, |a, b| a * b);
                dot(&slope) / (f64::from(pairs[kind][0] == pairs[kind][1]) + dot(&change))
            })
        };
        let states = Alphabet::Protein.states();
        let state = |acid: usize| usize::from(states[usize::from(ORDER[acid])]);
        Some(Self {
            table: (0..POINTS).map(at_point).collect(),
            kinds: pairs.iter().map(|pair| pair.map(state)).collect(),
        })
    }

    /// The distance and its variance; `None` if the pair is saturated or has no site in common.
    #[inline(always)]
    pub(super) fn estimate(&self, tally: &Tally) -> Option<[f64; 2]> {
        let (mut counts, mut all) = ([0.0; KINDS], [0.0; 2]);
        for (count, &[a, b]) in counts.iter_mut().zip(&self.kinds) {
            *count = f64::from(tally[a][b] + if a == b { 0 } else { tally[b][a] });
            all[usize::from(a != b)] += *count;
        }
        if all[1] == 0.0 {
            return (all[0] > 0.0).then_some([0.0; 2]);
        }
        let score = |point: usize| sum_of_pairs(&counts, &self.table[point], |a, b| a * b);
        // The root is sought upward from the share of differences, since far out the slope is all
        // noise.
        let start = ((0.5 * all[1] / (all[0] + all[1]) / LEAST).ln() / step()) as usize;
        let mut low = start.clamp(1, POINTS - 3);
        let mut high = loop {
            let high = (low + 32).min(POINTS - 2);
            match score(high) > 0.0 {
                true if high == POINTS - 2 => return None,
                true => low = high,
                false => break high,
            }
        };
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if score(middle) > 0.0 { &mut low } else { &mut high }) = middle;
        }
        let (offset, slope) =
            root_of_cubic([score(low - 1), score(low), score(high), score(high + 1)]);
        let distance = LEAST * ((low as f64 + offset) * step()).exp();
        Some([distance, -distance * distance * step() / slope])
    }
}

/// Where between 0 and 1 the cubic through these values at −1, 0, 1 and 2 is zero, and its slope
/// there.
#[inline(always)]
fn root_of_cubic([a, b, c, d]: [f64; 4]) -> (f64, f64) {
    let (third, second) = ((d - a) / 6.0 + (b - c) / 2.0, a.midpoint(c) - b);
    let (first, mut x, mut slope) = (c - b - second - third, 0.5, c - b);
    for _ in 0..4 {
        slope = (first + x * (2.0 * second + 3.0 * third * x)).min(-f64::MIN_POSITIVE);
        x = (x - (b + x * (first + x * (second + x * third))) / slope).clamp(0.0, 1.0);
    }
    (x, slope)
}

/// √π Q / √π, for the rates Q that make one change in a unit of time.
fn symmetric_generator(rates: &Rates) -> Square {
    let total: f64 = rates.frequencies.iter().sum();
    let shares = rates.frequencies.map(|frequency| frequency / total);
    let (mut square, mut changes) = ([[0.0; 20]; 20], 0.0);
    for ((a, b), exchange) in
        (0..20).flat_map(|a| (a + 1..20).map(move |b| (a, b))).zip(rates.exchanges)
    {
        square[a][b] = exchange * (shares[a] * shares[b]).sqrt();
        square[b][a] = square[a][b];
        square[a][a] -= exchange * shares[b];
        square[b][b] -= exchange * shares[a];
        changes += 2.0 * exchange * shares[a] * shares[b];
    }
    square.map(|row| row.map(|rate| rate / changes))
}

/// The eigenvalues of a symmetric matrix, and its eigenvectors as columns, by Jacobi's rotations.
fn eigensystem(mut square: Square) -> ([f64; 20], Square) {
    let mut vectors: Square = std::array::from_fn(|a| std::array::from_fn(|b| f64::from(a == b)));
    for (p, q) in (0..10).flat_map(|_| crate::matrix::pairs(20)) {
        if square[p][q] == 0.0 {
            continue;
        }
        let (sin, cos) =
            (0.5 * (2.0 * square[p][q] / (square[q][q] - square[p][p])).atan()).sin_cos();
        let rotated = |x: f64, y: f64| (cos * x - sin * y, sin * x + cos * y);
        for row in square.iter_mut().chain(&mut vectors) {
            (row[p], row[q]) = rotated(row[p], row[q]);
        }
        let (first, second) = (square[p], square[q]);
        square[p] = std::array::from_fn(|k| rotated(first[k], second[k]).0);
        square[q] = std::array::from_fn(|k| rotated(first[k], second[k]).1);
    }
    (std::array::from_fn(|k| square[k][k]), vectors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// The log-likelihood of `tally`, from exp(Qt) by repeated squaring.
    fn likelihood(tally: &Tally, time: f64) -> f64 {
        let (generator, states) = (symmetric_generator(&LG), Alphabet::Protein.states());
        let times = |x: &Square, y: &Square| -> Square {
            std::array::from_fn(|a| {
                std::array::from_fn(|b| (0..20).map(|k| x[a][k] * y[k][b]).sum())
            })
        };
        // This is exp(Qt) − I, which keeps its small digits.
        let mut change = generator.map(|row| row.map(|rate| rate * time / f64::from(1 << 30)));
        for _ in 0..30 {
            let squared = times(&change, &change);
            change = std::array::from_fn(|a| {
                std::array::from_fn(|b| 2.0 * change[a][b] + squared[a][b])
            });
        }
        let state = |acid: usize| usize::from(states[usize::from(ORDER[acid])]);
        let term =
            |a, b| f64::from(tally[state(a)][state(b)]) * (f64::from(a == b) + change[a][b]).ln();
        (0..400).map(|cell| term(cell / 20, cell % 20)).sum()
    }

    #[test]
    fn the_tabulated_root_is_the_peak_of_the_likelihood() {
        let (slopes, mut random) = (Slopes::new(Model::Lg, None).unwrap(), Random::new(1));
        for changes in [1, 10, 100, 400] {
            let mut tally = [[0; 32]; 32];
            (0..20).for_each(|acid| tally[acid][acid] = 15);
            (0..changes).for_each(|k| tally[k % 20][(k + 1 + random.below(19)) % 20] += 1);
            let [distance, variance] = slopes.estimate(&tally).unwrap();
            let [below, peak, above] =
                [0.9999, 1.0, 1.0001].map(|factor| likelihood(&tally, factor * distance));
            assert!(peak > below && peak > above, "{changes}: {distance}");
            let curvature = (2.0 * peak - below - above) / (1e-4 * distance).powi(2);
            assert!((variance * curvature - 1.0).abs() < 0.01, "{changes}: {variance}");
        }
    }
}
