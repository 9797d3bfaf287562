//! The file in which the list of an unfinished search grows, so that it need not be held.
//!
//! The state file records how many of its lines it has counted. What a crash left after those is cut off.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use super::job_record::JobRecord;
use super::stored_list::{ListRecord, StoredList};
use crate::search::results::Results;

#[derive(Debug)]
pub(super) struct ListDraft {
    file: File,
    list: StoredList,
    /// The length of that list.
    bytes: u64,
}

impl ListDraft {
    /// Gets ready to go on after the list of `results`, which is stored in the draft from now on.
    pub fn open(path: &Path, results: &mut Results) -> io::Result<Self> {
        let file = File::options().create(true).write(true).truncate(false).open(path)?;
        let usual = JobRecord::of(&results.plan).usual_status();
        let mut list = StoredList::new(path.to_owned(), 0, ListRecord::default(), usual);
        let bytes = match results.stored_lists.first() {
            Some(stored) if stored.record.inside => stored.copy_to(&mut &file)?,
            Some(stored) => stored.copy_to(&mut io::sink())?,
            None => 0,
        };
        file.set_len(bytes)?;
        list.record = results.stored_lists.first().map_or(list.record, |stored| stored.record);
        list.record.inside = false;
        results.stored_lists = vec![list.clone()];
        Ok(Self { file, list, bytes })
    }

    /// Moves the listed terms out of the tallies. After an error, they are all still there.
    pub fn take_listed(&mut self, results: &mut Results) -> io::Result<()> {
        if results.tallies.iter().all(|tally| tally.listed.is_empty()) {
            return Ok(());
        }
        let (mut list, mut out) = (self.list.clone(), BufWriter::with_capacity(1 << 16, &self.file));
        out.seek(SeekFrom::Start(self.bytes))?;
        for (size, tally) in results.plan.sizes().zip(&results.tallies) {
            tally.listed.iter().try_for_each(|entry| list.push(size, entry, &mut out))?;
        }
        out.flush()?;
        (self.bytes, self.list) = (out.stream_position()?, list.clone());
        results.stored_lists = vec![list];
        results.tallies.iter_mut().for_each(|tally| tally.listed = Vec::new());
        Ok(())
    }

    /// Waits for the disk, so that no state file counts terms that a crash could lose.
    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }
}
