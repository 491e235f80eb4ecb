//! Opening what the command reads.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use flate2::read::MultiGzDecoder;
use neighbor_joining::io::Reader;
use neighbor_joining::{DistanceMatrix, Error, IncompleteMatrix, Symmetry, Tree};

use crate::failure::Failure;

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
    fn is_stdin(&self) -> bool {
        self.0.as_os_str() == "-"
    }

    /// Blames `error` on this input.
    pub fn fail(&self, error: impl Into<Error>) -> Failure {
        Failure::at(self, error)
    }

    pub fn trees(&self) -> Result<Vec<Tree>, Failure> {
        let bytes = self.bytes().map_err(|error| self.fail(error))?;
        neighbor_joining::io::read_trees(bytes).map_err(|error| self.fail(error))
    }

    /// A complete matrix of weights or variances, to which no option applies.
    pub fn plain_matrix(&self) -> Result<DistanceMatrix, Failure> {
        ReadArgs::default().matrix(self)?.into_complete().map_err(|error| self.fail(error))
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

/// How matrices are read.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// The values are similarities from 0 to 100: read each s as the distance (100 - s)/100
    #[arg(long)]
    percent_identity: bool,

    /// Take the mean where the two directions of a pair differ
    #[arg(long)]
    symmetrize: bool,

    /// Accept negative distances
    #[arg(long)]
    allow_negative: bool,
}

impl ReadArgs {
    /// The one matrix of `source`.
    pub fn matrix(&self, source: &Source) -> Result<IncompleteMatrix, Failure> {
        let matrix = self.open(source)?.next_matrix().map_err(|error| source.fail(error))?;
        matrix.ok_or_else(|| Failure::Input(format!("{source}: there is no matrix")))
    }

    pub fn open(&self, source: &Source) -> Result<Reader<'static>, Failure> {
        let symmetry = if self.symmetrize { Symmetry::Average } else { Symmetry::default() };
        let bytes = source.bytes().map_err(|error| source.fail(error))?;
        let reader = Reader::new(bytes).map_err(|error| source.fail(error))?;
        Ok(reader
            .symmetry(symmetry)
            .allow_negative(self.allow_negative)
            .percent_identity(self.percent_identity))
    }
}
