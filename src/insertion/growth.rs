//! The rounds in which the tree grows, and the passes that shorten it.

use super::neighbors::{Index, is_copy};
use super::placement::Walker;
use crate::hardware::threads;
use crate::matrix::Labels;
use crate::progress::Watcher;
use crate::random::Random;
use crate::refine::Moves;
use crate::refine::piecewise::{Cuts, Links, NONE, Outline, Piece, Sampled, Task, pieces};
use crate::source::Source;
use crate::tree::TreeBuilder;
use crate::{DistanceMatrix, Error, Progress, Result, Tree, nj, sorting};

/// The sizes of the pieces: after each round, in the passes at the end, and for the lengths.
const AFTER_A_ROUND: usize = 128;
const LARGEST: usize = 400;
const AT_THE_END: [usize; 5] = [LARGEST, 90, 140, 330, 250];
const FOR_LENGTHS: usize = 32;
/// So many taxa are dealt with between two reports, and in one job.
const BATCH: usize = 1 << 14;
const JOB: usize = 64;
/// The steps of progress for each taxon: its placing, and the passes.
const STEPS: usize = 2 + AT_THE_END.len();

pub(super) struct Growth<'a> {
    source: &'a dyn Source,
    labels: Labels,
    links: Links,
    index: Index,
    /// The taxa in the index, and the place of each among them.
    filed: Vec<usize>,
    ranks: Vec<u32>,
    /// Those still to come. The first `given` of them are in the starting tree.
    waiting: Vec<usize>,
    given: usize,
    rearranges: bool,
    /// Each copy, after its original.
    copies: Vec<(usize, usize)>,
    done: usize,
    watcher: Watcher<'a>,
}

impl<'a> Growth<'a> {
    pub(super) fn new(
        source: &'a dyn Source,
        labels: Labels,
        start: Option<&Tree>,
        watcher: Watcher<'a>,
    ) -> Result<Self> {
        let taxa = labels.len();
        Error::require(taxa < 1 << 31, "the number of taxa", taxa, "below 2³¹")?;
        let (mut links, mut waiting, mut given) =
            (Links::new(taxa), Random::new(0).permutation(taxa), 0);
        if let Some(tree) = start {
            let (leaves, mut is_new) = (labels.find(tree.labels())?, vec![true; taxa]);
            leaves.iter().for_each(|&leaf| is_new[leaf] = false);
            sorting::sort_by_key(&mut waiting, |&taxon| is_new[taxon]);
            if leaves.len() > 2 {
                links.copy(tree, &leaves);
                given = leaves.len();
            }
        }
        let (index, filed, copies) = Default::default();
        let (ranks, rearranges) = (vec![NONE; taxa], given == 0);
        Ok(Self {
            source,
            labels,
            links,
            index,
            filed,
            ranks,
            waiting,
            given,
            rearranges,
            copies,
            done: 0,
            watcher,
        })
    }

    pub(super) fn finish(mut self) -> Result<Tree> {
        if self.labels.len() < 3 {
            return nj(DistanceMatrix::from_source(self.source)?);
        }
        self.begin()?;
        let mut stalled = 0;
        while !self.waiting.is_empty() {
            let (before, limit) =
                (self.waiting.len(), if self.given > 0 { self.given } else { usize::MAX });
            // A round must be worth its passes, even if most taxa are copies.
            let count = (self.filed.len() + self.copies.len()).max(stalled).min(limit).min(before);
            self.add_round(count)?;
            stalled = if self.waiting.len() == before { stalled + count } else { 0 };
            if stalled >= 2 * before {
                return Err(self.unlinked());
            }
            if self.rearranges && stalled == 0 && !self.waiting.is_empty() {
                // Early rounds are cheap, and their moves reach far in the final tree.
                let ratio =
                    self.labels.len() as f64 / (self.labels.len() - self.waiting.len()) as f64;
                self.rearrange(((AFTER_A_ROUND as f64 * ratio.sqrt()) as usize).min(LARGEST), 0)?;
            }
        }
        if self.rearranges {
            AT_THE_END.into_iter().try_for_each(|least| self.rearrange(least, 1))?;
        }
        self.measured()
    }

    /// Starts the index, and the tree too unless it is given, with three taxa that have a distance.
    fn begin(&mut self) -> Result<()> {
        let (source, searched) = (self.source, if self.given > 0 { 0 } else { self.waiting.len() });
        for next in 1..3 {
            let is_linked = |&place: &usize| {
                self.waiting[..next].iter().any(|&other| {
                    source
                        .distance(self.waiting[place], other)
                        .is_some_and(|distance| !distance.is_nan())
                })
            };
            match (next..searched).find(is_linked) {
                Some(place) => self.waiting.swap(next, place),
                None if searched == 0 => {}
                None => {
                    self.filed = self.waiting.drain(..next).collect();
                    return Err(self.unlinked());
                }
            }
        }
        self.filed = self.waiting.drain(..3).collect();
        self.filed.iter().zip(0..).for_each(|(&taxon, rank)| self.ranks[taxon] = rank);
        self.index = Index::new(self.filed.clone());
        if self.given == 0 {
            self.links.connect(self.filed[0], self.filed[1]);
            self.links.insert(self.filed[2], self.links.beyond(self.filed[0]));
        }
        self.given = self.given.saturating_sub(3);
        self.report(3)
    }

    fn unlinked(&self) -> Error {
        let placed = self.filed.iter().copied().chain(self.copies.iter().map(|pair| pair.1));
        let names = |mut taxa: Vec<usize>| {
            taxa.sort_unstable();
            self.labels.pick(&taxa).to_vec()
        };
        Error::Unlinked { groups: vec![names(placed.collect()), names(self.waiting.clone())] }
    }

    fn add_round(&mut self, count: usize) -> Result<()> {
        let (round, is_given) = (Vec::from_iter(self.waiting.drain(..count)), self.given > 0);
        let outline = (!is_given).then(|| Outline::new(&self.links, self.filed[0]));
        let (mut found, mut pairs) = (Vec::new(), Vec::new());
        for batch in round.chunks(BATCH) {
            let place = |walker: &mut Walker<'_>, taxon: usize| {
                let neighbors = self.index.search(self.source, taxon, &self.ranks, &self.filed);
                let (distance, nearest) = neighbors[0];
                let is_linked = distance < f64::INFINITY
                    || self.source.distance(taxon, nearest) == Some(distance);
                let walks = is_linked && !is_given && !is_copy(self.source, &neighbors);
                let edge =
                    walks.then(|| walker.place(&self.links, outline.as_ref(), taxon, &neighbors));
                (taxon, (is_linked || is_given).then_some(nearest), edge)
            };
            let job = |taxa: &[usize]| {
                let mut walker = Walker::new(self.source);
                Vec::from_iter(taxa.iter().map(|&taxon| place(&mut walker, taxon)))
            };
            let places = threads::map(batch.chunks(JOB), 2000 * batch.len(), job);
            found.extend(places.into_iter().flatten());
            self.report(batch.len())?;
        }
        let (mut walker, old_nodes, earlier) =
            (Walker::new(self.source), self.links.node_count(), self.filed.len());
        for (taxon, nearest, edge) in found {
            match (nearest, edge) {
                (None, _) => {
                    self.waiting.push(taxon);
                    self.done -= 1;
                }
                (Some(original), None) if !is_given => self.copies.push((original, taxon)),
                (Some(nearest), edge) => {
                    if let Some(edge) = edge {
                        let edge =
                            walker.settle(&self.links, taxon, edge, |node| node >= old_nodes);
                        self.links.insert(taxon, edge);
                    }
                    pairs.push((self.ranks[nearest], taxon as u32));
                    self.ranks[taxon] = self.filed.len() as u32;
                    self.filed.push(taxon);
                }
            }
        }
        self.given = self.given.saturating_sub(count);
        self.index.file(pairs, earlier);
        Ok(())
    }

    /// Every piece of the tree as it is now. Each taxon counts for so many `steps` of progress.
    fn pieces(
        &mut self,
        outline: &Outline,
        least: usize,
        task: Task,
        steps: usize,
    ) -> Result<Vec<Piece>> {
        let (cuts, mut pieces) = (Cuts::new(&self.links, outline, least, None), Vec::new());
        for entries in cuts.entries.chunks(BATCH / least) {
            pieces.extend(cuts.pieces(entries, &self.links, &Sampled(self.source), task)?);
            self.report(steps * self.labels.len() * entries.len() / cuts.entries.len())?;
        }
        Ok(pieces)
    }

    fn rearrange(&mut self, least: usize, steps: usize) -> Result<()> {
        // Hung from another leaf, the tree is cut in other places.
        let outline = Outline::new(&self.links, self.filed[least % self.filed.len()]);
        let pieces = self.pieces(&outline, least, Task::Shorten(Moves::NearRegraftings), steps)?;
        pieces::apply(&pieces, &mut self.links, &outline);
        Ok(())
    }

    fn measured(mut self) -> Result<Tree> {
        let outline = Outline::new(&self.links, self.filed[0]);
        let pieces = self.pieces(&outline, FOR_LENGTHS, Task::Measure, 1)?;
        self.done = STEPS * self.labels.len();
        self.report(0)?;
        let (mut leaves, mut builder) =
            (Vec::from_iter(0..self.labels.len()), TreeBuilder::new(self.labels));
        for (original, copy) in self.copies {
            leaves[original] = builder.join([(leaves[original], 0.0), (copy, 0.0)]);
        }
        Ok(pieces::to_tree(pieces, &self.links, &outline, builder, leaves))
    }

    fn report(&mut self, steps: usize) -> Result<()> {
        self.done += steps;
        Progress::new(self.done as u64, Some((STEPS * self.labels.len()) as u64))
            .report(self.watcher)
    }
}
