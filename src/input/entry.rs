//! One term of an input, and its conversion to another notation.

use std::borrow::Cow;
use std::sync::Arc;

use super::read::{self, Echo, LOADER, Parsed, TermRef};
use super::source::as_bits;
use crate::model::error::Error;
use crate::model::message::Message;
use crate::syntax::printer::Printer;
use crate::syntax::translation::Basis;
use crate::syntax::{LOADER_BITS, LineNumber, Notation, SyntaxError};
use crate::term::{CoreProgram, Effect, Language, Term};

/// One term of an [`Input`](super::Input), or one Core program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name of its source.
    pub source: Arc<str>,
    /// The line that it starts on, from 1.
    pub line: u64,
    /// How it was written.
    pub notation: Notation,
    /// The term, with its definitions put in; or why it cannot be read. For Core it is `main`.
    pub term: Result<Term, SyntaxError>,
    /// The bits that follow a term of bits, and are its input.
    pub input: Vec<bool>,
    /// The program that a Core term needs in its [`Options`](crate::Options).
    pub core: Option<CoreProgram>,
    /// The term's text and its table's other columns, if they are [asked for](super::ReadOptions::echo).
    pub echo: Option<Echo>,
}

/// What surrounds a term in `skq-bits`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Nothing, unless the term has input.
    #[default]
    Bare,
    /// The `0` that closes a program, so that input can follow.
    Closed,
    /// The loader twice before it, and that `0` after.
    Header,
}

/// An [`Entry`] in another notation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// The term on one line. A comment has the entry's input if it has any, or the [label](Notation::label) that the text needs.
    pub text: String,
    /// Why the text would not read back as the same term, if it would not.
    pub doubt: Option<Message>,
}

impl Entry {
    pub(crate) fn new(source: &Arc<str>, Parsed { line, notation, term, input }: Parsed) -> Self {
        let source = Arc::clone(source);
        let term = term.map(TermRef::into_owned).map_err(|error| *error);
        Self { source, line: line.0, notation, term, input: as_bits(&input), core: None, echo: None }
    }

    pub(super) fn of_core(source: Arc<str>, program: Result<CoreProgram, SyntaxError>) -> Self {
        let (core, term) = (program.clone().ok(), program.map(|program| program.main(&[])));
        Self { source, line: 1, notation: Notation::Core, term, input: Vec::new(), core, echo: None }
    }

    /// Writes it in the notation `into`, or else in a notation for combinators: its own, if it has one.
    /// An error starts with its place.
    pub fn convert(
        &self,
        printer: Printer<'_>,
        into: Option<Notation>,
        framing: Framing,
    ) -> Result<Converted, Error> {
        self.without_header().write(printer, into, framing)
    }

    /// The program after its header, with that program's own input. An entry with no header is itself.
    /// A header is the loader, and only says how the program after it is written.
    pub fn without_header(&self) -> Cow<'_, Self> {
        if self.input.is_empty() || !self.term.as_ref().is_ok_and(|term| *term == *LOADER) {
            return Cow::Borrowed(self);
        }
        let digits: Vec<u8> = self.input.iter().map(|&bit| Effect::digit(bit)).collect();
        let program = Self::new(&self.source, read::parse_loaded(&digits, LineNumber(self.line)));
        Cow::Owned(Self { echo: self.echo.clone(), ..program })
    }

    fn write(
        &self,
        mut printer: Printer<'_>,
        into: Option<Notation>,
        framing: Framing,
    ) -> Result<Converted, Error> {
        let term = self.term.as_ref().map_err(|error| Error::Input(error.in_source(&self.source)))?;
        let notation = into.unwrap_or(match term.language() {
            Language::Lambda => Notation::Cl,
            Language::Combinators | Language::Core => self.notation,
        });
        printer.basis = printer.basis.or((into == Some(Notation::Skq)).then_some(Basis::Sk));
        let framing = if notation == Notation::SkqBits { framing } else { Framing::Bare };
        let mut text = if framing == Framing::Header { LOADER_BITS.repeat(2) } else { String::new() };
        printer
            .write_any_names(term, notation, &mut text)
            .map_err(|cause| Error::Term(cause.at(self.line, None).in_source(&self.source)))?;
        let doubt = term.misfit_variable(notation.language()).map(|name| {
            format!("the free variable `{name}` will not read back as one: among combinators a variable is one lower-case letter").into()
        });
        let input: String = self.input.iter().map(|&bit| char::from(Effect::digit(bit))).collect();
        // Only `skq` reads the effects on bits, and it reads parentheses too.
        let has_bits = notation == Notation::Cl && term.effects().any(|effect| effect.cell().is_none());
        let reader = if has_bits { Notation::Skq } else { notation };
        if notation == Notation::SkqBits && (framing != Framing::Bare || !input.is_empty()) {
            text = text + "0" + &input;
        } else if !input.is_empty() {
            text += &format!("  # input {input}");
        } else if let Some(label) = reader.label(&text, None) {
            text += &format!("  # {label}");
        }
        Ok(Converted { text, doubt })
    }
}
