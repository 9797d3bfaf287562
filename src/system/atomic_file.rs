//! A file that is replaced only once all of it has been written.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::lock_file::{LockFile, Role};

/// Writes a draft beside a file, and then puts it in that file's place. Until [`Self::commit`] the
/// file stays as it was, and dropping this removes the draft.
///
/// The draft is locked, so that a file has one writer at a time. The next writer removes the draft of a
/// process that was killed. On a file system without locks, each writer has a draft and the last one wins.
#[derive(Debug)]
pub struct AtomicFile {
    draft: LockFile,
    target: PathBuf,
}

/// The file that writing to `path` would replace or make, if that is allowed.
pub(crate) fn replaced_by(path: &Path) -> io::Result<PathBuf> {
    let existing = path.metadata().ok();
    if let Some(existing) = &existing {
        if !existing.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        File::options().append(true).open(path)?;
    }
    match fs::read_link(path) {
        _ if existing.is_some() => fs::canonicalize(path),
        Ok(dangling) => std::path::absolute(path.with_file_name("").join(dangling)),
        Err(_) => std::path::absolute(path),
    }
}

impl AtomicFile {
    /// A link is followed, and a file that exists keeps its permissions. What is not a regular
    /// file, or may not be written, is refused. So is a file that another job is writing, with
    /// [`io::ErrorKind::ResourceBusy`].
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::create_as(path, Role::Owner)
    }

    pub(crate) fn create_as(path: &Path, role: Role) -> io::Result<Self> {
        let target = replaced_by(path)?;
        let draft = LockFile::acquire(&target, role)?;
        if let Ok(existing) = target.metadata() {
            draft.file.set_permissions(existing.permissions())?;
        }
        Ok(Self { draft, target })
    }

    /// Where the draft is, for a program that may have to exit without dropping it.
    pub fn draft(&self) -> &Path {
        self.draft.path()
    }

    /// Waits for the disk, and replaces the file.
    pub fn commit(self) -> io::Result<()> {
        self.draft.file.sync_all()?;
        self.draft.rename(&self.target)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.file.flush()
    }
}
