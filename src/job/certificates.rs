//! The file of certificates that a job writes as it goes.

use std::io::BufWriter;
use std::path::{Path, PathBuf};

use super::client::{Client, OutputFile};
use crate::check::certificate::writer::CertificateWriter;
use crate::model::certificate::Certificate;
use crate::model::error::Error;
use crate::term::Rules;

pub(super) struct CertificateOutput {
    path: PathBuf,
    writer: CertificateWriter<BufWriter<Box<dyn OutputFile>>>,
}

impl CertificateOutput {
    pub fn create(path: &Path, rules: &Rules, client: &mut impl Client) -> Result<Self, Error> {
        let file = client.create(path).map_err(|error| Error::unwritable(path.display(), &error))?;
        let writer = CertificateWriter::new(BufWriter::with_capacity(1 << 16, file), rules)?;
        Ok(Self { path: path.to_owned(), writer })
    }

    /// After an [`Error::Term`] the file can take other certificates.
    pub fn write(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.writer.write(certificate)
    }

    pub fn commit(self) -> Result<(), Error> {
        let (file, _flushed) = self.writer.finish()?.into_parts();
        file.commit().map_err(|error| Error::unwritable(self.path.display(), &error))
    }
}
