//! A run of terms, in memory or not yet parsed, so that one thread reads an input and many parse it.

use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::echo::Echo;
use super::mode::ReadMode;
use super::term_ref::TermRef;
use crate::runtime::batch::{BLOCK_INSTANCES, text_bytes};
use crate::syntax::definitions::{DefinitionCount, Dictionary, PAIRS_A_BYTE};
use crate::syntax::error::{LineNumber, SyntaxError};
use crate::syntax::letter_case::LowerCase;
use crate::syntax::lexer::{Lexer, is_long};
use crate::syntax::notations::cl_plain::PlainReader;
use crate::syntax::printed::Printed;
use crate::syntax::reading::{Reading, parse_alone, parse_commented};
use crate::syntax::scope::Scope;
use crate::syntax::spelling::Spelling;
use crate::syntax::{Notation, detect};
use crate::term::{Language, Name, Node, Replaced, Rules, Term};

/// The weight of a full block: twice what one read gives, so that only large definitions cut a block short.
const MAX_BLOCK_WEIGHT: usize = 128 << 10;

/// What the blocks of one input share.
#[derive(Default)]
pub(super) struct Context {
    pub mode: ReadMode,
    pub combinators: Vec<Name>,
    pub replaced: Replaced,
    pub dictionary: RwLock<Dictionary>,
}

impl Context {
    pub fn dictionary(&self) -> RwLockReadGuard<'_, Dictionary> {
        self.dictionary.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn dictionary_mut(&self) -> RwLockWriteGuard<'_, Dictionary> {
        self.dictionary.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn scope<'a>(&'a self, dictionary: &'a Dictionary, defined: DefinitionCount) -> Scope<'a> {
        Scope {
            combinators: &self.combinators,
            replaced: self.replaced,
            definitions: Some((dictionary, defined)),
            single_letter: self.mode.single_letter,
            takes_input: self.mode.takes_input,
            header: self.mode.header,
            ..Scope::default()
        }
    }
}

pub(super) enum Statement {
    Text {
        range: Range<usize>,
        reading: Reading,
        defined: DefinitionCount,
    },
    /// A term in memory, with the notation that it counts as having if it is an item of a list.
    Term(Arc<Term>, Option<Notation>),
    Invalid(Box<SyntaxError>),
}

impl Statement {
    /// A `cl` line of an input that defines nothing.
    pub fn plain(range: Range<usize>) -> Self {
        Self::Text { range, reading: Reading::plain(Notation::Cl), defined: DefinitionCount::default() }
    }
}

/// One term of an input.
pub(crate) struct Parsed {
    pub line: LineNumber,
    pub notation: Notation,
    pub term: Result<TermRef<'static>, Box<SyntaxError>>,
    /// The digits that follow a term of bits, and are its input.
    pub input: Box<[u8]>,
}

impl Parsed {
    pub(crate) fn new(text: &[u8], line: LineNumber, reading: Reading, scope: &Scope<'_>) -> Self {
        let notation = reading.notation;
        match reading.parse(text, scope) {
            Ok((term, input)) => Self { line, notation, term: Ok(TermRef::Owned(term)), input: input.into() },
            Err(fault) => Self::without_input(line, notation, Err(Box::new(fault.locate(text, line)))),
        }
    }

    #[inline]
    fn without_input(
        line: LineNumber,
        notation: Notation,
        term: Result<TermRef<'static>, Box<SyntaxError>>,
    ) -> Self {
        Self { line, notation, term, input: Box::default() }
    }
}

pub(crate) struct Block {
    pub(super) context: Arc<Context>,
    pub(crate) text: Vec<u8>,
    pub(super) statements: Vec<(LineNumber, Statement)>,
    /// The echo of each statement, if echoes are asked for.
    pub(super) echoes: Vec<Echo>,
    /// What is added to each statement's line number.
    pub(super) line_offset: u64,
    /// The pairs of all definitions so far, of which each term may take a copy.
    pub(super) defined_pairs: usize,
    /// The weight of the statements that are terms already.
    term_bytes: usize,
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
        self.0.dictionary().store.pairs().len()
    }

    pub fn defines(&self, name: &str) -> bool {
        let dictionary = self.0.dictionary();
        dictionary.get(name, dictionary.count()).is_some()
    }

    /// Reads a term that comes after the whole input, on `line` of another.
    pub fn term(&self, text: &[u8], line: LineNumber, language: Language) -> Result<Term, SyntaxError> {
        let dictionary = self.0.dictionary();
        let scope = self.0.scope(&dictionary, dictionary.count());
        let stated = match (language, self.0.mode.notation) {
            (Language::Lambda, Some(Notation::Krivine)) => Notation::Krivine,
            (Language::Lambda, _) => Notation::Lambda,
            (Language::Combinators, _) => Notation::Cl,
            (Language::Core, _) => Notation::Core,
        };
        let choose = |seeming: Reading, plain: &str| {
            let printed = Printed::of_line(text)
                .and_then(|printed| Reading::of_printed(printed, plain, None, scope.combinators));
            match (printed.filter(|own| own.notation.language() == language), seeming.notation) {
                (Some(own), _) => own,
                (_, own @ (Notation::Blc | Notation::Groups | Notation::Tape))
                    if own.language() == language =>
                {
                    seeming
                }
                _ => Reading {
                    notation: detect::notation(Lexer::new(plain), Some(stated), &scope, false),
                    ..seeming
                },
            }
        };
        parse_commented(text, line, |code| Ok(parse_alone(code, None, &scope, choose)?.0))
    }
}

impl Block {
    pub(super) fn new(context: Arc<Context>) -> Self {
        let defined_pairs = context.dictionary().store.pairs().len();
        let (text, statements, echoes) = Default::default();
        Self {
            context,
            text,
            statements,
            echoes,
            line_offset: 0,
            defined_pairs,
            term_bytes: 0,
            is_plain: true,
        }
    }

    /// An empty block for terms that come from no source.
    pub fn for_terms() -> Self {
        Self::new(Arc::default())
    }

    pub fn push_term(&mut self, line: LineNumber, term: Arc<Term>, notation: Option<Notation>) {
        self.is_plain = false;
        self.term_bytes += text_bytes(&term);
        self.statements.push((line, Statement::Term(term, notation)));
    }

    #[inline]
    pub fn echo(&self, nth: usize) -> Option<&Echo> {
        self.echoes.get(nth)
    }

    /// Whether the block is to be handed over.
    pub(crate) fn is_full(&self) -> bool {
        self.terms() >= BLOCK_INSTANCES || self.weight() >= MAX_BLOCK_WEIGHT
    }

    pub fn names(&self) -> Names {
        Names(Arc::clone(&self.context))
    }

    pub fn terms(&self) -> usize {
        self.statements.len()
    }

    pub fn keep_last(&mut self, terms: usize) {
        self.statements.drain(..self.statements.len() - terms);
        self.echoes.drain(..self.echoes.len().saturating_sub(terms));
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// The block's bytes as text, and what its terms may grow by once their names are looked up.
    pub fn weight(&self) -> usize {
        self.bytes() + self.term_bytes + self.terms() * (self.defined_pairs / PAIRS_A_BYTE)
    }

    /// Where the nth term starts, and its notation.
    #[inline]
    pub fn place(&self, nth: usize) -> (LineNumber, Option<Notation>) {
        let (line, statement) = &self.statements[nth];
        let notation = match *statement {
            Statement::Text { reading, .. } => Some(reading.notation),
            Statement::Term(_, notation) => notation,
            Statement::Invalid(_) => Some(Notation::Cl),
        };
        (LineNumber(self.line_offset + line.0), notation)
    }

    /// Whether every letter is a name of its own, which means the same on each line.
    fn has_only_letters(&self) -> bool {
        let short_names = self.context.combinators.iter().all(|name| !is_long(name.as_str()));
        short_names && self.context.dictionary().is_empty()
    }

    /// The block's text and the bytes of each term, if [`Rules::letters`] is all that it takes to read them.
    pub fn plain_lines(&self) -> Option<(&[u8], impl ExactSizeIterator<Item = Range<usize>>)> {
        let bytes = |(_, statement): &(_, Statement)| match statement {
            Statement::Text { range, .. } => range.clone(),
            Statement::Term(..) | Statement::Invalid(_) => 0..0,
        };
        (self.is_plain && self.has_only_letters())
            .then(|| (&self.text[..], self.statements.iter().map(bytes)))
    }

    pub fn parse(&self) -> impl ExactSizeIterator<Item = Parsed> {
        let Self { context, text, statements, .. } = self;
        let plain = statements.len() > 8 && !text.is_empty() && self.has_only_letters();
        let scope = Scope { combinators: &context.combinators, ..Scope::default() };
        let mut plain = plain.then(|| {
            [LowerCase::NONE, LowerCase::ALL]
                .map(|lower_case| PlainReader::new(&Scope { lower_case, ..scope }))
        });

        statements.iter().map(move |(line, statement)| {
            let line = LineNumber(self.line_offset + line.0);
            let (text, reading, defined) = match statement {
                Statement::Text { range, reading, defined } => (&text[range.clone()], *reading, *defined),
                &Statement::Term(ref term, notation) => {
                    // Only a batch takes terms that have no notation, and its rows ask `place` for that.
                    let notation = notation.unwrap_or(Notation::Cl);
                    return Parsed::without_input(line, notation, Ok(TermRef::Shared(Arc::clone(term))));
                }
                Statement::Invalid(error) => {
                    return Parsed::without_input(line, Notation::Cl, Err(error.clone()));
                }
            };
            // Only text with brackets or backticks reads some of the lower-case letters, and that is not plain.
            if reading.notation == Notation::Cl
                && reading.spelling == Spelling::Plain
                && let Some(term) = plain.as_mut().and_then(|readers| {
                    readers[usize::from(reading.lower_case != LowerCase::NONE)].parse(text)
                })
            {
                return Parsed::without_input(line, Notation::Cl, Ok(TermRef::Owned(term)));
            }
            Parsed::new(text, line, reading, &context.scope(&context.dictionary(), defined))
        })
    }
}
