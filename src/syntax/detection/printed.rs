//! Reads back what warpler has printed, where the text alone could be another term.
//!
//! `b a c x` could be combinators in lower case, and `\ f y` could bind `f`. A row of results has
//! a comment with its size, which settles that. Any other line gets a label where it needs one.

use super::column_names::{USUAL_COLUMNS, is_named};
use super::detect;
use crate::syntax::Notation;
use crate::syntax::comments::without_comment;
use crate::syntax::letter_case::LowerCase;
use crate::syntax::lexer::{Lexer, is_long};
use crate::syntax::scope::Scope;
use crate::system::choice::Choice;
use crate::term::{Name, Size};

const LABEL: &str = "notation: ";

/// What is known of a text that warpler has printed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Printed {
    Labelled(Notation),
    /// The result of a run, with its size if that is at hand.
    Result(Option<Size>),
}

impl Printed {
    pub fn of_line(line: &[u8]) -> Option<Self> {
        let comment = str::from_utf8(line[without_comment(line).len()..].strip_prefix(b"# ")?).ok()?;
        let label = comment.rsplit_once(LABEL).and_then(|(_, rest)| Notation::named(rest.split(' ').next()?));
        label.filter(|&label| can_be_told(label)).map(Self::Labelled).or_else(|| {
            let (_, rest) = comment.split_once("halted, ")?;
            let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(" step")?;
            let size = rest.trim_start_matches('s').strip_prefix(", size ")?;
            Some(Self::Result(Some(Size(size.split([',', ':', ';', ' ']).next()?.parse().ok()?))))
        })
    }

    /// `None` if no notation is printed so, and the text is somebody's own. `rules` are the user's combinators.
    pub fn notation(self, text: &str, rules: &[Name]) -> Option<Notation> {
        let size = match self {
            Self::Labelled(notation) => return Some(notation),
            Self::Result(size) => size,
        };
        let text = text.trim();
        let is_tight = |pair: &[u8]| pair[0] == b')' && !matches!(pair[1], b' ' | b')');
        match text.bytes().find(|byte| br"[\|`".contains(byte)) {
            _ if !text.contains(' ') && text.as_bytes().windows(2).any(is_tight) => Some(Notation::Krivine),
            Some(b'[') => text.starts_with('[').then_some(Notation::Groups),
            Some(b'\\') => Some(if text.contains('.') { Notation::Lambda } else { Notation::Debruijn }),
            Some(b'|') => Some(Notation::Tape),
            Some(_) => Some(if text.contains(['Q', '0', '1']) { Notation::Skq } else { Notation::Cl }),
            None => of_names(text, size, rules),
        }
    }
}

/// Of n names, a lambda term has 4n - 2 bits, and a combinator term n leaves.
fn of_names(text: &str, size: Option<Size>, rules: &[Name]) -> Option<Notation> {
    let names = || text.split([' ', '(', ')']).filter(|name| !name.is_empty());
    let count = names().count() as u64;
    let is_bit = |name| matches!(name, "Q" | "0" | "1") && rules.iter().all(|rule| rule.as_str() != name);
    let combinators = Some(if names().any(is_bit) { Notation::Skq } else { Notation::Cl });
    match size {
        _ if names().all(|name| name.bytes().all(|byte| byte.is_ascii_digit())) => None,
        Some(Size(size)) if size == count => combinators,
        Some(Size(size)) => (size == 4 * count - 2).then_some(Notation::Lambda),
        None if names().any(is_long) => None,
        None => combinators,
    }
}

/// The others are only read where they are asked for.
fn can_be_told(notation: Notation) -> bool {
    matches!(notation, Notation::Cl | Notation::Tape | Notation::Skq | Notation::Lambda | Notation::Debruijn)
}

impl Notation {
    /// What the comment of a line must end with for `text`, which is in this notation, to read back as
    /// the same term. Most lines need nothing. `size` is the one that the comment states, if it is a row of results.
    ///
    /// ```
    /// use warpler::Notation;
    ///
    /// assert_eq!(Notation::Debruijn.label(r"\ f 1", None), None);
    /// assert_eq!(Notation::Debruijn.label(r"\ f y", None).as_deref(), Some("notation: debruijn"));
    /// ```
    pub fn label(self, text: &str, size: Option<Size>) -> Option<String> {
        // Without a comment, the line `term` is a table's header.
        if size.is_none() && USUAL_COLUMNS.iter().any(|column| is_named(text, column)) {
            return Some(format!("{LABEL}{self}"));
        }
        let is_evident = match self {
            Self::Cl | Self::Tape if size.is_none() => text.contains(|c: char| c.is_ascii_uppercase()),
            Self::Lambda => text.contains('\\'),
            Self::Debruijn => text.contains(" 1") || text.contains(r"\ \"),
            _ => !can_be_told(self),
        };
        if is_evident {
            return None;
        }
        let of_row = size.and_then(|size| Printed::Result(Some(size)).notation(text, &[]));
        let read =
            of_row.unwrap_or_else(|| detect::notation(Lexer::new(text), None, &Scope::default(), false));
        let has_only_variables = text
            .split([' ', '(', ')'])
            .all(|name| name.is_empty() || (name.starts_with(char::is_lowercase) && !is_long(name)));
        let is_same = match (self, read) {
            (Self::Skq, Self::Cl) => !text.contains(['Q', '0', '1']),
            (Self::Tape, Self::Cl) | (Self::Cl | Self::Tape, Self::Skq) => true,
            (Self::Debruijn, Self::Lambda) => !text.contains('\\'),
            _ => self == read || has_only_variables,
        };
        let has_capitals_in_disguise = of_row.is_none()
            && matches!(read, Self::Cl | Self::Tape)
            && LowerCase::of(text.as_bytes(), false) != LowerCase::NONE;
        (!is_same || has_capitals_in_disguise).then(|| format!("{LABEL}{self}"))
    }
}
