//! A file that is replaced only once all of it has been written.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Writes a draft beside a file, and then puts it in that file's place. Until [`Self::commit`] the
/// file stays as it was, and dropping this removes the draft.
#[derive(Debug)]
pub struct AtomicFile {
    draft: NamedTempFile,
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
    /// file, or may not be written, is refused.
    pub fn create(path: &Path) -> io::Result<Self> {
        let target = replaced_by(path)?;
        let folder = target.parent().unwrap_or(&target);
        fs::metadata(folder)?;
        // Unlike a private temporary file, this one gets the permissions of any new file.
        let draft =
            tempfile::Builder::new().prefix(".warpler-").make_in(folder, |path| File::create_new(path))?;
        if let Ok(existing) = target.metadata() {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { draft, target })
    }

    /// Where the draft is, for a program that may have to exit without dropping it.
    pub fn draft(&self) -> &Path {
        self.draft.path()
    }

    /// Waits for the disk, and replaces the file.
    pub fn commit(self) -> io::Result<()> {
        self.draft.as_file().sync_all()?;
        self.draft.persist(self.target)?;
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.as_file_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.as_file_mut().flush()
    }
}
