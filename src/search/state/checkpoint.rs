//! Keeps a search's state file up to date, and its certificates and its list in step with that.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use super::certificate_file::{CertificateFile, Extent};
use super::file::{self as state_file, StateFile};
use super::list_draft::ListDraft;
use super::stored_list::draft_of;
use crate::model::error::Error;
use crate::search::plan::Plan;
use crate::search::request::Request;
use crate::search::results::Results;
use crate::system::atomic_file::replaced_by;

/// The most work that a crash loses, besides the chunks under way.
const INTERVAL: Duration = Duration::from_millis(250);

/// Saving takes at most about one part in this many of the time.
const WORK_FOR_EACH_SAVE: u32 = 20;

/// Where the listed terms are while a search runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListKeeping {
    /// In the tallies, which each save writes whole.
    Held,
    /// On disk alone.
    Streamed,
}

#[derive(Debug)]
pub(crate) struct Checkpoint {
    path: PathBuf,
    due: Instant,
    /// The certificates that the file counts. A run that keeps none leaves this as it is.
    stored: Extent,
    pub certificates: Option<CertificateFile>,
    keeping: ListKeeping,
    /// Whether a draft of the list is on disk, and that draft if this search adds to it.
    has_draft: bool,
    draft: Option<ListDraft>,
}

/// The same for all names of a file, even before it exists.
fn identity(path: &Path) -> Option<PathBuf> {
    let path = replaced_by(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

impl Checkpoint {
    /// Gives `results` what the file holds, if it exists.
    pub fn load(path: &Path, results: &mut Results, keeping: ListKeeping) -> Result<Self, Error> {
        let mut stored = Extent::default();
        if path.exists() {
            let file = StateFile::load(path).map_err(Error::State)?;
            file.check_job(&results.plan).map_err(Error::State)?;
            // A goal search goes on as it began, so that its counts are those of one run.
            if !results.plan.goals.is_empty() {
                let request =
                    Request { prune: file.prune, thorough: file.thorough, ..results.request().clone() };
                results.plan = Plan::new(request)?.into();
            }
            (results.tallies, results.standings, results.revisit) =
                (file.tallies, file.standings, file.revisit);
            (results.match_elsewhere, results.provers, stored) =
                (file.match_elsewhere, file.provers, file.certificates);
            results.stored_lists.extend(file.list);
        }
        let has_draft = results.stored_lists.iter().any(|list| !list.record.inside);
        if keeping == ListKeeping::Held {
            results.hold_list()?;
        }
        let (path, due) = (path.to_owned(), Instant::now());
        Ok(Self { path, due, stored, certificates: None, keeping, has_draft, draft: None })
    }

    pub fn keep_certificates(&mut self, path: &Path) -> Result<(), Error> {
        let file = CertificateFile::new(path, self.stored)?;
        for (path, role) in [(&self.path, "the state file"), (&draft_of(&self.path), "the draft of a list")] {
            let own = identity(path);
            if own.is_some() && file.paths().map(identity).contains(&own) {
                let path = path.display();
                return Err(Error::State(format!("{path} is {role}, and cannot hold the certificates too")));
            }
        }
        self.certificates = Some(file);
        Ok(())
    }

    /// Finds a file that cannot be written before any work is done.
    pub fn begin(&mut self, results: &mut Results) -> Result<(), Error> {
        if let Some(file) = &mut self.certificates {
            let claims = results.tallies.iter().map(|tally| u128::from(tally.diverges)).sum();
            file.open(claims, results.is_complete(), &results.request().rules)?;
        }
        if self.keeping == ListKeeping::Streamed && results.request().list.is_some() && !is_sealed(results) {
            let path = draft_of(&self.path);
            let draft = ListDraft::open(&path, results).map_err(|error| self.unwritable_draft(&error))?;
            (self.draft, self.has_draft) = (Some(draft), true);
        }
        self.save(results)
    }

    pub fn end(&mut self, results: &mut Results) -> Result<(), Error> {
        self.save(results)?;
        self.certificates.as_mut().map_or(Ok(()), |file| file.close(results.is_complete()))
    }

    fn unwritable_draft(&self, error: &io::Error) -> Error {
        Error::unwritable(draft_of(&self.path).display(), error)
    }

    fn store_listed(&mut self, results: &mut Results) -> Result<(), Error> {
        let stored = self.draft.as_mut().map_or(Ok(()), |draft| draft.take_listed(results));
        stored.map_err(|error| self.unwritable_draft(&error))
    }

    fn save(&mut self, results: &mut Results) -> Result<(), Error> {
        let started = Instant::now();
        self.certificates.iter_mut().try_for_each(CertificateFile::sync)?;
        let certificates = self.certificates.as_ref().map_or(self.stored, CertificateFile::extent);
        // To write the same again would copy the whole list.
        if is_sealed(results) && certificates == self.stored {
            return Ok(());
        }
        self.store_listed(results)?;
        self.draft.iter().try_for_each(ListDraft::sync).map_err(|error| self.unwritable_draft(&error))?;
        let saved = state_file::write(&self.path, results, certificates);
        self.due = Instant::now() + INTERVAL.max(WORK_FOR_EACH_SAVE * started.elapsed());
        saved.map_err(|error| Error::unwritable(self.path.display(), &error))?;
        self.stored = certificates;
        if self.has_draft && results.stored_lists.iter().all(|list| list.record.inside) {
            (self.draft, self.has_draft) = (None, false);
            // Nothing refers to it now, so one that stays does no harm.
            fs::remove_file(draft_of(&self.path)).ok();
        }
        Ok(())
    }

    pub fn save_if_due(&mut self, results: &mut Results) -> Result<(), Error> {
        if Instant::now() >= self.due { self.save(results) } else { self.store_listed(results) }
    }
}

/// Whether the search is complete, and its state file has taken in its list.
fn is_sealed(results: &Results) -> bool {
    results.stored_lists.iter().any(|list| list.record.inside) && results.is_complete()
}
