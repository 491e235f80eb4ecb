//! Newton's method for the edge lengths of a small tree, within bounds, for eight subsets side by
//! side.
//!
//! No lane depends on another, so a weight is the same in whatever company it is found.

use fearless_simd::{f64x8, mask64x8, prelude::*};

use super::MOST_EDGES;
use super::topology::Topology;
use crate::hardware::lanes::ln;

/// The longest edge. Beyond it a sequence retains too little of its neighbour to measure.
pub(super) const LONGEST: f64 = 5.0;
/// The longest step. A longer one could land on the plateau of saturation and stay there.
const LONGEST_STEP: f64 = 1.0;
/// A step that promises less than this in log-likelihood is the last. It leaves about a
/// ten-thousandth of a standard error.
const NEGLIGIBLE_GAIN: f64 = 1e-4;
/// So is only one this short: on the plateau even long steps gain little.
const NEGLIGIBLE_STEP: f64 = 1e-3;
/// A topology is given up if so many times what a full step of Newton promises, and so much more,
/// would not bring it up to a rival.
const HOPE: [f64; 2] = [8.0, 3.0];
const MOST_TRIALS: usize = 3000;
const MOST_HALVINGS: f64 = 30.0;

type PerEdge<S> = [f64x8<S>; MOST_EDGES];
/// Only the lower triangle is used.
type Square<S> = [PerEdge<S>; MOST_EDGES];

/// Room for one search after another.
pub(super) struct Newton<S: Simd> {
    simd: S,
    /// The lengths that are tried: at first the start, and in the end the result.
    pub(super) trial: PerEdge<S>,
    /// Of the log-likelihood, at those.
    gradient: PerEdge<S>,
    /// The negative of the Hessian.
    curvature: Square<S>,
    /// The part of it that is never negative: the sum of the outer products of the scores.
    information: Square<S>,
    /// The value of each term, and its weight in the Hessian.
    terms: Vec<[f64x8<S>; 2]>,
    /// The best lengths so far, the gradient there, and the step from there.
    base: [PerEdge<S>; 3],
    /// The steps of Newton and of Fisher.
    steps: [PerEdge<S>; 2],
}

impl<S: Simd> Newton<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let none = [f64x8::splat(simd, 0.0); MOST_EDGES];
        let [curvature, information] = [[none; MOST_EDGES]; 2];
        let (terms, base, steps) = (Vec::new(), [none; 3], [none; 2]);
        Self { simd, trial: none, gradient: none, curvature, information, terms, base, steps }
    }

    /// The greatest log-likelihood of the `observed` classes, up to a constant; or any below that
    /// of a `rival`, if it cannot be reached.
    #[inline(always)]
    pub(super) fn maximize(
        &mut self,
        topology: &Topology,
        edges: usize,
        observed: &[(usize, f64x8<S>)],
        rival: f64x8<S>,
    ) -> f64x8<S> {
        let zero = f64x8::splat(self.simd, 0.0);
        let (mut best, mut halvings, mut is_open) =
            (zero + f64::NEG_INFINITY, zero, zero.simd_eq(zero));
        self.terms.resize(topology.rates.len(), [zero; 2]);
        for trial in 0..MOST_TRIALS {
            let log_likelihood = self.evaluate(topology, edges, observed);
            let is_better =
                if trial == 0 { is_open } else { is_open & log_likelihood.simd_gt(best) };
            best = is_better.select(log_likelihood, best);
            halvings = is_better.select(zero, halvings + 1.0);
            let is_full = self.find_direction(edges) & is_better;
            let (is_stuck, mut gain, mut longest) = (halvings.simd_gt(MOST_HALVINGS), zero, zero);
            for edge in 0..edges {
                let [lengths, gradient, step] = &mut self.base;
                lengths[edge] = is_better.select(self.trial[edge], lengths[edge]);
                gradient[edge] = is_better.select(self.gradient[edge], gradient[edge]);
                step[edge] =
                    is_better.select(self.steps[0][edge], is_stuck.select(zero, step[edge] * 0.5));
                self.trial[edge] =
                    is_open.select(within_bounds(lengths[edge] + step[edge]), self.trial[edge]);
                let change = (self.trial[edge] - lengths[edge]).abs();
                (gain, longest) = (gain + gradient[edge].abs() * change, longest.max(change));
            }
            let is_last =
                is_open & gain.simd_lt(NEGLIGIBLE_GAIN) & longest.simd_lt(NEGLIGIBLE_STEP);
            let is_hopeless = is_full & (best + gain * HOPE[0] + HOPE[1]).simd_lt(rival);
            let mut promise = zero;
            for edge in 0..edges {
                promise += self.base[1][edge] * (self.trial[edge] - self.base[0][edge]);
            }
            best = is_last.select(best + promise * 0.5, best);
            is_open &= !(is_last | is_stuck | is_hopeless);
            if !is_open.any_true() {
                break;
            }
        }
        best
    }

    /// The log-likelihood of the trial. It leaves its derivatives behind.
    #[inline(always)]
    fn evaluate(
        &mut self,
        topology: &Topology,
        edges: usize,
        observed: &[(usize, f64x8<S>)],
    ) -> f64x8<S> {
        let zero = f64x8::splat(self.simd, 0.0);
        topology.evaluate(&self.trial[..edges], &mut self.terms);
        let (mut log_likelihood, mut gradient) = (zero, [zero; MOST_EDGES]);
        let mut square = [[zero; MOST_EDGES]; MOST_EDGES];
        for &(class, count) in observed {
            let (coefficients, mut probability, mut slopes) =
                (&topology.coefficients[class], zero, [zero; MOST_EDGES]);
            for &(term, coefficient) in coefficients {
                let (part, rates) = (self.terms[term][0] * coefficient, &topology.rates[term]);
                probability += part;
                for edge in 0..edges {
                    slopes[edge] -= part * rates[edge];
                }
            }
            // What is left of an impossible pattern is rounding.
            let is_possible = probability.simd_ge(1e-13);
            let probability = is_possible.select(probability, zero + 1.0);
            log_likelihood += (is_possible | count.simd_eq(zero))
                .select(count * ln(probability), zero + f64::NEG_INFINITY);
            let inverse = (zero + 1.0) / probability;
            let share = is_possible.select(count * inverse, zero);
            for edge in 0..edges {
                gradient[edge] += share * slopes[edge];
                let factor = share * inverse * slopes[edge];
                for (cell, &slope) in square[edge].iter_mut().zip(&slopes[..edge + 1]) {
                    *cell += factor * slope;
                }
            }
            for &(term, coefficient) in coefficients {
                self.terms[term][1] += share * coefficient;
            }
        }
        self.gradient[..edges].copy_from_slice(&gradient[..edges]);
        copy_triangle(&square, &mut self.information, edges);
        for (&[value, weight], rates) in self.terms.iter().zip(&topology.rates) {
            for edge in 0..edges {
                let factor = value * weight * rates[edge];
                for (cell, &rate) in square[edge].iter_mut().zip(&rates[..edge + 1]) {
                    *cell -= factor * rate;
                }
            }
        }
        copy_triangle(&square, &mut self.curvature, edges);
        log_likelihood
    }

    /// Makes the first of the steps an ascending one. An edge that its own slope and curvature
    /// carry to a bound goes straight there, and the others take Newton's step, or Fisher's where
    /// the likelihood is not concave. Says where it is a full step of Newton.
    #[inline(always)]
    fn find_direction(&mut self, edges: usize) -> mask64x8<S> {
        let zero = f64x8::splat(self.simd, 0.0);
        let (mut is_fixed, mut to_bound) = ([zero.simd_lt(zero); MOST_EDGES], [zero; MOST_EDGES]);
        for edge in 0..edges {
            let alone = self.trial[edge]
                + self.gradient[edge] / self.information[edge][edge].max(zero + f64::MIN_POSITIVE);
            to_bound[edge] = within_bounds(alone) - self.trial[edge];
            is_fixed[edge] =
                !within_bounds(alone).simd_eq(alone) & to_bound[edge].abs().simd_le(0.01);
        }
        let mut is_solved = [zero.simd_lt(zero); 2];
        for (way, (matrix, ridge)) in
            [(&mut self.curvature, 0.0), (&mut self.information, 1e-9)].into_iter().enumerate()
        {
            if !is_solved[0].all_true() {
                is_solved[way] =
                    solve(matrix, ridge, &self.gradient, &is_fixed[..edges], &mut self.steps[way]);
            }
        }
        let (mut longest, [steps, fisher]) = (zero + LONGEST_STEP, &mut self.steps);
        for edge in 0..edges {
            let free = is_solved[0].select(steps[edge], fisher[edge]);
            steps[edge] = (is_solved[0] | is_solved[1])
                .select(is_fixed[edge].select(to_bound[edge], free), zero);
            longest = longest.max(steps[edge].abs());
        }
        let scale = (zero + LONGEST_STEP) / longest;
        for step in &mut steps[..edges] {
            *step *= scale;
        }
        is_solved[0] & scale.simd_eq(1.0)
    }
}

#[inline(always)]
fn within_bounds<S: Simd>(lengths: f64x8<S>) -> f64x8<S> {
    let zero = f64x8::splat(lengths.simd, 0.0);
    lengths.simd_gt(LONGEST).select(zero + LONGEST, lengths.simd_gt(zero).select(lengths, zero))
}

#[inline(always)]
fn copy_triangle<S: Simd>(from: &Square<S>, to: &mut Square<S>, edges: usize) {
    for edge in 0..edges {
        to[edge][..edge + 1].copy_from_slice(&from[edge][..edge + 1]);
    }
}

/// Solves for the parts that are not fixed, by elimination within `matrix`. Says where that block,
/// with `ridge` added, is positive definite.
#[inline(always)]
fn solve<S: Simd>(
    matrix: &mut Square<S>,
    ridge: f64,
    values: &PerEdge<S>,
    is_fixed: &[mask64x8<S>],
    parts: &mut PerEdge<S>,
) -> mask64x8<S> {
    let (edges, zero) = (is_fixed.len(), f64x8::splat(values[0].simd, 0.0));
    let mut is_definite = zero.simd_eq(zero);
    parts[..edges].copy_from_slice(&values[..edges]);
    for pivot in 0..edges {
        let diagonal = matrix[pivot][pivot] + ridge;
        is_definite &= is_fixed[pivot] | diagonal.simd_gt(zero);
        // A fixed part is as if its diagonal were infinite.
        let inverse = is_fixed[pivot].select(zero, (zero + 1.0) / diagonal);
        matrix[pivot][pivot] = inverse;
        for row in pivot + 1..edges {
            let factor = matrix[row][pivot] * inverse;
            let (above, [own, ..]) = matrix.split_at_mut(row) else { break };
            for (cell, other) in own[pivot + 1..].iter_mut().zip(&above[pivot + 1..]) {
                *cell -= factor * other[pivot];
            }
            own[row] -= factor * own[pivot];
            parts[row] -= factor * parts[pivot];
        }
    }
    for pivot in (0..edges).rev() {
        let mut rest = parts[pivot];
        for row in pivot + 1..edges {
            rest -= matrix[row][pivot] * parts[row];
        }
        parts[pivot] = rest * matrix[pivot][pivot];
    }
    is_definite
}
