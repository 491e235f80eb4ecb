//! How well the paths of a tree match the distances.

use crate::matrix::Triangle;
use crate::{IncompleteMatrix, Result, Scalar, Tree};

/// How well a tree, with the lengths that it has, fits the known distances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Goodness {
    /// Σ (δ − d)², each pair once.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub residual_sum_of_squares: f64,
    /// Σ |δ − d|, each pair once.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub absolute_deviation: f64,
    /// The squared correlation of δ and d (Abdi 1990); `None` if either does not vary.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub explained_variance: Option<f64>,
    /// The sum of the lengths. For a fitted tree this is its minimum-evolution score.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub tree_length: f64,
    /// The number of edges of negative length.
    pub negative_edges: usize,
}

/// Measures the fit of `tree`, in O(n²) time and O(n) memory.
///
/// # Errors
///
/// [`Error::MissingLength`](crate::Error::MissingLength),
/// [`Error::DifferentTaxa`](crate::Error::DifferentTaxa),
/// [`Error::DuplicateLabel`](crate::Error::DuplicateLabel).
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, fit, unj};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 12.0, 9.0])?;
/// let goodness = fit::goodness(&unj(&matrix)?, &matrix)?;
/// assert_eq!((goodness.residual_sum_of_squares, goodness.tree_length), (1.0, 15.5));
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn goodness<T: Scalar>(
    tree: &Tree,
    matrix: &impl AsRef<IncompleteMatrix<T>>,
) -> Result<Goodness> {
    let (mut squares, mut absolute, mut correlation) = (0.0, 0.0, Correlation::default());
    for_each_pair(tree, matrix.as_ref(), |_, _, given, fitted| {
        squares += (given - fitted).powi(2);
        absolute += (given - fitted).abs();
        correlation.add(given, fitted);
    })?;
    Ok(Goodness {
        residual_sum_of_squares: squares,
        absolute_deviation: absolute,
        explained_variance: correlation.value().map(|r| r * r),
        tree_length: tree.total_length(),
        negative_edges: tree.negative_edge_count(),
    })
}

/// δ − d for each pair that has a distance, with the taxa in the order of `matrix`.
///
/// # Errors
///
/// As [`goodness`], and [`Error::OutOfMemory`](crate::Error::OutOfMemory).
pub fn residuals<T: Scalar>(
    tree: &Tree,
    matrix: &impl AsRef<IncompleteMatrix<T>>,
) -> Result<IncompleteMatrix> {
    let matrix = matrix.as_ref();
    let mut residuals = Triangle::filled(matrix.taxon_count(), f64::NAN)?;
    for_each_pair(tree, matrix, |i, j, given, fitted| residuals.set(i, j, given - fitted))?;
    IncompleteMatrix::from_parts(matrix.labels.clone(), residuals)
}

/// Calls `visit(i, j, δ, d)` for each pair of taxa `j < i` that has a distance.
pub(crate) fn for_each_pair<T: Scalar>(
    tree: &Tree,
    matrix: &IncompleteMatrix<T>,
    mut visit: impl FnMut(usize, usize, f64, f64),
) -> Result<()> {
    let mut leaves = vec![0; matrix.taxon_count()];
    for (leaf, taxon) in tree.labels.positions_in(&matrix.labels)?.into_iter().enumerate() {
        leaves[taxon] = leaf;
    }
    let (lengths, mut fitted) = (tree.required_lengths()?, Vec::new());
    for (i, &leaf) in leaves.iter().enumerate() {
        tree.spread(leaf, 0.0, &mut fitted, |distance, _, edge| distance + lengths[edge]);
        for (j, &given) in matrix.triangle.row(i).iter().enumerate() {
            if !given.into().is_nan() {
                visit(i, j, given.into(), fitted[leaves[j]]);
            }
        }
    }
    Ok(())
}

/// Pearson's correlation, in one pass. Sums are taken about the first point, to avoid cancellation.
#[derive(Default)]
pub(crate) struct Correlation {
    origin: Option<[f64; 2]>,
    count: f64,
    sums: [f64; 2],
    squares: [f64; 2],
    products: f64,
}

impl Correlation {
    #[inline]
    pub(crate) fn add(&mut self, x: f64, y: f64) {
        let origin = *self.origin.get_or_insert([x, y]);
        let point = [x - origin[0], y - origin[1]];
        self.count += 1.0;
        self.products += point[0] * point[1];
        for (axis, value) in point.into_iter().enumerate() {
            self.sums[axis] += value;
            self.squares[axis] += value * value;
        }
    }

    pub(crate) fn value(&self) -> Option<f64> {
        let spread =
            |axis: usize| (self.squares[axis] - self.sums[axis].powi(2) / self.count).sqrt();
        let value =
            (self.products - self.sums[0] * self.sums[1] / self.count) / spread(0) / spread(1);
        value.is_finite().then(|| value.clamp(-1.0, 1.0))
    }
}
