//! From one data set to its tree, as the options say. Replicates go the same way.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use neighbor_joining::join::{self, ClusterSizeMu, IncompleteQ, LeastSquaresLengths, Mvr};
use neighbor_joining::linkage::{AverageLinkage, Linkage, weights_from_variances};
use neighbor_joining::refine::Refinement;
use neighbor_joining::sequence::{Alignment, LikelihoodWeights, Substitution, Undefined};
use neighbor_joining::{
    Agglomerator, DistanceMatrix, IncompleteMatrix, Progress, Result, Scalar, Tree, fit, subtree,
};

use super::args::{Args, Method, Refine, Search};
use crate::failure::tell;
use crate::progress::bar;
use crate::sequences::ModelName;

pub struct Recipe<'a> {
    args: &'a Args,
    variances: Option<&'a IncompleteMatrix>,
    /// Replicates are built without notes or progress bars.
    is_replicate: bool,
    /// The number of alignments in which a distance was undefined, and was capped or left missing.
    mended: AtomicUsize,
}

impl<'a> Recipe<'a> {
    pub fn new(
        args: &'a Args,
        variances: Option<&'a IncompleteMatrix>,
        is_replicate: bool,
    ) -> Self {
        Self { args, variances, is_replicate, mended: AtomicUsize::new(0) }
    }

    pub fn mended(&self) -> usize {
        self.mended.load(Ordering::Relaxed)
    }

    pub fn of_alignment<T: Scalar>(&self, alignment: &Alignment) -> Result<Tree> {
        let args = self.args;
        if args.subtree_size > 2 {
            let (size, is_k80) =
                (usize::from(args.subtree_size), args.sequences.model == Some(ModelName::K80));
            let substitution =
                if is_k80 { Substitution::k80_for(alignment)? } else { Substitution::Jc69 };
            let weights = LikelihoodWeights::with_deletion(
                alignment,
                size,
                substitution,
                args.sequences.deletion(),
            )?;
            let method = |sums: DistanceMatrix| self.refined(sums.into(), None);
            return subtree::join_watched(&weights, &method, self.watcher("weighing subtrees"));
        }
        let estimator = args.sequences.estimator(args.allow_missing);
        let matrix = estimator.distances::<T>(alignment)?;
        let was_capped = args.sequences.cap.is_some()
            && estimator.undefined(Undefined::Fail).distances::<f32>(alignment).is_err();
        self.mended
            .fetch_add(usize::from(was_capped || matrix.missing_count() > 0), Ordering::Relaxed);
        let own_variances =
            args.model_variances.then(|| estimator.variances(alignment)).transpose()?;
        self.refined(matrix, own_variances.as_ref().or(self.variances))
    }

    pub fn of_matrix<T: Scalar>(&self, matrix: IncompleteMatrix<T>) -> Result<Tree> {
        self.refined(matrix, self.variances)
    }

    fn refined<T: Scalar>(
        &self,
        matrix: IncompleteMatrix<T>,
        variances: Option<&IncompleteMatrix>,
    ) -> Result<Tree> {
        let refinement = match self.args.refine {
            None => return self.built(matrix, variances),
            Some(Refine::Nni) => Refinement::BalancedNni,
            Some(Refine::Spr) => Refinement::BalancedSpr,
            Some(Refine::OlsNni) => Refinement::LeastSquaresNni,
        };
        let start = self.built(matrix.to_precision::<T>()?, variances)?;
        let refined = refinement.refine_watched(
            &start,
            &matrix.into_complete()?,
            self.watcher("refining"),
        )?;
        if !self.is_replicate {
            tell(format_args!(
                "note: moves: {}, which took the length from {} to {}",
                refined.moves, refined.length_before, refined.length_after
            ));
        }
        Ok(refined.tree)
    }

    fn built<T: Scalar>(
        &self,
        mut matrix: IncompleteMatrix<T>,
        variances: Option<&IncompleteMatrix>,
    ) -> Result<Tree> {
        let (args, watcher) = (self.args, self.watcher("joining"));
        if !args.allow_missing {
            matrix = matrix.into_complete()?.into();
        }
        let method = match args.method {
            // With nothing missing, these are the ordinary methods.
            Method::Nj => Agglomerator::nj_star(),
            Method::Unj => {
                Agglomerator::new(IncompleteQ::new(), LeastSquaresLengths, ClusterSizeMu)
            }
            Method::Bionj => Agglomerator::bionj_star(),
            Method::Mvr => Agglomerator::mvr_star(match variances {
                Some(variances) => Mvr::with_variances(variances.to_precision()?),
                None => Mvr::with_power(args.variance_power.unwrap_or(2.0)),
            }),
            Method::Addtree => {
                let matrix = matrix.into_complete()?;
                return fit::least_squares(
                    &Agglomerator::addtree().build_watched(&matrix, watcher)?,
                    &matrix,
                );
            }
            Method::Upgma if variances.is_none() && matrix.missing_count() == 0 => {
                return classical(Linkage::Upgma, matrix, watcher);
            }
            Method::Upgma => {
                return average(&AverageLinkage::ordinary(), &matrix, variances, watcher);
            }
            Method::Generalized => {
                return average(&AverageLinkage::generalized(), &matrix, variances, watcher);
            }
            Method::Wpgma => return classical(Linkage::Wpgma, matrix, watcher),
            Method::Single => return classical(Linkage::Single, matrix, watcher),
            Method::Complete => return classical(Linkage::Complete, matrix, watcher),
        };
        let search = match args.search {
            Search::Auto => join::Search::Auto,
            Search::Exhaustive => join::Search::Exhaustive,
        };
        method.search(search).build_incomplete_watched(matrix, watcher)
    }

    fn watcher(&self, task: &'static str) -> impl FnMut(Progress) -> ControlFlow<()> + use<> {
        let mut bar = (!self.is_replicate).then(|| bar(task));
        move |progress| bar.as_mut().map_or(ControlFlow::Continue(()), |bar| bar(progress))
    }
}

fn classical<T: Scalar>(
    linkage: Linkage,
    matrix: IncompleteMatrix<T>,
    watcher: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Tree> {
    Ok(linkage.build_watched(matrix.into_complete()?, watcher)?.to_tree())
}

fn average<T: Scalar>(
    method: &AverageLinkage,
    matrix: &IncompleteMatrix<T>,
    variances: Option<&IncompleteMatrix>,
    watcher: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Tree> {
    let weights = variances.map(weights_from_variances).transpose()?;
    Ok(method.build_watched(matrix, weights.as_ref(), watcher)?.to_tree())
}
