//! Opening what the command reads.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use flate2::read::MultiGzDecoder;
use neighbor_joining::io::{Content, Format, Reader, Warning};
use neighbor_joining::sequence::{Alignment, Alphabet};
use neighbor_joining::{Error, IncompleteMatrix, Result, Scalar, Symmetry, Tree};

use crate::failure::{Failure, tell};

/// A file, or `-` for standard input; either may be gzipped.
#[derive(Clone)]
pub struct Source(PathBuf);

impl From<std::ffi::OsString> for Source {
    fn from(path: std::ffi::OsString) -> Self {
        Self(path.into())
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_stdin() { f.write_str("standard input") } else { self.0.display().fmt(f) }
    }
}

impl Source {
    pub fn path(&self) -> &Path {
        &self.0
    }

    fn is_stdin(&self) -> bool {
        self.0.as_os_str() == "-"
    }

    /// Blames `error` on this input.
    pub fn fail(&self, error: impl Into<Error>) -> Failure {
        Failure::at(self, error)
    }

    pub fn trees(&self) -> Result<Vec<Tree>, Failure> {
        let mut input = ReadArgs::default().open(self)?;
        std::iter::from_fn(|| input.tree().transpose()).collect()
    }

    /// A matrix of weights or variances, to which the options for distances do not apply.
    pub fn plain_matrix(&self) -> Result<IncompleteMatrix, Failure> {
        ReadArgs::default().open(self)?.only_matrix()
    }

    fn bytes(&self) -> io::Result<Box<dyn Read>> {
        let mut raw: Box<dyn Read> =
            if self.is_stdin() { Box::new(io::stdin()) } else { Box::new(File::open(&self.0)?) };
        let mut magic = Vec::new();
        raw.by_ref().take(2).read_to_end(&mut magic)?;
        let gzipped = magic == [0x1f, 0x8b];
        let whole = Cursor::new(magic).chain(raw);
        Ok(if gzipped { Box::new(MultiGzDecoder::new(whole)) } else { Box::new(whole) })
    }
}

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
    pub fn open<'a>(&self, source: &'a Source) -> Result<Input<'a>, Failure> {
        let mut reader = Reader::new(source.bytes().map_err(|error| source.fail(error))?)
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
        Ok(Input { source, reader })
    }
}

/// An open source, which passes its warnings and errors on with its name.
pub struct Input<'a> {
    source: &'a Source,
    reader: Reader<Box<dyn Read>>,
}

impl Input<'_> {
    pub fn content(&mut self) -> Result<Content, Failure> {
        self.read(Reader::content)
    }

    pub fn matrix<T: Scalar>(&mut self) -> Result<Option<IncompleteMatrix<T>>, Failure> {
        self.read(Reader::next_matrix)
    }

    pub fn alignment(&mut self) -> Result<Option<Alignment>, Failure> {
        self.read(Reader::next_alignment)
    }

    pub fn tree(&mut self) -> Result<Option<Tree>, Failure> {
        self.read(Reader::next_tree)
    }

    pub fn only_matrix(mut self) -> Result<IncompleteMatrix, Failure> {
        match (self.matrix()?, self.matrix::<f64>()?) {
            (Some(matrix), None) => Ok(matrix),
            _ => Err(Failure::Input(format!(
                "{}: there are several matrices, and one is needed",
                self.source
            ))),
        }
    }

    fn read<R>(
        &mut self,
        read: impl FnOnce(&mut Reader<Box<dyn Read>>) -> Result<R>,
    ) -> Result<R, Failure> {
        let result = read(&mut self.reader);
        for warning in self.reader.take_warnings() {
            let hint = if warning == Warning::LooksLikeIdentities {
                "; --percent-identity converts them"
            } else {
                ""
            };
            tell(format_args!("warning: {}: {warning}{hint}", self.source));
        }
        result.map_err(|error| self.source.fail(error))
    }
}
