//! Reading and printing: one file a notation, and the reader that feeds them.

mod binders;
mod blc;
mod block;
mod block_builder;
mod cl;
mod cl_plain;
pub(crate) mod core;
mod cutters;
mod debruijn;
mod definitions;
mod detect;
mod encoding;
mod error;
mod goal;
mod groups;
mod lambda;
mod lazyk;
mod letter_case;
mod lexer;
mod lines;
mod notation;
mod order;
mod plain_lines;
mod reader;
mod remark;
mod render;
mod rule;
mod scope;
mod skq;
mod statements;
mod tape;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;

pub(crate) use blc::{pack, unpack};
pub(crate) use block::{Block, MAX_BLOCK_TERMS, Names, PAIRS_A_BYTE, Parsed};
pub(crate) use cutters::ReadAhead;
pub(crate) use detect::of_input;
pub(crate) use encoding::{decoded, decoded_if_marked};
pub(crate) use error::LineNumber;
pub use error::SyntaxError;
pub(crate) use goal::{WrittenGoal, parse_basis, parse_goal};
pub(crate) use letter_case::{find_upper_case, reads_lower_case};
pub(crate) use lexer::without_comment;
pub(crate) use lines::{Lines, MAX_TERM_BYTES};
pub use notation::Notation;
pub(crate) use reader::Reader;
pub(crate) use rule::parse_rules;
pub(crate) use skq::{LOADER, LOADER_BITS};

use crate::term::{CoreProgram, Effect, Rules, Term};
use error::Fault;
use lexer::Lexer;
use scope::{Draft, Scope};

/// How to read an input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadMode {
    /// `None` tells each term's notation by its content.
    pub notation: Option<Notation>,
    pub whole: bool,
    pub single_letter: bool,
    /// Whether the input is several arguments, so that a `let` in the first does not take them all.
    pub several_texts: bool,
    /// Whether the input is one program, and so one term unless it starts with definitions.
    pub one_program: bool,
    /// See [`Scope`] for these two.
    pub takes_input: bool,
    pub header: bool,
}

fn as_text(bytes: &[u8]) -> Result<&str, Fault> {
    str::from_utf8(bytes).map_err(|error| {
        let offset = error.valid_up_to();
        Fault::new(offset, format!("byte 0x{:02X} is not UTF-8; save the file as UTF-8", bytes[offset]))
    })
}

/// The term, and the input that its text gives it.
fn parse_term(text: &[u8], notation: Notation, scope: &Scope<'_>) -> Result<(Term, Vec<u8>), Fault> {
    let mut draft = Draft::default();
    let packed = |fault| match notation {
        Notation::Blc => Fault {
            cause: "these are not text bits; if they are packed, name the file .blc8".into(),
            ..fault
        },
        _ => fault,
    };
    let root = notation.parse(Lexer::new(as_text(text).map_err(packed)?), scope, &mut draft)?;
    Ok((draft.builder.finish_as(notation.language(), root), draft.input))
}

/// What the loader makes of these digits, which are on `line`.
pub(crate) fn parse_loaded(digits: &[u8], line: LineNumber) -> Parsed {
    Parsed::new(digits, line, Notation::SkqBits, &Scope::default())
}

/// Whether a line has only blanks and a comment.
pub(crate) fn is_blank(line: &[u8]) -> bool {
    statements::Measure::of(line).blank || line.trim_ascii_start().starts_with(b"||")
}

/// The digits of a text of bits and blanks.
pub(crate) fn input_digits(text: &[u8], line: LineNumber) -> Result<Vec<u8>, SyntaxError> {
    let bits = as_text(text)
        .and_then(|text| blc::bits(Lexer::new(text)))
        .map_err(|fault| fault.locate(text, line))?;
    Ok(bits.into_iter().map(|(_, bit)| Effect::digit(bit)).collect())
}

/// Reads a Core program whose comments need not be UTF-8, and whose lines may end in CR.
pub(crate) fn parse_core(text: &[u8]) -> Result<(CoreProgram, core::Doubts), SyntaxError> {
    core::parse(&String::from_utf8_lossy(text).replace("\r\n", "\n").replace('\r', "\n"))
}

/// Reads a line of inputs as the arguments of a Core program.
pub(crate) fn parse_core_arguments(
    text: &[u8],
    line: LineNumber,
    program: &CoreProgram,
) -> Result<Term, SyntaxError> {
    as_text(text)
        .and_then(|text| core::parse_arguments(text, program))
        .map_err(|fault| fault.locate(text, line))
}

impl Rules {
    /// Reads one term that may use these rules, telling its notation by its content.
    ///
    /// Lower-case letters are variables, except in `s[k][k]` and the like.
    pub fn term(&self, text: &str) -> Result<Term, SyntaxError> {
        self.term_in(text, None, letter_case::reads_lower_case(text.as_bytes(), true))
    }

    /// Reads what a cell is to hold. As [`Self::term`], but lower-case letters are always variables.
    pub fn cell_term(&self, text: &str) -> Result<Term, SyntaxError> {
        self.term_in(text, None, false)
    }

    pub(crate) fn term_in(
        &self,
        text: &str,
        stated: Option<Notation>,
        lower_case: bool,
    ) -> Result<Term, SyntaxError> {
        let combinators: Vec<_> = self.0.iter().map(|rule| rule.name).collect();
        let scope = Scope { combinators: &combinators, lower_case, ..Scope::default() };
        let term = match text.len() {
            0..=MAX_TERM_BYTES => {
                parse_term(text.as_bytes(), detect::notation(Lexer::new(text), stated, &scope, false), &scope)
            }
            _ => Err(Fault::too_long()),
        };
        let whole = |(term, input): (Term, Vec<u8>)| match input.len() {
            0 => Ok(term),
            bits => Err(Fault::new(text.len(), format!("{bits} bits of input follow the term"))),
        };
        term.and_then(whole).map_err(|fault| fault.locate(text.as_bytes(), LineNumber(1)))
    }
}

impl FromStr for Rules {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        parse_rules(&[text]).map_err(|(_, error)| error)
    }
}

impl FromStr for Term {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        Rules::default().term(text)
    }
}

impl Term {
    /// Reads a term in `notation`, where [`str::parse`] would tell the notation by the content.
    pub fn from_text(text: &str, notation: Notation) -> Result<Self, SyntaxError> {
        Rules::default().term_in(text, Some(notation), false)
    }

    /// The term written in `notation`, unless that is another language's or lacks a leaf of it.
    pub fn to_text(&self, notation: Notation) -> Option<String> {
        let mut text = String::new();
        notation.print(self, &mut text).ok().map(|()| text)
    }
}

/// Combinators as `cl` (`skq` if they read or write bits), and lambda terms as `debruijn` unless they have no index to show it.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_text(Notation::plainest(self)).ok_or(fmt::Error)?)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}
