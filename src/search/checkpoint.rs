//! Keeps a search's state file up to date.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::results::Results;
use super::state_file;
use crate::atomic_file::AtomicFile;
use crate::error::Error;

/// The most work that a crash loses, besides the chunks under way.
const INTERVAL: Duration = Duration::from_millis(250);

/// Saving takes at most about one part in this many of the time.
const WORK_FOR_EACH_SAVE: u32 = 20;

#[derive(Debug)]
pub(super) struct Checkpoint {
    path: PathBuf,
    due: Instant,
}

impl Checkpoint {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), due: Instant::now() }
    }

    pub fn save(&mut self, results: &Results) -> Result<(), Error> {
        let started = Instant::now();
        let saved = AtomicFile::create(&self.path).and_then(|mut file| {
            file.write_all(&state_file::to_bytes(results))?;
            file.commit()
        });
        self.due = Instant::now() + INTERVAL.max(WORK_FOR_EACH_SAVE * started.elapsed());
        saved.map_err(|error| Error::unwritable(self.path.display(), &error))
    }

    pub fn save_if_due(&mut self, results: &Results) -> Result<(), Error> {
        if Instant::now() >= self.due { self.save(results) } else { Ok(()) }
    }
}
