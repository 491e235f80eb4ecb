//! Replacing a file by a complete result, and by nothing less.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::process::{delete_on_death, uninterrupted};

pub struct Replacement {
    target: PathBuf,
    /// Made at the first write, so that even a kill before that leaves nothing behind.
    draft: Option<NamedTempFile>,
    /// Whether the draft can take the place of the target with nobody the wiser. If not, it is
    /// copied into the target once it is complete.
    can_move: bool,
}

impl Replacement {
    /// Fails at once, and not after hours of work, where a shell could not write to `target`.
    pub fn new(target: PathBuf) -> io::Result<Self> {
        let exists = match File::options().write(true).open(&target) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            opened => opened.is_ok(),
        };
        let trial = uninterrupted(|| draft_beside(&target).map(drop));
        let can_move = if exists { trial.is_ok() } else { trial.map(|()| true)? };
        Ok(Self { target, draft: None, can_move })
    }

    fn draft(&mut self) -> io::Result<&mut File> {
        let draft = match self.draft.take() {
            Some(draft) => draft,
            None => uninterrupted(|| {
                let made =
                    if self.can_move { draft_beside(&self.target) } else { NamedTempFile::new() };
                made.inspect(|draft| delete_on_death(draft.path()))
            })?,
        };
        Ok(self.draft.insert(draft).as_file_mut())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.draft()?;
        let Some(mut draft) = self.draft.take() else { return Ok(()) };
        if self.can_move {
            match draft.persist(&self.target) {
                Ok(_) => return Ok(()),
                // A file that is mounted by itself, as in a container, cannot be renamed over.
                Err(refusal) if self.target.is_file() => draft = refusal.file,
                Err(refusal) => return Err(refusal.error),
            }
        }
        uninterrupted(|| overwrite(&self.target, draft.as_file_mut()))
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An empty file that could take the place of `target`: in its folder, with its owner and its mode.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    // Made by `create_new`, the file gets the usual permissions and not a temporary file's.
    let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
    let folder = target.parent().unwrap_or(target);
    let draft = tempfile::Builder::new().prefix(".njoin-").make_in(folder, open)?;
    if let Ok(old) = fs::metadata(target) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            if old.nlink() > 1 {
                return Err(io::Error::other("its other names would keep the old contents"));
            }
            fchown(draft.as_file(), Some(old.uid()), Some(old.gid()))?;
        }
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}

/// What lengthens the file is written first, so that a full disk leaves the old contents.
fn overwrite(target: &Path, draft: &mut File) -> io::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    let (old, new) = (file.metadata()?.len(), draft.metadata()?.len());
    let mut copy = |start: u64, end: u64| {
        draft.seek(SeekFrom::Start(start))?;
        file.seek(SeekFrom::Start(start))?;
        io::copy(&mut Read::take(&mut *draft, end.saturating_sub(start)), &mut file)
    };
    match copy(old, new) {
        Ok(_) => copy(0, old.min(new)).and_then(|_| file.set_len(new)),
        Err(error) => file.set_len(old).and(Err(error)),
    }
}
