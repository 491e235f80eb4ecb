//! From one data set to its tree, as the plan says. Replicates go the same way.

use std::cell::Cell;

use neighbor_joining::insertion::Insertion;
use neighbor_joining::join::{ClusterSizeMu, IncompleteQ, LeastSquaresLengths, Mvr};
use neighbor_joining::linkage::{AverageLinkage, Linkage, weights_from_variances};
use neighbor_joining::sequence::{Alignment, LikelihoodWeights, Model, Substitution, Undefined};
use neighbor_joining::source::Source;
use neighbor_joining::{
    Agglomerator, DistanceMatrix, IncompleteMatrix, Result, Scalar, Tree, fit, subtree,
};

use super::plan::{Builder, Plan, Variances};
use crate::characters::Characters;
use crate::distances::Mended;
use crate::failure::{note, warn};
use crate::progress::Task;

/// The bounds of [`Substitution::k80_for`].
const KAPPA_BOUNDS: [f64; 2] = [0.01, 100.0];

#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub plan: &'a Plan,
    /// Replicates are built without notes or progress bars.
    pub is_replicate: bool,
}

/// The moves of a refinement, and the length before them.
type Moves = Option<(usize, f64)>;

impl Recipe<'_> {
    /// The tree, and whether a distance was undefined on the way to it.
    pub fn of_characters<T: Scalar>(self, data: &impl Characters) -> Result<(Tree, bool)> {
        let measure = &self.plan.measure;
        if self.plan.needs_no_matrix() {
            let (tree, mended) = measure.observing(data, None, |source| self.inserted(source))?;
            if !self.is_replicate {
                measure.report_questions(mended);
            }
            return Ok((tree, mended.undefined > 0));
        }
        let (matrix, mended): (_, Mended) = measure.distances::<T>(data, self.task("distances"))?;
        if !self.is_replicate {
            measure.report_pairs(mended);
        }
        let matrix = measure.filled(matrix, !self.is_replicate)?;
        let tree = match (data.alignment(), self.plan.subtree_size, &self.plan.variances) {
            // The distances have shown that no pair is saturated.
            (Some(alignment), Some(size), _) => self.of_subtrees(alignment, size)?,
            (Some(alignment), None, Some(Variances::OfTheModel)) => {
                let _task = self.task("variances");
                self.reported(matrix, Some(&measure.estimator().variances(alignment)?))?
            }
            _ => self.reported(matrix, self.given_variances())?,
        };
        Ok((tree, mended.undefined > 0))
    }

    pub fn of_matrix<T: Scalar>(self, matrix: IncompleteMatrix<T>) -> Result<Tree> {
        let matrix = self.plan.measure.filled(matrix, !self.is_replicate)?;
        let missing = matrix.missing_count();
        if missing > 0
            && matrix.taxon_count() > 500
            && self.plan.is_cubic_with_holes()
            && !self.is_replicate
        {
            note(
                "with missing distances the time grows as the cube of the taxa; --fill estimate is fast",
            );
        }
        let tree = self.reported(matrix, self.given_variances())?;
        if missing > 0 && !self.is_replicate {
            note(format_args!("missing distances that the tree was built without: {missing}"));
        }
        Ok(tree)
    }

    pub fn given_variances(&self) -> Option<&IncompleteMatrix> {
        match &self.plan.variances {
            Some(Variances::Given(variances)) => Some(variances),
            _ => None,
        }
    }

    fn of_subtrees(self, alignment: &Alignment, size: usize) -> Result<Tree> {
        let measure = &self.plan.measure;
        let substitution = match measure.model {
            Some(Model::K80) => Substitution::k80_for(alignment)?,
            _ => Substitution::Jc69,
        };
        let weights =
            LikelihoodWeights::with_deletion(alignment, size, substitution, measure.deletion)?;
        let moves = Cell::new(None);
        let method = |sums: DistanceMatrix| {
            let (tree, made) = self.refined(sums.into(), None)?;
            moves.set(made);
            Ok(tree)
        };
        let tree =
            subtree::join_watched(&weights, &method, self.task("weighing subtrees").watcher())?;
        if self.is_replicate {
            return Ok(tree);
        }
        if let Substitution::K80 { kappa } = substitution
            && KAPPA_BOUNDS.contains(&kappa)
        {
            note(format_args!(
                "the ratio of transitions to transversions is at its bound: {kappa}"
            ));
        }
        if weights.has_reached_bound() {
            warn(
                "an edge of some subtree is at the bound of 5, so the lengths are not to be trusted",
            );
        }
        // The length before the moves is that of the sums, which is on another scale.
        if let Some((moves, _)) = moves.get() {
            note(format_args!("moves: {moves}, which took the length to {}", tree.total_length()));
        }
        Ok(tree)
    }

    fn reported<T: Scalar>(
        self,
        matrix: IncompleteMatrix<T>,
        variances: Option<&IncompleteMatrix>,
    ) -> Result<Tree> {
        let (tree, moves) = self.refined(matrix, variances)?;
        if let Some((moves, before)) = moves.filter(|_| !self.is_replicate) {
            let after = tree.total_length();
            note(format_args!("moves: {moves}, which took the length from {before} to {after}"));
        }
        Ok(tree)
    }

    fn refined<T: Scalar>(
        self,
        matrix: IncompleteMatrix<T>,
        variances: Option<&IncompleteMatrix>,
    ) -> Result<(Tree, Moves)> {
        let Some(refinement) = self.plan.refinement else {
            return Ok((self.built(matrix, variances)?, None));
        };
        let watcher = self.task("refining").watcher();
        let start = self.built(matrix.to_precision::<T>()?, variances)?;
        let refined = refinement.refine_watched(&start, &matrix.into_complete()?, watcher)?;
        Ok((refined.tree, Some((refined.moves, refined.length_before))))
    }

    fn built<T: Scalar>(
        self,
        mut matrix: IncompleteMatrix<T>,
        variances: Option<&IncompleteMatrix>,
    ) -> Result<Tree> {
        let watcher = self.task("joining").watcher();
        if self.plan.measure.undefined != Undefined::Missing
            && !matches!(self.plan.builder, Builder::Insertion)
        {
            matrix = matrix.into_complete()?.into();
        }
        let is_plain = variances.is_none() && matrix.missing_count() == 0;
        let average = |method: AverageLinkage, watcher| {
            let weights = variances.map(weights_from_variances).transpose()?;
            Ok(method.build_watched(&matrix, weights.as_ref(), watcher)?.to_tree())
        };
        let (method, search) = match self.plan.builder {
            // With nothing missing, these are the ordinary methods.
            Builder::Nj(search) => (Agglomerator::nj_star(), search),
            Builder::Unj(search) => {
                (Agglomerator::new(IncompleteQ::new(), LeastSquaresLengths, ClusterSizeMu), search)
            }
            Builder::Bionj(search) => (Agglomerator::bionj_star(), search),
            Builder::Mvr(search, power) => {
                let given = variances.map(IncompleteMatrix::to_precision).transpose()?;
                let mvr = given.map_or(Mvr::with_power(power), Mvr::with_variances);
                (Agglomerator::mvr_star(mvr), search)
            }
            Builder::Insertion => {
                drop(watcher);
                return self.inserted(&matrix);
            }
            Builder::Addtree => {
                let matrix = matrix.into_complete()?;
                let tree = Agglomerator::addtree().build_watched(&matrix, watcher)?;
                return fit::least_squares(&tree, &matrix);
            }
            Builder::Linkage(Linkage::Upgma) if !is_plain => {
                return average(AverageLinkage::ordinary(), watcher);
            }
            Builder::Generalized => return average(AverageLinkage::generalized(), watcher),
            Builder::Linkage(linkage) => {
                return Ok(linkage.build_watched(matrix.into_complete()?, watcher)?.to_tree());
            }
        };
        method.search(search).build_incomplete_watched(matrix, watcher)
    }

    fn inserted(self, source: &dyn Source) -> Result<Tree> {
        let insertion = Insertion::new().watcher(self.task("inserting").watcher());
        self.plan.start.iter().fold(insertion, Insertion::starting_from).build(source)
    }

    fn task(self, name: &'static str) -> Task {
        if self.is_replicate { Task::hidden() } else { Task::new(name) }
    }
}
