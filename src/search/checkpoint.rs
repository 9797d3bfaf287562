//! Keeps a search's state file up to date, and its certificates in step with that.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::certificate_file::{CertificateFile, Extent};
use super::plan::Plan;
use super::request::Request;
use super::results::Results;
use super::state_file::{self, StateFile};
use crate::atomic_file::{AtomicFile, replaced_by};
use crate::error::Error;

/// The most work that a crash loses, besides the chunks under way.
const INTERVAL: Duration = Duration::from_millis(250);

/// Saving takes at most about one part in this many of the time.
const WORK_FOR_EACH_SAVE: u32 = 20;

#[derive(Debug)]
pub(super) struct Checkpoint {
    path: PathBuf,
    due: Instant,
    /// The certificates that the file counts. A run that keeps none leaves this as it is.
    stored: Extent,
    pub certificates: Option<CertificateFile>,
}

/// The same for all names of a file, even before it exists.
fn identity(path: &Path) -> Option<PathBuf> {
    let path = replaced_by(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

impl Checkpoint {
    /// Gives `results` what the file holds, if it exists.
    pub fn load(path: &Path, results: &mut Results) -> Result<Self, Error> {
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
        }
        Ok(Self { path: path.to_owned(), due: Instant::now(), stored, certificates: None })
    }

    pub fn keep_certificates(&mut self, path: &Path) -> Result<(), Error> {
        let (file, own) = (CertificateFile::new(path, self.stored)?, identity(&self.path));
        if own.is_some() && file.paths().map(identity).contains(&own) {
            let path = self.path.display();
            return Err(Error::State(format!(
                "{path} is the state file, and cannot hold the certificates too"
            )));
        }
        self.certificates = Some(file);
        Ok(())
    }

    /// Finds a file that cannot be written before any work is done.
    pub fn begin(&mut self, results: &Results) -> Result<(), Error> {
        if let Some(file) = &mut self.certificates {
            let claims = results.tallies.iter().map(|tally| u128::from(tally.diverges)).sum();
            file.open(claims, results.is_complete(), &results.request().rules)?;
        }
        self.save(results)
    }

    pub fn end(&mut self, results: &Results) -> Result<(), Error> {
        self.save(results)?;
        self.certificates.as_mut().map_or(Ok(()), |file| file.close(results.is_complete()))
    }

    fn save(&mut self, results: &Results) -> Result<(), Error> {
        let started = Instant::now();
        if let Some(file) = &mut self.certificates {
            file.sync()?;
            self.stored = file.extent();
        }
        let saved = AtomicFile::create(&self.path).and_then(|mut file| {
            file.write_all(&state_file::to_bytes(results, self.stored))?;
            file.commit()
        });
        self.due = Instant::now() + INTERVAL.max(WORK_FOR_EACH_SAVE * started.elapsed());
        saved.map_err(|error| Error::unwritable(self.path.display(), &error))
    }

    pub fn save_if_due(&mut self, results: &Results) -> Result<(), Error> {
        if Instant::now() >= self.due { self.save(results) } else { Ok(()) }
    }
}
