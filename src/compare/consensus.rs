//! The tree of the splits that most trees share.

use std::collections::HashMap;

use super::clusters::ClusterTable;
use crate::random::Random;
use crate::tree::{Support, TreeBuilder};
use crate::{Error, Result, Tree};

/// The unrooted tree of the splits that more than `threshold` of `trees` have.
///
/// A threshold of 0.5 gives the majority-rule consensus (Margush and McMorris 1981), and 1 the
/// strict one: the splits that all have. The support of an edge is the share of the trees with its
/// split. Its length is the mean in those trees, if they all give one.
///
/// **Costs** O(kn) time and memory for k trees. Splits are counted by fingerprint, and the counts
/// then verified exactly.
///
/// # Errors
///
/// [`Error::DifferentTaxa`], [`Error::DuplicateLabel`]; [`Error::InvalidParameter`] if there are no
/// trees or `threshold` is not from 0.5 to 1.
///
/// # Example
///
/// ```
/// use neighbor_joining::{compare::consensus, io::read_trees};
///
/// let trees = read_trees("((a,b),c,d); ((a,b),(c,d)); ((b,a),d,c); ((a,c),b,d);".as_bytes())?;
/// assert_eq!(consensus(&trees, 0.5)?.to_string(), "(a,b,(c,d)0.75);");
/// assert_eq!(consensus(&trees, 1.0)?.to_string(), "(a,b,c,d);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
pub fn consensus(trees: &[Tree], threshold: f64) -> Result<Tree> {
    Error::require(!trees.is_empty(), "the number of trees", 0, "at least 1")?;
    Error::require((0.5..=1.0).contains(&threshold), "the threshold", threshold, "from 0.5 to 1")?;
    let is_kept =
        |count: usize| count == trees.len() || count as f64 / trees.len() as f64 > threshold;
    // A second attempt takes a collision of 128-bit fingerprints.
    for seed in 0..4 {
        let (mut tree, expected) = by_fingerprints(trees, is_kept, seed)?;
        let (counts, total_lengths) = recount(&tree, trees)?;
        let inner = tree.leaf_count()..tree.root_index();
        if inner.clone().all(|node| counts[node] == expected[node - tree.leaf_count()]) {
            let share = |node: usize| Support::Value(counts[node] as f64 / trees.len() as f64);
            tree.supports = inner.map(|node| (node, share(node))).collect();
            for node in 0..tree.root_index() {
                tree.lengths[node] = total_lengths[node].map(|total| total / counts[node] as f64);
            }
            return Ok(tree);
        }
    }
    Err(Error::NotConverged { task: "the consensus" })
}

/// A leaf, or the side of a split away from the first taxon.
struct Cluster {
    size: usize,
    count: usize,
    /// The smallest kept cluster seen around it so far.
    parent: Option<usize>,
}

/// The consensus if no fingerprints collide, and the count of each of its inner nodes.
fn by_fingerprints(
    trees: &[Tree],
    is_kept: impl Fn(usize) -> bool,
    seed: u64,
) -> Result<(Tree, Vec<usize>)> {
    let labels = &trees[0].labels;
    let mut random = Random::new(seed);
    let keys: Vec<u128> = labels
        .iter()
        .map(|_| u128::from(random.word()) << 64 | u128::from(random.word()))
        .collect();
    let mut clusters: Vec<Cluster> =
        labels.iter().map(|_| Cluster { size: 1, count: 0, parent: None }).collect();
    let mut by_key = HashMap::new();

    // Each tree hangs from the neighbour of the first taxon, and is kept as its clusters' parents.
    let mut hierarchies: Vec<Vec<(usize, usize)>> = Vec::new();
    for tree in trees {
        let leaves = labels.positions_in(&tree.labels)?;
        let mut tree = tree.as_unrooted();
        if tree.parents[leaves[0]] != tree.root_index() {
            tree = std::borrow::Cow::Owned(tree.hung_from_node(tree.parents[leaves[0]]));
        }
        let (mut ids, mut sums, sizes) =
            (vec![0; tree.node_count()], vec![0; tree.node_count()], tree.sizes());
        for (taxon, leaf) in leaves.into_iter().enumerate() {
            (ids[leaf], sums[leaf]) = (taxon, keys[taxon]);
        }
        for node in tree.inner() {
            sums[node] = tree.children_of(node).iter().fold(0, |sum, &child| sum ^ sums[child]);
            ids[node] = *by_key.entry((sums[node], sizes[node])).or_insert_with(|| {
                clusters.push(Cluster { size: sizes[node], count: 0, parent: None });
                clusters.len() - 1
            });
            clusters[ids[node]].count += 1;
        }
        hierarchies.push(ids.into_iter().zip(tree.parents.iter().copied()).collect());
    }

    // A kept cluster and its parent are each in most trees, so some tree has both.
    for hierarchy in &hierarchies {
        let mut kept_above = vec![0; hierarchy.len()];
        for (node, &(id, parent)) in hierarchy.iter().enumerate().rev().skip(1) {
            let parent_id = hierarchy[parent].0;
            let above =
                if is_kept(clusters[parent_id].count) { parent_id } else { kept_above[parent] };
            kept_above[node] = above;
            if clusters[id].parent.is_none_or(|known| clusters[above].size < clusters[known].size) {
                clusters[id].parent = Some(above);
            }
        }
    }

    let mut kept: Vec<usize> = (0..clusters.len())
        .filter(|&id| id < labels.len() || is_kept(clusters[id].count))
        .collect();
    kept.sort_by_key(|&id| clusters[id].size);
    let mut builder = TreeBuilder::new(labels.clone());
    let mut children = vec![Vec::new(); clusters.len()];
    for &id in &kept {
        let below = std::mem::take(&mut children[id]);
        let node = if below.is_empty() { id } else { builder.join(below) };
        if let Some(parent) = clusters[id].parent {
            children[parent].push((node, None));
        }
    }
    Ok((builder.finish(), kept[labels.len()..].iter().map(|&id| clusters[id].count).collect()))
}

/// For each edge of `consensus`, the number of `trees` with its split and its total length in them.
fn recount(consensus: &Tree, trees: &[Tree]) -> Result<(Vec<usize>, Vec<Option<f64>>)> {
    // The two edges of a tree of two leaves are one split, but two clusters.
    let table = ClusterTable::new(consensus, consensus.leaf_count() == 2);
    let mut counts = vec![0; consensus.node_count()];
    let mut totals = vec![Some(0.0); consensus.node_count()];
    for tree in trees {
        let tree = tree.as_unrooted();
        for (node, length) in table.matches(&tree)?.into_iter().zip(&tree.lengths) {
            if let Some(node) = node {
                counts[node] += 1;
                totals[node] = totals[node].zip(*length).map(|(total, length)| total + length);
            }
        }
    }
    Ok((counts, totals))
}
