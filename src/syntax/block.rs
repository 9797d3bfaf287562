//! A run of unparsed terms, so that one thread reads an input and many parse it.

use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::cl_plain::PlainReader;
use super::definitions::Definitions;
use super::error::{LineNumber, SyntaxError};
use super::lexer::{Lexer, is_long};
use super::scope::Scope;
use super::{Notation, ReadMode, detect, parse_term};
use crate::term::{Language, Name, Node, Rules, Term};

/// A name or a number can stand for a large term. So many of its pairs weigh as much as a byte of text.
pub(crate) const PAIRS_A_BYTE: usize = 8;

pub(crate) const MAX_BLOCK_TERMS: usize = 8192;

/// What the blocks of one input share.
pub(super) struct Context {
    pub options: ReadMode,
    pub combinators: Vec<Name>,
    pub definitions: RwLock<Definitions>,
}

impl Context {
    pub fn definitions(&self) -> RwLockReadGuard<'_, Definitions> {
        self.definitions.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn definitions_mut(&self) -> RwLockWriteGuard<'_, Definitions> {
        self.definitions.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn scope<'a>(
        &'a self,
        definitions: &'a Definitions,
        line: LineNumber,
        lower_case: bool,
    ) -> Scope<'a> {
        Scope {
            combinators: &self.combinators,
            definitions: Some((definitions, line)),
            lower_case,
            single_letter: self.options.single_letter,
            takes_input: self.options.takes_input,
            header: self.options.header,
            ..Scope::default()
        }
    }
}

pub(super) enum Statement {
    Text { range: Range<usize>, notation: Notation, lower_case: bool },
    Invalid(Box<SyntaxError>),
}

/// One term of an input.
pub(crate) struct Parsed {
    pub line: LineNumber,
    pub notation: Notation,
    pub term: Result<Term, Box<SyntaxError>>,
    /// The digits that follow a term of bits, and are its input.
    pub input: Box<[u8]>,
}

impl Parsed {
    pub(super) fn new(text: &[u8], line: LineNumber, notation: Notation, scope: &Scope<'_>) -> Self {
        match parse_term(text, notation, scope) {
            Ok((term, input)) => Self { line, notation, term: Ok(term), input: input.into() },
            Err(fault) => {
                Self { line, notation, term: Err(Box::new(fault.locate(text, line))), input: Box::default() }
            }
        }
    }
}

pub(crate) struct Block {
    pub(super) context: Arc<Context>,
    pub(super) text: Vec<u8>,
    pub(super) statements: Vec<(LineNumber, Statement)>,
    /// What is added to the line of each.
    pub(super) line_offset: u64,
    /// The pairs of all definitions so far, of which each term may take a copy.
    pub(super) defined_pairs: usize,
    /// Whether each statement is a `cl` line of letters, spaces and parentheses.
    pub(super) is_plain: bool,
}

impl Rules {
    /// The leaf that each byte of a plain line stands for, or [`Node::NONE`].
    pub(crate) fn letters(&self) -> [Node; 256] {
        let combinators: Vec<_> = self.0.iter().map(|rule| rule.name).collect();
        PlainReader::new(&Scope { combinators: &combinators, ..Scope::default() }).leaves()
    }
}

/// The names that an input defines.
#[derive(Clone)]
pub(crate) struct Names(Arc<Context>);

impl Names {
    pub fn defined_pairs(&self) -> usize {
        self.0.definitions().store.pairs().len()
    }

    /// Reads a term that comes after the whole input, on `line` of another.
    pub fn term(&self, text: &[u8], line: LineNumber, language: Language) -> Result<Term, SyntaxError> {
        let definitions = self.0.definitions();
        let scope = self.0.scope(&definitions, LineNumber(u64::MAX), false);
        let stated = match language {
            Language::Lambda => Notation::Lambda,
            Language::Combinators => Notation::Cl,
            Language::Core => Notation::Core,
        };
        let lossy = String::from_utf8_lossy(text);
        let notation = match detect::notation(Lexer::new(&lossy), None, &scope, false) {
            own @ (Notation::Blc | Notation::Groups | Notation::Tape) if own.language() == language => own,
            _ => detect::notation(Lexer::new(&lossy), Some(stated), &scope, false),
        };
        parse_term(text, notation, &scope).map(|(term, _)| term).map_err(|fault| fault.locate(text, line))
    }
}

impl Block {
    pub fn names(&self) -> Names {
        Names(Arc::clone(&self.context))
    }

    pub fn terms(&self) -> usize {
        self.statements.len()
    }

    pub fn keep_last(&mut self, terms: usize) {
        self.statements.drain(..self.statements.len() - terms);
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Its bytes, and what its terms may grow by once their names are looked up.
    pub fn weight(&self) -> usize {
        self.bytes() + self.terms() * (self.defined_pairs / PAIRS_A_BYTE)
    }

    /// Where the nth term starts, and its notation.
    #[inline]
    pub fn place(&self, nth: usize) -> (LineNumber, Notation) {
        let (line, statement) = &self.statements[nth];
        let notation =
            if let Statement::Text { notation, .. } = *statement { notation } else { Notation::Cl };
        (LineNumber(self.line_offset + line.0), notation)
    }

    /// Whether every letter is a name of its own, which means the same on each line.
    fn has_only_letters(&self) -> bool {
        let short_names = self.context.combinators.iter().all(|name| !is_long(name.as_str()));
        short_names && self.context.definitions().is_empty()
    }

    /// Its text and the bytes of each term, if [`Rules::letters`] is all that it takes to read them.
    pub fn plain_lines(&self) -> Option<(&[u8], impl ExactSizeIterator<Item = Range<usize>>)> {
        let bytes = |(_, statement): &(_, Statement)| match statement {
            Statement::Text { range, .. } => range.clone(),
            Statement::Invalid(_) => 0..0,
        };
        (self.is_plain && self.has_only_letters())
            .then(|| (&self.text[..], self.statements.iter().map(bytes)))
    }

    pub fn parse(&self) -> impl ExactSizeIterator<Item = Parsed> {
        let Self { context, text, statements, .. } = self;
        let plain = statements.len() > 8 && self.has_only_letters();
        let scope = Scope { combinators: &context.combinators, ..Scope::default() };
        let mut plain =
            plain.then(|| [false, true].map(|lower_case| PlainReader::new(&Scope { lower_case, ..scope })));

        statements.iter().map(move |(line, statement)| {
            let line = LineNumber(self.line_offset + line.0);
            let (text, notation, lower_case) = match statement {
                Statement::Text { range, notation, lower_case } => {
                    (&text[range.clone()], *notation, *lower_case)
                }
                Statement::Invalid(error) => {
                    return Parsed {
                        line,
                        notation: Notation::Cl,
                        term: Err(error.clone()),
                        input: Box::default(),
                    };
                }
            };
            if notation == Notation::Cl
                && let Some(term) =
                    plain.as_mut().and_then(|readers| readers[usize::from(lower_case)].parse(text))
            {
                return Parsed { line, notation: Notation::Cl, term: Ok(term), input: Box::default() };
            }
            let definitions = context.definitions();
            Parsed::new(text, line, notation, &context.scope(&definitions, line, lower_case))
        })
    }
}
