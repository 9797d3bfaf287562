//! Reads and prints one whole thing: a term, a program, some rules, or a line of inputs.

use std::fmt;
use std::str::FromStr;

use super::rule::parse_rules;
use crate::model::error::Error;
use crate::syntax::core;
use crate::syntax::error::{Fault, LineNumber, SyntaxError};
use crate::syntax::letter_case::LowerCase;
use crate::syntax::lexer::Lexer;
use crate::syntax::notation::Notation;
use crate::syntax::notations::bits;
use crate::syntax::printed::Printed;
use crate::syntax::reading::{Reading, as_text, parse_alone, parse_commented};
use crate::syntax::scope::Scope;
use crate::syntax::translation::untranslatable::Untranslatable;
use crate::term::{CoreProgram, Effect, Language, PrefixBuilder, Rule, Rules, Size, Term};

/// The digits of a text of bits and blanks.
pub(crate) fn input_digits(text: &[u8], line: LineNumber) -> Result<Vec<u8>, SyntaxError> {
    let bits = as_text(text)
        .and_then(|text| bits::bits(Lexer::new(text)))
        .map_err(|fault| fault.locate(text, line))?;
    Ok(bits.map(|(_, bit)| Effect::digit(bit)).collect())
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

    /// What a cell holds when it is given `term`: the same combinators and variables, written out in full.
    ///
    /// A lambda term is refused, unless it has only variables that combinators have too, as `f x` does.
    pub fn cell_value(&self, term: &Term) -> Result<Term, Error> {
        let refusal = |cause: String| Error::Term(cause.into());
        let Some(term) = term.in_language(Language::Combinators) else {
            return Err(refusal(format!("a cell holds combinators, and this is {}", term.language().noun())));
        };
        if let Some(name) = self.undefined_in(&term) {
            return Err(Error::Term(Untranslatable::Undefined(name).into()));
        }
        let (size, most) = (term.size(), Size(Rule::MAX_BODY_LEAVES as u64));
        if size > most {
            return Err(refusal(format!("a cell holds at most {most} leaves, and this term has {size}")));
        }
        let mut tree = PrefixBuilder::default();
        term.heads().for_each(|(head, arguments)| tree.push(head, arguments));
        Ok(tree.finish(Language::Combinators).expect("the heads are those of a whole term"))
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
        let scope = Scope { combinators: &combinators, replaced: self.replaced(), ..Scope::default() };
        let printed = Printed::of_line(text.as_bytes());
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
