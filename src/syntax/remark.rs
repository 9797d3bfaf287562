//! Notes on input that is valid, but may not mean what its author thinks.

use super::error::LineNumber;
use crate::message::{Message, Setting, message};
use crate::term::Name;

/// Something about how an input was read that its author should know. Each kind is given once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    LowerCase { line: LineNumber },
    Continued { first: LineNumber, last: LineNumber },
    Indented { line: LineNumber },
    Joined { line: LineNumber },
    DefinedLate { line: LineNumber, name: Name },
    OnlyDefinitions { line: LineNumber },
    StraySkq { line: LineNumber },
}

impl Remark {
    /// It starts with its line.
    pub fn message(self) -> Message {
        let (line, text) = match self {
            Self::LowerCase { line } => {
                (line, message!("no upper-case combinator, so s k i b c w are read as combinators"))
            }
            Self::Continued { first, last } => {
                (first, message!(format!("this line is unfinished, so its term goes on to line {}", last.0)))
            }
            Self::Indented { line } => (
                line,
                message!(
                    "this line is indented, but the one before is finished, so it stands alone; ",
                    "parentheses around both would join them"
                ),
            ),
            Self::Joined { line } => (
                line,
                message!(
                    "this input is read as one term, so this line is an argument of what comes before it"
                ),
            ),
            Self::DefinedLate { line, name } => (
                line,
                message!(format!("an earlier definition uses `{name}`, which stays a free variable there")),
            ),
            Self::StraySkq { line } => (
                line,
                message!(
                    "this line is skq but its input is not, so it is reduced past the head; ",
                    message!(Setting::Notation, " skq or ", Setting::Target, " head stops there")
                ),
            ),
            Self::OnlyDefinitions { line } => {
                (line, message!("there are definitions but no term; add a line with the term to reduce"))
            }
        };
        message!(format!("{}: ", line.0), text)
    }
}
