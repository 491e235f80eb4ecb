//! What a tree says of the history of the characters.

use std::fmt;

use super::Characters;
use super::site::Site;
use crate::hardware::bits::members;
use crate::hardware::memory;
use crate::{Result, Tree};

/// A tree's length, and the history that gives it; from [`Characters::score`].
///
/// Often several histories are as short. [`possible_states`](Self::possible_states),
/// [`change_count`](Self::change_count) and [`collapsed`](Self::collapsed) take in all of them. The
/// sequences, the changes and the edge lengths are those of one, in which each change comes as late
/// as it can.
///
/// Nodes have the numbers that they have in the tree, and sites count from 0.
///
/// ```
/// use neighbor_joining::parsimony::{Characters, Gaps};
/// use neighbor_joining::sequence::Alignment;
///
/// let alignment = Alignment::new([("a", "AC"), ("b", "AT"), ("c", "GC"), ("d", "GT"), ("e", "GT")])?;
/// let tree = "((a,b),c,(d,e));".parse()?;
/// let score = Characters::new(&alignment, Gaps::Missing)?.score(&tree)?;
/// assert_eq!(score.site_lengths().collect::<Vec<_>>(), [1.0, 2.0]);
/// assert_eq!(score.sequence(tree.root().index()).as_deref(), Some("GC"));
/// assert_eq!(score.tree().to_string(), "((a:0,b:1):1,c:0,(d:0,e:0):1);");
/// # Ok::<(), neighbor_joining::Error>(())
/// ```
#[derive(Clone)]
pub struct Score {
    characters: Characters,
    tree: Tree,
    taxa: Vec<usize>,
    /// By pattern.
    lengths: Vec<f64>,
    /// By pattern and then by node.
    states: Vec<u8>,
    /// By the state before and then after.
    change_counts: Vec<f64>,
    /// For each node, whether the edge above it has a change in every shortest history.
    is_needed: Vec<bool>,
}

/// A change on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Change {
    /// The column, from 0.
    pub site: usize,
    /// The state of the parent.
    pub from: char,
    /// The state of the child.
    pub to: char,
}

impl Score {
    pub(super) fn new(characters: &Characters, tree: &Tree) -> Result<Self> {
        let taxa = tree.labels.positions_in(&characters.alignment.labels)?;
        let (nodes, count) = (tree.node_count(), characters.costs.states().len());
        let mut score = Self {
            characters: characters.clone(),
            tree: tree.clone(),
            taxa: taxa.clone(),
            lengths: Vec::new(),
            states: memory::filled(nodes * characters.weights.len(), 0, "the ancestors")?,
            change_counts: vec![0.0; count * count],
            is_needed: vec![false; nodes],
        };
        score.tree.lengths[..nodes - 1].fill(Some(0.0));
        let (mut site, mut shares) = (Site::new(characters, tree, &taxa), Shares::default());
        for (pattern, &weight) in characters.weights.iter().enumerate() {
            score.lengths.push(site.length(pattern));
            score.choose_history(&site, pattern);
            if weight > 0 {
                let (counts, is_needed) = (&mut score.change_counts, &mut score.is_needed);
                shares.follow(&site, tree, count, |from, to, share| {
                    counts[from * count + to] += weight as f64 * share;
                });
                is_needed.iter_mut().zip(&shares.must_change).for_each(|(any, must)| *any |= must);
            }
        }
        Ok(score)
    }

    fn choose_history(&mut self, site: &Site<'_>, pattern: usize) {
        let (root, weight) = (self.tree.root_index(), self.characters.weights[pattern] as f64);
        let states = &mut self.states[pattern * (root + 1)..];
        states[root] = site.choices_of_root().trailing_zeros() as u8;
        for node in (0..root).rev() {
            let from = usize::from(states[self.tree.parents[node]]);
            let choices = site.choices(node, from);
            let to =
                if choices >> from & 1 == 1 { from } else { choices.trailing_zeros() as usize };
            states[node] = to as u8;
            let cost = weight * self.characters.costs.at(from, to);
            self.tree.lengths[node] = self.tree.lengths[node].map(|length| length + cost);
        }
    }

    /// The sum over all sites, with their weights.
    pub fn length(&self) -> f64 {
        let weights = self.characters.weights.iter();
        weights.zip(&self.lengths).map(|(&weight, length)| weight as f64 * length).sum()
    }

    /// The length of each site, without its weight.
    pub fn site_lengths(&self) -> impl ExactSizeIterator<Item = f64> {
        self.characters.patterns.of_site.iter().map(|&pattern| self.lengths[pattern as usize])
    }

    /// The least length that the sites could each have on some tree, over the length (Kluge and
    /// Farris 1969). `None` if nothing changes, or if the changes differ in cost.
    pub fn consistency_index(&self) -> Option<f64> {
        let [least, _] = self.range()?;
        (self.length() > 0.0).then(|| least / self.length())
    }

    /// (g − s)/(g − m), for the length s, its least m, and its greatest g, which is that of the
    /// star (Farris 1989). `None` if all trees are as long, or if the changes differ in cost.
    pub fn retention_index(&self) -> Option<f64> {
        let [least, most] = self.range()?;
        (most > least).then(|| (most - self.length()) / (most - least))
    }

    fn range(&self) -> Option<[f64; 2]> {
        let (cost, mut range) = (self.characters.costs.uniform()?, [0; 2]);
        for (pattern, weight) in self.characters.weights.iter().enumerate() {
            let [least, most] = self.characters.range_of_steps(pattern);
            range = [range[0] + weight * least, range[1] + weight * most];
        }
        Some(range.map(|steps| cost * steps as f64))
    }

    /// The tree, with the cost of the changes on each edge as its length.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The tree without the inner edges that have no change in some shortest history. It is what
    /// the characters stand for, and so the tree to take of a bootstrap replicate.
    pub fn collapsed(&self) -> Tree {
        let root = self.tree.root_index();
        let is_rooted = self.characters.costs.root_matters();
        let (mut tree, mut is_needed) = (self.tree.clone(), self.is_needed.clone());
        // The two edges at a root of no consequence are one, and a change may be on either.
        if !is_rooted
            && self.tree.root().children().len() == 2
            && root > 2
            && let Ok(score) = Self::new(&self.characters, &self.tree.unrooted())
        {
            (tree, is_needed) = (score.tree, score.is_needed);
        }
        tree.contracted(|node| !is_needed[node.index()])
    }

    /// The states of `node` at all sites, unless there is no such node. Of a leaf, what is
    /// ambiguous or missing is filled in.
    pub fn sequence(&self, node: usize) -> Option<String> {
        (node < self.tree.node_count()).then(|| self.states_of(node).collect())
    }

    fn states_of(&self, node: usize) -> impl Iterator<Item = char> {
        let symbols = self.characters.costs.states().as_bytes();
        let state =
            move |&pattern: &u32| self.states[pattern as usize * self.tree.node_count() + node];
        self.characters
            .patterns
            .of_site
            .iter()
            .map(move |site| char::from(symbols[usize::from(state(site))]))
    }

    /// The changes on the edge above `node`; none if there is no such edge.
    pub fn changes(&self, node: usize) -> Vec<Change> {
        let Some(&parent) = self.tree.parents.get(node) else { return Vec::new() };
        let sites = self.states_of(parent).zip(self.states_of(node)).enumerate();
        let changed = sites.filter(|(_, (from, to))| from != to);
        changed.map(|(site, (from, to))| Change { site, from, to }).collect()
    }

    /// For each node, the states that it has at `site` in some shortest history, unless there is no
    /// such site.
    pub fn possible_states(&self, site: usize) -> Option<Vec<String>> {
        let pattern = *self.characters.patterns.of_site.get(site)? as usize;
        let (mut site, mut shares) =
            (Site::new(&self.characters, &self.tree, &self.taxa), Shares::default());
        let symbols = self.characters.costs.states().as_bytes();
        site.length(pattern);
        shares.follow(&site, &self.tree, symbols.len(), |_, _, _| {});
        let spelt =
            |&set: &u64| members(set.into()).map(|state| char::from(symbols[state])).collect();
        Some(shares.sets.iter().map(spelt).collect())
    }

    /// The number of changes of one kind, over all edges and with the weights of the sites. The
    /// best states of the root count alike, and each state divides its share equally among those to
    /// which it can best descend (Williams and Fitch 1990).
    pub fn change_count(&self, from: char, to: char) -> f64 {
        let (costs, count) = (&self.characters.costs, self.characters.costs.states().len());
        let cell = costs.place(from).zip(costs.place(to)).map(|(from, to)| from * count + to);
        cell.map_or(0.0, |cell| self.change_counts[cell])
    }
}

/// All shortest histories of one site, by node.
#[derive(Default)]
struct Shares {
    sets: Vec<u64>,
    /// By state too.
    shares: Vec<f64>,
    must_change: Vec<bool>,
}

impl Shares {
    /// Gives each change to `visit`, with its share.
    fn follow(
        &mut self,
        site: &Site<'_>,
        tree: &Tree,
        states: usize,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        let root = tree.root_index();
        self.sets.resize(root + 1, 0);
        self.must_change.resize(root + 1, false);
        self.shares.clear();
        self.shares.resize((root + 1) * states, 0.0);
        self.sets[root] = site.choices_of_root();
        let even = 1.0 / f64::from(self.sets[root].count_ones());
        members(self.sets[root].into()).for_each(|state| self.shares[root * states + state] = even);
        for (node, &parent) in tree.parents[..root].iter().enumerate().rev() {
            (self.sets[node], self.must_change[node]) = (0, true);
            for from in members(self.sets[parent].into()) {
                let choices = site.choices(node, from);
                let share = self.shares[parent * states + from] / f64::from(choices.count_ones());
                self.sets[node] |= choices;
                self.must_change[node] &= choices >> from & 1 == 0;
                for to in members(choices.into()) {
                    self.shares[node * states + to] += share;
                    if to != from {
                        visit(from, to, share);
                    }
                }
            }
        }
    }
}

impl fmt::Debug for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Score").field("length", &self.length()).finish_non_exhaustive()
    }
}
