//! The certificates of a search that keeps its state: a journal that grows from run to run, and takes
//! the file's name when the search is complete.

use std::fs;
use std::path::{Path, PathBuf};

use super::journal::{Extent, Journal};
use super::shard_file::{self, own_file, publish};
use crate::check::certificate::writer::CertificateWriter;
use crate::model::certificate::Certificate;
use crate::model::error::Error;
use crate::search::shard::Shard;
use crate::system::atomic_file::replaced_by;
use crate::term::Rules;

#[derive(Debug)]
pub(super) struct CertificateFile {
    pub target: PathBuf,
    pub draft: PathBuf,
    shard: Shard,
    /// The path that was asked for, which a shard's `target` is renamed to if no other shard has it.
    pub given: PathBuf,
    /// The certificates of the terms that have been counted.
    pub extent: Extent,
    /// The journal, and what encodes its records, while the search runs.
    open: Option<(Journal, CertificateWriter<Vec<u8>>)>,
}

impl CertificateFile {
    /// Changes no file yet.
    pub fn new(shard: Shard, given: &Path, extent: Extent) -> Result<Self, Error> {
        let resolve =
            |path: &Path| replaced_by(path).map_err(|error| Error::unwritable(path.display(), &error));
        shard_file::check(shard, given)?;
        let target = resolve(&own_file(shard, given))?;
        let draft = resolve(&target.with_added_extension("part"))?;
        Ok(Self { target, draft, shard, given: given.to_owned(), extent, open: None })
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

    /// Makes the draft from a file with the given name, as older releases wrote it, if that has the certificates.
    fn take_over_given(&self) -> Result<bool, Error> {
        let old_draft = replaced_by(&self.given).unwrap_or_default().with_added_extension("part");
        let taken = if self.shard == Shard::WHOLE {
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
        [&self.target, &self.given].into_iter().any(|path| {
            path.metadata().is_ok_and(|file| file.len() == self.extent.bytes) && self.extent.is_start_of(path)
        })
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
            .map_err(|error| Error::unwritable(self.target.display(), &error))?;
        publish(self.shard, &self.given)
    }
}
