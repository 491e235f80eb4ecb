//! The serde form of a dendrogram.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Dendrogram, Merge};
use crate::matrix::Labels;
use crate::stored::Version;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Dendrogram", deny_unknown_fields)]
struct Form {
    version: Version,
    labels: Vec<String>,
    merges: Vec<Merge>,
}

impl Form {
    fn into_dendrogram(self) -> Result<Dendrogram> {
        let (labels, merges) = (Labels::distinct(self.labels)?, self.merges);
        let is_whole = merges.len() + 1 == labels.len();
        Error::require(
            is_whole,
            "the number of merges",
            merges.len(),
            "one less than that of the labels",
        )?;
        // A cluster gives up its size when it is merged.
        let (mut sizes, mut floor) = (vec![Some(1); labels.len()], f64::MIN);
        for (rank, &Merge { clusters: [a, b], level, size }) in merges.iter().enumerate() {
            let mut take = |cluster: usize| sizes.get_mut(cluster)?.take();
            let is_valid = a < b
                && take(a).zip(take(b)).is_some_and(|(a, b)| a + b == size)
                && (floor..=f64::MAX).contains(&level);
            let expected = "of two unmerged clusters, with their size, and no lower than the last";
            Error::require(
                is_valid,
                format_args!("merge {rank}"),
                format_args!("of {a} and {b}"),
                expected,
            )?;
            sizes.push(Some(size));
            floor = level;
        }
        Ok(Dendrogram { labels, merges })
    }
}

impl Serialize for Dendrogram {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Form { version: Version, labels: self.labels.to_vec(), merges: self.merges.clone() }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Dendrogram {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Form::deserialize(deserializer)?.into_dendrogram().map_err(de::Error::custom)
    }
}
