//! Why the library could not do what it was asked.

use std::fmt::Display;
use std::io;

use super::message::Message;
use super::options::{Bytes, MAX_RESULT};
use crate::system::headroom::Refused;
use crate::term::{Cell, Rule, Size};

/// Why a job could not start, or go on. A term that is wrong stops no job: it gets a [`Status`](crate::Status).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The memory limit is below 256 bytes or above 1 GiB.
    #[error("the memory limit must be from 256 bytes to 1 GiB, and is {} bytes", .0.0)]
    MemoryLimit(Bytes),
    /// Results are to be kept, and the size limit is above 2^28.
    #[error("results larger than {} can be measured but not kept, and the size limit is {}; lower it, or ask for no results", MAX_RESULT.0, .0.0)]
    SizeLimit(Size),
    /// What a cell is to hold is no combinator term of up to 4096 leaves whose combinators have rules.
    #[error("cell {} must hold a combinator term of up to {} leaves, each built in or with a rule", .0.number(), Rule::MAX_BODY_LEAVES)]
    Cell(Cell),
    /// The threads could not be started.
    #[error("cannot start the threads: {0}")]
    Threads(String),
    /// A GPU was asked for, and there is none that works.
    #[error(transparent)]
    Device(#[from] DeviceError),
    /// An adapter is to hold less than 16 MiB.
    #[error("the memory of a GPU must be at least 16 MiB, and is {} bytes", .0.0)]
    GpuMemory(Bytes),
    /// A file or a stream could not be read or written. The text names it.
    #[error("{1}")]
    Io(io::ErrorKind, String),
    /// An input is not what it has to be, such as one program or a list of rules.
    #[error("{0}")]
    Input(Message),
    /// A term cannot be built, translated, written or traced in the way that was asked for.
    #[error("{0}")]
    Term(Message),
    /// A search cannot be done as it is requested.
    #[error("{0}")]
    Request(Message),
    /// State files cannot be used, or another job has a file of the search. The text has a line for each fault, which names its file.
    #[error("{0}")]
    State(String),
    /// The system refused memory that a term of a search needs, even with no other running.
    #[error(
        "{}, so the search cannot count a term; allow the process more memory, or lower the memory limit",
        Refused::MESSAGE
    )]
    MemoryRefused,
}

impl Error {
    /// The error's text, in a form that can be reworded.
    pub fn message(&self) -> Message {
        match self {
            Self::Input(message) | Self::Term(message) | Self::Request(message) => message.clone(),
            _ => self.to_string().into(),
        }
    }

    pub(crate) fn unreadable(name: impl Display, error: &io::Error) -> Self {
        Self::Io(error.kind(), format!("cannot read {name}: {error}"))
    }

    pub(crate) fn unwritable(name: impl Display, error: &io::Error) -> Self {
        Self::Io(error.kind(), format!("cannot write {name}: {error}"))
    }
}

/// A GPU that is missing, or that has failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DeviceError(String);

impl DeviceError {
    pub(crate) fn new(cause: impl ToString) -> Self {
        // wgpu's messages run over several lines.
        Self(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

impl From<Refused> for Error {
    fn from(_: Refused) -> Self {
        Self::MemoryRefused
    }
}
