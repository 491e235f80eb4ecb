//! Consistency on every kind of sample, in one call.

use std::fmt;

use super::failure::{Failure, Law};
use super::runner::{Round, Tried};
use super::sample::{FEWEST_LEAVES, Sample};
use super::{Harness, SampleKind};
use crate::join::Method;
use crate::text::Number;

impl Harness {
    /// Demands that `method` gives back a tree from its distances on every [`SampleKind`] that it
    /// can take: its labels, its splits of positive length, and their lengths. Any other edge must
    /// have length 0.
    ///
    /// # Errors
    ///
    /// The smallest counterexample that was found.
    ///
    /// # Example
    ///
    /// ```
    /// use neighbor_joining::{Agglomerator, harness::Harness};
    ///
    /// let report = Harness::new().cases(50).max_leaves(12).audit(&Agglomerator::bionj())?;
    /// assert!(report.to_string().contains("identical taxa"));
    /// # Ok::<(), neighbor_joining::harness::Failure>(())
    /// ```
    pub fn audit(&self, method: &dyn Method) -> Result<Audit, Failure> {
        let check = |sample: &Sample, matrix: &crate::DistanceMatrix| {
            self.judge(&method.build_tree(matrix.clone())?, sample, true)
        };
        let harness = self.with_all_kinds().of_methods();
        let tried =
            harness.run_counted(Law::Consistency, FEWEST_LEAVES, &Sample::additive, &check)?;
        Ok(Audit { tried, harness })
    }
}

/// What an [audit](Harness::audit) that passed has tried, and what not. `Display` and `Debug` print
/// it as a table.
#[derive(Clone, PartialEq, Eq)]
pub struct Audit {
    tried: Vec<Tried>,
    harness: Harness,
}

impl Audit {
    /// The number of trees that were built.
    pub fn case_count(&self) -> usize {
        self.tried.iter().map(|(_, cases, _)| cases).sum()
    }

    /// Whether there were samples of this kind.
    pub fn has_tried(&self, kind: SampleKind) -> bool {
        self.tried.iter().any(|(round, ..)| *round == Round::Of(kind))
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (tolerance, seed) = (Number(self.harness.share()), self.harness.seed);
        writeln!(
            f,
            "consistent on {} trees (tolerance {tolerance}, seed {seed})",
            self.case_count()
        )?;
        writeln!(f, "{:24}{:>6}  leaves", "tried", "cases")?;
        for (round, cases, leaves) in &self.tried {
            let name: &dyn fmt::Display = match round {
                Round::Plain => &"plain trees",
                Round::Of(kind) => kind,
                Round::Together => &"several of those",
            };
            writeln!(f, "{name:24}{cases:>6}  {} to {}", leaves.start(), leaves.end())?;
        }
        let most = self.tried.iter().map(|(.., leaves)| *leaves.end()).max().unwrap_or(0);
        write!(f, "not tried: noise, missing distances, fewer than 4 or more than {most} leaves")
    }
}

impl fmt::Debug for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
