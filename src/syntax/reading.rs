//! How one text is to be read, and the reading of it.

use super::comments::strip_comments;
use super::detect;
use super::error::{Fault, LineNumber, MAX_TERM_BYTES, SyntaxError};
use super::letter_case::LowerCase;
use super::lexer::Lexer;
use super::notation::Notation;
use super::printed::Printed;
use super::scope::{Draft, Scope};
use super::spelling::Spelling;
use crate::model::message::{Setting, message};
use crate::term::{Name, Term};

/// All that its content, and its place in the input, say about a text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub notation: Notation,
    pub spelling: Spelling,
    pub lower_case: LowerCase,
}

pub(crate) fn as_text(bytes: &[u8]) -> Result<&str, Fault> {
    str::from_utf8(bytes).map_err(|error| {
        let offset = error.valid_up_to();
        Fault::new(offset, format!("byte 0x{:02X} is not UTF-8; save the file as UTF-8", bytes[offset]))
    })
}

impl Reading {
    pub const fn plain(notation: Notation) -> Self {
        Self { notation, spelling: Spelling::Plain, lower_case: LowerCase::NONE }
    }

    /// The reading of a text that warpler has printed, unless the text cannot be in the `stated` notation.
    pub fn of_printed(
        printed: Printed,
        text: &str,
        stated: Option<Notation>,
        rules: &[Name],
    ) -> Option<Self> {
        match (stated, printed.notation(text, rules)?) {
            (None, own)
            | (Some(Notation::Lambda), own @ Notation::Debruijn)
            | (Some(Notation::Cl), own @ Notation::Skq) => Some(Self::plain(own)),
            (Some(stated), own) => (stated == own).then(|| Self::plain(own)),
        }
    }

    /// The term, and the input that its text gives it.
    pub fn parse(self, text: &[u8], scope: &Scope<'_>) -> Result<(Term, Vec<u8>), Fault> {
        let packed = |fault| match self.notation {
            Notation::Blc => {
                let fix = message!("if they are packed, name the file .blc8 or pass ", Setting::Io, " bytes");
                Fault { cause: message!("these are not text bits; ", fix), ..fault }
            }
            _ => fault,
        };
        let respelt = self.spelling.respell(as_text(text).map_err(packed)?)?;
        let (scope, mut draft) = (Scope { lower_case: self.lower_case, ..*scope }, Draft::default());
        let root = self.notation.parse(Lexer::new(&respelt.text), &scope, &mut draft);
        Ok((
            draft.builder.finish_as(self.notation.language(), root.map_err(|fault| respelt.restore(fault))?),
            draft.input,
        ))
    }
}

/// The spelling of a text in the `stated` notation.
pub(crate) fn spelling(text: &str, stated: Option<Notation>, after_lisp: bool) -> Spelling {
    match stated {
        Some(Notation::Lazyk | Notation::Core) => Spelling::Plain,
        _ => Spelling::of(text, after_lisp),
    }
}

/// Reads a text that is one term, with no lines around it to go by. `choose` may overrule the notation that it seems to have.
pub(crate) fn parse_alone(
    text: &[u8],
    stated: Option<Notation>,
    scope: &Scope<'_>,
    choose: impl FnOnce(Reading, &str) -> Reading,
) -> Result<(Term, Vec<u8>), Fault> {
    if text.len() > MAX_TERM_BYTES {
        return Err(Fault::too_long());
    }
    let spelling = spelling(&String::from_utf8_lossy(text), stated, false);
    let respelt = spelling.respell(as_text(text)?)?;
    let notation = detect::notation(Lexer::new(&respelt.text), stated, scope, false);
    let lower_case = if stated.is_none() { LowerCase::of(text, true) } else { LowerCase::NONE };
    choose(Reading { notation, spelling, lower_case }, &respelt.text).parse(text, scope)
}

/// Has `parse` read `text` without its comments, and places its fault.
pub(crate) fn parse_commented(
    text: &[u8],
    line: LineNumber,
    parse: impl FnOnce(&[u8]) -> Result<Term, Fault>,
) -> Result<Term, SyntaxError> {
    let code = strip_comments(text);
    parse(&code).map_err(|fault| fault.locate(&code, line))
}
