//! Stdout, or a file that is replaced only once all of it has been written.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use warpler::AtomicFile;
use warpler::input::is_zipped;
use warpler::job::OutputFile;

use super::encoder::Encoder;
use super::format::FormatName;
use crate::exit;
use crate::failure::{Exit, Failure};

/// Whether it is `-`, which stands for stdin or stdout.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses to mix certificates with the results, which go to `output` or else to stdout.
pub(crate) fn refuse_stdout_twice(certificates: Option<&Path>, output: Option<&Path>) -> Result<(), Failure> {
    if certificates.is_some_and(is_standard_stream) && output.is_none_or(is_standard_stream) {
        return Err(Failure::usage(
            "stdout cannot hold both the results and --certificates; name a file for one of them",
        ));
    }
    Ok(())
}

enum Sink {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    Replacement(exit::Draft, AtomicFile),
    /// A pipe whose reader has gone.
    Closed,
}

pub(crate) struct Output {
    sink: Sink,
    name: String,
    encoder: Encoder,
    /// What the command ends with if the reader goes away.
    pub exit_if_closed: Exit,
}

impl Output {
    fn new(sink: Sink, name: String) -> Self {
        Self { sink, name, encoder: Encoder::default(), exit_if_closed: Exit::Success }
    }

    pub fn stdout() -> Self {
        Self::new(Sink::Stdout, "stdout".to_owned())
    }

    pub fn open(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        let is_own_stream =
            ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream));
        if is_standard_stream(path) {
            return Ok(Self::stdout());
        } else if path.exists() && (is_own_stream || !path.is_file()) {
            // This also refuses a directory.
            return Ok(Self::new(Sink::Stream(File::options().append(true).open(path)?), name));
        }
        let file = AtomicFile::create(path)?;
        exit::promise(path);
        Ok(Self::new(Sink::Replacement(exit::Draft::new(file.draft()), file), name))
    }

    /// The file, or else stdout.
    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let open = |path: &Path| Self::open(path).map_err(|error| unwritable(path.display(), &error));
        path.map_or_else(|| Ok(Self::stdout()), open)
    }

    /// The file of `-o`, which is compressed if its name says so.
    pub fn for_rows(path: Option<&Path>, format: FormatName) -> Result<Self, Failure> {
        let encoder = Encoder::new(format == FormatName::Json, path.is_some_and(is_zipped));
        Ok(Self { encoder, ..Self::create(path)? })
    }

    pub fn write(&mut self, text: impl AsRef<[u8]>) -> Result<(), Failure> {
        let encoded = self.encoder.encode(text.as_ref());
        self.write_all(encoded.as_deref().unwrap_or(text.as_ref()))
            .map_err(|error| unwritable(&self.name, &error))
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        let (last, name) = (std::mem::take(&mut self.encoder).finish(), self.name.clone());
        self.write(last)?;
        Box::new(self).commit().map_err(|error| unwritable(name, &error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.sink {
            Sink::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Sink::Stream(file) => file.write_all(bytes),
            Sink::Replacement(_, file) => file.write_all(bytes),
            Sink::Closed => Ok(()),
        };
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                exit::on_closed_pipe(&self.name, self.exit_if_closed);
                self.sink = Sink::Closed;
            }
            written => written?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl OutputFile for Output {
    fn commit(self: Box<Self>) -> io::Result<()> {
        let Sink::Replacement(draft, file) = self.sink else { return Ok(()) };
        drop(draft);
        file.commit()
    }
}

fn unwritable(name: impl std::fmt::Display, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot write {name}: {error}"))
}
