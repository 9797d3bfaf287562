//! Stdout, or a file that is replaced only once all of it has been written.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use warpler::AtomicFile;
use warpler::input::is_zipped;

use super::encoder::Encoder;
use super::format::FormatName;
use crate::exit;
use crate::failure::{Exit, Failure};

/// Whether it is `-`, which stands for stdin or stdout.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

enum Sink {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    Replacement(AtomicFile),
}

pub(crate) struct Output {
    sink: Sink,
    name: String,
    encoder: Encoder,
}

impl Output {
    pub fn stdout() -> Self {
        Self { sink: Sink::Stdout, name: "stdout".to_owned(), encoder: Encoder::default() }
    }

    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| !is_standard_stream(path)) else {
            return Ok(Self::stdout());
        };
        let name = path.display().to_string();
        Ok(Self {
            sink: open(path).map_err(|error| unwritable(&name, &error))?,
            name,
            encoder: Encoder::default(),
        })
    }

    /// The file of `-o`, which is compressed if its name says so.
    pub fn for_rows(path: Option<&Path>, format: FormatName) -> Result<Self, Failure> {
        let encoder = Encoder::new(format == FormatName::Json, path.is_some_and(is_zipped));
        Ok(Self { encoder, ..Self::create(path)? })
    }

    /// A reader that has gone away ends the process quietly, as `head` expects.
    pub fn write(&mut self, text: impl AsRef<[u8]>) -> Result<(), Failure> {
        let encoded = self.encoder.encode(text.as_ref());
        match self.write_all(encoded.as_deref().unwrap_or(text.as_ref())) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => exit::now(Exit::Success),
            written => written.map_err(|error| unwritable(&self.name, &error)),
        }
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        let last = std::mem::take(&mut self.encoder).finish();
        self.write(last)?;
        let Sink::Replacement(file) = self.sink else { return Ok(()) };
        file.commit().map_err(|error| unwritable(&self.name, &error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.sink {
            Sink::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Sink::Stream(file) => file.write_all(bytes),
            Sink::Replacement(file) => file.write_all(bytes),
        };
        written.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Refuses an output that would replace one of the inputs, or the file that stdin is.
pub(crate) fn refuse_to_replace<'a>(
    output: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let Some(output) = output.filter(|output| !is_standard_stream(output) && output.is_file()) else {
        return Ok(());
    };
    inputs.into_iter().try_for_each(|input| {
        let input = if is_standard_stream(input) { Path::new("/dev/stdin") } else { input };
        refuse_same_file(("an input", input), ("the output", output))
    })
}

/// Refuses a file that two options name, since the later would replace the earlier.
pub(crate) fn refuse_same_file(first: (&str, &Path), second: (&str, &Path)) -> Result<(), Failure> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let is_stream = first.1.exists() && !first.1.is_file();
    if is_stream || resolved(first.1) != resolved(second.1) {
        return Ok(());
    }
    Err(Failure::usage(format!("{} is {}, and cannot be {} too", first.1.display(), first.0, second.0)))
}

fn unwritable(name: &str, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot write {name}: {error}"))
}

fn open(path: &Path) -> io::Result<Sink> {
    let is_own_stream =
        ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream));
    if path.exists() && (is_own_stream || !path.is_file()) {
        // This also refuses a directory.
        return File::options().append(true).open(path).map(Sink::Stream);
    }
    let file = AtomicFile::create(path)?;
    exit::remove_first(file.draft());
    Ok(Sink::Replacement(file))
}
