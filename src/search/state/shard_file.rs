//! Gives each shard a file of certificates, even if several are given one path.
//!
//! Shard 2 writes `proofs.shard-2.jsonl`, and then renames that to the `proofs.jsonl` that it was given. It also adds
//! its index to `.proofs.jsonl.shards`. So a second shard knows whose file that is, gives it its own name back,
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
    if shard == Shard::WHOLE || is_stream { path.to_owned() } else { with_index(path, shard.index()) }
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
        let mut name = OsString::from(".");
        name.extend([given.file_name().unwrap_or_default(), ".shards".as_ref()]);
        let record = given.with_file_name(name);
        let text = fs::read_to_string(&record).unwrap_or_default();
        let mut indices: Vec<u32> = text.split_whitespace().filter_map(|index| index.parse().ok()).collect();
        if let [other] = indices[..]
            && other != shard.index()
            && target.exists()
        {
            fs::rename(&target, with_index(given, other))?;
        }
        indices.retain(|&index| index != shard.index() && with_index(given, index).exists());
        indices.push(shard.index());
        fs::write(&record, indices.iter().map(|index| format!("{index}\n")).collect::<String>())?;
        if indices.len() == 1 { fs::rename(&own, &target) } else { Ok(()) }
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
