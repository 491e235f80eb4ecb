//! Sequences that evolve along a tree.

use super::Simulator;
use crate::sequence::{Alignment, Alphabet, Substitution};
use crate::{Error, Result, Tree};

impl Simulator {
    /// DNA sequences of so many `sites` that evolve along `tree`, whose lengths are expected
    /// substitutions per site. Sequence `i` is that of leaf `i`, and has its label.
    ///
    /// # Errors
    ///
    /// [`Error::MissingLength`], [`Error::DuplicateLabel`], [`Error::OutOfMemory`];
    /// [`Error::InvalidParameter`] for no sites, a negative length or a κ that is not positive.
    pub fn sequences(
        &mut self,
        tree: &Tree,
        sites: usize,
        substitution: Substitution,
    ) -> Result<Alignment> {
        let (rates, lengths) = (substitution.decay_rates()?, tree.required_lengths()?);
        Error::require(sites > 0, "the number of sites", sites, "at least 1")?;
        lengths.iter().try_for_each(|&length| {
            Error::require(length >= 0.0, "an edge length", length, "0 or more")
        })?;
        let mut states: Vec<u8> = Vec::new();
        if sites
            .checked_mul(tree.node_count())
            .is_none_or(|bytes| states.try_reserve_exact(bytes).is_err())
        {
            return Err(Error::OutOfMemory {
                taxa: tree.leaf_count(),
                bytes: sites as u128 * tree.node_count() as u128,
            });
        }

        // The sequences lie in reverse order of their nodes, so each comes after its parent's.
        let start = |node: usize| (tree.root_index() - node) * sites;
        states.extend((0..sites).map(|_| self.random.below(4) as u8));
        for node in (0..tree.root_index()).rev() {
            let [base, class] = rates.map(|rate| (-rate * lengths[node]).exp());
            // The chances of staying, of that or a transition, and of those or one transversion.
            let bounds = [0.25 + class / 4.0 + base / 2.0, 0.5 + class / 2.0, 0.75 + class / 4.0];
            states.extend_from_within(start(tree.parents[node])..start(tree.parents[node]) + sites);
            for state in &mut states[start(node)..] {
                let draw = self.random.unit();
                *state ^= bounds.iter().filter(|&&bound| draw >= bound).count() as u8;
            }
        }
        states.iter_mut().for_each(|state| *state = b"AGCT"[usize::from(*state)]);
        Alignment::with_alphabet(
            tree.labels().iter().zip(states.chunks(sites).rev()),
            Alphabet::Nucleotide,
        )
    }
}
