//! The taxa of a block, and the ways in which other blocks refer to them.

use std::collections::HashMap;

#[derive(Clone, Debug, Default)]
pub(super) struct Taxa {
    pub(super) title: Option<String>,
    pub(super) names: Vec<String>,
    exact: HashMap<String, usize>,
    /// `None` where two names fold alike.
    folded: HashMap<String, Option<usize>>,
}

/// To NEXUS, letter case does not matter, and an underscore is a blank.
pub(super) fn fold(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}

impl Taxa {
    pub(super) fn new(title: Option<String>, names: Vec<String>) -> Self {
        let mut folded = HashMap::new();
        for (taxon, name) in names.iter().enumerate() {
            folded.entry(fold(name)).and_modify(|known| *known = None).or_insert(Some(taxon));
        }
        Self { title, exact: names.iter().cloned().zip(0..).collect(), folded, names }
    }

    /// The name of the taxon that `word` spells, in whichever way.
    pub(super) fn spelling(&self, word: &str) -> Option<&String> {
        let taxon = self.exact.get(word).copied().or_else(|| *self.folded.get(&fold(word))?)?;
        self.names.get(taxon)
    }

    /// The name of the taxon that `word` spells or, failing that, numbers.
    pub(super) fn resolve(&self, word: &str) -> Option<&String> {
        let is_number = word.starts_with(|c| ('1'..='9').contains(&c));
        let number = word.parse::<usize>().ok().filter(|_| is_number);
        self.spelling(word).or_else(|| self.names.get(number? - 1))
    }
}
