//! What a job needs of its front end: runners, files to write, and someone to tell.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use crate::model::error::Error;
use crate::model::message::Message;
use crate::model::options::Options;
use crate::runtime::Runner;
use crate::system::atomic_file::AtomicFile;
use crate::system::choice::choices;

/// The front end of a job.
pub trait Client {
    /// The front end's own errors, which pass through the job.
    type Error: From<Error>;

    /// A runner for one batch or one search. It may share the threads and devices of an earlier one.
    fn runner(&mut self, options: Options) -> Result<Arc<Runner>, Self::Error>;

    /// Opens a file that the job writes.
    fn create(&mut self, path: &Path) -> io::Result<Box<dyn OutputFile>> {
        Ok(Box::new(AtomicFile::create(path)?))
    }
}

/// A file that counts as written only once it is committed.
pub trait OutputFile: Write {
    /// Puts what has been written in place.
    fn commit(self: Box<Self>) -> io::Result<()>;
}

impl OutputFile for AtomicFile {
    fn commit(self: Box<Self>) -> io::Result<()> {
        AtomicFile::commit(*self)
    }
}

choices! {
    /// How grave a note is.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Level {
        /// The result is right, but may not be what was meant
        Note = "note",
        /// Something failed, and was made up for
        Warning = "warning",
        /// Part of the result is missing or in doubt
        Error = "error",
    }
}

/// Passes a job's notes to its user, with each setting called as the front end calls it.
#[derive(Clone)]
pub struct Reporter {
    wording: fn(&Message) -> String,
    show: Arc<dyn Fn(Level, String) + Send + Sync>,
}

impl Reporter {
    /// Any thread may call `show`.
    pub fn new(
        wording: fn(&Message) -> String,
        show: impl Fn(Level, String) + Send + Sync + 'static,
    ) -> Self {
        Self { wording, show: Arc::new(show) }
    }

    /// The message in the front end's words.
    pub fn word(&self, message: &Message) -> String {
        (self.wording)(message)
    }

    /// Shows the message to the user.
    pub fn tell(&self, level: Level, message: impl Into<Message>) {
        (self.show)(level, self.word(&message.into()));
    }

    /// The callback that the readers take for their notes.
    pub fn on_note(&self) -> impl FnMut(Message) + Send + use<> {
        let reporter = self.clone();
        move |note| reporter.tell(Level::Note, note)
    }
}
