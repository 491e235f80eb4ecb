//! A counterexample.

use std::fmt;

use crate::text::Number;
use crate::{DistanceMatrix, Tree};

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
    seed: u64,
}

impl Failure {
    pub(super) fn new(
        law: Law,
        Violation { join, detail }: Violation,
        tree: Tree,
        matrix: DistanceMatrix,
        seed: u64,
    ) -> Self {
        Self(Box::new(Report { law, join, detail, tree, matrix, seed }))
    }

    /// The law that was broken.
    pub fn law(&self) -> Law {
        self.0.law
    }

    /// The join at which it was broken, counting from 1, if it can be traced to one.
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

    /// The seed with which the same harness finds this case again.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { law, join, detail, tree, matrix, seed } = &*self.0;
        writeln!(f, "broken law: {law}")?;
        if let Some(join) = join {
            write!(f, "at join {join}: ")?;
        }
        writeln!(f, "{detail}\ntree: {tree}\nmatrix:")?;
        let cells = matrix.to_array().map(|&distance| Number(distance).to_string());
        let width = cells.iter().map(String::len).max().unwrap_or(0);
        for (label, row) in matrix.labels().iter().zip(cells.rows()) {
            write!(f, "{label:>4}")?;
            row.iter().try_for_each(|cell| write!(f, "  {cell:>width$}"))?;
            writeln!(f)?;
        }
        write!(f, "seed: {seed}")
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Failure {}
