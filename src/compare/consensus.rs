//! The tree of the splits that most trees share.

use super::catalogue::Catalogue;
use super::total::Total;
use crate::matrix::Labels;
use crate::tree::{Support, TreeBuilder};
use crate::{Error, Result, Tree, sorting};

/// A share must pass the threshold by more than the rounding of weights can, or two splits that
/// each have half might both be kept.
const MARGIN: f64 = 1e-12;

/// The unrooted tree of the splits that more than `threshold` of `trees` have.
///
/// A threshold of 0.5 gives the majority-rule consensus (Margush and McMorris 1981), and 1 the
/// strict one: the splits that all have. The support of an edge is the share of the trees with its
/// split. Its length is the mean in those trees, if they all give one. A tree counts by its
/// [`weight`](Tree::weight), and an edge of length zero [does not
/// count](super#edges-of-length-zero).
///
/// **Costs** O(kn) time for k trees. [`ConsensusTally`] takes them one at a time, and can keep
/// roots.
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
    let mut tally = ConsensusTally::unrooted();
    trees.iter().try_for_each(|tree| tally.add(tree))?;
    tally.consensus(threshold)
}

/// The splits or clades of any number of trees, from which their [`consensus`] is made.
///
/// **Costs** O(n) time for a tree, and about 60 bytes for each distinct split; no tree is kept.
/// Splits are known by fingerprints of 128 bits.
///
/// ```
/// use neighbor_joining::compare::ConsensusTally;
///
/// let mut tally = ConsensusTally::rooted();
/// for newick in ["((a,b),(c,d));", "(((a,b),c),d);", "(((a,b),d),c);"] {
///     tally.add(&newick.parse()?)?;
/// }
/// assert_eq!(tally.consensus(0.5)?.to_string(), "(c,d,(a,b)1);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ConsensusTally {
    rooted: bool,
    /// Those of the first tree.
    labels: Option<Labels>,
    catalogue: Catalogue,
    total: Total,
}

impl ConsensusTally {
    /// Counts splits, so that roots do not matter.
    pub fn unrooted() -> Self {
        Self {
            rooted: false,
            labels: None,
            catalogue: Catalogue::default(),
            total: Total::default(),
        }
    }

    /// Counts the clades below the node from which each tree hangs.
    pub fn rooted() -> Self {
        Self { rooted: true, ..Self::unrooted() }
    }

    /// Counts one more tree.
    ///
    /// # Errors
    ///
    /// [`Error::DifferentTaxa`] or [`Error::DuplicateLabel`], and then it is not counted;
    /// [`Error::AllocationFailed`].
    pub fn add(&mut self, tree: &Tree) -> Result<()> {
        let leaves = self.labels.as_ref().unwrap_or(&tree.labels).positions_in(&tree.labels)?;
        self.labels.get_or_insert_with(|| tree.labels.clone());
        let (mut tree, zero_edges) = tree.resolved_part(self.rooted);
        // A split is known by its side away from the first taxon.
        if !self.rooted && tree.parents[leaves[0]] != tree.root_index() {
            tree = std::borrow::Cow::Owned(tree.hung_from_node(tree.parents[leaves[0]]));
        }
        self.catalogue.add(&tree, &leaves)?;
        self.total.add(tree.weight, zero_edges);
        Ok(())
    }

    /// The number of inner edges so far that did not count, as their length is zero.
    pub fn zero_edge_count(&self) -> usize {
        self.total.zero_edges
    }

    /// The tree of what more than `threshold` of the trees so far have, as [`consensus`] describes
    /// it.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if there are no trees, all weigh 0, or `threshold` is not from
    /// 0.5 to 1.
    pub fn consensus(&self, threshold: f64) -> Result<Tree> {
        let total = self.total.weight()?;
        Error::require(
            (0.5..=1.0).contains(&threshold),
            "the threshold",
            threshold,
            "from 0.5 to 1",
        )?;
        let labels = self.labels.clone().unwrap_or_else(|| Labels::numbered(0));
        let (catalogue, taxa) = (&self.catalogue, labels.len());
        let is_kept = |&id: &usize| {
            let weight = catalogue.cluster(id).weight;
            weight == total || weight / total > threshold + MARGIN
        };
        let mut kept: Vec<usize> = (taxa..catalogue.len()).filter(is_kept).collect();
        sorting::sort_by_key(&mut kept, |&id| catalogue.cluster(id).size);

        let mut builder = TreeBuilder::new(labels);
        for (parts, &id) in catalogue.nest(taxa, &kept)?.into_iter().zip(&kept) {
            let cluster = |node: usize| {
                catalogue.cluster(node.checked_sub(taxa).map_or(node, |rank| kept[rank]))
            };
            let node = builder.join(parts.iter().map(|&part| (part, cluster(part).mean_length())));
            let share = catalogue.cluster(id).weight / total;
            builder.support(node, (node + 1 < taxa + kept.len()).then_some(Support::Value(share)));
        }
        Ok(builder.finish())
    }
}
