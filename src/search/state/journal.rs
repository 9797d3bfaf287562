//! A file that grows beside a state file, as a list and certificates do.
//!
//! The state file records how much of a journal it has counted. What a crash left after that is cut off.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::model::error::Error;

const BUFFER_BYTES: usize = 1 << 16;

/// The start of a journal. That of the certificates is part of the format of state files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Extent {
    #[serde(rename = "claims")]
    pub records: u64,
    pub bytes: u64,
    pub crc32: u32,
}

impl Extent {
    fn extend(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.crc32);
        hasher.update(bytes);
        self.crc32 = hasher.finalize();
        self.bytes += bytes.len() as u64;
    }

    pub fn is_start_of(self, path: &Path) -> bool {
        let measure = || {
            let mut found = Self { records: self.records, ..Self::default() };
            let mut file = BufReader::with_capacity(BUFFER_BYTES, File::open(path)?.take(self.bytes));
            while let bytes @ [_, ..] = file.fill_buf()? {
                let length = bytes.len();
                found.extend(bytes);
                file.consume(length);
            }
            io::Result::Ok(found)
        };
        path.is_file() && measure().is_ok_and(|found| found == self)
    }
}

#[derive(Debug)]
pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Makes the file, or cuts it back to `counted`, which the caller has found at its start.
    pub fn open(path: &Path, counted: Extent) -> Result<Self, Error> {
        let open = || {
            let file = File::options().create(true).write(true).truncate(false).open(path)?;
            let (name, uncounted) = (path.display(), file.metadata()?.len().saturating_sub(counted.bytes));
            log::debug!("{name}: going on after {} records; cutting off {uncounted} bytes", counted.records);
            file.set_len(counted.bytes).map(|()| file)
        };
        let file = open().map_err(|error| Error::unwritable(path.display(), &error))?;
        Ok(Self { path: path.to_owned(), file })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes `records` at the end of `extent`, and returns the extent with them. The caller keeps that
    /// only once it has counted them, so a failure here or there leaves the journal as good as unchanged.
    pub fn append<T>(
        &self,
        mut extent: Extent,
        records: impl IntoIterator<Item = T>,
        mut encode: impl FnMut(T, &mut Vec<u8>) -> Result<(), Error>,
    ) -> Result<Extent, Error> {
        let mut records = records.into_iter().peekable();
        let mut buffer = Vec::new();
        while let Some(record) = records.next() {
            encode(record, &mut buffer)?;
            extent.records += 1;
            if buffer.len() >= BUFFER_BYTES || records.peek().is_none() {
                let mut file = &self.file;
                let written = file.seek(SeekFrom::Start(extent.bytes)).and_then(|_| file.write_all(&buffer));
                written.map_err(|error| self.unwritable(&error))?;
                extent.extend(&buffer);
                buffer.clear();
            }
        }
        Ok(extent)
    }

    /// Waits for the disk, so that no state file counts records that a crash could lose.
    pub fn sync(&self) -> Result<(), Error> {
        self.file.sync_data().map_err(|error| self.unwritable(&error))
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        Error::unwritable(self.path.display(), error)
    }
}
