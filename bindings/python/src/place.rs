//! The library's messages as a Python user reads them: with keywords for settings, and indices for items.

use std::fmt;

use warpler::{Message, Setting};

/// A source whose name ends so is a list, and its lines are items.
pub const LIST_MARK: &str = "[]";

pub fn worded(message: &Message) -> String {
    message.worded(|setting| {
        let keyword = match setting {
            Setting::Target => "to",
            Setting::Notation => "lang",
            Setting::Domain => "basis",
            Setting::Definitions => "defs",
            namesake => namesake.name(),
        };
        format!("`{keyword}`")
    })
}

/// A message that starts with `source:line: ` or `source:line:column: `.
pub struct Placed<'a> {
    pub source: &'a str,
    pub line: u64,
    pub column: Option<u64>,
    pub cause: &'a str,
}

impl<'a> Placed<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let last_number = |text: &'a str| {
            let (before, number) = text.rsplit_once(':')?;
            Some((before, number.parse::<u64>().ok()?))
        };
        // A file's name may have the separator too.
        text.match_indices(": ").find_map(|(at, separator)| {
            let (before, last) = last_number(&text[..at])?;
            let (source, line, column) = match last_number(before) {
                Some((source, line)) => (source, line, Some(last)),
                None => (before, last, None),
            };
            Some(Self { source, line, column, cause: &text[at + separator.len()..] })
        })
    }

    /// The name of the list and the index in it, if the place is an item.
    pub fn item(&self) -> Option<(&'a str, u64)> {
        Some((self.source.strip_suffix(LIST_MARK)?, self.line.checked_sub(1)?))
    }
}

impl fmt::Display for Placed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, line, column, cause } = self;
        match (self.item(), column) {
            (Some((list, index)), Some(column)) => write!(f, "{list}[{index}], column {column}: {cause}"),
            (Some((list, index)), None) => write!(f, "{list}[{index}]: {cause}"),
            (None, Some(column)) => write!(f, "{source}:{line}:{column}: {cause}"),
            (None, None) => write!(f, "{source}:{line}: {cause}"),
        }
    }
}

/// [`worded`], and an item is called by its index.
pub fn placed(message: &Message) -> String {
    let text = worded(message);
    Placed::of(&text).map(|placed| placed.to_string()).unwrap_or(text)
}
