//! Newton's method for the edge lengths of a small tree, within bounds.

use super::PerEdge;
use super::topology::Topology;

/// The longest edge. Beyond it a sequence retains too little of its neighbour to measure.
pub(super) const LONGEST: f64 = 5.0;
/// The longest step. A longer one could land on the plateau of saturation and stay there.
const LONGEST_STEP: f64 = 1.0;
/// A step that promises less than this in log-likelihood is the last.
const NEGLIGIBLE_GAIN: f64 = 1e-7;
/// So is only one this short: on the plateau even long steps gain little.
const NEGLIGIBLE_STEP: f64 = 1e-3;
const MOST_STEPS: usize = 100;
const MOST_HALVINGS: usize = 30;

type Square = [PerEdge; 8];

/// The log-likelihood at some lengths, with its derivatives.
struct Point {
    lengths: PerEdge,
    log_likelihood: f64,
    gradient: PerEdge,
    /// The negative of the Hessian.
    curvature: Square,
    /// The part of it that is never negative: the sum of the outer products of the scores.
    information: Square,
}

/// The greatest log-likelihood of the `observed` classes, up to a constant, and its lengths.
#[inline(always)]
pub(super) fn maximize(
    topology: &Topology,
    observed: &[(usize, f64)],
    start: PerEdge,
) -> (f64, PerEdge) {
    let mut terms = vec![(0.0, 0.0); topology.rates.len()];
    let (mut best, mut trial): (Option<Point>, _) = (None, start);
    let (mut step, mut halvings) = (PerEdge::default(), 0);
    for _ in 0..MOST_STEPS * MOST_HALVINGS {
        let point = evaluate(topology, observed, trial, &mut terms);
        let base = match &mut best {
            Some(best) if point.log_likelihood <= best.log_likelihood => {
                (step, halvings) = (step.map(|part| part / 2.0), halvings + 1);
                if halvings > MOST_HALVINGS {
                    break;
                }
                best
            }
            _ => {
                (step, halvings) = (direction(&point, topology.edge_count()), 0);
                best.insert(point)
            }
        };
        let (mut gain, mut longest) = (0.0, 0.0_f64);
        for edge in 0..topology.edge_count() {
            trial[edge] = (base.lengths[edge] + step[edge]).clamp(0.0, LONGEST);
            gain += (base.gradient[edge] * (trial[edge] - base.lengths[edge])).abs();
            longest = longest.max((trial[edge] - base.lengths[edge]).abs());
        }
        if gain < NEGLIGIBLE_GAIN && longest < NEGLIGIBLE_STEP {
            return (base.log_likelihood, trial);
        }
    }
    best.map_or((f64::NEG_INFINITY, start), |best| (best.log_likelihood, best.lengths))
}

/// `terms` is room for the value of each term and its weight in the Hessian.
#[inline(always)]
fn evaluate(
    topology: &Topology,
    observed: &[(usize, f64)],
    lengths: PerEdge,
    terms: &mut [(f64, f64)],
) -> Point {
    let edges = topology.edge_count();
    for (term, rates) in terms.iter_mut().zip(&topology.rates) {
        *term = (
            (-rates[..edges].iter().zip(&lengths).map(|(rate, length)| rate * length).sum::<f64>())
                .exp(),
            0.0,
        );
    }
    let (mut log_likelihood, mut gradient, mut information) =
        (0.0, PerEdge::default(), Square::default());
    for &(class, count) in observed {
        let (mut probability, mut slopes) = (0.0, PerEdge::default());
        for &(term, coefficient) in &topology.coefficients[class] {
            probability += coefficient * terms[term].0;
            add_scaled(&mut slopes, -coefficient * terms[term].0, &topology.rates[term]);
        }
        // What is left of an impossible pattern is rounding.
        if probability < 1e-13 {
            log_likelihood = f64::NEG_INFINITY;
            break;
        }
        log_likelihood += count * probability.ln();
        let (share, inverse) = (count / probability, probability.recip());
        add_scaled(&mut gradient, share, &slopes);
        for edge in 0..edges {
            add_scaled(&mut information[edge], share * inverse * slopes[edge], &slopes);
        }
        for &(term, coefficient) in &topology.coefficients[class] {
            terms[term].1 += share * coefficient;
        }
    }
    let mut curvature = information;
    for ((value, weight), rates) in terms.iter().zip(&topology.rates) {
        for edge in 0..edges {
            add_scaled(&mut curvature[edge], -value * weight * rates[edge], rates);
        }
    }
    Point { lengths, log_likelihood, gradient, curvature, information }
}

#[inline(always)]
fn add_scaled(total: &mut PerEdge, factor: f64, values: &PerEdge) {
    for lane in 0..total.len() {
        total[lane] += factor * values[lane];
    }
}

/// An ascending step. An edge that its own slope and curvature carry to a bound goes straight there,
/// and the others take Newton's step, or Fisher's where the likelihood is not concave.
#[inline(always)]
fn direction(point: &Point, edges: usize) -> PerEdge {
    let mut bound = [None; 8];
    for (edge, bound) in bound.iter_mut().enumerate().take(edges) {
        let alone = point.lengths[edge]
            + point.gradient[edge] / point.information[edge][edge].max(f64::MIN_POSITIVE);
        let target = alone.clamp(0.0, LONGEST);
        if target != alone && (target - point.lengths[edge]).abs() <= 0.01 {
            *bound = Some(target - point.lengths[edge]);
        }
    }
    let newton = solve(point.curvature, point.gradient, &bound[..edges], 0.0);
    let step = newton
        .or_else(|| solve(point.information, point.gradient, &bound[..edges], 1e-9))
        .unwrap_or_default();
    let longest = step.iter().fold(0.0, |longest: f64, part| longest.max(part.abs()));
    step.map(|part| part * (LONGEST_STEP / longest).min(1.0))
}

/// Solves for the parts that are not `fixed`, by elimination; `None` unless that block, with `ridge`
/// added, is positive definite.
#[inline(always)]
fn solve(
    mut matrix: Square,
    mut values: PerEdge,
    fixed: &[Option<f64>],
    ridge: f64,
) -> Option<PerEdge> {
    let free = || (0..fixed.len()).filter(|&edge| fixed[edge].is_none());
    for pivot in free() {
        matrix[pivot][pivot] += ridge;
        let row = matrix[pivot];
        if row[pivot].is_nan() || row[pivot] <= 0.0 {
            return None;
        }
        for other in free().filter(|&other| other != pivot) {
            let factor = -matrix[other][pivot] / row[pivot];
            add_scaled(&mut matrix[other], factor, &row);
            values[other] += factor * values[pivot];
        }
    }
    let mut step = PerEdge::default();
    for (edge, fixed) in fixed.iter().enumerate() {
        step[edge] = fixed.unwrap_or_else(|| values[edge] / matrix[edge][edge]);
    }
    Some(step)
}
