//! Table 9.2 of Degens, Lausen and Vach (1990).

use neighbor_joining::linkage::*;
use neighbor_joining::resample::{Resampling, detection_probabilities};
use neighbor_joining::{DistanceMatrix, IncompleteMatrix};

use crate::common::*;

/// The printed clusters, by the paper's numbers of the species, with levels and detection probabilities.
const PRINTED: [(&[usize], f64, f64); 15] = [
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
    // The paper has 13.799, from a cell that the surviving copy of its data gets wrong.
    (&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], 13.791, 1.000),
];

struct Birds {
    /// In the paper's order, which is that of the tracers.
    species: Vec<String>,
    pooled: Replicates,
    variances: IncompleteMatrix,
    weights: DistanceMatrix,
}

impl Birds {
    fn new() -> Self {
        let text = String::from_utf8(fixture("birds-measurements.tsv")).unwrap();
        let rows: Vec<Vec<&str>> =
            text.lines().skip(1).map(|line| line.split('\t').collect()).collect();
        let pooled = Replicates::pool(
            rows.iter()
                .map(|row| (row[0], row[1], row[2].parse().unwrap(), row[3].parse().unwrap())),
        )
        .unwrap();
        let mut species: Vec<String> = rows.iter().map(|row| row[0].to_owned()).collect();
        species.dedup();
        let variances = pooled.variances(0.1955, 0.5189).unwrap();
        Self { species, weights: weights_from_variances(&variances).unwrap(), pooled, variances }
    }

    fn cluster(&self, method: &AverageLinkage) -> Dendrogram {
        method.build(self.pooled.means(), Some(&self.weights)).unwrap()
    }

    fn clusters(&self, dendrogram: &Dendrogram) -> Vec<Vec<usize>> {
        let numbers = |side: Side| {
            (1..=16).filter(|number| side.contains(&self.species[number - 1])).collect()
        };
        dendrogram.to_tree().joins().map(below).map(numbers).collect()
    }
}

#[test]
fn generalized_average_linkage_gives_the_printed_clusters_and_levels() {
    let birds = Birds::new();
    assert_eq!((birds.pooled.means().missing_count(), birds.pooled.degrees_of_freedom()), (32, 36));
    assert_close(birds.pooled.measurement_variance().unwrap(), 0.4685, 5e-5);
    let dendrogram = birds.cluster(&AverageLinkage::generalized());
    assert_eq!(birds.clusters(&dendrogram), PRINTED.map(|row| row.0));
    dendrogram
        .merges()
        .iter()
        .zip(PRINTED)
        .for_each(|(merge, row)| assert_close(merge.level, row.1, 5e-4));

    let ordinary = birds.cluster(&AverageLinkage::ordinary());
    let others = birds
        .clusters(&ordinary)
        .into_iter()
        .zip(ordinary.merges())
        .filter(|(cluster, _)| PRINTED.iter().all(|row| row.0 != cluster));
    assert_eq!(
        others
            .map(|(cluster, merge)| format!("{cluster:?} {:.3}", merge.level))
            .collect::<Vec<_>>(),
        ["[11, 12, 13, 14, 15] 11.200"]
    );
}

#[test]
fn the_statistics_are_near_the_printed_ones() {
    let (birds, method) = (Birds::new(), AverageLinkage::generalized());
    let (dendrogram, means, weights) =
        (birds.cluster(&method), birds.pooled.means(), Some(&birds.weights));
    let bootstrap =
        Resampling::parametric(&dendrogram.to_tree(), means, &birds.variances, 1).unwrap();
    let replicates =
        bootstrap.trees(0..2000, |data| Ok(method.build(&data, weights)?.to_tree())).unwrap();
    let shares = detection_probabilities(&dendrogram, &replicates.trees).unwrap();
    let fit = ClockFit::new(&dendrogram, means, weights).unwrap();
    let (test, residuals) =
        (fit.test_against_additive().unwrap(), fit.standardized_residuals().unwrap());
    let row = |number: usize| {
        means.labels().iter().position(|label| *label == birds.species[number - 1]).unwrap()
    };
    let residual = |&(a, b): &(usize, usize)| residuals.get(row(a), row(b)).unwrap_or(0.0);
    let unbalanced = ThreeObjects::unbalanced(&birds.pooled).unwrap();

    // The paper drew 1,000 replicates, so its own standard error is up to 0.016.
    shares.into_iter().zip(PRINTED).for_each(|(share, row)| assert_close(share, row.2, 0.04));
    assert!(test.degrees_of_freedom == [14, 59] && test.p_value > 0.05);
    assert_close(unbalanced.weighted_variance(), 0.215, 5e-4);
    assert!(
        (-0.1..0.0).contains(&ThreeObjects::new(means, weights).unwrap().correlation().unwrap())
    );
    let mut outliers: Vec<_> = pairs(16).map(|(a, b)| (a + 1, b + 1)).collect();
    outliers.sort_by(|a, b| residual(b).abs().total_cmp(&residual(a).abs()));
    assert_eq!(outliers[..2], [(10, 14), (5, 11)]);
}
