//! Writing results, so that a file is replaced only by a complete one.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempPath;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to FILE, which is replaced only once the result is complete; FILE.gz is compressed
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl OutputArgs {
    pub fn create(&self) -> Result<Output, Failure> {
        Output::create(self.output.as_deref())
    }

    /// That of the file in lower case, `.gz` aside; empty if there is none.
    pub fn extension(&self) -> String {
        let name = self.output.as_deref().and_then(Path::file_name).unwrap_or_default();
        let name = name.to_string_lossy().to_lowercase();
        name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, end)| end).to_owned()
    }
}

pub struct Output {
    name: String,
    writer: BufWriter<Sink>,
    /// The file being written, which is deleted if it is dropped, and the path that it is to take.
    pending: Option<(TempPath, PathBuf)>,
}

impl Output {
    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            let writer = BufWriter::new(Sink::Plain(Box::new(io::stdout())));
            return Ok(Self { name: "standard output".into(), writer, pending: None });
        };
        let name = path.display().to_string();
        let (file, pending) = open(path).map_err(|error| Failure::at(&name, error))?;
        let sink = match path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz")) {
            true => Sink::Gzip(Box::new(GzEncoder::new(file, Compression::default()))),
            false => Sink::Plain(Box::new(file)),
        };
        Ok(Self { name, writer: BufWriter::new(sink), pending })
    }

    pub fn write(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        write(&mut self.writer).map_err(|error| Failure::at(&self.name, error))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn sink(&mut self) -> &mut dyn Write {
        &mut self.writer
    }

    pub fn line(&mut self, line: impl Display) -> Result<(), Failure> {
        self.write(|writer| writeln!(writer, "{line}"))
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.write(|writer| writer.flush())?;
        if let Sink::Gzip(encoder) = self.writer.get_mut() {
            encoder.try_finish().map_err(|error| Failure::at(&self.name, error))?;
        }
        drop(self.writer);
        let Some((temporary, path)) = self.pending else { return Ok(()) };
        temporary.persist(path).map_err(|failure| Failure::at(&self.name, failure.error))
    }
}

enum Sink {
    Plain(Box<dyn Write>),
    Gzip(Box<GzEncoder<File>>),
}

impl Sink {
    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(writer) => writer,
            Self::Gzip(encoder) => encoder,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}

/// Whether two of `paths` lead to one file, be it there yet or not. Devices and pipes do not count.
pub fn share_a_file<'a>(paths: impl Iterator<Item = &'a Path>) -> bool {
    let is_file = |path: &&Path| path.as_os_str() != "-" && (path.is_file() || !path.exists());
    let mut seen = HashSet::new();
    !paths.filter(is_file).filter_map(|path| resolve(path).ok()).all(|path| seen.insert(path))
}

fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe cannot be replaced.
        return Ok((File::options().write(true).open(path)?, None));
    }
    // Through a link, it is the target that is replaced.
    let path = resolve(path)?;
    let folder = path.parent().unwrap_or(&path);
    // Made by `create_new`, the file gets the usual permissions and not a temporary file's.
    let temporary = tempfile::Builder::new()
        .prefix(".njoin-")
        .make_in(folder, |path| File::create_new(path))?;
    let (file, temporary) = temporary.into_parts();
    if let Some(metadata) = existing {
        file.set_permissions(metadata.permissions())?;
    }
    Ok((file, Some((temporary, path))))
}
