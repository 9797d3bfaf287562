//! Why text could not be read, and where.

use crate::model::error::Error;
use crate::model::message::Message;
use crate::term::Size;

/// The most text that one term may have.
pub(crate) const MAX_TERM_BYTES: usize = 64 << 20;

/// About the largest term whose text fits that. Sharing can make a term far larger.
pub(crate) const LARGEST_TERM: Size = Size(MAX_TERM_BYTES as u64 / 4);

/// The most of something that one text may have. Each bounds a list that a parser keeps, which
/// could otherwise take fifty times [`MAX_TERM_BYTES`].
#[derive(Clone, Copy)]
pub(crate) struct Limit(usize, &'static str);

impl Limit {
    /// As deep as the largest result of a run with the default size limit.
    pub const DEPTH: Self = Self(10_000_000, "levels of nesting");
    pub const PAIRS: Self = Self(20_000_000, "applications and lambdas");
    pub const BINDERS: Self = Self(4_000_000, "named binders");
    pub const GROUPS: Self = Self(4_000_000, "groups");
    pub const RESPELLINGS: Self = Self(4_000_000, "signs of another spelling");
    /// Core is read and compiled by recursion, which takes hundreds of bytes a level.
    pub const CORE_DEPTH: Self = Self(250_000, "levels of nesting");
    pub const CORE_TOKENS: Self = Self(2_000_000, "tokens");

    pub const fn most(self) -> usize {
        self.0
    }

    /// Refuses a text that has `count` of them by `offset`, if that is too many.
    #[inline]
    pub fn check(self, count: usize, offset: usize) -> Result<(), Fault> {
        if count <= self.0 { Ok(()) } else { Err(self.exceeded(offset)) }
    }

    #[cold]
    fn exceeded(self, offset: usize) -> Fault {
        Fault::new(offset, format!("this text has more than the limit of {} {}", self.0, self.1))
    }
}

/// A line of an input, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LineNumber(pub u64);

/// Where a text starts in its input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub line: LineNumber,
    /// The characters before it on that line.
    pub column: usize,
}

impl From<LineNumber> for Origin {
    fn from(line: LineNumber) -> Self {
        Self { line, column: 0 }
    }
}

impl Origin {
    /// The origin of what follows `text`, if `text` starts at this one.
    pub fn after(self, text: &str) -> Self {
        let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
        let (before, last) = text.rsplit_once('\n').map_or((self.column, text), |(_, last)| (0, last));
        Self { line: LineNumber(self.line.0 + lines), column: before + last.chars().count() }
    }
}

/// Text that is not a term or a rule. It prints as `line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
pub struct SyntaxError {
    line: u64,
    column: u64,
    cause: Message,
}

impl SyntaxError {
    /// The fault of a line as a whole.
    pub(crate) fn of_line(line: LineNumber, cause: Message) -> Self {
        Self { line: line.0, column: 1, cause }
    }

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

    /// The error's text, in a form that can be reworded.
    pub fn message(&self) -> Message {
        self.cause.clone().at(self.line, Some(self.column))
    }

    /// The message, after the name of its input.
    pub(crate) fn in_source(&self, name: &str) -> Message {
        self.message().in_source(name)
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
        Self::new(0, format!("this term is longer than the limit of {} MiB", MAX_TERM_BYTES >> 20))
    }

    /// Places the fault in `text`, which starts on line `first`.
    pub fn locate(self, text: &[u8], first: LineNumber) -> SyntaxError {
        self.locate_from(text, first.into())
    }

    pub(crate) fn locate_from(self, text: &[u8], origin: Origin) -> SyntaxError {
        let Origin { line, column } = origin.after(&String::from_utf8_lossy(&text[..self.offset]));
        SyntaxError { line: line.0, column: 1 + column as u64, cause: self.cause }
    }
}

/// `text` in quotes for a message, shortened if it is long. What a terminal would obey or hide is
/// given by its number, as in `<U+001B>`.
pub(crate) fn quoted(text: &str) -> String {
    let (mut shown, mut rest) = (String::from('`'), text.chars());
    for c in rest.by_ref().take(32) {
        match c {
            _ if c.is_whitespace() => shown.push(' '),
            _ if c.is_ascii_graphic() || c.is_alphabetic() || c.escape_debug().len() == 1 => shown.push(c),
            _ => shown += &format!("<U+{:04X}>", u32::from(c)),
        }
    }
    shown + if rest.next().is_some() { "…`" } else { "`" }
}

impl From<SyntaxError> for Error {
    fn from(error: SyntaxError) -> Self {
        Self::Input(error.message())
    }
}
