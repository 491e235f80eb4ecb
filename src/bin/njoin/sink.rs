//! Where bytes go, so that a file is replaced only by a complete one.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

pub enum Sink {
    /// Standard output, a device or a pipe, none of which can be replaced.
    Stream(Box<dyn Write>),
    File {
        target: PathBuf,
        compress: bool,
        /// Made at the first write, so that interrupting the work before that leaves nothing behind.
        draft: Option<Draft>,
    },
}

/// A file beside the target, which is deleted if it is dropped.
pub enum Draft {
    Plain(NamedTempFile),
    Gzip(Box<GzEncoder<NamedTempFile>>),
}

impl Sink {
    /// Fails at once, and not after hours of work, if `path` cannot be written.
    pub fn new(path: &Path) -> io::Result<Self> {
        if path.exists() && !path.is_file() {
            return Ok(Self::Stream(Box::new(File::options().write(true).open(path)?)));
        }
        let compress = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz"));
        let target = resolve(path)?;
        Draft::new(&target, false)?;
        Ok(Self::File { target, compress, draft: None })
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        Ok(match self {
            Self::Stream(stream) => stream,
            Self::File { target, compress, draft } => {
                let open = draft.take().map_or_else(|| Draft::new(target, *compress), Ok)?;
                match draft.insert(open) {
                    Draft::Plain(file) => file.as_file_mut(),
                    Draft::Gzip(encoder) => encoder,
                }
            }
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if let Self::File { target, draft: Some(draft), .. } = self {
            let file = match draft {
                Draft::Plain(file) => file,
                Draft::Gzip(encoder) => encoder.finish()?,
            };
            file.persist(target)?;
        }
        Ok(())
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()
    }
}

impl Draft {
    fn new(target: &Path, compress: bool) -> io::Result<Self> {
        // Made by `create_new`, the file gets the usual permissions and not a temporary file's.
        let file = tempfile::Builder::new()
            .prefix(".njoin-")
            .make_in(target.parent().unwrap_or(target), |path| File::create_new(path))?;
        if let Ok(metadata) = fs::metadata(target) {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(match compress {
            true => Self::Gzip(Box::new(GzEncoder::new(file, Compression::default()))),
            false => Self::Plain(file),
        })
    }
}

/// Whether two of `paths` lead to one file, be it there yet or not. Streams do not count.
pub fn share_a_file<'a>(paths: impl Iterator<Item = &'a Path>) -> bool {
    let is_file = |path: &&Path| path.as_os_str() != "-" && (path.is_file() || !path.exists());
    let mut seen = HashSet::new();
    !paths.filter(is_file).filter_map(|path| resolve(path).ok()).all(|path| seen.insert(path))
}

/// Through a link, it is the target that is replaced.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}
