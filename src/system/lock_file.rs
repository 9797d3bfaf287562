//! Keeps two jobs from writing one file, by a locked file beside it.
//!
//! The file itself cannot carry the lock: it may not exist yet, each rename replaces it, and on some systems a
//! lock shuts readers out. The system drops a lock when its process ends, so the lock file of a killed job is
//! known by having none, and the next job removes it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// How often a job tries again for a name that others take from it.
const MOST_RACES: u32 = 16;

/// How many characters of the target's name a lock file repeats. Its own name may have 255 bytes.
const MOST_CHARACTERS: usize = 48;

type TryLock = fn(&File) -> Result<(), TryLockError>;

/// A new, locked file whose name follows from its target's. Dropping this removes it.
#[derive(Debug)]
pub(crate) struct LockFile {
    pub file: File,
    path: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The lock file that every writer of the target must have.
    Owner,
    /// The next version of the target, for an owner that replaces it again and again.
    NextVersion,
}

/// What became of a file that had the wanted name.
enum Occupant {
    Gone,
    Live,
    /// It cannot be locked or removed, so it may be a live job's.
    Unknown,
}

impl LockFile {
    /// Fails with [`ErrorKind::ResourceBusy`] if a live job has the lock file of this `role`.
    /// On a file system without locks it always succeeds, with a name that nobody has.
    pub fn acquire(target: &Path, role: Role) -> io::Result<Self> {
        Self::acquire_with(target, role, File::try_lock)
    }

    fn acquire_with(target: &Path, role: Role, try_lock: TryLock) -> io::Result<Self> {
        let name = target.file_name().unwrap_or_default();
        let start: String = name.to_string_lossy().chars().take(MOST_CHARACTERS).collect();
        let hash = crc32fast::hash(name.as_encoded_bytes());
        let suffix = if role == Role::Owner { "" } else { ".next" };
        let (mut taken_names, mut races) = (0, 0);
        while races < MOST_RACES {
            let path = target.with_file_name(format!(".warpler-{start}-{hash:08x}-{taken_names}{suffix}"));
            match File::create_new(&path) {
                // Until it is locked, another job may take it for a dead job's.
                Ok(file) => match try_lock(&file) {
                    Err(TryLockError::WouldBlock) => races += 1,
                    Ok(()) if !is_at(&file, &path) => races += 1,
                    Ok(()) => return Ok(Self { file, path }),
                    Err(TryLockError::Error(error)) => {
                        if role == Role::Owner {
                            log::info!("going on without a lock for {}: {error}", target.display());
                        }
                        return Ok(Self { file, path });
                    }
                },
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                Err(_) => match remove_if_dead(&path, try_lock) {
                    Occupant::Gone => races += 1,
                    Occupant::Unknown => taken_names += 1,
                    Occupant::Live => break,
                },
            }
        }
        Err(io::Error::new(ErrorKind::ResourceBusy, "another job is writing it"))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the lock file in the place of `target`, and so gives up the lock.
    pub fn rename(mut self, target: &Path) -> io::Result<()> {
        // Where each machine keeps its own locks, a job on another may have put its file here.
        if !is_at(&self.file, &self.path) {
            return Err(io::Error::other(format!("its draft {} was removed", self.path.display())));
        }
        fs::rename(&self.path, target)?;
        // The name is free for the next job, so dropping this must not remove it.
        self.path.clear();
        Ok(())
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        if is_at(&self.file, &self.path) {
            fs::remove_file(&self.path).ok();
        }
    }
}

fn remove_if_dead(path: &Path, try_lock: TryLock) -> Occupant {
    let remove = || {
        // To open a pipe would wait, and a link may lead anywhere.
        if !path.symlink_metadata()?.is_file() {
            return Ok(Occupant::Unknown);
        }
        // NFS locks only what is open for writing.
        let file = File::options().write(true).open(path)?;
        match try_lock(&file) {
            Err(TryLockError::WouldBlock) => return Ok(Occupant::Live),
            Err(TryLockError::Error(error)) => return Err(error),
            Ok(()) if is_at(&file, path) => {
                fs::remove_file(path)?;
                log::debug!("removed {}, which a job left when it was killed", path.display());
            }
            Ok(()) => {}
        }
        Ok(Occupant::Gone)
    };
    remove().unwrap_or_else(|error| match error.kind() {
        ErrorKind::NotFound => Occupant::Gone,
        _ => Occupant::Unknown,
    })
}

/// Whether `path` still names the open `file`.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let id = |found: io::Result<fs::Metadata>| found.ok().map(|it| (it.dev(), it.ino()));
    id(path.symlink_metadata()).is_some_and(|named| Some(named) == id(file.metadata()))
}

/// Whether `path` still names a file. Only on Unix does the standard library tell which.
#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.is_file()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_locks_each_job_gets_a_file_of_its_own() {
        let folder = tempfile::tempdir().unwrap();
        let unsupported: TryLock = |_| Err(TryLockError::Error(ErrorKind::Unsupported.into()));
        let jobs = [(); 3]
            .map(|()| LockFile::acquire_with(&folder.path().join("a"), Role::Owner, unsupported).unwrap());
        assert!(jobs.iter().all(|job| is_at(&job.file, job.path())));
        drop(jobs);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }

    #[cfg(unix)]
    #[test]
    fn a_job_whose_lock_was_not_seen_leaves_the_other_jobs_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("a");
        let [first, second] =
            [(); 2].map(|()| LockFile::acquire_with(&target, Role::Owner, |_| Ok(())).unwrap());
        assert!(first.rename(&target).is_err() && !target.exists());
        second.rename(&target).unwrap();
        assert!(target.exists());
    }
}
