//! The options for reading, and the advice that names them.

use std::io::Read;

use clap::ValueEnum;
use neighbor_joining::io::{
    Column, Content, Dot, Format, Layout, ReadCause, Reader, Triangle, Values, Warning,
};
use neighbor_joining::sequence::Alphabet;
use neighbor_joining::{Error, IncompleteMatrix, Result, Scalar, Symmetry, fill};

use crate::distances::pairs;
use crate::failure::{Failure, note, warn};
use crate::flags::Given;
use crate::input::Source;
use crate::lists;
use crate::progress::Task;

/// Two triangles that differ by less than this share estimate the same thing.
const NOISE: f64 = 0.2;

/// How the main input is read.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// The format of the input [default: detected]
    #[arg(long, value_enum)]
    format: Option<FormatName>,

    /// The values are similarities from 0 to 100: read each s as the distance (100 - s)/100
    #[arg(long)]
    percent_identity: bool,

    /// The values are similarities from 0 to 1: read each s as the distance 1 - s
    #[arg(long, conflicts_with = "percent_identity")]
    similarity: bool,

    /// The values are distances, whatever their heading or their program suggests
    #[arg(long, conflicts_with_all = ["percent_identity", "similarity"])]
    distances: bool,

    /// Take this triangle, and ignore the other and the diagonal
    #[arg(long, value_enum)]
    triangle: Option<TriangleName>,

    /// The columns of a list that hold the names and the value, by number from 1 or by heading
    #[arg(long, value_name = "A,B,VALUE", value_parser = columns)]
    columns: Option<[Column; 3]>,

    /// The names of the taxa: one a line, or PLINK's .id
    #[arg(long, value_name = "FILE")]
    names: Option<Source>,

    /// This value means that there is no distance
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    missing: Option<String>,

    /// Give missing pairs the distance D, or estimate theirs from the others
    #[arg(long, value_name = "D|estimate", value_parser = Fill::parse)]
    pub fill: Option<Fill>,

    /// What to take from a NEXUS file that holds several
    #[arg(long, value_enum)]
    take: Option<Take>,

    /// Say on standard error how the file was read
    #[arg(long)]
    pub explain: bool,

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

    /// What a dot in a sequence is [default: as the format says]
    #[arg(long, value_enum)]
    dot: Option<DotName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DotName {
    Gap,
    /// The symbol of the first sequence
    Match,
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
    Npy,
    ClustalAlignment,
    Stockholm,
    Profiles,
    Vcf,
}

#[derive(Clone, Copy, ValueEnum)]
enum TriangleName {
    Lower,
    Upper,
}

#[derive(Clone, Copy, ValueEnum)]
enum Take {
    Distances,
    Characters,
    Trees,
}

fn columns(text: &str) -> Result<[Column; 3], &'static str> {
    let column = |text: &str| {
        text.trim().parse().map_or_else(|_| Column::Heading(text.to_owned()), Column::Number)
    };
    let columns = <[Column; 3]>::try_from(Vec::from_iter(text.split(',').map(column)));
    let is_valid = |[a, b, c]: &[Column; 3]| {
        a != b && a != c && b != c && ![a, b, c].contains(&&Column::Number(0))
    };
    columns
        .ok()
        .filter(is_valid)
        .ok_or("it must be three different columns, each a heading or a number from 1")
}

#[derive(Clone, Copy)]
pub enum Fill {
    Constant(f64),
    Estimate,
}

impl Fill {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let constant = text.parse().ok().filter(|distance| (0.0..f64::INFINITY).contains(distance));
        (constant.map(Self::Constant).or((text == "estimate").then_some(Self::Estimate)))
            .ok_or("it must be a distance, or the word estimate")
    }

    pub fn apply<T: Scalar>(
        self,
        matrix: IncompleteMatrix<T>,
        tells: bool,
    ) -> Result<IncompleteMatrix<T>> {
        let holes = matrix.missing_count() as u64;
        if holes == 0 {
            return Ok(matrix);
        }
        let _task = if tells { Task::new("filling") } else { Task::hidden() };
        let (filled, how) = match self {
            Self::Constant(distance) => (
                fill::constant(matrix, T::from(distance).unwrap_or(T::nan()))?,
                format!("with {distance}"),
            ),
            Self::Estimate => (fill::estimate(matrix)?, "by estimation".to_owned()),
        };
        if tells {
            note(format_args!("missing distances were filled {how}: {}", pairs(holes)));
        }
        Ok(filled.into())
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum AlphabetName {
    #[value(alias = "rna")]
    Dna,
    Protein,
    /// Each digit and letter is a state
    Standard,
}

impl ReadArgs {
    pub fn configure<R: Read>(&self, reader: Reader<R>) -> Result<Reader<R>, Failure> {
        let mut layout = Layout::default();
        layout.values = self
            .similarity
            .then_some(Values::Similarities)
            .or(self.distances.then_some(Values::Distances));
        layout.triangle = self.triangle.map(|half| match half {
            TriangleName::Lower => Triangle::Lower,
            TriangleName::Upper => Triangle::Upper,
        });
        (layout.columns, layout.missing) = (self.columns.clone(), self.missing.clone());
        layout.names = self.names.as_ref().map(lists::taxa).transpose()?;
        let mut reader = reader
            .layout(layout)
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
                FormatName::Npy => Format::Npy,
                FormatName::ClustalAlignment => Format::ClustalAlignment,
                FormatName::Stockholm => Format::Stockholm,
                FormatName::Profiles => Format::Profiles,
                FormatName::Vcf => Format::Vcf,
            });
        }
        if let Some(alphabet) = self.alphabet {
            reader = reader.alphabet(match alphabet {
                AlphabetName::Dna => Alphabet::Nucleotide,
                AlphabetName::Protein => Alphabet::Protein,
                AlphabetName::Standard => Alphabet::Standard,
            });
        }
        if let Some(dot) = self.dot {
            reader = reader.dot(match dot {
                DotName::Gap => Dot::Gap,
                DotName::Match => Dot::Match,
            });
        }
        Ok(reader)
    }

    /// Which of the `contents` of `source` is taken.
    pub fn choose(
        &self,
        contents: &[Content],
        preferred: Content,
        given: &Given<'_>,
        source: &Source,
    ) -> Result<Content, Failure> {
        let name = |content: &Content| match content {
            Content::Matrices => "distances",
            Content::Trees => "trees",
            _ => "characters",
        };
        let held = Vec::from_iter(contents.iter().map(name)).join(" and ");
        if let Some(take) = self.take {
            let wanted = [Content::Matrices, Content::Alignments, Content::Trees][take as usize];
            let found = contents.iter().copied().find(|content| name(content) == name(&wanted));
            return found.ok_or_else(|| {
                Failure::because(source, format_args!("it holds {held}, and no {}", name(&wanted)))
            });
        }
        let asks_for_characters =
            ["model", "gamma", "deletion", "cap"].iter().any(|flag| given.has(flag));
        let wishes = [
            asks_for_characters.then_some(Content::Alignments),
            Some(Content::Matrices),
            Some(preferred),
        ];
        let chosen = wishes
            .into_iter()
            .flatten()
            .find(|wish| contents.contains(wish))
            .unwrap_or(contents[0]);
        if contents.len() > 1 && !asks_for_characters {
            warn(format_args!(
                "{source} holds {held}; the {} are taken, and --take chooses",
                name(&chosen)
            ));
        }
        Ok(chosen)
    }

    /// Warns of the options that mean nothing for this kind of input.
    pub fn review(&self, given: &Given<'_>, format: Option<Format>, content: Content) {
        let is_matrix = content == Content::Matrices;
        let of_values =
            ["percent-identity", "similarity", "distances", "allow-negative", "missing"];
        given.needless_unless(is_matrix, &of_values, "unless a matrix is read");
        given.needless_unless(
            is_matrix,
            &["symmetrize", "triangle", "names"],
            "unless a matrix is read",
        );
        given.needless_unless(content != Content::Trees, &["fill"], "on trees");
        given.needless_unless(format == Some(Format::Long), &["columns"], "unless a list is read");
        let can_be_negative = !is_matrix || !(self.percent_identity || self.similarity);
        given.needless_unless(can_be_negative, &["allow-negative"], "on similarities");
        given.needless_unless(
            !is_matrix || self.triangle.is_none(),
            &["symmetrize"],
            "on one triangle",
        );
        given.needless_unless(
            format == Some(Format::Fasta),
            &["first-word"],
            "unless FASTA is read",
        );
        let has_letters = content == Content::Alignments;
        given.needless_unless(
            has_letters,
            &["alphabet", "dot", "match-ambiguous"],
            "unless an alignment is read",
        );
        given.needless_unless(
            has_letters || content == Content::Calls,
            &["drop-empty"],
            "unless characters are read",
        );
    }

    pub fn hint(&self, error: &Error, format: Option<Format>) -> Option<&'static str> {
        Some(match error {
            Error::Read(error) => match &error.cause {
                ReadCause::Negative { .. } => "--allow-negative accepts negative distances",
                ReadCause::Similarities { .. } => "--percent-identity turns them into distances",
                ReadCause::Fractions { evidence, .. } if !evidence.contains("diagonal") => {
                    "--similarity turns them into distances; if they are distances after all, say --distances"
                }
                ReadCause::Fractions { .. } => "--similarity turns them into distances",
                ReadCause::UnclearDot => "--dot gap or --dot match says which",
                ReadCause::UnclearColumns { .. } => {
                    "--columns A,B,VALUE names them, by heading or by number"
                }
                _ => return None,
            },
            Error::Asymmetric { discrepancy: ..=NOISE, .. } => {
                "--symmetrize takes the mean of the two directions"
            }
            Error::Asymmetric { count: 1, .. } => {
                "mend that cell; if both directions are right, --symmetrize takes their mean, \
                 and --triangle lower or upper takes one"
            }
            Error::Asymmetric { .. } if format != Some(Format::Long) => {
                "the two triangles hold different things; --triangle lower or --triangle upper takes one"
            }
            _ => return None,
        })
    }
}

/// What to do about `warning`. Only the main input has the options for reading.
pub fn advice(warning: &Warning, is_main: bool) -> Option<String> {
    let advice = match warning {
        Warning::LegacyEncoding { .. } => "--encoding names another code page",
        _ if !is_main => return None,
        Warning::DoubtfulAlphabet { .. } => "--alphabet dna or --alphabet protein settles it",
        Warning::LooksLikeIdentities => "--percent-identity converts them",
        Warning::LooksLikeFractions => "--similarity is for values from 0 to 1",
        Warning::LooksLikeSimilarities => {
            "--similarity converts them, and --distances confirms them"
        }
        Warning::LooksLikeNoHit { value, .. } => {
            return Some(format!("--missing {value} leaves them out"));
        }
        Warning::RoundedWholeNumbers => "--precision f64 keeps them",
        _ => return None,
    };
    Some(advice.to_owned())
}

/// `command`, whose help leaves out the options that only a matrix needs.
pub fn without_matrices(command: clap::Command) -> clap::Command {
    let of_alignments = ["format", "explain", "first_word", "alphabet", "dot"];
    command.mut_args(|arg| {
        let is_idle = arg.get_help_heading() == Some("Reading")
            && !of_alignments.contains(&arg.get_id().as_str());
        arg.hide(is_idle)
    })
}
