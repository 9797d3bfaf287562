//! The file of `--certificates`.

use std::io::BufWriter;
use std::path::Path;

use warpler::{Certificate, CertificateWriter, Error, Rules};

use super::destination::{Output, is_standard_stream, refuse_same_file};
use crate::failure::Failure;

pub(crate) struct CertificateOutput(CertificateWriter<BufWriter<Output>>);

/// Refuses a file that is also one of `others`, each of which comes with its role.
pub(crate) fn refuse_shared<'a>(
    path: &Path,
    others: impl IntoIterator<Item = (&'a str, &'a Path)>,
) -> Result<(), Failure> {
    let mut files = others.into_iter().filter(|(_, other)| !is_standard_stream(other));
    files.try_for_each(|other| refuse_same_file(other, ("the certificates", path)))
}

/// Refuses to mix certificates with the results, which go to `output` or else to stdout.
pub(crate) fn refuse_stdout_twice(path: &Path, output: Option<&Path>) -> Result<(), Failure> {
    if is_standard_stream(path) && output.is_none_or(is_standard_stream) {
        return Err(Failure::usage(
            "stdout cannot hold both the results and --certificates; name a file for one of them",
        ));
    }
    Ok(())
}

impl CertificateOutput {
    pub fn create(path: &Path, rules: &Rules) -> Result<Self, Failure> {
        let out = BufWriter::with_capacity(1 << 16, Output::create(Some(path))?);
        Ok(Self(CertificateWriter::new(out, rules)?))
    }

    /// After an [`Error::Term`] it can take others.
    pub fn write(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.0.write(certificate)
    }

    pub fn finish(self) -> Result<(), Failure> {
        let (output, _flushed) = self.0.finish()?.into_parts();
        output.finish()
    }
}
