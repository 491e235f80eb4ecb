//! Distances that are computed when they are asked for.
//!
//! A [`Source`] has labels, and answers for a pair. A matrix is one, and so are an alignment under
//! a model and a closure. [`DistanceMatrix::from_source`](crate::DistanceMatrix::from_source) asks
//! for all pairs, in parallel.
//!
//! ```
//! use neighbor_joining::{DistanceMatrix, nj, source};
//!
//! let years = [1990.0_f64, 1993.0, 2001.0];
//! let source = source::from_fn(["a", "b", "c"], |i, j| (years[i] - years[j]).abs());
//! assert_eq!(nj(DistanceMatrix::from_source(&source)?)?.to_string(), "(a:3,b:0,c:8);");
//! # Ok::<(), neighbor_joining::Error>(())
//! ```

mod closure;
mod filling;

pub use closure::{FromFn, from_fn};

use crate::{DistanceMatrix, Error, IncompleteMatrix, Scalar};

/// Taxa, and the distance of any two of them.
///
/// # Law
///
/// A pair has the same distance in either order, whenever it is asked for, and by either method.
/// A taxon is never asked about itself.
pub trait Source: Sync {
    /// The labels of the taxa, all different.
    fn labels(&self) -> &[String];

    /// The distance between taxa `i` and `j`; `None` or NaN if it is undefined.
    fn distance(&self, i: usize, j: usize) -> Option<f64>;

    /// Sets `out[k]` to the distance between `from` and `to[k]`, with NaN for an undefined one.
    /// Write it only if that is faster than one pair at a time.
    fn distances(&self, from: usize, to: &[usize], out: &mut [f64]) {
        for (out, &other) in out.iter_mut().zip(to) {
            *out = self.distance(from, other).unwrap_or(f64::NAN);
        }
    }

    /// Why the distance between `i` and `j` is undefined, if there is more to say than that it is
    /// missing.
    fn why_undefined(&self, i: usize, j: usize) -> Option<Error> {
        let _ = (i, j);
        None
    }
}

impl<T: Scalar> Source for IncompleteMatrix<T> {
    fn labels(&self) -> &[String] {
        &self.labels
    }

    fn distance(&self, i: usize, j: usize) -> Option<f64> {
        self.get(i, j).map(Into::into)
    }
}

impl<T: Scalar> Source for DistanceMatrix<T> {
    fn labels(&self) -> &[String] {
        self.shared_labels()
    }

    fn distance(&self, i: usize, j: usize) -> Option<f64> {
        self.get(i, j).map(Into::into)
    }
}
