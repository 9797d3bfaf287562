//! Exit codes, and what ends a command early.

use std::fmt::Display;
use std::io::{self, Write};

use warpler::job::Reporter;

use super::wording::{printable, worded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// Every instance got a verdict.
    Success,
    /// Some instance was invalid, or an error.
    BadInstance,
    /// Bad usage, or a file that cannot be read or written.
    Usage,
    /// The device failed, or two engines disagree.
    Engine,
    /// Ctrl-C, after the state was saved.
    Interrupted,
    /// What a Lazy K program ended with.
    Asked(u8),
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::BadInstance => 1,
            Self::Usage => 2,
            Self::Engine => 3,
            Self::Interrupted => 130,
            Self::Asked(code) => code,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self { exit: Exit::Usage, message: message.to_string() }
    }

    pub fn engine(message: impl Display) -> Self {
        Self { exit: Exit::Engine, message: message.to_string() }
    }
}

impl From<warpler::Error> for Failure {
    fn from(error: warpler::Error) -> Self {
        match error {
            warpler::Error::Device(_) => Self::engine(error),
            warpler::Error::MemoryRefused => Self { exit: Exit::BadInstance, message: error.to_string() },
            warpler::Error::State(faults) => Self::usage(faults.replace('\n', "\nerror: ")),
            _ => Self::usage(worded(&error.message())),
        }
    }
}

/// Writes a line to stderr. If that is closed there is nobody to tell.
pub(super) fn say(line: impl Display) {
    io::stderr().write_all(printable(format!("{line}\n")).as_bytes()).ok();
}

/// Writes a job's notes to stderr.
pub(super) fn reporter() -> Reporter {
    Reporter::new(worded, |level, text| say(format_args!("{level}: {text}")))
}
