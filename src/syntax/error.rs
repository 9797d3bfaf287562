//! Why text could not be read, and where.

use crate::message::{Message, message};

/// A line of an input, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LineNumber(pub u64);

/// Text that is not a term or a rule. It prints as `line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
pub struct SyntaxError {
    line: u64,
    column: u64,
    cause: Message,
}

impl SyntaxError {
    /// The line of the fault, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column of the fault in characters, from 1.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        self.cause.as_str()
    }

    /// Its text, in a form that can be reworded.
    pub fn message(&self) -> Message {
        message!(format!("{}:{}: ", self.line, self.column), self.cause.clone())
    }

    /// The same, after the name of its input.
    pub(crate) fn in_source(&self, name: &str) -> Message {
        message!(name, ":", self.message())
    }
}

/// An error at a byte offset of the text being read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub offset: usize,
    pub cause: Message,
}

impl Fault {
    pub fn new(offset: usize, cause: impl Into<Message>) -> Self {
        Self { offset, cause: cause.into() }
    }

    pub fn no_term(offset: usize) -> Self {
        Self::new(offset, "a term is missing")
    }

    pub fn unclosed(offset: usize, opener: char) -> Self {
        Self::new(offset, format!("this `{opener}` is never closed"))
    }

    pub fn unopened(offset: usize, opener: char, closer: char) -> Self {
        Self::new(offset, format!("`{closer}` has no `{opener}` before it"))
    }

    pub fn empty(offset: usize, opener: char, closer: char) -> Self {
        Self::new(offset, format!("nothing between `{opener}` and `{closer}`"))
    }

    pub fn too_long() -> Self {
        Self::new(0, format!("this term is longer than the limit of {} MiB", super::MAX_TERM_BYTES >> 20))
    }

    /// Places the fault in `text`, which starts on line `first`.
    pub fn locate(self, text: &[u8], first: LineNumber) -> SyntaxError {
        let before = &text[..self.offset];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        SyntaxError {
            line: first.0 + memchr::memchr_iter(b'\n', before).count() as u64,
            column: 1 + String::from_utf8_lossy(&before[line_start..]).chars().count() as u64,
            cause: self.cause,
        }
    }
}

/// `text` in quotes for a message, shortened if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(32) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}
