//! A counterexample.

use std::fmt;

use super::sample::Sample;
use crate::text::Number;
use crate::{DistanceMatrix, Tree};

/// A report leaves out a larger matrix, which `Failure::matrix` still gives.
const MOST_ROWS_SHOWN: usize = 16;

/// What a [`Harness`](super::Harness) checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// Bryant's Q1: on additive data, every pair with the least score is a cherry.
    CherryPicking,
    /// Bryant's Q2: reordering the taxa reorders the scores, and changes nothing else.
    Equivariance,
    /// Bryant's Q3: the scores are linear in the distances.
    Linearity,
    /// A criterion's `select` gives a pair with the least score.
    Search,
    /// An estimator gives a cherry its true lengths.
    Estimator,
    /// A reduction gives the distances of the tree without the cherry.
    Reduction,
    /// A method gives back a tree and its lengths from its distances.
    Consistency,
    /// A method gives back the topology from distances off by less than half the shortest edge.
    SafetyRadius,
    /// Exact weights of subtrees on m leaves give back a tree with 2m − 1 leaves or more.
    SubtreeConsistency,
    /// A method gives back the topology of a tree from its distances.
    Topology,
    /// A source gives each subset of a tree's leaves the length of the subtree that spans it.
    SubtreeWeights,
    /// A component or a method does what a reference does, on noisy data.
    Agreement,
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CherryPicking => "Q1 (the criterion picks a cherry)",
            Self::Equivariance => "Q2 (the order of the taxa does not matter)",
            Self::Linearity => "Q3 (the criterion is linear)",
            Self::Search => "the search agrees with the scores",
            Self::Estimator => "the estimator is exact",
            Self::Reduction => "the reduction is admissible",
            Self::Consistency => "the method is consistent",
            Self::SafetyRadius => "the method has Atteson's radius of 1/2",
            Self::SubtreeConsistency => "joining from subtree weights is consistent",
            Self::Topology => "the method finds the topology",
            Self::SubtreeWeights => "the weights are those of the subtrees",
            Self::Agreement => "it agrees with the reference",
        })
    }
}

/// What went wrong on one case.
pub(super) struct Violation {
    pub(super) join: Option<usize>,
    pub(super) detail: String,
}

impl Violation {
    pub(super) fn new(detail: String) -> Self {
        Self { join: None, detail }
    }

    pub(super) fn before_any_join(detail: String) -> Self {
        Self { join: Some(1), detail }
    }
}

impl From<crate::Error> for Violation {
    fn from(error: crate::Error) -> Self {
        Self::new(format!("it failed: {error}"))
    }
}

/// A shrunk case on which a law does not hold.
///
/// `Display` and `Debug` both print all of it, so `unwrap` and `?` give a readable report.
#[derive(Clone)]
pub struct Failure(Box<Report>);

#[derive(Clone)]
struct Report {
    law: Law,
    join: Option<usize>,
    detail: String,
    tree: Tree,
    matrix: DistanceMatrix,
    missing: Vec<[usize; 2]>,
    seed: u64,
    /// Whether shrinking ended before its budget did.
    is_least: bool,
}

impl Failure {
    pub(super) fn new(
        law: Law,
        Violation { join, detail }: Violation,
        sample: &Sample,
        matrix: DistanceMatrix,
        seed: u64,
        is_least: bool,
    ) -> Self {
        let (tree, missing) = (sample.truth(), sample.holes.clone());
        Self(Box::new(Report { law, join, detail, tree, matrix, missing, seed, is_least }))
    }

    /// The law that was broken.
    pub fn law(&self) -> Law {
        self.0.law
    }

    /// The join at which it was broken, counting from 1, if it can be traced to one. Linking the
    /// last three nodes counts as a join.
    pub fn join(&self) -> Option<usize> {
        self.0.join
    }

    /// The tree from which the matrix was made.
    pub fn tree(&self) -> &Tree {
        &self.0.tree
    }

    /// The matrix that the component was given; for subtree weights, the path lengths of the tree.
    pub fn matrix(&self) -> &DistanceMatrix {
        &self.0.matrix
    }

    /// The pairs of rows of that matrix whose distances were withheld, in a sample of the kind
    /// [`Missing`](super::SampleKind::Missing).
    pub fn missing_pairs(&self) -> &[[usize; 2]] {
        &self.0.missing
    }

    /// The seed with which the same harness finds this case again.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { law, join, detail, tree, matrix, seed, is_least, .. } = &*self.0;
        writeln!(f, "broken law: {law}")?;
        if let Some(join) = join {
            write!(f, "at join {join}: ")?;
        }
        writeln!(f, "{detail}\ntree: {tree}")?;
        match matrix.taxon_count() {
            ..=MOST_ROWS_SHOWN => self.write_matrix(f)?,
            taxa => writeln!(f, "matrix: {taxa} taxa")?,
        }
        if !is_least {
            writeln!(f, "shrinking ran out of its budget, so a simpler case may fail too")?;
        }
        write!(f, "seed: {seed}")
    }
}

impl Failure {
    fn write_matrix(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { matrix, missing, .. } = &*self.0;
        let mut cells = matrix.to_array().map(|&distance| Number(distance).to_string());
        for &[i, j] in missing {
            (cells[(i, j)], cells[(j, i)]) = ("NA".into(), "NA".into());
        }
        let width = cells.iter().map(String::len).max().unwrap_or(0);
        let margin = matrix.labels().iter().map(|label| label.chars().count()).fold(4, usize::max);
        writeln!(f, "matrix:")?;
        for (label, row) in matrix.labels().iter().zip(cells.rows()) {
            write!(f, "{label:>margin$}")?;
            row.iter().try_for_each(|cell| write!(f, "  {cell:>width$}"))?;
            writeln!(f)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Failure {}
