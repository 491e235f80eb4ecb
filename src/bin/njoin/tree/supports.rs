//! Building the replicates a few at a time, and putting their supports on the tree.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use neighbor_joining::resample::Resampling;
use neighbor_joining::{Result, Tree};

use super::plan::{Plan, Supports};
use crate::consensus::tally_for;
use crate::failure::note;
use crate::progress::Task;

/// `tree` with its supports. `build` gives the tree of a replicate and whether a distance of it was
/// undefined; `keep` sees each tree before it is dropped.
pub fn supported<D>(
    (plan, supports): (&Plan, &Supports),
    tree: &Tree,
    resampling: &Resampling<'_, D>,
    build: impl Fn(D) -> Result<(Tree, bool)> + Sync,
    keep: &mut dyn FnMut(&Tree) -> Result<()>,
) -> Result<Tree> {
    let Supports { replicates, kind, .. } = supports;
    let count = replicates.end - replicates.start;
    let task = Task::new("replicates").of(count);
    let mut tally = tally_for(tree, *kind, plan.supports_clades());
    let (mended, mut treeless) = (AtomicUsize::new(0), 0);
    let build = |data| {
        let (tree, was_mended) = build(data)?;
        mended.fetch_add(usize::from(was_mended), Relaxed);
        task.advance(1);
        Ok(tree)
    };
    let batch = 8 * rayon::current_num_threads();
    for first in replicates.clone().step_by(batch) {
        let built = resampling.trees(first..replicates.end.min(first + batch as u64), build)?;
        treeless += built.undefined.len();
        task.advance(built.undefined.len() as u64);
        tally.add(&built.trees)?;
        built.trees.iter().try_for_each(&mut *keep)?;
    }
    drop(task);

    let (mended, mending) = (mended.into_inner(), plan.measure.mending());
    let start = format!("{} of {count} replicates have an undefined distance", mended + treeless);
    match (mended, treeless) {
        (0, 0) => {}
        (_, 0) => note(format_args!("{start}, which was {mending}")),
        (0, _) => note(format_args!("{start}, and count as trees that support no edge")),
        _ => note(format_args!(
            "{start}; in {mended} it was {mending}, and the other {treeless} have too few distances \
             for a tree, and support no edge"
        )),
    }
    tally.supported()
}
