//! How well the levels of a dendrogram fit, and whether free edge lengths would fit better.

use super::Dendrogram;
use super::weights::Weighted;
use crate::fit;
use crate::matrix::{Triangle, pairs};
use crate::{DistanceMatrix, Error, IncompleteMatrix, Result, Scalar, Tree};

/// The weighted least-squares fit of an ultrametric on the hierarchy of a dendrogram (Degens,
/// Lausen and Vach 1990, section 8).
///
/// Its levels are fitted anew, so any dendrogram will do. All it says is conditional on that
/// hierarchy, which the same data chose.
///
/// ```
/// use neighbor_joining::linkage::{ClockFit, Linkage};
/// use neighbor_joining::{Tree, simulate::Simulator};
///
/// // The lineage of b is fast.
/// let truth: Tree = "((a:1,b:2):3,(c:1,d:1):3,(e:2,f:2):2);".parse()?;
/// let matrix = Simulator::new(1).noise(&truth.path_lengths()?, 0.05)?;
/// let fit = ClockFit::new(&Linkage::Upgma.build(&matrix)?, &matrix, None)?;
/// assert!(fit.test_against_additive()?.p_value < 0.001);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClockFit {
    tree: Tree,
    data: Weighted,
    /// For each pair, the node at which it meets.
    meetings: Vec<usize>,
    /// For each node, its level and the total weight of the pairs that meet there.
    levels: Vec<(f64, f64)>,
}

/// The F test of an ultrametric against the additive tree of the same topology.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ClockTest {
    /// What each further parameter of the additive tree explains, over what is left for each degree
    /// of freedom.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub f: f64,
    /// Of the numerator, n − 2, and of the denominator: the known pairs less 2n − 3.
    pub degrees_of_freedom: [usize; 2],
    /// The chance of so large an F if the clock holds and errors are normal.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub p_value: f64,
}

impl ClockFit {
    /// Fits the levels, in O(n²). `weights` is matched by label, and `None` makes them all 1.
    ///
    /// # Errors
    ///
    /// [`Error::DifferentTaxa`]; [`Error::InvalidParameter`] for a negative weight;
    /// [`Error::Undetermined`] if no known distance bears on a level.
    pub fn new<T: Scalar>(
        dendrogram: &Dendrogram,
        matrix: &impl AsRef<IncompleteMatrix<T>>,
        weights: Option<&DistanceMatrix>,
    ) -> Result<Self> {
        let (tree, data) = (dendrogram.to_tree(), Weighted::new(matrix.as_ref(), weights)?);
        let leaves = data.labels.positions_in(&dendrogram.labels)?;
        let (mut meetings, mut highest) = (Vec::new(), Vec::new());
        for (taxon, &leaf) in leaves.iter().enumerate() {
            // On a path, the common ancestor has the highest number.
            tree.spread(leaf, 0.0, &mut highest, |highest, from, _| highest.max(from as f64));
            meetings.extend(leaves[..taxon].iter().map(|&other| highest[other] as usize));
        }
        let mut fit = Self { levels: vec![(0.0, 0.0); tree.node_count()], tree, data, meetings };
        let mut levels = fit.levels.clone();
        for (_, node, distance, weight) in fit.known() {
            levels[node].1 += weight;
            levels[node].0 += (distance - levels[node].0) * weight / levels[node].1;
        }
        if let Some(node) = fit.tree.joins().find(|node| levels[node.index()].1 == 0.0) {
            return Err(Error::Undetermined { taxa: node.taxa() });
        }
        fit.levels = levels;
        Ok(fit)
    }

    /// Each known pair, with the node at which it meets, its distance and its weight.
    fn known(&self) -> impl Iterator<Item = ((usize, usize), usize, f64, f64)> {
        let all = pairs(self.data.labels.len()).zip(&self.meetings);
        all.map(|((i, j), &node)| {
            ((i, j), node, self.data.distances.at(i, j), self.data.weights.at(i, j))
        })
        .filter(|pair| pair.3 > 0.0)
    }

    /// Σ w (δ − level)².
    pub fn residual_sum_of_squares(&self) -> f64 {
        self.known()
            .map(|(_, node, distance, weight)| weight * (distance - self.levels[node].0).powi(2))
            .sum()
    }

    /// Each residual over its estimated standard deviation, allowing for its leverage; beyond ±3 is
    /// suspect. A pair that alone sets its level has none.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn standardized_residuals(&self) -> Result<IncompleteMatrix> {
        let taxa = self.data.labels.len();
        let variance = self.residual_sum_of_squares() / (self.known().count() + 1 - taxa) as f64;
        let mut residuals = Triangle::filled(taxa, f64::NAN)?;
        for ((i, j), node, distance, weight) in self.known() {
            let (level, total) = self.levels[node];
            let residual = (distance - level) / (variance * (1.0 / weight - 1.0 / total)).sqrt();
            residuals.set(i, j, if residual.is_finite() { residual } else { f64::NAN });
        }
        IncompleteMatrix::from_parts(self.data.labels.clone(), residuals)
    }

    /// Tests whether free edge lengths fit better than chance explains.
    ///
    /// # Errors
    ///
    /// Those of [`fit::weighted`]; [`Error::InvalidParameter`] if there are no more known pairs
    /// than edges.
    pub fn test_against_additive(&self) -> Result<ClockTest> {
        let (taxa, known) = (self.data.labels.len(), self.known().count());
        Error::require(
            taxa > 3 && known > 2 * taxa - 3,
            "the number of known pairs",
            known,
            "more than the 2n - 3 edges",
        )?;
        let finite = Triangle::from_fn(taxa, |i, j| {
            Some(self.data.distances.at(i, j))
                .filter(|distance| distance.is_finite())
                .unwrap_or(f64::NAN)
        })?;
        let matrix = IncompleteMatrix::from_parts(self.data.labels.clone(), finite)?;
        let weights =
            DistanceMatrix::from_parts(self.data.labels.clone(), self.data.weights.try_clone()?)?;
        let mut additive = 0.0;
        fit::for_each_pair(
            &fit::weighted(&self.tree, &matrix, &weights)?,
            &matrix,
            |i, j, given, fitted| additive += weights[(i, j)] * (given - fitted).powi(2),
        )?;

        let degrees_of_freedom @ [extra, left] = [taxa - 2, known + 3 - 2 * taxa];
        let gain = (self.residual_sum_of_squares() - additive).max(0.0);
        if gain == 0.0 {
            return Ok(ClockTest { f: 0.0, degrees_of_freedom, p_value: 1.0 });
        }
        let f = gain / extra as f64 / (additive / left as f64);
        Ok(ClockTest {
            f,
            degrees_of_freedom,
            p_value: incomplete_beta(additive / (additive + gain), left, extra),
        })
    }
}

/// The regularised incomplete beta function at `x`, for the parameters `twice_a`/2 and `twice_b`/2.
fn incomplete_beta(x: f64, twice_a: usize, twice_b: usize) -> f64 {
    let (a, b) = (twice_a as f64 / 2.0, twice_b as f64 / 2.0);
    // The series converges quickly on the near side of the mean.
    if x > a / (a + b) {
        return 1.0 - beta_series(1.0 - x, twice_b, twice_a);
    }
    beta_series(x, twice_a, twice_b)
}

fn beta_series(x: f64, twice_a: usize, twice_b: usize) -> f64 {
    let ln_gamma_of_half = |twice: usize| {
        let start = if twice % 2 == 1 { std::f64::consts::PI.ln() / 2.0 } else { 0.0 };
        (2 - twice % 2..twice)
            .step_by(2)
            .fold(start, |sum, factor| sum + (factor as f64 / 2.0).ln())
    };
    let (a, b) = (twice_a as f64 / 2.0, twice_b as f64 / 2.0);
    let ln_beta =
        ln_gamma_of_half(twice_a) + ln_gamma_of_half(twice_b) - ln_gamma_of_half(twice_a + twice_b);
    let terms = (0_u32..).map(f64::from).scan(1.0, |term, k| {
        Some(std::mem::replace(term, *term * x * (a + b + k) / (a + 1.0 + k)))
    });
    (a * x.ln() + b * (-x).ln_1p() - ln_beta).exp() / a
        * terms.take_while(|&term| term > 1e-18).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::incomplete_beta;

    #[test]
    fn the_incomplete_beta_function_has_its_closed_forms() {
        for x in [0.0_f64, 0.01, 0.3, 0.5, 0.9, 1.0] {
            assert!(
                (incomplete_beta(x, 1, 1) - x.sqrt().asin() / std::f64::consts::FRAC_PI_2).abs()
                    < 1e-12
            );
            assert!((incomplete_beta(x, 59, 2) - x.powf(29.5)).abs() < 1e-12);
            assert!(
                (incomplete_beta(x, 4, 6) - x * x * (6.0 - 8.0 * x + 3.0 * x * x)).abs() < 1e-12
            );
        }
    }
}
