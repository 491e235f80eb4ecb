//! A report as text.

use std::fmt;

use super::{Condition, Report};
use crate::text::{Names, Number};

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "taxa: {}\npairs: {}",
            self.taxa,
            (self.taxa as u128).pow(2).saturating_sub(self.taxa as u128) / 2
        )?;
        writeln!(
            f,
            "missing pairs: {}\nidentical pairs: {}\n",
            self.missing_pairs, self.identical_pairs
        )?;
        describe(f, "triangle inequality", "triples", &self.triangle)?;
        describe(f, "ultrametric condition", "triples", &self.ultrametric)?;
        describe(f, "four-point condition", "quartets", &self.four_point)?;
        let digits = digits(f);
        let share = |value: Option<f64>| {
            value.map_or("undefined".to_owned(), |value| format!("{value:.digits$}"))
        };
        writeln!(f, "\nmean delta (0 for a tree, 0.5 for noise): {}", share(self.mean_delta))?;
        writeln!(f, "explained variance, additive tree: {}", share(self.additive_fit))?;
        writeln!(f, "explained variance, ultrametric tree: {}", share(self.ultrametric_fit))?;
        if !self.worst_taxa.is_empty() {
            writeln!(f, "taxa that fit worst (root-mean-square residual):")?;
        }
        self.worst_taxa.iter().try_for_each(|(taxon, error)| {
            writeln!(f, "  {taxon:?}: {}", rounded(*error, digits))
        })?;
        write!(f, "\nas a rule of thumb: {}", self.verdict())
    }
}

impl Report {
    fn verdict(&self) -> &'static str {
        let (Some(additive), Some(delta)) = (self.additive_fit, self.mean_delta) else {
            return "there are too few different, linked distances to judge";
        };
        let is_clock_like = self.ultrametric_fit.is_some_and(|clock| additive - clock < 0.02);
        match () {
            () if additive < 0.8 => {
                "a tree does not suit these distances (it explains less than 80%)"
            }
            () if delta > 0.35 => {
                "a tree fits, but as a star would: the quartets show little branching (delta is above 0.35)"
            }
            () if additive < 0.95 => {
                "a tree is a rough summary of these distances (it explains 80% to 95%)"
            }
            () if is_clock_like => {
                "a tree suits these distances, and so does a clock (within 2 points of the tree)"
            }
            () => {
                "a tree suits these distances, but a clock does less well; prefer an unrooted method"
            }
        }
    }
}

fn describe(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    sets: &str,
    condition: &Condition,
) -> fmt::Result {
    let Condition { tried, sampled, violations, worst } = condition;
    let (how, percent) = (
        if *sampled { "randomly sampled " } else { "" },
        100.0 * *violations as f64 / (*tried).max(1) as f64,
    );
    writeln!(f, "{name}: violated by {violations} of {tried} {how}{sets} ({percent:.1}%)")?;
    worst.iter().try_for_each(|witness| {
        writeln!(f, "  by {}: {}", rounded(witness.excess, digits(f)), Names(&witness.taxa))
    })
}

fn digits(f: &fmt::Formatter<'_>) -> usize {
    f.precision().unwrap_or(4)
}

fn rounded(value: f64, digits: usize) -> Number {
    Number(crate::text::to_digits(value, digits))
}
