//! Where bytes go: wherever a shell's redirection would send them.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::progress;
use crate::replacement::Replacement;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Sink {
    /// Standard output, a device or a pipe, none of which can be replaced.
    Stream {
        stream: Box<dyn Write>,
        is_terminal: bool,
    },
    /// A pipe whose reader has what it wanted.
    Closed,
    Plain(Replacement),
    Gzip(Box<GzEncoder<Replacement>>),
}

enum Destination {
    /// One that the process was started with, by a name such as `/dev/stdout`.
    Descriptor(u32),
    /// A path that is no link, be there anything yet or not.
    Path(PathBuf),
}

impl Sink {
    pub fn stream(stream: impl Write + IsTerminal + 'static) -> Self {
        Self::Stream { is_terminal: stream.is_terminal(), stream: Box::new(stream) }
    }

    pub fn new(path: &Path) -> io::Result<Self> {
        Ok(match follow(path)? {
            Destination::Descriptor(1) => Self::stream(io::stdout()),
            Destination::Descriptor(2) => Self::stream(io::stderr()),
            Destination::Descriptor(_) => Self::stream(File::options().append(true).open(path)?),
            _ if path.exists() && !path.is_file() => {
                Self::stream(File::options().write(true).open(path)?)
            }
            Destination::Path(target) => {
                let file = Replacement::new(target)?;
                match path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz")) {
                    true => Self::Gzip(Box::new(GzEncoder::new(file, Compression::default()))),
                    false => Self::Plain(file),
                }
            }
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        match self {
            Self::Plain(file) => file.finish(),
            Self::Gzip(encoder) => encoder.finish()?.finish(),
            _ => self.flush(),
        }
    }

    fn with_writer<R>(&mut self, work: impl Fn(&mut dyn Write) -> io::Result<R>) -> io::Result<R> {
        let result = match self {
            Self::Stream { stream, is_terminal: true } => progress::suspend(|| work(stream)),
            Self::Stream { stream, .. } => work(stream),
            Self::Closed => Err(ErrorKind::BrokenPipe.into()),
            Self::Plain(file) => work(file),
            Self::Gzip(encoder) => work(encoder),
        };
        if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            *self = Self::Closed;
        }
        result
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with_writer(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with_writer(|writer| writer.flush())
    }
}

/// Follows links one at a time, since the last may dangle, or stand for a descriptor.
fn follow(path: &Path) -> io::Result<Destination> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Ok(Destination::Path(path));
        };
        if path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(ErrorKind::IsADirectory.into());
        }
        let folder = fs::canonicalize(folder)?;
        let own = Path::new("/proc").join(std::process::id().to_string());
        let holds_descriptors =
            folder == Path::new("/dev/fd") || (folder.starts_with(own) && folder.ends_with("fd"));
        if holds_descriptors && let Ok(number) = name.to_string_lossy().parse() {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::Path(folder.join(name))),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether two of `paths` lead to one file, be it there yet or not. Streams do not count.
pub fn share_a_file<'a>(paths: impl IntoIterator<Item = &'a Path>) -> bool {
    let identity = |path: &Path| match follow(path) {
        _ if path.as_os_str() == "-" || (path.exists() && !path.is_file()) => None,
        // A file may have several names.
        #[cfg(unix)]
        Ok(Destination::Path(path)) if path.exists() => {
            use std::os::unix::fs::MetadataExt;
            fs::metadata(path).ok().map(|file| (PathBuf::new(), file.dev(), file.ino()))
        }
        Ok(Destination::Path(path)) => Some((path, 0, 0)),
        _ => None,
    };
    let mut seen = HashSet::new();
    !paths.into_iter().filter_map(identity).all(|identity| seen.insert(identity))
}
