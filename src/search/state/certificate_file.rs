//! The certificates of a search that keeps its state: a journal that grows from run to run, and takes
//! the file's name when the search is complete.

use std::fs;
use std::path::{Path, PathBuf};

use super::journal::{Extent, Journal};
use crate::check::certificate::writer::CertificateWriter;
use crate::model::certificate::Certificate;
use crate::model::error::Error;
use crate::system::atomic_file::replaced_by;
use crate::term::Rules;

#[derive(Debug)]
pub(super) struct CertificateFile {
    pub target: PathBuf,
    pub draft: PathBuf,
    /// The path that was asked for. Shards used to write that, and not a file each.
    given: PathBuf,
    /// The certificates of the terms that have been counted.
    pub extent: Extent,
    /// The journal, and what encodes its records, while the search runs.
    open: Option<(Journal, CertificateWriter<Vec<u8>>)>,
}

impl CertificateFile {
    /// Changes no file yet.
    pub fn new(path: &Path, given: &Path, extent: Extent) -> Result<Self, Error> {
        let resolve =
            |path: &Path| replaced_by(path).map_err(|error| Error::unwritable(path.display(), &error));
        let target = resolve(path)?;
        let draft = resolve(&target.with_added_extension("part"))?;
        let given = replaced_by(given).unwrap_or_else(|_| given.to_owned());
        Ok(Self { target, draft, given, extent, open: None })
    }

    /// Gets ready to go on after the certificates of `claims` terms, or refuses if those are not at hand.
    pub fn open(&mut self, claims: u128, is_complete: bool, rules: &Rules) -> Result<(), Error> {
        let (target, held) = (self.target.display(), self.extent.records);
        let refusal = |cause| {
            Error::State(format!("{target} would be incomplete: {cause}; begin again with a new state file"))
        };
        self.open = None;
        if claims != held.into() {
            return Err(refusal(format!(
                "the state file counts {claims} terms that diverge, and certificates were kept for {held}"
            )));
        } else if is_complete && self.extent.bytes > 0 && self.is_finished() {
            return Ok(());
        } else if held == 0 {
            self.extent = Extent::default();
        } else if !self.extent.is_start_of(&self.draft) && !self.take_over_given()? {
            let draft = self.draft.display();
            return Err(refusal(format!(
                "neither it nor {draft} has the {held} certificates of the earlier runs"
            )));
        }
        let journal = Journal::open(&self.draft, self.extent)?;
        // A header makes a reader forget the tables of the earlier runs. It is no claim.
        let mut writer = CertificateWriter::new(Vec::new(), rules)?;
        let with_header = journal.append(self.extent, [()], |(), out| {
            out.append(writer.get_mut());
            Ok(())
        })?;
        self.extent = Extent { records: held, ..with_header };
        self.open = Some((journal, writer));
        Ok(())
    }

    /// Makes the draft from what this shard once wrote under the given name, if that has its certificates.
    fn take_over_given(&self) -> Result<bool, Error> {
        let old_draft = self.given.with_added_extension("part");
        let taken = if self.given == self.target {
            return Ok(false);
        } else if self.extent.is_start_of(&old_draft) {
            fs::rename(&old_draft, &self.draft)
        } else if self.extent.is_start_of(&self.given) {
            fs::copy(&self.given, &self.draft).map(drop)
        } else {
            return Ok(false);
        };
        log::info!(
            "this shard's certificates for {} go on in {}",
            self.given.display(),
            self.draft.display()
        );
        taken.map(|()| true).map_err(|error| Error::unwritable(self.draft.display(), &error))
    }

    fn is_finished(&self) -> bool {
        let is_as_long = self.target.metadata().is_ok_and(|file| file.len() == self.extent.bytes);
        is_as_long && self.extent.is_start_of(&self.target)
    }

    /// After an error, the extent has none of them.
    pub fn append(&mut self, certificates: impl Iterator<Item = Certificate>) -> Result<(), Error> {
        if let Some((journal, writer)) = &mut self.open {
            self.extent = journal.append(self.extent, certificates, |certificate, out| {
                writer.write(&certificate).map(|()| out.append(writer.get_mut()))
            })?;
        }
        Ok(())
    }

    pub fn sync(&self) -> Result<(), Error> {
        self.open.iter().try_for_each(|(journal, _)| journal.sync())
    }

    pub fn close(&mut self, is_complete: bool) -> Result<(), Error> {
        if self.open.take().is_none() || !is_complete {
            return Ok(());
        }
        let permissions = self.target.metadata().map(|old| old.permissions());
        (permissions.map_or(Ok(()), |permissions| fs::set_permissions(&self.draft, permissions)))
            .and_then(|()| fs::rename(&self.draft, &self.target))
            .map_err(|error| Error::unwritable(self.target.display(), &error))
    }
}
