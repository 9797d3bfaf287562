//! What an input said of a term, for its row to repeat.

use std::sync::Arc;

/// A term as its input has it, and the other columns if that is a table.
/// [`ReadOptions::echo`](crate::input::ReadOptions::echo) asks for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Echo {
    /// The term on one line, without comments, and with its names not looked up.
    pub term: String,
    /// The other cells of its row, in the table's order.
    pub columns: Vec<Field>,
}

/// One cell of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The name of its column.
    pub name: Arc<str>,
    /// What it holds.
    pub text: String,
    /// Whether the text is JSON for something other than a string, such as `12`, `null` or `[1, 2]`.
    pub is_json: bool,
}

impl Echo {
    /// The echo of `text`, which has no comments.
    pub(crate) fn new(text: &[u8], columns: Vec<Field>) -> Self {
        let text = String::from_utf8_lossy(text);
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        Self { term: lines.join(" "), columns }
    }
}
