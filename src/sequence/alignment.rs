//! Sequences of one length.

use crate::hardware::memory;
use crate::matrix::Labels;
use crate::{Error, Result};

/// What the symbols of an alignment stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alphabet {
    /// DNA or RNA: `A`, `C`, `G`, and `T` or `U`. The IUPAC codes `RYSWKMBDHVN`, and `X`, are unknown.
    Nucleotide,
    /// The 20 amino acids, `U` and `O`. `B`, `J`, `Z`, `X` and `*` are unknown.
    Protein,
    /// Characters of morphology or of languages: each digit and each letter is a state.
    Standard,
}

/// The state of a gap or an ambiguous symbol.
pub(super) const UNKNOWN: u8 = 0x80;
const INVALID: u8 = 0xff;
const GAPS: &[u8] = b"-?.~";

impl Alphabet {
    /// The state of each byte. Those of a transition, A and G or C and T, differ in the lowest bit.
    pub(super) fn states(self) -> [u8; 256] {
        let (known, unknown): (&[u8], &[u8]) = match self {
            Self::Nucleotide => (b"AGCTU", b"RYSWKMBDHVNX"),
            Self::Protein => (b"ACDEFGHIKLMNPQRSTVWYUO", b"BJZX*"),
            Self::Standard => (b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", b""),
        };
        let mut states = [INVALID; 256];
        unknown.iter().chain(GAPS).for_each(|&symbol| states[usize::from(symbol)] = UNKNOWN);
        for (&symbol, state) in known.iter().zip(0..) {
            states[usize::from(symbol)] =
                if self == Self::Nucleotide { u8::min(state, 3) } else { state };
        }
        states
    }

    /// The symbol that stands for any of `symbols`.
    pub(crate) fn code_for(self, symbols: &[u8]) -> u8 {
        let states = self.states();
        let bit = |symbol: &u8| 1 << states[usize::from(symbol.to_ascii_uppercase())].min(4);
        let set: usize = symbols.iter().map(bit).fold(0, |set, bit| set | bit);
        b"?AGRCMSVTWKDYHBN".get(set).copied().filter(|_| self == Self::Nucleotide).unwrap_or(b'?')
    }

    /// Nucleotides if nine letters in ten are bases, or if half are and all are IUPAC codes.
    fn of(counts: &[usize; 256]) -> Self {
        let count = |symbols: &[u8]| {
            symbols.iter().map(|&symbol| counts[usize::from(symbol)]).sum::<usize>()
        };
        let (bases, codes, others) = (count(b"ACGTU"), count(b"RYSWKMBDHV"), count(b"EFIJLOPQZ"));
        if bases >= 9 * (codes + others) || (others == 0 && bases >= codes) {
            Self::Nucleotide
        } else {
            Self::Protein
        }
    }
}

/// Whether `byte` is a symbol of some alphabet, in either case.
pub(crate) fn is_symbol(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'*' || GAPS.contains(&byte)
}

/// One or more named sequences of one length.
///
/// Letters are kept in upper case. `-`, `?`, `.` and `~` are gaps; gaps and ambiguous symbols count
/// as unknown in every computation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alignment {
    pub(crate) labels: Labels,
    alphabet: Alphabet,
    sites: usize,
    symbols: Vec<u8>,
}

impl Alignment {
    /// The alignment of these labels and sequences. The alphabet is nucleotides if nine letters in
    /// ten are bases, or if half are and all are IUPAC codes; otherwise protein.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewTaxa`], [`Error::DuplicateLabel`], [`Error::Unaligned`],
    /// [`Error::InvalidSymbol`]; [`Error::InvalidParameter`] if there are no sites.
    pub fn new<L: Into<String>, S: AsRef<[u8]>>(
        sequences: impl IntoIterator<Item = (L, S)>,
    ) -> Result<Self> {
        Self::collect(sequences, None)
    }

    /// As [`new`](Self::new), with the alphabet given.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn with_alphabet<L: Into<String>, S: AsRef<[u8]>>(
        sequences: impl IntoIterator<Item = (L, S)>,
        alphabet: Alphabet,
    ) -> Result<Self> {
        Self::collect(sequences, Some(alphabet))
    }

    pub(crate) fn collect<L: Into<String>, S: AsRef<[u8]>>(
        sequences: impl IntoIterator<Item = (L, S)>,
        alphabet: Option<Alphabet>,
    ) -> Result<Self> {
        let (mut labels, mut symbols, mut sites) = (Vec::<String>::new(), Vec::new(), None);
        for (label, sequence) in sequences {
            let (taxon, length) = (label.into(), sequence.as_ref().len());
            let expected = *sites.get_or_insert(length);
            if length != expected {
                return Err(Error::Unaligned { taxon, length, expected });
            }
            labels.push(taxon);
            memory::reserve(&mut symbols, length, "the alignment")?;
            symbols.extend(sequence.as_ref().iter().map(u8::to_ascii_uppercase));
        }
        Error::require_taxa(labels.len(), 1)?;
        let (labels, sites) = (Labels::distinct(labels)?, sites.unwrap_or(0));
        Error::require(sites > 0, "the number of sites", sites, "at least 1")?;

        let counts = histogram(&symbols);
        let alphabet = alphabet.unwrap_or_else(|| Alphabet::of(&counts));
        let states = alphabet.states();
        if counts.iter().zip(states).any(|(&count, state)| count > 0 && state == INVALID)
            && let Some(place) =
                symbols.iter().position(|&symbol| states[usize::from(symbol)] == INVALID)
        {
            let (taxon, site) = (labels[place / sites].clone(), place % sites + 1);
            return Err(Error::InvalidSymbol { taxon, site, symbol: char::from(symbols[place]) });
        }
        Ok(Self { labels, alphabet, sites, symbols })
    }

    /// The number of sequences, at least 1.
    pub fn taxon_count(&self) -> usize {
        self.labels.len()
    }

    /// The number of columns, at least 1.
    pub fn site_count(&self) -> usize {
        self.sites
    }

    /// The labels, in the order of the sequences.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// What the symbols stand for.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The sequences, in the order of the labels.
    pub fn sequences(&self) -> impl DoubleEndedIterator<Item = &[u8]> + ExactSizeIterator + Clone {
        self.symbols.chunks_exact(self.sites)
    }

    /// Reorders the sequences by the bytes of their labels, as
    /// [`DistanceMatrix::sort_taxa`](crate::DistanceMatrix::sort_taxa) does.
    pub fn sort_taxa(&mut self) {
        self.permute(&self.labels.sorted_order());
    }

    /// The number of sites that all sequences know, which are those that
    /// [`Deletion::Complete`](super::Deletion::Complete) leaves.
    pub fn complete_site_count(&self) -> usize {
        let (states, mut complete) = (self.alphabet.states(), vec![true; self.sites]);
        for sequence in self.sequences() {
            for (complete, &symbol) in complete.iter_mut().zip(sequence) {
                *complete &= states[usize::from(symbol)] < UNKNOWN;
            }
        }
        complete.into_iter().filter(|&complete| complete).count()
    }

    /// Moves taxon `order[k]` to position `k`, in place.
    pub(crate) fn permute(&mut self, order: &[usize]) {
        let mut rows: Vec<&mut [u8]> = self.symbols.chunks_exact_mut(self.sites).collect();
        crate::matrix::for_each_swap(order, |a, b| {
            if let Ok([a, b]) = rows.get_disjoint_mut([a, b]) {
                a.swap_with_slice(b);
            }
        });
        self.labels = self.labels.pick(order);
    }

    /// The alignment of one or more `columns`, which may repeat.
    pub(crate) fn with_columns(&self, columns: &[usize]) -> Result<Self> {
        let mut symbols = Vec::new();
        memory::reserve(&mut symbols, columns.len() * self.taxon_count(), "a replicate")?;
        self.sequences()
            .for_each(|sequence| symbols.extend(columns.iter().map(|&column| sequence[column])));
        let (labels, alphabet) = (self.labels.clone(), self.alphabet);
        Ok(Self { labels, alphabet, sites: columns.len(), symbols })
    }

    /// The frequencies of A, G, C and T among the known bases.
    pub(super) fn base_frequencies(&self) -> [f64; 4] {
        let mut bases = [0.0; 4];
        for (count, state) in histogram(&self.symbols).into_iter().zip(self.alphabet.states()) {
            if let Some(total) = bases.get_mut(usize::from(state)) {
                *total += count as f64;
            }
        }
        bases.map(|count| count / bases.iter().sum::<f64>())
    }
}

fn histogram(symbols: &[u8]) -> [usize; 256] {
    let mut counts = [0; 256];
    symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    counts
}
