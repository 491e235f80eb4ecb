//! The serde form of a tree: lists by node, so that depth is no limit.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Support, Tree, TreeBuilder};
use crate::matrix::Labels;
use crate::stored::Version;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tree", deny_unknown_fields)]
struct Form {
    version: Version,
    labels: Vec<String>,
    /// Of each inner node in turn.
    children: Vec<Vec<usize>>,
    #[serde(with = "crate::stored")]
    lengths: Vec<Option<f64>>,
    supports: Vec<(usize, Support)>,
    names: Vec<(usize, String)>,
    annotations: Vec<(usize, String)>,
    tags: Vec<(usize, usize)>,
    #[serde(with = "crate::stored")]
    weight: f64,
}

fn listed<T: Clone>(map: &BTreeMap<usize, T>) -> Vec<(usize, T)> {
    map.iter().map(|(&node, value)| (node, value.clone())).collect()
}

/// The nodes of `list` must ascend, within `nodes`.
fn by_node<T>(
    list: Vec<(usize, T)>,
    nodes: std::ops::Range<usize>,
    what: &str,
) -> Result<BTreeMap<usize, T>> {
    let mut least = nodes.start;
    for &(node, _) in &list {
        let is_valid = (least..nodes.end).contains(&node);
        Error::require(
            is_valid,
            format_args!("the node of {what}"),
            node,
            "one that can have it, in order",
        )?;
        least = node + 1;
    }
    Ok(list.into_iter().collect())
}

impl Form {
    fn into_tree(self) -> Result<Tree> {
        let (leaves, nodes) = (self.labels.len(), self.labels.len() + self.children.len());
        Error::require_taxa(leaves, 1)?;
        let count = self.lengths.len();
        Error::require(count == nodes, "the number of lengths", count, "that of the nodes")?;
        let fault = |node, reason| Err(Error::NotATree { node, reason });
        // A tree that was read from Newick may repeat a label.
        let (mut forest, mut has_parent) =
            (TreeBuilder::new(Labels::unchecked(self.labels)), vec![false; nodes]);
        for (children, parent) in self.children.into_iter().zip(leaves..) {
            if children.is_empty() {
                return fault(parent, "is an inner one without children");
            }
            for &child in &children {
                if child >= parent || std::mem::replace(&mut has_parent[child], true) {
                    return fault(child, "has two parents, or does not come before its own");
                }
            }
            forest.join(children.into_iter().map(|child| (child, None)));
        }
        if let Some(node) = has_parent[..nodes - 1].iter().position(|&has| !has) {
            return fault(node, "is not linked to the rest");
        }
        let mut tree = forest.finish();
        self.lengths
            .into_iter()
            .enumerate()
            .try_for_each(|(node, length)| tree.set_length(node, length))?;
        tree.supports = by_node(self.supports, leaves..nodes, "a support")?;
        tree.names = by_node(self.names, leaves..nodes, "a name")?;
        tree.annotations = by_node(self.annotations, 0..nodes, "an annotation")?;
        tree.tags = by_node(self.tags, 0..nodes, "a tag")?;
        tree.set_weight(self.weight)?;
        Ok(tree)
    }
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let form = Form {
            version: Version,
            labels: self.labels.to_vec(),
            children: self.inner().map(|node| self.children_of(node).to_vec()).collect(),
            lengths: self.lengths.clone(),
            supports: listed(&self.supports),
            names: listed(&self.names),
            annotations: listed(&self.annotations),
            tags: listed(&self.tags),
            weight: self.weight,
        };
        form.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Form::deserialize(deserializer)?.into_tree().map_err(de::Error::custom)
    }
}

/// As its text, such as `"0.95"` or `"83.2/53"`.
impl Serialize for Support {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => serializer.collect_str(&format_args!("{value:?}")),
            Self::Text(text) => serializer.serialize_str(text),
        }
    }
}

impl<'de> Deserialize<'de> for Support {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Self::parse(&text)
            .ok_or_else(|| de::Error::invalid_value(de::Unexpected::Str(&text), &"a support"))
    }
}
