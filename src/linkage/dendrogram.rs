//! A hierarchy of clusters with their levels.

use ndarray::Array2;

use crate::Tree;
use crate::matrix::Labels;
use crate::sorting;
use crate::tree::TreeBuilder;

/// The union of two clusters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Merge {
    /// The two clusters, the lower number first. Taxon `i` is cluster `i`, and the k-th merge,
    /// counting from 0, makes cluster n + k.
    pub clusters: [usize; 2],
    /// The distance between them.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored"))]
    pub level: f64,
    /// The number of taxa in the union.
    pub size: usize,
}

/// The n − 1 merges of a linkage method, by ascending level.
///
/// ```
/// use neighbor_joining::{DistanceMatrix, linkage::Linkage};
///
/// let matrix = DistanceMatrix::from_condensed([2.0, 7.0, 9.0])?.with_labels(["a", "b", "c"])?;
/// let dendrogram = Linkage::Upgma.build(matrix)?;
/// assert_eq!(dendrogram.to_tree().to_string(), "(c:4,(a:1,b:1):3);");
/// assert_eq!(dendrogram.cut(5.0), [0, 0, 1]);
/// assert_eq!(dendrogram.linkage_table().row(1).to_vec(), [2.0, 3.0, 8.0, 3.0]);
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Dendrogram {
    pub(super) labels: Labels,
    pub(super) merges: Vec<Merge>,
}

impl Dendrogram {
    /// From merges in the order in which they were made, none below those of its parts.
    pub(super) fn new(labels: Labels, merges: Vec<Merge>) -> Self {
        let taxa = labels.len();
        let mut order: Vec<usize> = (0..merges.len()).collect();
        // Adding zero keeps −0 from sorting below 0.
        sorting::sort_by(&mut order, |&a, &b| {
            (merges[a].level + 0.0).total_cmp(&(merges[b].level + 0.0))
        });
        let mut numbers: Vec<usize> = (0..taxa + merges.len()).collect();
        order.iter().enumerate().for_each(|(rank, &made)| numbers[taxa + made] = taxa + rank);
        let renumbered = |made: usize| {
            let [a, b] = merges[made].clusters.map(|cluster| numbers[cluster]);
            Merge { clusters: [a.min(b), a.max(b)], ..merges[made] }
        };
        Self { labels, merges: order.iter().copied().map(renumbered).collect() }
    }

    /// The labels of the taxa, in the order of the matrix.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The merges, by ascending level.
    pub fn merges(&self) -> &[Merge] {
        &self.merges
    }

    /// The rooted tree in which two taxa are as far apart as the level at which they meet. Its
    /// nodes have the numbers of the clusters.
    pub fn to_tree(&self) -> Tree {
        let mut builder = TreeBuilder::new(self.labels.clone());
        let height = |cluster: usize| {
            cluster
                .checked_sub(self.labels.len())
                .map_or(0.0, |merge| self.merges[merge].level / 2.0)
        };
        for merge in &self.merges {
            builder
                .join(merge.clusters.map(|cluster| (cluster, merge.level / 2.0 - height(cluster))));
        }
        builder.finish()
    }

    /// For each taxon, its group once the merges above `level` are undone. Groups are numbered from
    /// 0, in the order of their first taxa.
    pub fn cut(&self, level: f64) -> Vec<usize> {
        let (taxa, kept) =
            (self.labels.len(), self.merges.partition_point(|merge| merge.level <= level));
        let mut tops: Vec<usize> = (0..taxa + kept).collect();
        for (rank, merge) in self.merges[..kept].iter().enumerate().rev() {
            merge.clusters.into_iter().for_each(|cluster| tops[cluster] = tops[taxa + rank]);
        }
        let (mut numbers, mut groups) = (vec![None; tops.len()], 0..);
        tops[..taxa]
            .iter()
            .filter_map(|&top| *numbers[top].get_or_insert_with(|| groups.next()))
            .collect()
    }

    /// The merges as SciPy's `linkage` gives them: n − 1 rows of two clusters, a level and a size.
    pub fn linkage_table(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.merges.len(), 4), |(row, column)| {
            let Merge { clusters: [a, b], level, size } = self.merges[row];
            [a as f64, b as f64, level, size as f64][column]
        })
    }
}
