//! The validated matrix with holes.

use ndarray::{Array2, AsArray, Ix2};

use super::triangle::Survey;
use super::{DistanceMatrix, Labels, Scalar, Symmetry, Triangle, pairs};
use crate::{Error, Result};

/// Distances of which some may be missing; otherwise like a [`DistanceMatrix`].
///
/// Files and alignments give this, since either can lack a pair.
///
/// ```
/// use neighbor_joining::IncompleteMatrix;
///
/// let matrix = IncompleteMatrix::from_fn(4, |i, j| ((i, j) != (0, 3)).then_some(1.0))?;
/// assert_eq!((matrix.get(3, 0), matrix.missing_count()), (None, 1));
/// assert!(matrix.into_complete().is_err());
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone)]
pub struct IncompleteMatrix<T: Scalar = f64> {
    pub(crate) labels: Labels,
    /// NaN where a distance is missing.
    pub(crate) triangle: Triangle<T>,
    pub(super) missing: usize,
}

impl<T: Scalar> IncompleteMatrix<T> {
    /// Copies a square array or view, in which NaN is a missing distance. One direction of a pair
    /// is enough; two must agree as the default [`Symmetry`] says.
    ///
    /// # Errors
    ///
    /// As [`DistanceMatrix::from_array_with`].
    pub fn from_array<'a>(array: impl AsArray<'a, T, Ix2>) -> Result<Self> {
        Self::from_array_with(array, Symmetry::default())
    }

    /// As [`from_array`](Self::from_array), with another `symmetry`.
    ///
    /// # Errors
    ///
    /// As [`DistanceMatrix::from_array_with`].
    pub fn from_array_with<'a>(
        array: impl AsArray<'a, T, Ix2>,
        symmetry: Symmetry,
    ) -> Result<Self> {
        super::array::read(array.into(), symmetry, true)
    }

    /// Calls `distance(i, j)` once for each pair with `i < j < taxa`. `None` is a missing distance,
    /// and so is NaN.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewTaxa`] if there are none, [`Error::OutOfMemory`], and [`Error::NotFinite`]
    /// for an infinite distance.
    pub fn from_fn(
        taxa: usize,
        mut distance: impl FnMut(usize, usize) -> Option<T>,
    ) -> Result<Self> {
        let triangle =
            Triangle::from_fn(taxa, |i, j| distance(j, i).unwrap_or(T::narrow(f64::NAN)))?;
        Self::from_parts(Labels::numbered(taxa), triangle)
    }

    /// Validates `triangle`, whose `labels` are known to be distinct.
    pub(crate) fn from_parts(labels: Labels, triangle: Triangle<T>) -> Result<Self> {
        Self::surveyed(labels, triangle).map(|(matrix, _)| matrix)
    }

    /// [`from_parts`](Self::from_parts), and what that has found out on its way.
    pub(crate) fn surveyed(labels: Labels, triangle: Triangle<T>) -> Result<(Self, Survey)> {
        Error::require_taxa(triangle.size(), 1)?;
        let survey = triangle.survey();
        if (survey.least == f64::NEG_INFINITY || survey.greatest == f64::INFINITY)
            && let Some((i, j)) = triangle.find(f64::is_infinite)
        {
            return Err(Error::NotFinite { taxa: labels.pair(j, i), value: triangle.at(i, j) });
        }
        Ok((Self { labels, triangle, missing: survey.holes }, survey))
    }

    /// Names the taxa, in the order of the rows.
    ///
    /// # Errors
    ///
    /// [`Error::LabelCount`], [`Error::DuplicateLabel`].
    pub fn with_labels<S: Into<String>>(
        mut self,
        labels: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        self.labels = Labels::distinct(labels)?;
        if self.labels.len() != self.taxon_count() {
            return Err(Error::LabelCount { labels: self.labels.len(), taxa: self.taxon_count() });
        }
        Ok(self)
    }

    /// The number of taxa, at least 1.
    pub fn taxon_count(&self) -> usize {
        self.triangle.size()
    }

    /// The labels, in the order of the rows.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The distance between taxa `i` and `j`, or `None` if it is missing or there is no such taxon.
    pub fn get(&self, i: usize, j: usize) -> Option<T> {
        let value = (i.max(j) < self.taxon_count()).then(|| self.triangle.at(i, j))?;
        (!value.is_nan()).then(|| T::narrow(value))
    }

    /// Each pair `i < j` with its distance if it has one, in the order (0, 1), (0, 2), …, (1, 2),
    /// ….
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, Option<T>)> + Clone {
        let size = self.taxon_count();
        (0..size).flat_map(move |i| (i + 1..size).map(move |j| (i, j, self.get(i, j))))
    }

    /// The number of pairs without a distance.
    pub fn missing_count(&self) -> usize {
        self.missing
    }

    /// Reorders the taxa, as [`DistanceMatrix::sort_taxa`] does.
    pub fn sort_taxa(&mut self) {
        self.permute(&self.labels.sorted_order());
    }

    /// Moves taxon `order[k]` to position `k`.
    pub(crate) fn permute(&mut self, order: &[usize]) {
        self.triangle.permute(order);
        self.labels = self.labels.pick(order);
    }

    /// The matrix of the taxa named in `labels`, in that order.
    ///
    /// # Errors
    ///
    /// As [`DistanceMatrix::select`].
    pub fn select<S: AsRef<str>>(&self, labels: impl IntoIterator<Item = S>) -> Result<Self> {
        let picked = self.labels.find(labels)?;
        let labels = self.labels.pick(&picked);
        labels.index()?;
        let value = |i: usize, j: usize| T::narrow(self.triangle.at(picked[i], picked[j]));
        Self::from_parts(labels, Triangle::from_fn(picked.len(), value)?)
    }

    /// The full square, with NaN where a distance is missing.
    pub fn to_array(&self) -> Array2<T> {
        let size = self.taxon_count();
        Array2::from_shape_fn((size, size), |(i, j)| T::narrow(self.triangle.at(i, j)))
    }

    /// A copy in another precision.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] if a distance is beyond the range of `U`; [`Error::OutOfMemory`].
    pub fn to_precision<U: Scalar>(&self) -> Result<IncompleteMatrix<U>> {
        let triangle =
            Triangle::from_fn(self.taxon_count(), |i, j| U::narrow(self.triangle.at(i, j)))?;
        IncompleteMatrix::from_parts(self.labels.clone(), triangle)
    }

    /// The same matrix, without a copy, if nothing is missing.
    ///
    /// # Errors
    ///
    /// [`Error::Missing`].
    pub fn into_complete(self) -> Result<DistanceMatrix<T>> {
        self.require_complete()?;
        Ok(DistanceMatrix(self))
    }

    /// The least value above zero.
    pub(crate) fn least_positive(&self) -> Option<f64> {
        let values = self.triangle.cells().iter().map(|&value| value.into());
        values.filter(|&value| value > 0.0).reduce(f64::min)
    }

    /// Fails if one of the values, each a `what`, is negative.
    pub(crate) fn require_non_negative(&self, what: &str) -> Result<()> {
        let Some((i, j)) = self.triangle.find(|value| value < 0.0) else { return Ok(()) };
        let name = format_args!("the {what} of {:?} and {:?}", self.labels[j], self.labels[i]);
        Err(Error::invalid(name, self.triangle.at(i, j), "0 or more"))
    }

    /// The row here of each of `labels`. The values, each a `what`, must not be negative, nor
    /// missing for a pair of `labels` that `needs` one.
    pub(crate) fn rows_for(
        &self,
        what: &str,
        labels: &Labels,
        needs: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<usize>> {
        let rows = labels.positions_in(&self.labels)?;
        self.require_non_negative(what)?;
        let is_lacking =
            |&(i, j): &(usize, usize)| needs(i, j) && self.get(rows[i], rows[j]).is_none();
        match (self.missing > 0).then(|| pairs(rows.len()).find(is_lacking)).flatten() {
            Some((i, j)) => Err(Error::invalid(
                format_args!("the {what} of {:?} and {:?}", labels[j], labels[i]),
                "missing",
                "given, as the distance is",
            )),
            None => Ok(rows),
        }
    }

    /// The first `(i, j)`, with `j < i`, that has no distance.
    pub(crate) fn first_missing(&self) -> Option<(usize, usize)> {
        (self.missing > 0).then(|| self.triangle.find(f64::is_nan)).flatten()
    }

    pub(crate) fn require_complete(&self) -> Result<()> {
        match self.first_missing() {
            Some((i, j)) => {
                Err(Error::Missing { first: self.labels.pair(j, i), count: self.missing })
            }
            None => Ok(()),
        }
    }
}

impl<T: Scalar> From<DistanceMatrix<T>> for IncompleteMatrix<T> {
    fn from(matrix: DistanceMatrix<T>) -> Self {
        matrix.0
    }
}

impl<T: Scalar> AsRef<Self> for IncompleteMatrix<T> {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// Two matrices are equal if they have the same labels, distances and holes.
impl<T: Scalar> PartialEq for IncompleteMatrix<T> {
    fn eq(&self, other: &Self) -> bool {
        let same = |(&a, &b): (&T, &T)| a == b || (a.into().is_nan() && b.into().is_nan());
        self.labels == other.labels
            && self.triangle.cells().iter().zip(other.triangle.cells()).all(same)
    }
}
