//! The certificates of a search that keeps its state: a draft that grows from run to run, and takes
//! the file's name when the search is complete.
//!
//! The state file records how much of the draft it has counted. What a crash left after that is cut off.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::check::certificate::writer::CertificateWriter;
use crate::model::certificate::Certificate;
use crate::model::error::Error;
use crate::system::atomic_file::replaced_by;
use crate::term::Rules;

/// The start of a file of certificates. It is part of the format of state files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::search) struct Extent {
    pub claims: u64,
    bytes: u64,
    crc32: u32,
}

/// Measures what passes through it.
#[derive(Debug)]
struct Measured<W> {
    out: W,
    extent: Extent,
}

impl<W: Write> Write for Measured<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        let mut hasher = crc32fast::Hasher::new_with_initial(self.extent.crc32);
        hasher.update(&bytes[..written]);
        (self.extent.bytes, self.extent.crc32) = (self.extent.bytes + written as u64, hasher.finalize());
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Extent {
    fn is_start_of(self, path: &Path) -> bool {
        let mut found = Measured { out: io::sink(), extent: Self { claims: self.claims, ..Self::default() } };
        path.is_file()
            && File::open(path).and_then(|file| io::copy(&mut file.take(self.bytes), &mut found)).is_ok()
            && found.extent == self
    }
}

#[derive(Debug)]
pub(in crate::search) struct CertificateFile {
    target: PathBuf,
    draft: PathBuf,
    /// The certificates of the terms that have been counted.
    extent: Extent,
    /// While the search runs.
    writer: Option<CertificateWriter<BufWriter<Measured<File>>>>,
}

impl CertificateFile {
    /// It changes no file yet.
    pub fn new(path: &Path, extent: Extent) -> Result<Self, Error> {
        let resolve =
            |path: &Path| replaced_by(path).map_err(|error| Error::unwritable(path.display(), &error));
        let target = resolve(path)?;
        Ok(Self { draft: resolve(&target.with_added_extension("part"))?, target, extent, writer: None })
    }

    pub fn paths(&self) -> [&Path; 2] {
        [&self.target, &self.draft]
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        Error::unwritable(self.draft.display(), error)
    }

    /// Gets ready to go on after the certificates of `claims` terms, or refuses if those are not at hand.
    pub fn open(&mut self, claims: u128, is_complete: bool, rules: &Rules) -> Result<(), Error> {
        let (target, held) = (self.target.display(), self.extent.claims);
        let refusal = |cause| {
            Error::State(format!("{target} would be incomplete: {cause}; begin again with a new state file"))
        };
        self.writer = None;
        if claims != held.into() {
            return Err(refusal(format!(
                "the state file counts {claims} terms that diverge, and certificates were kept for {held}"
            )));
        } else if is_complete && self.extent.bytes > 0 && self.is_finished() {
            return Ok(());
        } else if held == 0 {
            self.extent = Extent::default();
        } else if !self.extent.is_start_of(&self.draft) {
            let draft = self.draft.display();
            return Err(refusal(format!(
                "neither it nor {draft} has the {held} certificates of the earlier runs"
            )));
        }
        let file = File::options().create(true).append(true).open(&self.draft);
        let file = file.and_then(|file| file.set_len(self.extent.bytes).map(|()| file));
        let out = Measured { out: file.map_err(|error| self.unwritable(&error))?, extent: self.extent };
        // Its header makes a reader forget the tables of the earlier runs.
        self.writer = Some(CertificateWriter::new(BufWriter::with_capacity(1 << 16, out), rules)?);
        self.append(std::iter::empty())
    }

    fn is_finished(&self) -> bool {
        let is_as_long = self.target.metadata().is_ok_and(|file| file.len() == self.extent.bytes);
        is_as_long && self.extent.is_start_of(&self.target)
    }

    /// After an error, the extent has none of them.
    pub fn append(&mut self, mut certificates: impl Iterator<Item = Certificate>) -> Result<(), Error> {
        let (Some(writer), mut claims) = (&mut self.writer, self.extent.claims) else { return Ok(()) };
        certificates.try_for_each(|certificate| writer.write(&certificate).map(|()| claims += 1))?;
        let written = writer.get_mut().flush().map(|()| writer.get_mut().get_ref().extent);
        self.extent = Extent { claims, ..written.map_err(|error| self.unwritable(&error))? };
        Ok(())
    }

    /// Waits for the disk, so that no state file counts certificates that a crash could lose.
    pub fn sync(&mut self) -> Result<(), Error> {
        let synced = self.writer.as_mut().map_or(Ok(()), |writer| writer.get_mut().get_ref().out.sync_data());
        synced.map_err(|error| self.unwritable(&error))
    }

    pub fn close(&mut self, is_complete: bool) -> Result<(), Error> {
        if self.writer.take().is_none() || !is_complete {
            return Ok(());
        }
        let permissions = self.target.metadata().map(|old| old.permissions());
        (permissions.map_or(Ok(()), |permissions| fs::set_permissions(&self.draft, permissions)))
            .and_then(|()| fs::rename(&self.draft, &self.target))
            .map_err(|error| Error::unwritable(self.target.display(), &error))
    }
}
