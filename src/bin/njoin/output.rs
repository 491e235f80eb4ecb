//! Writing results, so that a file is replaced only by a complete one.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to FILE, which is replaced only once the result is complete
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl OutputArgs {
    pub fn create(&self) -> Result<Output, Failure> {
        Output::create(self.output.as_deref())
    }
}

pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Write>>,
    /// The file being written, which is deleted if it is dropped, and the path that it is to take.
    pending: Option<(TempPath, PathBuf)>,
}

impl Output {
    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            let writer = BufWriter::new(Box::new(io::stdout()) as Box<dyn Write>);
            return Ok(Self { name: "standard output".into(), writer, pending: None });
        };
        let name = path.display().to_string();
        let (file, pending) = open(path).map_err(|error| Failure::at(&name, error))?;
        Ok(Self { name, writer: BufWriter::new(Box::new(file)), pending })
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
        drop(self.writer);
        let Some((temporary, path)) = self.pending else { return Ok(()) };
        temporary.persist(path).map_err(|failure| Failure::at(&self.name, failure.error))
    }
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe cannot be replaced.
        return Ok((File::options().write(true).open(path)?, None));
    }
    // Through a link, it is the target that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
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
