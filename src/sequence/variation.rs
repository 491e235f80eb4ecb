//! Parting the columns that vary from those that have one state wherever they are known.
//!
//! Long genomes of one species vary in few columns. Of the others, a pair needs only the number
//! that both know, and that follows from their runs of unknown sites.

use std::ops::Range;

use super::alignment::{Alignment, Store};
use super::alphabet::UNKNOWN;

/// A row is compared with the consensus in stretches of so many sites.
const STRETCH: usize = 64;
/// A run of unknown sites costs a pair as much as so many columns do.
const SITES_FOR_A_RUN: usize = 512;
/// In place of a state, for a column with two or with an ambiguity code.
const VARIES: u8 = UNKNOWN + 1;

pub(super) struct Variation {
    /// The state of each column.
    states: Vec<u8>,
    /// For each row, its runs of sites that say nothing.
    gaps: Vec<Vec<Range<usize>>>,
}

impl Variation {
    /// `None` if so much varies that there is nothing to gain.
    pub(super) fn of(store: &Store) -> Option<Self> {
        let (sites, state_of) = (store.sites, store.alphabet.states());
        // Where no symbol is known yet, the consensus equals none.
        let (mut consensus, mut states) = (vec![0; sites], vec![UNKNOWN; sites]);
        let (mut gaps, mut varying, mut runs) = (Vec::new(), 0, 0);
        for row in &store.rows {
            let mut own = Vec::<Range<usize>>::new();
            for start in (0..sites).step_by(STRETCH) {
                let stretch = start..sites.min(start + STRETCH);
                if row[stretch.clone()] == consensus[stretch.clone()] {
                    continue;
                }
                for site in stretch {
                    match (state_of[usize::from(row[site])], states[site]) {
                        (UNKNOWN, _) => add_run(&mut own, site..site + 1),
                        (state @ ..UNKNOWN, UNKNOWN) => {
                            (states[site], consensus[site]) = (state, row[site])
                        }
                        (state, known) if known == VARIES || state == known => {}
                        _ => (states[site], varying) = (VARIES, varying + 1),
                    }
                }
            }
            runs += own.len();
            gaps.push(own);
            if varying + SITES_FOR_A_RUN * runs / store.rows.len() > sites / 2 {
                return None;
            }
        }
        Some(Self { states, gaps })
    }
}

fn add_run(runs: &mut Vec<Range<usize>>, run: Range<usize>) {
    match runs.last_mut() {
        _ if run.is_empty() => {}
        Some(last) if last.end == run.start => last.end = run.end,
        _ => runs.push(run),
    }
}

/// Constant columns, numbered from 0.
#[derive(Clone, Debug)]
pub(super) struct Constant {
    pub(super) count: usize,
    /// For each taxon, the runs of them that it does not know.
    pub(super) gaps: Vec<Vec<Range<usize>>>,
}

impl Constant {
    /// The number that both taxa know.
    #[inline]
    pub(super) fn shared(&self, i: usize, j: usize) -> usize {
        let (mut a, mut b) = (&self.gaps[i][..], &self.gaps[j][..]);
        let (mut unknown, mut reached) = (0, 0);
        loop {
            let is_first = b.first().is_none_or(|b| a.first().is_some_and(|a| a.start < b.start));
            let Some(run) = (if is_first { &mut a } else { &mut b }).split_off_first() else {
                return self.count - unknown;
            };
            unknown += run.end.saturating_sub(run.start.max(reached));
            reached = run.end.max(reached);
        }
    }
}

/// The sites of an alignment, as columns of its store.
pub(super) struct Parted {
    /// Those to be compared one by one; `None` for all that the store has.
    pub(super) columns: Option<Vec<usize>>,
    /// The others: in one class, in one for each state, or in none if there are none.
    pub(super) constant: Vec<Constant>,
}

impl Parted {
    pub(super) fn whole(alignment: &Alignment) -> Self {
        Self { columns: alignment.columns.as_deref().cloned(), constant: Vec::new() }
    }

    pub(super) fn new(alignment: &Alignment, by_state: bool) -> Self {
        let Some(variation) = alignment.store.variation() else { return Self::whole(alignment) };
        let (mut varying, mut classes) = (Vec::new(), vec![Vec::new()]);
        for column in alignment.stored_columns() {
            match variation.states[column] {
                VARIES => varying.push(column),
                UNKNOWN => {}
                state => {
                    let class = if by_state { usize::from(state) } else { 0 };
                    classes.resize(classes.len().max(class + 1), Vec::new());
                    classes[class].push(column);
                }
            }
        }
        let constant = |columns: Vec<usize>| {
            let rank = |site: usize| columns.partition_point(|&column| column < site);
            let gaps = alignment.rows.iter().map(|&row| {
                let mut runs = Vec::new();
                variation.gaps[row]
                    .iter()
                    .for_each(|gap| add_run(&mut runs, rank(gap.start)..rank(gap.end)));
                runs
            });
            Constant { count: columns.len(), gaps: gaps.collect() }
        };
        Self { columns: Some(varying), constant: classes.into_iter().map(constant).collect() }
    }

    pub(super) fn width(&self, alignment: &Alignment) -> usize {
        self.columns.as_ref().map_or(alignment.store.sites, Vec::len)
    }

    /// Fills `coded`, as far as there are any, with the `codes` of the symbols of a `row` of the
    /// store that are to be compared, from the `first` of them on.
    pub(super) fn code(&self, row: &[u8], first: usize, codes: &[u8; 256], coded: &mut [u8]) {
        let put = |(code, symbol): (&mut u8, &u8)| *code = codes[usize::from(*symbol)];
        match &self.columns {
            Some(columns) => {
                coded.iter_mut().zip(columns[first..].iter().map(|&at| &row[at])).for_each(put)
            }
            None => coded.iter_mut().zip(&row[first..]).for_each(put),
        }
    }
}
