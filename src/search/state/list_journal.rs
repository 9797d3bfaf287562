//! The journal in which the list of an unfinished search grows, as `[size, term]` a line.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::entry_record::EntryRecord;
use super::journal::{Extent, Journal};
use super::stored_list::{ListRecord, StoredList};
use crate::model::error::Error;
use crate::search::request::Listed;
use crate::search::tally::Entry;
use crate::term::Size;

#[derive(Debug)]
pub(super) struct ListJournal {
    pub journal: Journal,
    /// The terms that have been counted.
    pub extent: Extent,
    /// The status that a line leaves out.
    usual: Listed,
}

impl ListJournal {
    /// Gets ready to go on after `stored`, which is either in the journal already or in the state file.
    pub fn open(path: &Path, stored: Option<&StoredList>, usual: Listed) -> Result<Self, Error> {
        let restore = |stored: &StoredList| {
            let ListRecord { terms, crc32, inside } = stored.record;
            let mut out: Box<dyn Write> =
                if inside { Box::new(BufWriter::new(File::create(path)?)) } else { Box::new(io::sink()) };
            let bytes = stored.copy_to(&mut out)?;
            out.flush().map(|()| Extent { records: terms, bytes, crc32 })
        };
        let extent = stored.map_or(Ok(Extent::default()), restore);
        let extent = extent.map_err(|error| Error::unwritable(path.display(), &error))?;
        Ok(Self { journal: Journal::open(path, extent)?, extent, usual })
    }

    /// The extent with these terms too: see [`Journal::append`].
    pub fn append(&self, size: Size, entries: &[Entry]) -> Result<Extent, Error> {
        self.journal.append(self.extent, entries, |entry, out| {
            let line = (size.0, EntryRecord::of(entry, self.usual));
            serde_json::to_writer(&mut *out, &line).expect("a line has only numbers and texts");
            out.push(b'\n');
            Ok(())
        })
    }

    pub fn stored(&self) -> StoredList {
        let record = ListRecord { terms: self.extent.records, crc32: self.extent.crc32, inside: false };
        StoredList::new(self.journal.path().to_owned(), 0, record, self.usual)
    }
}
