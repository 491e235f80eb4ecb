//! The published methods, as compositions.

use std::borrow::Cow;

use super::{
    Agglomerator, BionjMu, ClusterSizeMu, IncompleteQ, LeastSquaresLengths, MeanLengths, Midpoint,
    Mvr, Neighborliness, QCriterion,
};
use crate::{DistanceMatrix, Result, Scalar, Tree};

impl Agglomerator {
    /// The method of [`nj`].
    pub fn nj() -> Self {
        Self::new(QCriterion, MeanLengths, Midpoint)
    }

    /// The method of [`unj`].
    pub fn unj() -> Self {
        Self::new(QCriterion, LeastSquaresLengths, ClusterSizeMu)
    }

    /// The method of [`bionj`].
    pub fn bionj() -> Self {
        Self::new(QCriterion, MeanLengths, BionjMu::new())
    }

    /// The method of [`mvr`], with the variances of `mvr`.
    pub fn mvr(mvr: Mvr) -> Self {
        Self::coupled(QCriterion, mvr)
    }

    /// NJ*: [`nj`] for [incomplete matrices](Self::build_incomplete), by [`IncompleteQ`] (Criscuolo
    /// and Gascuel 2008).
    ///
    /// ```
    /// use neighbor_joining::{Agglomerator, IncompleteMatrix, Tree};
    ///
    /// let paths = "((a:1,b:2):3,c:4,(d:5,e:6):7);".parse::<Tree>()?.path_lengths()?;
    /// let holed = IncompleteMatrix::from_fn(5, |i, j| ((i, j) != (0, 4)).then(|| paths[(i, j)]))?;
    /// assert_eq!(Agglomerator::nj_star().build_incomplete(holed)?.path_lengths()?[(0, 4)], 17.0);
    /// # Ok::<(), neighbor_joining::Error>(())
    /// ```
    pub fn nj_star() -> Self {
        Self::new(IncompleteQ::new(), MeanLengths, Midpoint)
    }

    /// BIONJ*: [`bionj`] for incomplete matrices, like [`nj_star`](Self::nj_star).
    pub fn bionj_star() -> Self {
        Self::new(IncompleteQ::new(), MeanLengths, BionjMu::new())
    }

    /// MVR*: [`mvr`](Self::mvr) for incomplete matrices, like [`nj_star`](Self::nj_star).
    pub fn mvr_star(mvr: Mvr) -> Self {
        Self::coupled(IncompleteQ::new(), mvr)
    }

    /// The joins of [`addtree`], with NJ's edge lengths in place of the fitted ones.
    pub fn addtree() -> Self {
        Self::new(Neighborliness::loose(), MeanLengths, Midpoint)
    }
}

/// The neighbor-joining tree (Saitou and Nei 1987; Studier and Keppler 1988).
///
/// **Formula.** Join the pair with the least [Q](QCriterion), give it [`MeanLengths`], and reduce
/// with [μ = ½](Midpoint).
///
/// **Assumes** that the distances are near those of a tree; no molecular clock. If none is off by
/// half the shortest edge or more, the topology is the true one (Atteson 1999).
///
/// **Costs** about O(n²) time on typical data, and O(n³) when most pairs tie. Given by value, the
/// matrix is the working memory, and grows by 13% at most; given by reference, it is copied.
///
/// # Errors
///
/// As [`Agglomerator::build`].
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, nj};
///
/// //  a ─1─┐     ┌─4─ c
/// //       ├──3──┤
/// //  b ─2─┘     └─5─ d
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// let tree = nj(matrix.with_labels(["a", "b", "c", "d"])?)?;
/// assert_eq!(tree.to_string(), "(c:4,d:5,(a:1,b:2):3);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn nj<'a, T: Scalar>(matrix: impl Into<Cow<'a, DistanceMatrix<T>>>) -> Result<Tree> {
    Agglomerator::nj().build(matrix)
}

/// The unweighted neighbor-joining tree (Gascuel 1997).
///
/// **Formula.** Join the pair with the least [Q](QCriterion), give it [`LeastSquaresLengths`], and
/// reduce with [μ by cluster size](ClusterSizeMu). The edges get the ordinary least-squares lengths
/// of the topology.
///
/// **Assumes** errors that are independent and of one size, as those of direct measurements are.
///
/// **Costs** what [`nj`] does.
///
/// # Errors
///
/// As [`Agglomerator::build`].
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, unj};
///
/// let noisy = DistanceMatrix::from_condensed([3.0, 8.2, 9.0, 9.0, 10.2, 9.0])?;
/// assert_eq!(format!("{:.1}", unj(&noisy)?), "(2:4.0,3:5.0,(0:1.0,1:2.0):3.1);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn unj<'a, T: Scalar>(matrix: impl Into<Cow<'a, DistanceMatrix<T>>>) -> Result<Tree> {
    Agglomerator::unj().build(matrix)
}

/// The BIONJ tree (Gascuel 1997, Mol. Biol. Evol. 14:685).
///
/// **Formula.** Join the pair with the least [Q](QCriterion), give it [`MeanLengths`], and reduce
/// with [`BionjMu`].
///
/// **Assumes** distances estimated from sequences: their variances grow with them, and their
/// covariances with the path that they share.
///
/// **Costs** what [`nj`] does, in memory too.
///
/// # Errors
///
/// As [`Agglomerator::build`].
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, bionj};
///
/// let matrix = DistanceMatrix::from_condensed([0.03, 0.08, 0.09, 0.09, 0.10, 0.09])?;
/// assert_eq!(format!("{:.2}", bionj(&matrix)?), "(2:0.04,3:0.05,(0:0.01,1:0.02):0.03);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn bionj<'a, T: Scalar>(matrix: impl Into<Cow<'a, DistanceMatrix<T>>>) -> Result<Tree> {
    Agglomerator::bionj().build(matrix)
}

/// The ADDTREE tree (Sattath and Tversky 1977), with least-squares lengths.
///
/// **Formula.** Join the pair with the greatest loose [`Neighborliness`], and reduce with
/// [μ = ½](Midpoint). Then fit the lengths by [`least_squares`](crate::fit::least_squares).
///
/// **Assumes** only that most quartets are paired rightly, so a few wild distances do little harm.
///
/// **Costs** O(n⁴) time: a fraction of a second for 200 taxa, minutes for 1,000. It takes at most
/// 2,000.
///
/// # Errors
///
/// As [`Agglomerator::build`], and [`Error::TooManyTaxa`](crate::Error::TooManyTaxa).
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, addtree};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(format!("{:.0}", addtree(&matrix)?), "(2:4,3:5,(0:1,1:2):3);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn addtree<'a, T: Scalar>(matrix: impl Into<Cow<'a, DistanceMatrix<T>>>) -> Result<Tree> {
    let matrix = matrix.into();
    crate::fit::least_squares(&Agglomerator::addtree().build(&*matrix)?, &matrix)
}

/// The MVR tree (Gascuel 2000, J. Classif. 17:67), with variances of d².
///
/// **Formula.** Join the pair with the least [Q](QCriterion), and let [`Mvr`] give its lengths and
/// reduce it. [`Agglomerator::mvr`] takes other variances.
///
/// **Assumes** independent errors, in proportion to the distances.
///
/// **Costs** about four times the time of [`nj`], and a second triangle, of `f64`.
///
/// # Errors
///
/// As [`Agglomerator::build`].
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, mvr};
///
/// let matrix = DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?;
/// assert_eq!(format!("{:.0}", mvr(&matrix)?), "(2:4,3:5,(0:1,1:2):3);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn mvr<'a, T: Scalar>(matrix: impl Into<Cow<'a, DistanceMatrix<T>>>) -> Result<Tree> {
    Agglomerator::mvr(Mvr::with_power(2.0)).build(matrix)
}
