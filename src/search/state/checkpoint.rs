//! Keeps a search's state file up to date, and the journals of its certificates and its list in step with that.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::certificate_file::CertificateFile;
use super::file::{self as state_file, StateFile};
use super::job_record::JobRecord;
use super::journal::{Extent, Journal};
use super::list_journal::ListJournal;
use super::stored_list::draft_of;
use crate::model::certificate::Certificate;
use crate::model::error::Error;
use crate::search::plan::Plan;
use crate::search::request::Request;
use crate::search::results::Results;
use crate::search::tally::Entry;
use crate::system::atomic_file::replaced_by;
use crate::system::lock_file::{LockFile, Role};
use crate::term::Size;

/// The most work that a crash loses, besides the chunks under way.
const INTERVAL: Duration = Duration::from_millis(250);

/// Saving takes at most about one part in this many of the time.
const WORK_FOR_EACH_SAVE: u32 = 20;

#[derive(Debug)]
pub(crate) struct Checkpoint {
    path: PathBuf,
    due: Instant,
    /// The checksum of the file when this search last read or wrote it.
    checksum: Option<u32>,
    /// The certificates that the file counts. A run that keeps none leaves this as it is.
    saved_certificates: Extent,
    certificates: Option<CertificateFile>,
    /// The journal of the list, while a search that lists terms runs.
    list: Option<ListJournal>,
}

/// A path that is the same for all names of a file, even before it exists.
fn identity(path: &Path) -> Option<PathBuf> {
    let path = replaced_by(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

/// `None` where no lock file can be made, as in a folder that is only read. Any write then gives the error.
fn lock(path: &Path) -> Result<Option<LockFile>, Error> {
    match replaced_by(path).and_then(|target| LockFile::acquire(&target, Role::Owner)) {
        Ok(lock) => Ok(Some(lock)),
        Err(error) if error.kind() == ErrorKind::ResourceBusy => Err(Error::State(format!(
            "cannot use {}: {error}; wait for that job to end, or name another file",
            path.display()
        ))),
        Err(error) => {
            log::debug!("cannot make a lock file for {}: {error}", path.display());
            Ok(None)
        }
    }
}

impl Checkpoint {
    /// Gives `results` what the file holds, if it exists.
    pub fn load(path: &Path, results: &mut Results) -> Result<Self, Error> {
        let mut checkpoint = Self {
            path: path.to_owned(),
            due: Instant::now(),
            checksum: None,
            saved_certificates: Extent::default(),
            certificates: None,
            list: None,
        };
        if !path.exists() {
            log::info!("{} does not exist yet, so the search begins", path.display());
            return Ok(checkpoint);
        }
        let file = StateFile::load(path).map_err(Error::State)?;
        file.check_job(&results.plan).map_err(Error::State)?;
        // A goal search goes on as it began, so that its counts are those of one run.
        if !results.plan.goals.is_empty() {
            let request = Request { prune: file.prune, thorough: file.thorough, ..results.request().clone() };
            results.plan = Plan::new(request)?.into();
        }
        results.tallies = file.tallies;
        results.histories = file.histories;
        results.revisit = file.revisit;
        results.match_elsewhere = file.match_elsewhere;
        results.provers = file.provers;
        results.stored_lists.extend(file.list);
        checkpoint.checksum = Some(file.checksum);
        checkpoint.saved_certificates = file.certificates;
        let (size, counted) = results.frontier();
        log::info!("resuming from {}, after {counted} terms of size {size}", path.display());
        Ok(checkpoint)
    }

    pub fn keep_certificates(&mut self, request: &Request, given: &Path) -> Result<(), Error> {
        let file = CertificateFile::new(request.shard, given, self.saved_certificates)?;
        for (path, role) in [(&self.path, "the state file"), (&draft_of(&self.path), "the draft of a list")] {
            let own = identity(path);
            if own.is_some()
                && [identity(&file.target), identity(&file.draft), identity(&file.given)].contains(&own)
            {
                let path = path.display();
                return Err(Error::State(format!("{path} is {role}, and cannot hold the certificates too")));
            }
        }
        self.certificates = Some(file);
        Ok(())
    }

    pub fn keeps_certificates(&self) -> bool {
        self.certificates.is_some()
    }

    /// Locks the files, opens their journals and saves, so that any refusal comes before any work.
    /// The caller keeps the locks until after [`Self::end`]. The lock of a file also stands for its journal.
    pub fn begin(&mut self, results: &mut Results) -> Result<Vec<LockFile>, Error> {
        let mut locks = Vec::from_iter(lock(&self.path)?);
        self.refuse_if_changed()?;
        if let Some(file) = &mut self.certificates {
            locks.extend(lock(&file.target)?);
            let claims = results.tallies.iter().map(|tally| u128::from(tally.diverges)).sum();
            file.open(claims, results.is_complete(), &results.request().rules)?;
        }
        if results.request().list.is_some() && !is_sealed(results) {
            self.open_list(results)?;
        }
        self.save(results).map(|()| locks)
    }

    /// Another job may have saved between two runs of this one, or at any time on a file system without locks.
    fn refuse_if_changed(&self) -> Result<(), Error> {
        if state_file::checksum(&self.path).is_some_and(|now| Some(now) != self.checksum) {
            let cause = "another job has changed it since this one read it; resume from it again";
            return Err(Error::State(state_file::unusable(&self.path, cause)));
        }
        Ok(())
    }

    fn open_list(&mut self, results: &mut Results) -> Result<(), Error> {
        let (stored, usual) = (results.stored_lists.first(), JobRecord::of(&results.plan).usual_status());
        let mut list = ListJournal::open(&draft_of(&self.path), stored, usual)?;
        // An older state file has its list in its tallies.
        for (size, tally) in results.plan.sizes().zip(&results.tallies).filter(|_| stored.is_none()) {
            list.extent = list.append(size, &tally.listed)?;
        }
        if !results.holds_list {
            results.tallies.iter_mut().for_each(|tally| tally.listed = Vec::new());
        }
        results.stored_lists = vec![list.stored()];
        self.list = Some(list);
        Ok(())
    }

    /// Adds the certificates and the listed terms of a chunk to the journals. After an error, it has added neither.
    /// It takes the terms, unless `results` holds its list.
    pub fn append(
        &mut self,
        results: &mut Results,
        certificates: impl Iterator<Item = Certificate>,
        size: Size,
        listed: &mut Vec<Entry>,
    ) -> Result<(), Error> {
        let longer = self.list.as_ref().map(|list| list.append(size, listed)).transpose()?;
        if let Some(file) = &mut self.certificates {
            file.append(certificates)?;
        }
        if let Some((list, extent)) = self.list.as_mut().zip(longer) {
            list.extent = extent;
            results.stored_lists = vec![list.stored()];
        }
        if !results.holds_list {
            *listed = Vec::new();
        }
        Ok(())
    }

    pub fn save_if_due(&mut self, results: &mut Results) -> Result<(), Error> {
        if Instant::now() >= self.due { self.save(results) } else { Ok(()) }
    }

    pub fn end(&mut self, results: &mut Results) -> Result<(), Error> {
        self.save(results)?;
        let (size, counted) = results.frontier();
        log::debug!("saved {}, after {counted} terms of size {size}", self.path.display());
        self.list = None;
        if is_sealed(results) {
            // Nothing refers to the journal now, so one that stays does no harm.
            fs::remove_file(draft_of(&self.path)).ok();
        }
        self.certificates.as_mut().map_or(Ok(()), |file| file.close(results.is_complete()))
    }

    fn save(&mut self, results: &mut Results) -> Result<(), Error> {
        let started = Instant::now();
        let certificates = self.certificates.as_ref().map_or(self.saved_certificates, |file| file.extent);
        // To write the same again would copy the whole list.
        if is_sealed(results) && certificates == self.saved_certificates {
            return Ok(());
        }
        self.refuse_if_changed()?;
        self.certificates.iter().try_for_each(CertificateFile::sync)?;
        self.list.iter().map(|list| &list.journal).try_for_each(Journal::sync)?;
        let saved = state_file::write(&self.path, results, certificates);
        self.due = Instant::now() + INTERVAL.max(WORK_FOR_EACH_SAVE * started.elapsed());
        self.checksum = Some(saved.map_err(|error| Error::unwritable(self.path.display(), &error))?);
        self.saved_certificates = certificates;
        Ok(())
    }
}

/// Whether the search is complete, and its state file has taken in its list.
fn is_sealed(results: &Results) -> bool {
    results.stored_lists.iter().any(|list| list.record.inside) && results.is_complete()
}
