//! `check`: verifies a file of certificates.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use pyo3::prelude::*;
use warpler::check::Summary;

use crate::failure::Failure;
use crate::job::{self, Watch};

/// The checker hears of a cancellation between two reads, so they are short.
const READ_BYTES: usize = 4 << 10;

#[derive(IntoPyObject)]
pub struct Checked {
    normal: u64,
    head: u64,
    with_rules: u64,
    refused: Vec<(u64, String)>,
}

/// A file whose reads count as progress, and fail once the job is cancelled.
struct WatchedFile(File, Watch);

impl Read for WatchedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_cancelled() {
            return Err(io::Error::other("the check was stopped"));
        }
        let most = buffer.len().min(READ_BYTES);
        self.0.read(&mut buffer[..most]).inspect(|&bytes| self.1.advance(bytes as u64))
    }
}

#[pyfunction]
pub fn check(
    py: Python<'_>,
    path: PathBuf,
    coq: Option<PathBuf>,
    on_progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Checked> {
    job::wait(py, on_progress.as_ref(), move |watch| {
        let file = File::open(&path).map_err(|error| Failure::file("read", &path, &error))?;
        watch.expect(file.metadata().ok().filter(|it| it.is_file()).map(|it| it.len()));
        let (name, mut refused) = (path.display().to_string(), Vec::new());
        let (file, on_refusal) =
            (WatchedFile(file, watch.clone()), |line, cause| refused.push((line, cause)));
        let summary = warpler::job::check(&name, file, coq.as_deref(), &watch.reporter(), on_refusal);
        watch.go_on()?;
        let Summary { normal, head, with_rules, .. } = summary?;
        Ok(Checked { normal, head, with_rules, refused })
    })
}
