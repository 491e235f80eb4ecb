//! The formats that can be read.

use std::fmt;

/// A format that a [`Reader`](super::Reader) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A PHYLIP matrix, or the triangle of mash, FastANI or skani.
    Phylip,
    /// A square or a triangle between tabs, commas, semicolons or blanks.
    Table,
    /// Two names and a value on each line.
    Long,
    /// Distances, characters or trees in NEXUS.
    Nexus,
    /// Distances or sequences as MEGA exports them.
    Mega,
    /// Clustal's percent identity matrix.
    Clustal,
    /// Aligned FASTA.
    Fasta,
    /// A PHYLIP alignment.
    PhylipAlignment,
    /// Trees in Newick.
    Newick,
    /// NumPy's `.npy`: a square, or a condensed upper triangle.
    Npy,
    /// An alignment as Clustal writes it.
    ClustalAlignment,
    /// Alignments in Stockholm, as from Pfam, Rfam or HMMER.
    Stockholm,
    /// Allele profiles, as from chewBBACA or EnteroBase.
    Profiles,
    /// Genotypes in VCF.
    Vcf,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Phylip => "a PHYLIP matrix",
            Self::Table => "a table",
            Self::Long => "a list of pairs",
            Self::Nexus => "NEXUS",
            Self::Mega => "MEGA",
            Self::Clustal => "Clustal's identity matrix",
            Self::Fasta => "FASTA",
            Self::PhylipAlignment => "a PHYLIP alignment",
            Self::Newick => "Newick",
            Self::Npy => "a NumPy array",
            Self::ClustalAlignment => "a Clustal alignment",
            Self::Stockholm => "Stockholm",
            Self::Profiles => "allele profiles",
            Self::Vcf => "VCF",
        })
    }
}
