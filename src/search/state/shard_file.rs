//! Gives each shard a file of certificates, even if several are given one path.
//!
//! Shard 2 writes `proofs.shard-2.jsonl`, and then renames that to the `proofs.jsonl` that it was given. It also adds
//! its index and its length to `.proofs.jsonl.shards`. So a second shard knows whose file that is, gives it its own name back,
//! and keeps its own too.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

use crate::model::error::Error;
use crate::search::shard::Shard;
use crate::system::atomic_file::replaced_by;
use crate::system::lock_file::{LockFile, Role};

/// Another shard holds the lock only while it renames, so a few short waits are enough.
const TRIES: u32 = 50;
const PAUSE: Duration = Duration::from_millis(20);

/// The file that a search writes if it is given `path`. A whole search, and one that writes to a stream, keeps the path.
pub(crate) fn own_file(shard: Shard, path: &Path) -> PathBuf {
    let is_own_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|it| path.starts_with(it));
    let is_stream = is_own_stream || path == Path::new("-") || (path.exists() && !path.is_file());
    if shard == Shard::WHOLE || is_stream {
        path.to_owned()
    } else {
        with_index(&followed(path), shard.index())
    }
}

/// A link is followed, so that every file is on the file system that it leads to.
fn followed(path: &Path) -> PathBuf {
    path.is_symlink().then(|| replaced_by(path).ok()).flatten().unwrap_or_else(|| path.to_owned())
}

/// Refuses before any work what [`publish`] would refuse after it.
pub(crate) fn check(shard: Shard, given: &Path) -> Result<(), Error> {
    let checked = if own_file(shard, given) == given { Ok(()) } else { replaced_by(given).map(drop) };
    checked.map_err(|error| Error::unwritable(given.display(), &error))
}

fn with_index(path: &Path, index: u32) -> PathBuf {
    let mut ending = OsString::from(format!("shard-{index}"));
    let Some(extension) = path.extension() else { return path.with_added_extension(ending) };
    ending.extend([".".as_ref(), extension]);
    path.with_extension(ending)
}

/// Renames a shard's finished [`own_file`] to the `given` path, unless other shards have that path too.
pub(crate) fn publish(shard: Shard, given: &Path) -> Result<(), Error> {
    let own = own_file(shard, given);
    let publish = || {
        let target = replaced_by(given)?;
        let Some(_lock) = lock(&target)? else { return Ok(()) };
        let own_of = |index| with_index(&followed(given), index);
        let mut name = OsString::from(".");
        name.extend([target.file_name().unwrap_or_default(), ".shards".as_ref()]);
        let record = target.with_file_name(name);
        let text = fs::read_to_string(&record).unwrap_or_default();
        let number = |word: &str| word.parse::<u64>().ok();
        let user = |line: &str| {
            line.split_once(' ').and_then(|(index, bytes)| index.parse().ok().zip(number(bytes)))
        };
        let mut users: Vec<(u32, u64)> = text.lines().filter_map(user).collect();
        // A file of another length is some later job's, which this one may replace.
        if let [(other, bytes)] = users[..]
            && other != shard.index()
            && target.metadata().is_ok_and(|file| file.len() == bytes)
            && !own_of(other).exists()
        {
            fs::rename(&target, own_of(other))?;
        }
        users.retain(|&(index, _)| index != shard.index() && own_of(index).exists());
        users.push((shard.index(), own.metadata()?.len()));
        fs::write(
            &record,
            users.iter().map(|(index, bytes)| format!("{index} {bytes}\n")).collect::<String>(),
        )?;
        if users.len() > 1 {
            return Ok(());
        }
        target.metadata().map_or(Ok(()), |old| fs::set_permissions(&own, old.permissions()))?;
        fs::rename(&own, &target)
    };
    if own == given { Ok(()) } else { publish().map_err(|error| Error::unwritable(given.display(), &error)) }
}

/// `None` if another job goes on writing the file.
fn lock(target: &Path) -> io::Result<Option<LockFile>> {
    for _ in 0..TRIES {
        match LockFile::acquire(target, Role::Owner) {
            Err(error) if error.kind() == io::ErrorKind::ResourceBusy => thread::sleep(PAUSE),
            lock => return lock.map(Some),
        }
    }
    Ok(None)
}
