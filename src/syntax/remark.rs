//! Notes on input that is valid, but may not mean what its author thinks.

use std::fmt;

use super::error::LineNumber;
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

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LowerCase { line } => {
                write!(f, "{}: no upper-case combinator, so s k i b c w are read as combinators", line.0)
            }
            Self::Continued { first, last } => {
                write!(f, "{}: this line is unfinished, so its term goes on to line {}", first.0, last.0)
            }
            Self::Indented { line } => {
                write!(
                    f,
                    "{}: this line is indented, but the one before is finished, so it stands alone; parentheses around both would join them",
                    line.0
                )
            }
            Self::Joined { line } => {
                write!(
                    f,
                    "{}: this input is read as one term, so this line is an argument of what comes before it",
                    line.0
                )
            }
            Self::DefinedLate { line, name } => {
                write!(
                    f,
                    "{}: an earlier definition uses `{name}`, which stays a free variable there",
                    line.0
                )
            }
            Self::StraySkq { line } => {
                write!(
                    f,
                    "{}: this line is skq but its input is not, so it is reduced past the head; --lang skq or --to head stops there",
                    line.0
                )
            }
            Self::OnlyDefinitions { line } => {
                write!(f, "{}: there are definitions but no term; add a line with the term to reduce", line.0)
            }
        }
    }
}
