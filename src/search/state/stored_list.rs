//! Listed terms that stay on disk, one a line, and are read back a few at a time.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tempfile::{NamedTempFile, TempPath};

use super::entry_record::EntryRecord;
use crate::search::request::Listed;
use crate::search::tally::Entry;
use crate::system::atomic_file::replaced_by;
use crate::term::Size;

/// A merge holds so much of each shard's list.
const BUFFER_BYTES: usize = 1 << 14;

/// What a state file says of its list; part of the format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::search) struct ListRecord {
    pub terms: u64,
    pub crc32: u32,
    /// Whether the lines follow the state in its own file. Otherwise they are in its journal.
    pub inside: bool,
}

impl ListRecord {
    /// A copy through Windows may change the line ends, so the checksum does not see them.
    fn count(&mut self, line: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.crc32);
        hasher.update(line.trim_ascii_end());
        hasher.update(b"\n");
        self.crc32 = hasher.finalize();
        self.terms += 1;
    }

    /// The same lines, in the state file.
    pub fn moved_inside(self) -> Self {
        Self { inside: true, ..self }
    }
}

/// Where the list of an unfinished search grows.
pub(super) fn draft_of(state_file: &Path) -> PathBuf {
    let resolved = state_file.canonicalize().or_else(|_| replaced_by(state_file));
    resolved.as_deref().unwrap_or(state_file).with_added_extension("list.part")
}

#[derive(Clone, Debug)]
enum Place {
    /// In a file, after so many bytes.
    File(PathBuf, u64),
    /// Copied from a pipe, which can be read only once.
    Copy(Arc<TempPath>),
}

#[derive(Clone, Debug)]
pub(crate) struct StoredList {
    place: Place,
    pub record: ListRecord,
    /// The status of a term whose line gives none.
    usual: Listed,
}

impl StoredList {
    pub fn new(path: PathBuf, start: u64, record: ListRecord, usual: Listed) -> Self {
        Self { place: Place::File(path, start), record, usual }
    }

    pub fn copied(mut pipe: impl Read, record: ListRecord, usual: Listed) -> io::Result<Self> {
        let mut copy = NamedTempFile::new()?;
        io::copy(&mut pipe, &mut copy)?;
        Ok(Self { place: Place::Copy(copy.into_temp_path().into()), record, usual })
    }

    /// Gives `out` its lines as they are, and returns their length.
    pub fn copy_to(&self, out: &mut impl Write) -> io::Result<u64> {
        let (mut lines, mut bytes) = (self.lines(), 0);
        while let Some(line) = lines.next()? {
            out.write_all(line)?;
            bytes += line.len() as u64;
        }
        Ok(bytes)
    }

    /// Each term with its size. An error is the last item, and names the file.
    pub fn entries(&self) -> impl Iterator<Item = io::Result<(Size, Entry)>> {
        let mut lines = Some(self.lines());
        std::iter::from_fn(move || {
            let entry = lines.as_mut()?.next().transpose()?.and_then(|line| {
                let (size, record): (u64, EntryRecord<'_>) =
                    serde_json::from_slice(line).map_err(|_| self.fault("is damaged"))?;
                Ok((Size(size), record.into_entry(self.usual)))
            });
            lines.take_if(|_| entry.is_err());
            Some(entry)
        })
    }

    fn start(&self) -> Reopened<'_> {
        match &self.place {
            Place::File(path, position) => Reopened { path, position: *position },
            Place::Copy(path) => Reopened { path, position: 0 },
        }
    }

    fn lines(&self) -> Lines<'_> {
        let (file, read) = (self.start(), ListRecord { inside: self.record.inside, ..ListRecord::default() });
        Lines { list: self, file: BufReader::with_capacity(BUFFER_BYTES, file), line: Vec::new(), read }
    }

    fn fault(&self, what: impl std::fmt::Display) -> io::Error {
        let (terms, path) = (self.record.terms, self.start().path.display());
        let advice = if self.record.inside { "" } else { "; an unfinished search needs both files" };
        io::Error::other(format!("the list of {terms} terms in {path} {what}{advice}"))
    }
}

/// Keeps no file open between reads, since a merge may have more shards than a process has handles.
struct Reopened<'a> {
    path: &'a Path,
    position: u64,
}

impl Read for Reopened<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(self.path)?;
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&read| self.position += read as u64)
    }
}

struct Lines<'a> {
    list: &'a StoredList,
    file: BufReader<Reopened<'a>>,
    line: Vec<u8>,
    read: ListRecord,
}

impl Lines<'_> {
    /// What follows the lines that the state counts was left by a crash, and is not looked at.
    fn next(&mut self) -> io::Result<Option<&[u8]>> {
        let list = self.list;
        if self.read == list.record {
            return Ok(None);
        } else if self.read.terms == list.record.terms {
            return Err(list.fault("is damaged: its checksum does not match"));
        }
        self.line.clear();
        (self.file.read_until(b'\n', &mut self.line))
            .map_err(|error| list.fault(format_args!("cannot be read: {error}")))?;
        if !self.line.ends_with(b"\n") {
            return Err(list.fault(format_args!("is cut short after {}", self.read.terms)));
        }
        self.read.count(&self.line);
        Ok(Some(&self.line))
    }
}
