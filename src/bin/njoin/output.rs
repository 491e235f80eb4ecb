//! Writing results.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::sink::Sink;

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

/// A sink, which puts its name on its errors.
pub struct Output {
    name: String,
    writer: BufWriter<Sink>,
}

impl Output {
    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            let writer = BufWriter::new(Sink::Stream(Box::new(io::stdout())));
            return Ok(Self { name: "standard output".into(), writer });
        };
        let name = path.display().to_string();
        let sink = Sink::new(path).map_err(|error| Failure::at(&name, error))?;
        Ok(Self { name, writer: BufWriter::new(sink) })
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

    pub fn finish(self) -> Result<(), Failure> {
        let sink = self.writer.into_inner().map_err(io::IntoInnerError::into_error);
        sink.and_then(Sink::finish).map_err(|error| Failure::at(&self.name, error))
    }
}
