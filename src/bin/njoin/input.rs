//! Opening what the command reads.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use encoding_rs::Encoding;
use neighbor_joining::io::{Content, Format, Reader};
use neighbor_joining::sequence::{Alignment, Calls};
use neighbor_joining::{Error, IncompleteMatrix, Result, Scalar, Tree};

use crate::failure::{Failure, tell, warn};
use crate::flags::Given;
use crate::progress::{Count, Task};
use crate::reading::{ReadArgs, advice};
use crate::unpacking::{Transcoded, unpacked};

/// A file, or `-` for standard input; either may be compressed.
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

    /// Opens a file to which the options for reading do not apply: trees, weights or variances.
    pub fn open(&self) -> Result<Input<'_>, Failure> {
        self.raw().and_then(|raw| Input::new(self, raw, None)).map_err(|error| self.fail(error))
    }

    /// Opens the main input, and says what is taken from it. `preferred` is the choice between the
    /// trees and the characters of a file that has both.
    pub fn open_with<'a>(
        &'a self,
        reading: &'a ReadArgs,
        given: &Given<'_>,
        preferred: Content,
    ) -> Result<(Input<'a>, Content), Failure> {
        let mut input = self.configured(reading)?;
        let content = reading.choose(&input.read(Reader::contents)?, preferred, given, self)?;
        reading.review(given, input.format, content);
        input.explain_if(content != Content::Matrices);
        Ok((input, content))
    }

    /// The one alignment of the main input, whatever else it holds.
    pub fn only_alignment(
        &self,
        reading: &ReadArgs,
        given: &Given<'_>,
    ) -> Result<Alignment, Failure> {
        let mut input = self.configured(reading)?;
        reading.review(given, input.format, Content::Alignments);
        given.needless_unless(false, &["fill", "take"], "on this command");
        input.explain_if(true);
        input.only(Input::alignment)
    }

    fn configured<'a>(&'a self, reading: &'a ReadArgs) -> Result<Input<'a>, Failure> {
        let opened = self.raw().and_then(|raw| Input::new(self, raw, Some(reading)));
        let mut input = opened.map_err(|error| self.fail(error))?;
        input.reader = reading.configure(input.reader)?;
        input.format = input.read(Reader::explain)?.format;
        Ok(input)
    }

    /// Opens a file of trees, and counts them first. What cannot be read twice is set aside on
    /// disk.
    pub fn open_counted(&self) -> Result<(Input<'_>, usize), Failure> {
        let rereadable = || {
            if !self.is_stdin() && self.0.is_file() {
                return File::open(&self.0);
            }
            let (_task, mut copy) = (Task::new("reading"), tempfile::tempfile()?);
            io::copy(&mut self.raw()?.0, &mut copy).map(|_| copy)
        };
        let mut file = rereadable().map_err(|error| self.fail(error))?;
        let mut open = || {
            let opened =
                file.rewind().and_then(|()| Input::new(self, sized(file.try_clone()?), None));
            opened.map_err(|error| self.fail(error))
        };
        let mut first = open()?;
        let _task = first.task("counting trees");
        while first.reader.next_tree().map_err(|error| self.fail(error))?.is_some() {
            first.taken += 1;
        }
        Ok((open()?, first.taken))
    }

    pub fn trees(&self) -> Result<Vec<Tree>, Failure> {
        let mut input = self.open()?;
        let _task = input.task("reading");
        std::iter::from_fn(|| input.tree().transpose()).collect()
    }

    /// All of a small file, in UTF-8, in UTF-16 with its mark, or else in Windows-1252.
    pub fn text(&self) -> Result<String, Failure> {
        let mut bytes = Vec::new();
        let read = self
            .raw()
            .and_then(|raw| decoded(Counted(raw.0, Arc::default()))?.read_to_end(&mut bytes));
        read.map_err(|error| self.fail(error))?;
        let encoding = if str::from_utf8(&bytes).is_ok() {
            encoding_rs::UTF_8
        } else {
            encoding_rs::WINDOWS_1252
        };
        Ok(encoding.decode(&bytes).0.into_owned())
    }

    fn raw(&self) -> io::Result<Raw> {
        Ok(if self.is_stdin() { (Box::new(io::stdin()), 0) } else { sized(File::open(&self.0)?) })
    }
}

/// Bytes as they are stored, and their number if it is known.
type Raw = (Box<dyn Read>, u64);

fn sized(file: File) -> Raw {
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    (Box::new(file), size)
}

struct Counted(Box<dyn Read>, Arc<Count>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.done.fetch_add(count as u64, Relaxed))
    }
}

/// The encoding that the user has named for all text that is read.
pub static ENCODING: OnceLock<&'static Encoding> = OnceLock::new();

fn decoded(raw: Counted) -> io::Result<Box<dyn Read>> {
    let bytes = unpacked(raw)?;
    Ok(match ENCODING.get() {
        Some(encoding) => Box::new(Transcoded::new(bytes, encoding)),
        None => bytes,
    })
}

/// An open source, which passes its warnings and errors on with its name.
pub struct Input<'a> {
    source: &'a Source,
    reading: Option<&'a ReadArgs>,
    reader: Reader<Box<dyn Read>>,
    format: Option<Format>,
    bytes: Arc<Count>,
    /// The number of data sets so far, and what they are.
    taken: usize,
    noun: &'static str,
}

impl<'a> Input<'a> {
    fn new(source: &'a Source, raw: Raw, reading: Option<&'a ReadArgs>) -> io::Result<Self> {
        let bytes = Arc::new(Count { total: raw.1.into(), ..Count::default() });
        let reader = Reader::new(decoded(Counted(raw.0, bytes.clone()))?);
        Ok(Self { source, reading, reader, format: None, bytes, taken: 0, noun: "" })
    }

    /// Work that goes as far as the reading does.
    pub fn task(&self, name: &'static str) -> Task {
        Task::counted(name, self.bytes.clone())
    }

    /// Blames `error` on the latest data set.
    pub fn fail(&self, error: impl Into<Error>) -> Failure {
        Failure::at(self.place(self.taken), error)
    }

    /// The name of the data set with this number, counting from 1.
    pub fn place(&self, number: usize) -> String {
        match number {
            0 | 1 => self.source.to_string(),
            _ => format!("{}, {} {number}", self.source, self.noun),
        }
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    pub fn matrix<T: Scalar>(&mut self) -> Result<Option<IncompleteMatrix<T>>, Failure> {
        // Of a file that is refused, it helps most to know how it was read.
        let before = self.reader.explain().ok().filter(|_| self.taken == 0 && self.explains());
        let matrix = self.next("matrix", Reader::next_matrix);
        before.filter(|_| matrix.is_err()).inspect(|layout| tell(layout));
        self.explain_if(self.taken == 1 && matches!(matrix, Ok(Some(_))));
        matrix
    }

    fn explains(&self) -> bool {
        self.reading.is_some_and(|reading| reading.explain)
    }

    fn explain_if(&mut self, is_time: bool) {
        if is_time && self.explains() {
            self.reader.explain().iter().for_each(tell);
        }
    }

    pub fn alignment(&mut self) -> Result<Option<Alignment>, Failure> {
        self.next("alignment", Reader::next_alignment)
    }

    pub fn calls(&mut self) -> Result<Option<Calls>, Failure> {
        self.next("set of calls", Reader::next_calls)
    }

    pub fn tree(&mut self) -> Result<Option<Tree>, Failure> {
        self.next("tree", Reader::next_tree)
    }

    /// What `next` gives, if it gives just one.
    pub fn only<D>(
        mut self,
        mut next: impl FnMut(&mut Self) -> Result<Option<D>, Failure>,
    ) -> Result<D, Failure> {
        match (next(&mut self)?, next(&mut self)?) {
            (Some(data), None) => Ok(data),
            _ => {
                Err(Failure::because(self.source, "there are several data sets, and one is needed"))
            }
        }
    }

    fn next<D>(
        &mut self,
        noun: &'static str,
        read: impl FnOnce(&mut Reader<Box<dyn Read>>) -> Result<Option<D>>,
    ) -> Result<Option<D>, Failure> {
        (self.taken, self.noun) = (self.taken + 1, noun);
        self.read(read).inspect(|data| self.taken -= usize::from(data.is_none()))
    }

    fn read<R>(
        &mut self,
        read: impl FnOnce(&mut Reader<Box<dyn Read>>) -> Result<R>,
    ) -> Result<R, Failure> {
        let task = self.task("reading");
        let result = read(&mut self.reader);
        drop(task);
        for warning in self.reader.take_warnings() {
            let advice = advice(&warning, self.reading.is_some());
            let advice = advice.map_or(String::new(), |advice| format!("; {advice}"));
            warn(format_args!("{}: {warning}{advice}", self.place(self.taken)));
        }
        result.map_err(|error| {
            self.fail(error).hinted(|error| self.reading?.hint(error, self.format))
        })
    }
}
