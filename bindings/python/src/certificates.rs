//! The file of the keyword `certificates`.

use std::io::BufWriter;
use std::path::{Path, PathBuf};

use warpler::{AtomicFile, Certificate, CertificateWriter, Error, Rules};

use crate::failure::{Failure, Fallible};

/// It replaces its file only when it is finished.
pub struct CertificateFile {
    path: PathBuf,
    writer: CertificateWriter<BufWriter<AtomicFile>>,
}

impl CertificateFile {
    pub fn create(path: &Path, rules: &Rules) -> Fallible<Self> {
        let file = AtomicFile::create(path).map_err(|error| Failure::file("write", path, &error))?;
        Ok(Self { path: path.to_owned(), writer: CertificateWriter::new(BufWriter::new(file), rules)? })
    }

    /// After an [`Error::Term`] it can take others.
    pub fn write(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.writer.write(certificate)
    }

    pub fn finish(self) -> Fallible<()> {
        let (file, _flushed) = self.writer.finish()?.into_parts();
        file.commit().map_err(|error| Failure::file("write", &self.path, &error))
    }
}
