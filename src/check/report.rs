//! Examining a matrix.

use super::conditions::{self, Condition};
use crate::join::Agglomerator;
use crate::linkage::{AverageLinkage, Linkage};
use crate::matrix::pairs;
use crate::{Error, IncompleteMatrix, Result, Scalar, Tree, fit, sorting, unj};

const WORST_TAXA: usize = 5;

/// What [`examine`] finds. `Display` sets it out for people, with four digits or the
/// formatter's precision.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Report {
    /// The number of taxa.
    pub taxa: usize,
    /// The number of pairs without a distance.
    pub missing_pairs: usize,
    /// The number of pairs at distance 0.
    pub identical_pairs: usize,
    /// No distance exceeds the way through a third taxon. Any metric obeys this.
    pub triangle: Condition,
    /// Of three distances, the two largest are equal. The distances of a clock-like tree obey this.
    pub ultrametric: Condition,
    /// Of the three sums that pair four taxa, the two largest are equal. Those of any tree obey
    /// this.
    pub four_point: Condition,
    /// The mean over those quartets of (largest − middle)/(largest − least): 0 for a tree, and 0.5
    /// for noise (Holland et al. 2002).
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub mean_delta: Option<f64>,
    /// The variance that a tree explains: UNJ's with non-negative least-squares lengths, or NJ*'s
    /// if distances are missing. `None` if the distances do not vary, or determine no tree.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub additive_fit: Option<f64>,
    /// The variance that a clock-like tree explains: that of average linkage.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub ultrametric_fit: Option<f64>,
    /// The five taxa with the largest root-mean-square residuals in that additive tree, with those.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub worst_taxa: Vec<(String, f64)>,
}

/// Measures how well a tree suits `matrix`.
///
/// **Costs** about as much as five runs of [`nj`](crate::nj), and a copy of the matrix. With
/// missing distances it takes O(n³) time.
///
/// # Errors
///
/// [`Error::OutOfMemory`], [`Error::Overflow`].
///
/// # Example
///
/// ```
/// use neighbor_joining::{DistanceMatrix, check};
///
/// let report = check::examine(&DistanceMatrix::from_condensed([3.0, 8.0, 9.0, 9.0, 10.0, 9.0])?)?;
/// assert_eq!((report.four_point.violations, report.ultrametric.violations), (0, 3));
/// println!("{report}");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn examine<T: Scalar>(matrix: &impl AsRef<IncompleteMatrix<T>>) -> Result<Report> {
    let matrix = matrix.as_ref();
    let [additive, clock] = best_trees(matrix).map(|tree| match tree {
        Err(Error::Unlinked { .. }) => Ok(None),
        tree => tree.map(Some),
    });
    let (additive, clock) = (additive?, clock?);
    let explained = |tree: &Option<Tree>| {
        tree.as_ref().map_or(Ok(None), |tree| {
            Ok::<_, Error>(fit::goodness(tree, matrix)?.explained_variance)
        })
    };
    let ([triangle, ultrametric], (four_point, mean_delta)) =
        (conditions::of_triples(matrix), conditions::of_quartets(matrix));
    Ok(Report {
        taxa: matrix.taxon_count(),
        missing_pairs: matrix.missing_count(),
        identical_pairs: pairs(matrix.taxon_count())
            .filter(|&(i, j)| matrix.triangle.at(i, j) == 0.0)
            .count(),
        triangle,
        ultrametric,
        four_point,
        mean_delta,
        additive_fit: explained(&additive)?,
        ultrametric_fit: explained(&clock)?,
        worst_taxa: additive.map_or(Ok(Vec::new()), |tree| worst_taxa(&tree, matrix))?,
    })
}

/// An additive tree and an ultrametric one.
fn best_trees<T: Scalar>(matrix: &IncompleteMatrix<T>) -> [Result<Tree>; 2] {
    let copy = || matrix.to_precision::<T>();
    if matrix.missing_count() > 0 {
        let clock = AverageLinkage::ordinary().build(matrix, None);
        return [
            copy().and_then(|copy| Agglomerator::nj_star().build_incomplete(copy)),
            clock.map(|clock| clock.to_tree()),
        ];
    }
    let complete = || copy()?.into_complete();
    let additive = || fit::non_negative(&unj(complete()?)?, &complete()?);
    [additive(), complete().and_then(|matrix| Ok(Linkage::Upgma.build(matrix)?.to_tree()))]
}

fn worst_taxa<T: Scalar>(tree: &Tree, matrix: &IncompleteMatrix<T>) -> Result<Vec<(String, f64)>> {
    let mut squares = vec![(0.0, 0.0); matrix.taxon_count()];
    fit::for_each_pair(tree, matrix, |i, j, given, fitted| {
        for taxon in [i, j] {
            squares[taxon] = (squares[taxon].0 + (given - fitted).powi(2), squares[taxon].1 + 1.0);
        }
    })?;
    let errors = squares.into_iter().map(|(sum, count): (f64, f64)| (sum / count.max(1.0)).sqrt());
    let mut taxa: Vec<(String, f64)> = matrix.labels().iter().cloned().zip(errors).collect();
    sorting::sort_by(&mut taxa, |a, b| b.1.total_cmp(&a.1));
    taxa.truncate(WORST_TAXA);
    Ok(taxa)
}
