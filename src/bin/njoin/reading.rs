//! The options for reading, and the advice that names them.

use std::io::Read;

use clap::ValueEnum;
use neighbor_joining::io::{Content, Format, ReadCause, Reader, Warning};
use neighbor_joining::sequence::Alphabet;
use neighbor_joining::{Error, Symmetry};

use crate::flags::Given;

/// How the main input is read.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// The format of the input [default: detected]
    #[arg(long, value_enum)]
    format: Option<FormatName>,

    /// The values are similarities from 0 to 100: read each s as the distance (100 - s)/100
    #[arg(long)]
    percent_identity: bool,

    /// Take the mean where the two directions of a pair differ
    #[arg(long)]
    symmetrize: bool,

    /// Accept negative distances
    #[arg(long)]
    allow_negative: bool,

    /// Take only the first word of a FASTA header as the name
    #[arg(long)]
    first_word: bool,

    /// What the letters of an alignment are [default: detected]
    #[arg(long, value_enum)]
    alphabet: Option<AlphabetName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    #[value(alias = "lower")]
    Phylip,
    #[value(alias = "tsv", alias = "csv")]
    Table,
    Long,
    Nexus,
    Mega,
    Clustal,
    Fasta,
    PhylipAlignment,
    Newick,
}

#[derive(Clone, Copy, ValueEnum)]
enum AlphabetName {
    #[value(alias = "rna")]
    Dna,
    Protein,
}

impl ReadArgs {
    pub fn configure<R: Read>(&self, reader: Reader<R>) -> Reader<R> {
        let mut reader = reader
            .symmetry(if self.symmetrize { Symmetry::Average } else { Symmetry::default() })
            .allow_negative(self.allow_negative)
            .percent_identity(self.percent_identity)
            .first_word(self.first_word);
        if let Some(format) = self.format {
            reader = reader.format(match format {
                FormatName::Phylip => Format::Phylip,
                FormatName::Table => Format::Table,
                FormatName::Long => Format::Long,
                FormatName::Nexus => Format::Nexus,
                FormatName::Mega => Format::Mega,
                FormatName::Clustal => Format::Clustal,
                FormatName::Fasta => Format::Fasta,
                FormatName::PhylipAlignment => Format::PhylipAlignment,
                FormatName::Newick => Format::Newick,
            });
        }
        if let Some(alphabet) = self.alphabet {
            reader = reader.alphabet(match alphabet {
                AlphabetName::Dna => Alphabet::Nucleotide,
                AlphabetName::Protein => Alphabet::Protein,
            });
        }
        reader
    }

    /// Warns of the options that mean nothing for this kind of input.
    pub fn review(&self, given: &Given<'_>, format: Format, content: Content) {
        let of_matrices = ["percent-identity", "symmetrize", "allow-negative"];
        given.needless_unless(
            content == Content::Matrices,
            &of_matrices,
            "unless a matrix is read",
        );
        let can_be_negative = content != Content::Matrices || !self.percent_identity;
        given.needless_unless(can_be_negative, &["allow-negative"], "on identities");
        given.needless_unless(format == Format::Fasta, &["first-word"], "unless FASTA is read");
        let has_letters = content == Content::Alignments;
        given.needless_unless(has_letters, &["alphabet"], "unless an alignment is read");
    }

    pub fn hint(&self, error: &Error) -> Option<&'static str> {
        match error {
            Error::Read(error) => match &error.cause {
                ReadCause::Negative { .. } => Some("--allow-negative accepts negative distances"),
                ReadCause::Similarities { .. } => {
                    Some("--percent-identity turns them into distances")
                }
                _ => None,
            },
            Error::Asymmetric { .. } => Some("--symmetrize takes the mean of the two directions"),
            _ => None,
        }
    }

    pub fn advice(&self, warning: &Warning) -> Option<&'static str> {
        match warning {
            Warning::LooksLikeIdentities => Some("--percent-identity converts them"),
            Warning::RoundedWholeNumbers => Some("--precision f64 keeps them"),
            _ => None,
        }
    }
}
