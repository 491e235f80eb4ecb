//! Admitting the values of one matrix, and judging them once all are known.
//!
//! Whether 10⁻¹⁰ is rounding, or whether two triangles differ by more than noise, shows only
//! against the whole. So such doubts are collected, and settled at the end.

use super::policy::{NEAR, Policy, Suspicion, are_ordinary, of_diagonal};
use crate::error::ReadCause;
use crate::io::{Values, Warning};
use crate::matrix::{Labels, Triangle, is_zero_diagonal};
use crate::text::Number;
use crate::{Error, IncompleteMatrix, Result, Scalar, Symmetry};

/// Rounding is at most this share of the largest distance, even if it was done in `f32`.
const ROUNDING: f64 = 2e-7;

/// A matrix, with what its user should know.
pub(in crate::io) struct Found<T: Scalar> {
    pub(in crate::io) matrix: IncompleteMatrix<T>,
    pub(in crate::io) warnings: Vec<Warning>,
}

impl Found<f64> {
    pub(in crate::io) fn into_precision<T: Scalar>(self) -> Result<Found<T>> {
        let (matrix, mut warnings) = (self.matrix.to_precision()?, self.warnings);
        warnings.extend(Warning::about_precision(&matrix));
        Ok(Found { matrix, warnings })
    }
}

/// The pairs whose two directions disagree.
#[derive(Clone, Copy, Default)]
pub(super) struct Conflicts {
    /// Its line, its taxa and its values.
    first: Option<(usize, [usize; 2], [f64; 2])>,
    count: usize,
    largest_gap: f64,
    gaps: f64,
    sizes: f64,
}

impl Conflicts {
    pub(super) fn add(&mut self, line: usize, taxa: [usize; 2], values @ [a, b]: [f64; 2]) {
        let (first, gap) = (Some((line, taxa, values)), (a - b).abs());
        self.absorb(Self {
            first,
            count: 1,
            largest_gap: gap,
            gaps: gap,
            sizes: a.abs().max(b.abs()),
        });
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.first = self.first.into_iter().chain(other.first).min_by_key(|first| first.0);
        self.count += other.count;
        self.largest_gap = self.largest_gap.max(other.largest_gap);
        (self.gaps, self.sizes) = (self.gaps + other.gaps, self.sizes + other.sizes);
    }
}

pub(super) struct Intake {
    pub(super) policy: Policy,
    pub(super) conflicts: Conflicts,
    /// The largest value that was taken for 0, and the error in case that was wrong.
    noise: Option<(f64, Error)>,
    has_zero_diagonal: bool,
}

impl Intake {
    pub(super) fn new(policy: Policy) -> Self {
        Self { policy, conflicts: Conflicts::default(), noise: None, has_zero_diagonal: false }
    }

    /// Whether [ordinary](are_ordinary) values are distances as they stand.
    pub(super) fn is_plain(&self) -> bool {
        self.policy.full_similarity().is_none() && self.policy.missing.is_none()
    }

    /// Turns the values of a row into distances, with NaN for the missing.
    pub(super) fn admit<T: Scalar>(
        &mut self,
        values: &mut [f64],
        line: usize,
        taxon: &str,
    ) -> Result<()> {
        if self.is_plain() && are_ordinary(values) {
            return Ok(());
        }
        for (ordinal, cell) in (1..).zip(values) {
            let (value, policy) = (*cell, self.policy);
            let refuse = |expected| {
                let found = format_args!("{} as value number {ordinal}", Number(value));
                Err(ReadCause::unexpected(expected, found).in_row(line, taxon))
            };
            let is_missing =
                policy.missing == Some(value) || (value == -1.0 && policy.minus_one_is_missing);
            if value.is_nan() || is_missing {
                *cell = f64::NAN;
            } else if let Some(full) = policy.full_similarity() {
                *cell = match (full == 1.0, (0.0..=full + NEAR).contains(&value)) {
                    (true, false) if (1.0..=100.0).contains(&value) => {
                        return Err(ReadCause::Similarities { evidence: "a value is above 1" }
                            .in_row(line, taxon));
                    }
                    (true, false) => return refuse("a similarity from 0 to 1"),
                    (false, false) => return refuse("an identity from 0 to 100"),
                    // The subtraction leaves digits that the file never had.
                    (true, true) => ((1.0 - value).max(0.0) * 1e15).round() / 1e15,
                    (false, true) if value == 0.0 && !policy.zero_is_identity => f64::NAN,
                    (false, true) => (100.0 - value).max(0.0) / 100.0,
                };
            } else if value.is_infinite() {
                return refuse("a finite distance");
            } else if T::narrow(value).is_infinite() {
                return refuse("a distance within the range of f32");
            } else if value < 0.0 && !policy.allow_negative {
                self.take_for_zero(value, || {
                    ReadCause::Negative { ordinal, value }.in_row(line, taxon)
                })?;
                *cell = 0.0;
            }
        }
        Ok(())
    }

    /// Checks the value of `taxon` with itself.
    pub(super) fn diagonal(&mut self, value: f64, line: usize, taxon: &str) -> Result<()> {
        let (shown, stated) = (of_diagonal(value), self.policy.values.unwrap_or(Values::Distances));
        self.has_zero_diagonal |= shown == Some(Values::Distances);
        let is_right =
            shown == Some(stated) && (stated != Values::Distances || is_zero_diagonal(value));
        // Beside one triangle the diagonal often holds something else, such as a diversity.
        let is_ignored = self.policy.triangle.is_some()
            && (self.policy.values.is_some() || (value != 1.0 && value != 100.0));
        if value.is_nan() || is_right || is_ignored {
            return Ok(());
        }
        let is_open = self.policy.values != Some(Values::Distances);
        let cause = match (shown, stated) {
            (Some(Values::PercentIdentities), _) if is_open => {
                ReadCause::Similarities { evidence: "the diagonal is 100" }
            }
            (Some(Values::Similarities), _) if is_open => {
                ReadCause::Fractions { evidence: "the diagonal is 1" }
            }
            (_, Values::Similarities) => {
                ReadCause::unexpected("a similarity of 1 on the diagonal", Number(value))
            }
            (_, Values::PercentIdentities) => {
                ReadCause::unexpected("an identity of 100 on the diagonal", Number(value))
            }
            (_, Values::Distances) => {
                let error = || Error::NonZeroDiagonal { taxon: taxon.to_owned(), value };
                return self
                    .take_for_zero(value, || ReadCause::Invalid(error()).in_row(line, taxon));
            }
        };
        Err(cause.in_row(line, taxon))
    }

    fn take_for_zero(&mut self, value: f64, error: impl FnOnce() -> Error) -> Result<()> {
        if value.abs() > NEAR {
            return Err(error());
        }
        if self.noise.as_ref().is_none_or(|(largest, _)| value.abs() > *largest) {
            self.noise = Some((value.abs(), error()));
        }
        Ok(())
    }

    /// The matrix, if all doubts are settled in its favour. The `labels` are distinct.
    pub(super) fn finish<T: Scalar>(
        self,
        labels: Vec<String>,
        triangle: Triangle<T>,
    ) -> Result<Found<T>> {
        let Self { policy, conflicts, noise, has_zero_diagonal } = self;
        let (matrix, survey) = IncompleteMatrix::surveyed(Labels::unchecked(labels), triangle)?;
        let is_rounding = |size: f64| ROUNDING * survey.greatest >= size;
        let are_within = |least: f64, most: f64| {
            survey.greatest > 0.0 && survey.least >= least && survey.greatest <= most
        };
        let suspicion = policy.suspicion.filter(|_| policy.values.is_none() && !has_zero_diagonal);
        if let Some(Suspicion::Similarities(evidence)) = suspicion {
            let cause = match survey.greatest > 1.0 + NEAR {
                true => ReadCause::Similarities { evidence },
                false => ReadCause::Fractions { evidence },
            };
            return Err(cause.at(policy.first_line));
        }
        if let Some((_, error)) = noise.filter(|(size, _)| !is_rounding(*size)) {
            return Err(error);
        }
        if let Some((line, [i, j], values)) = conflicts.first
            && !(policy.symmetry == Symmetry::default()
                && conflicts.largest_gap <= NEAR
                && is_rounding(conflicts.largest_gap))
        {
            let (count, discrepancy) = (conflicts.count, conflicts.gaps / conflicts.sizes);
            let error =
                Error::Asymmetric { taxa: matrix.labels.pair(i, j), values, count, discrepancy };
            return Err(ReadCause::Invalid(error).at(line));
        }
        let is_vouched_for = has_zero_diagonal || suspicion == Some(Suspicion::Distances);
        let doubt = match policy.values {
            _ if have_decimal_names(&matrix) => Some(Warning::NamesLookLikeValues),
            Some(Values::PercentIdentities) => {
                are_within(0.99, 1.0).then_some(Warning::LooksLikeFractions)
            }
            Some(_) => None,
            None if are_within(0.0, 100.0)
                && matrix.triangle.find(|value| value > 0.0 && value < 70.0).is_none() =>
            {
                Some(Warning::LooksLikeIdentities)
            }
            None => {
                let least = if suspicion == Some(Suspicion::MaybeSimilarities) { 0.0 } else { 0.7 };
                (!is_vouched_for && are_within(least, 1.0))
                    .then_some(Warning::LooksLikeSimilarities)
            }
        };
        let warnings =
            [doubt, no_hit(&matrix, survey.greatest, &policy), Warning::about_precision(&matrix)];
        Ok(Found { warnings: warnings.into_iter().flatten().collect(), matrix })
    }
}

fn have_decimal_names<T: Scalar>(matrix: &IncompleteMatrix<T>) -> bool {
    let mut numbers = matrix.labels().iter().map(|label| label.parse::<f64>());
    numbers.clone().all(|number| number.is_ok())
        && numbers.any(|number| number.is_ok_and(|number| number.fract() > 0.0))
}

/// Sketches and ANI programs measure only near pairs, and give the others the `greatest` distance.
fn no_hit<T: Scalar>(
    matrix: &IncompleteMatrix<T>,
    greatest: f64,
    policy: &Policy,
) -> Option<Warning> {
    let stands_apart = || {
        matrix.triangle.find(|value| (value >= greatest / 2.0) & (value < greatest)).is_none()
            && matrix.triangle.find(|value| value.fract() > 0.0).is_some()
    };
    let top = [1_u8, 100].into_iter().find(|&top| f64::from(top) == greatest && stands_apart())?;
    let count =
        matrix.triangle.cells().iter().filter(|&&value| value.into() == f64::from(top)).count();
    Some(Warning::LooksLikeNoHit {
        value: if policy.full_similarity().is_some() { 0 } else { top },
        count,
    })
}
