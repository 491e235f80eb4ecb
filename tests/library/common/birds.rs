//! The sixteen birds of Degens, Lausen and Vach (1990), by the paper's numbers.

use neighbor_joining::linkage::*;
use neighbor_joining::resample::{Resampling, detection_probabilities};
use neighbor_joining::{DistanceMatrix, IncompleteMatrix};

/// The printed clusters, by the paper's numbers of the species, with levels and detection
/// probabilities.
pub const PRINTED: [(&[usize], f64, f64); 15] = [
    (&[13, 14], 1.933, 1.000),
    (&[1, 2], 4.540, 0.898),
    (&[1, 2, 3], 5.850, 1.000),
    (&[13, 14, 15], 5.967, 1.000),
    (&[4, 5], 7.033, 0.943),
    (&[9, 10], 7.050, 1.000),
    (&[6, 7], 8.400, 0.429),
    (&[1, 2, 3, 6, 7], 8.765, 0.507),
    (&[1, 2, 3, 4, 5, 6, 7], 9.147, 0.879),
    (&[1, 2, 3, 4, 5, 6, 7, 8], 9.962, 1.000),
    (&[12, 13, 14, 15], 10.762, 0.643),
    (&[9, 10, 12, 13, 14, 15], 11.455, 0.288),
    (&[9, 10, 11, 12, 13, 14, 15], 11.456, 0.999),
    (&[9, 10, 11, 12, 13, 14, 15, 16], 13.235, 0.893),
    (&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], 13.799, 1.000),
];

pub struct Birds {
    pub pooled: Replicates,
    /// The paper's number of each taxon: its place among the tracers.
    numbers: Vec<usize>,
    variances: IncompleteMatrix,
    weights: DistanceMatrix,
}

impl Birds {
    pub fn new() -> Self {
        let lines = include_str!("../../data/birds-measurements.tsv").lines().skip(1);
        let rows: Vec<Vec<&str>> = lines.map(|line| line.split('\t').collect()).collect();
        let pooled = Replicates::pool(
            rows.iter()
                .map(|row| (row[0], row[1], row[2].parse().unwrap(), row[3].parse().unwrap())),
        )
        .unwrap();
        let mut tracers: Vec<&str> = rows.iter().map(|row| row[0]).collect();
        tracers.dedup();
        let numbers = pooled
            .means()
            .labels()
            .iter()
            .map(|label| 1 + tracers.iter().position(|tracer| tracer == label).unwrap())
            .collect();
        let variances = pooled.variances(0.1955, 0.5189).unwrap();
        Self { numbers, weights: weights_from_variances(&variances).unwrap(), pooled, variances }
    }

    pub fn cluster(&self, method: &AverageLinkage) -> Dendrogram {
        method.build(self.pooled.means(), Some(&self.weights)).unwrap()
    }

    pub fn clusters(&self, dendrogram: &Dendrogram) -> Vec<Vec<usize>> {
        let tree = dendrogram.to_tree();
        let mut clusters: Vec<Vec<usize>> = tree
            .joins()
            .map(|node| node.leaves().map(|leaf| self.numbers[leaf.index()]).collect())
            .collect();
        clusters.iter_mut().for_each(|cluster| cluster.sort_unstable());
        clusters
    }

    pub fn detection_probabilities(&self, method: &AverageLinkage, replicates: u64) -> Vec<f64> {
        let dendrogram = self.cluster(method);
        let bootstrap =
            Resampling::parametric(&dendrogram.to_tree(), self.pooled.means(), &self.variances, 1)
                .unwrap();
        let replicates = bootstrap
            .trees(0..replicates, |data| Ok(method.build(&data, Some(&self.weights))?.to_tree()));
        detection_probabilities(&dendrogram, &replicates.unwrap().trees).unwrap()
    }

    pub fn correlation(&self) -> f64 {
        ThreeObjects::new(self.pooled.means(), Some(&self.weights)).unwrap().correlation().unwrap()
    }

    pub fn fit(&self, dendrogram: &Dendrogram) -> ClockFit {
        ClockFit::new(dendrogram, self.pooled.means(), Some(&self.weights)).unwrap()
    }

    /// The pairs with their standardised residuals, the largest first.
    pub fn outliers(&self, dendrogram: &Dendrogram) -> Vec<([usize; 2], f64)> {
        let residuals = self.fit(dendrogram).standardized_residuals().unwrap();
        let pairs = (0..16)
            .flat_map(|i| (0..16).map(move |j| (i, j)))
            .filter(|&(i, j)| self.numbers[i] < self.numbers[j]);
        let mut outliers: Vec<_> = pairs
            .filter_map(|(i, j)| Some(([self.numbers[i], self.numbers[j]], residuals.get(i, j)?)))
            .collect();
        outliers.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        outliers
    }
}
