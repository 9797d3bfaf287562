//! Reading and printing: one file a notation, and the reader that feeds them.

mod bcl;
mod binders;
mod bits;
mod blc;
mod block;
mod block_builder;
mod cl;
mod cl_plain;
mod column_names;
mod comments;
pub(crate) mod core;
pub(crate) mod count;
mod cutters;
mod debruijn;
mod definition_forms;
mod definitions;
mod detect;
mod doubts;
mod echo;
mod encoding;
mod error;
mod goal;
mod groups;
mod krivine;
mod lambda;
mod lazyk;
mod letter_case;
mod lexer;
mod lines;
mod list;
mod notation;
mod order;
mod plain_lines;
mod printed;
mod reader;
mod reading;
mod remark;
mod render;
mod rule;
mod scope;
mod skq;
mod spelling;
mod statements;
mod table;
mod tape;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;

pub(crate) use blc::{is_packed, pack, unpack};
pub(crate) use block::{Block, MAX_BLOCK_TERMS, Names, PAIRS_A_BYTE, Parsed};
pub(crate) use block_builder::Preamble;
pub(crate) use comments::without_comment;
pub(crate) use cutters::ReadAhead;
pub use definitions::Definitions;
pub(crate) use detect::of_input;
pub(crate) use doubts::EarlierNames;
pub use echo::{Echo, Field};
pub(crate) use encoding::{decoded, decoded_after, decoded_if_marked, read_some, unzipped};
pub use error::SyntaxError;
pub(crate) use error::{LineNumber, MAX_TERM_BYTES};
pub(crate) use goal::{WrittenGoal, parse_basis, parse_goal};
pub(crate) use lines::Lines;
pub use list::List;
pub(crate) use list::{Items, ListReader};
pub use notation::Notation;
pub(crate) use reader::{ReadsBlocks, TextReader, find_upper_case};
pub(crate) use rule::parse_rules;
pub(crate) use skq::{LOADER, LOADER_BITS};
pub(crate) use table::{Layout, Table, TableKind, TableReader};

use crate::term::{CoreProgram, Effect, Rules, Term};
use error::Fault;
use letter_case::LowerCase;
use lexer::Lexer;
use printed::Printed;
use reading::{Reading, as_text, parse_alone, parse_commented};
use scope::Scope;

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
    /// Whether each statement keeps an [`Echo`].
    pub echo: bool,
    /// Whether the input is read for its definitions alone.
    pub only_definitions: bool,
}

/// What the loader makes of these digits, which are on `line`.
pub(crate) fn parse_loaded(digits: &[u8], line: LineNumber) -> Parsed {
    Parsed::new(digits, line, Reading::plain(Notation::SkqBits), &Scope::default())
}

/// Whether a line has only blanks and a comment.
pub(crate) fn is_blank(line: &[u8]) -> bool {
    statements::Measure::of(line).blank || line.trim_ascii_start().starts_with(b"||")
}

/// The digits of a text of bits and blanks.
pub(crate) fn input_digits(text: &[u8], line: LineNumber) -> Result<Vec<u8>, SyntaxError> {
    let bits = as_text(text)
        .and_then(|text| bits::bits(Lexer::new(text)))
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
        self.read_term(text, None, |reading| reading)
    }

    /// Reads what a cell is to hold. As [`Self::term`], but lower-case letters are always variables.
    pub fn cell_term(&self, text: &str) -> Result<Term, SyntaxError> {
        self.term_in(text, None)
    }

    pub(crate) fn term_in(&self, text: &str, stated: Option<Notation>) -> Result<Term, SyntaxError> {
        self.read_term(text, stated, |reading| Reading { lower_case: LowerCase::NONE, ..reading })
    }

    fn read_term(
        &self,
        text: &str,
        stated: Option<Notation>,
        adjust: impl FnOnce(Reading) -> Reading,
    ) -> Result<Term, SyntaxError> {
        let combinators: Vec<_> = self.0.iter().map(|rule| rule.name).collect();
        let (scope, printed) =
            (Scope { combinators: &combinators, ..Scope::default() }, Printed::of_line(text.as_bytes()));
        let choose = |seeming, plain: &str| {
            printed
                .and_then(|it| Reading::of_printed(it, plain, stated, scope.combinators))
                .unwrap_or_else(|| adjust(seeming))
        };
        parse_commented(text.as_bytes(), LineNumber(1), |code| {
            match parse_alone(code, stated, &scope, choose)? {
                (term, input) if input.is_empty() => Ok(term),
                (_, input) => {
                    Err(Fault::new(code.len(), format!("{} bits of input follow the term", input.len())))
                }
            }
        })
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
        Rules::default().term_in(text, Some(notation))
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
