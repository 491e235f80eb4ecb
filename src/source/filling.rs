//! From a source to a matrix.

use super::Source;
use crate::hardware::threads;
use crate::matrix::{Labels, Triangle};
use crate::{DistanceMatrix, IncompleteMatrix, Result, Scalar};

/// The data of so many rows and so many columns stay in the cache while they are compared.
const ROWS: usize = 16;
const COLUMNS: usize = 64;

impl IncompleteMatrix {
    /// All distances of `source`, computed in parallel. Those that are undefined are missing.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateLabel`](crate::Error::DuplicateLabel), and those of
    /// [`from_fn`](Self::from_fn).
    pub fn from_source(source: &dyn Source) -> Result<Self> {
        Self::from_source_in(source)
    }
}

impl<T: Scalar> IncompleteMatrix<T> {
    /// As [`from_source`](IncompleteMatrix::from_source), in either precision.
    ///
    /// # Errors
    ///
    /// As `from_source`.
    pub fn from_source_in(source: &dyn Source) -> Result<Self> {
        let labels = Labels::distinct(source.labels())?;
        let mut triangle = Triangle::filled(labels.len(), 0.0)?;
        let (taxa, cost) = (Vec::from_iter(0..labels.len()), 64 * triangle.cells().len());
        let mut rows: Vec<&mut [T]> = triangle.rows_mut().collect();
        threads::map(rows.rchunks_mut(ROWS), cost, |rows| fill(source, &taxa, rows));
        Self::from_parts(labels, triangle)
    }
}

fn fill<T: Scalar>(source: &dyn Source, taxa: &[usize], rows: &mut [&mut [T]]) {
    let mut values = [0.0; COLUMNS];
    for first in (0..rows.last().map_or(0, |row| row.len())).step_by(COLUMNS) {
        for row in rows.iter_mut().filter(|row| first < row.len()) {
            let columns = first..row.len().min(first + COLUMNS);
            source.distances(row.len(), &taxa[columns.clone()], &mut values[..columns.len()]);
            row[columns].iter_mut().zip(values).for_each(|(cell, value)| *cell = T::narrow(value));
        }
    }
}

impl DistanceMatrix {
    /// All distances of `source`, computed in parallel.
    ///
    /// # Errors
    ///
    /// Those of [`IncompleteMatrix::from_source`]. For an undefined distance, what the source
    /// [says](Source::why_undefined), or else [`Error::Missing`](crate::Error::Missing).
    pub fn from_source(source: &dyn Source) -> Result<Self> {
        Self::from_source_in(source)
    }
}

impl<T: Scalar> DistanceMatrix<T> {
    /// As [`from_source`](DistanceMatrix::from_source), in either precision:
    /// `DistanceMatrix::<f32>::from_source_in(&source)`.
    ///
    /// # Errors
    ///
    /// As `from_source`.
    pub fn from_source_in(source: &dyn Source) -> Result<Self> {
        let matrix = IncompleteMatrix::<T>::from_source_in(source)?;
        match matrix.first_missing().and_then(|(i, j)| source.why_undefined(j, i)) {
            Some(error) => Err(error),
            None => matrix.into_complete(),
        }
    }
}
