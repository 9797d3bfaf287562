//! One program, ready to run on many inputs.

use std::sync::Arc;

use log::info;

use super::read::{LOADER, Names, Parsed, TermRef};
use super::sections::{Input, Section};
use crate::compile::{stream_options, stream_program};
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::model::options::Options;
use crate::syntax::translation::untranslatable::Untranslatable;
use crate::syntax::translation::{Basis, translate};
use crate::syntax::{self, LineNumber, Notation};
use crate::term::{CoreProgram, Io, Language, Term, serial};

/// One program, to run once or on many inputs. [`Input::executable`] reads one.
///
/// | it is | an input is |
/// |---|---|
/// | a Core program | the arguments of `main` |
/// | a stream program | the text that it reads |
/// | an `skq` term | the bits that `Q` reads |
/// | any other term | a term or a Church numeral, which it is applied to |
///
/// One that cannot be read or translated still runs: it gives one [`Invalid`](crate::Status::Invalid) row.
#[derive(Clone)]
pub struct Executable {
    pub(crate) source: Arc<str>,
    pub(super) line: LineNumber,
    pub(super) notation: Notation,
    pub(super) body: Body,
    /// How its inputs are read.
    pub(super) column: Option<String>,
    pub(super) echo: bool,
}

#[derive(Clone)]
pub(super) enum Body {
    Core(CoreProgram),
    /// A term that reads `first`, and then an input.
    Reader {
        term: Term,
        io: Option<Io>,
        first: Vec<u8>,
    },
    /// A term that is applied to each input, which may use the names of its file.
    Function(Term, Names),
    /// Why there is no program, after its place.
    Invalid(Message),
}

impl Input {
    /// Reads the next source if it is a Core program, or else the only term of those that come before
    /// one. A stream program is compiled for the rules and the strategy of `options`.
    pub fn executable(&mut self, options: &Options) -> Result<Executable, Error> {
        let section = self.next_section()?;
        self.section = None;
        let (column, echo) = (self.options.column.clone(), self.options.echo);
        if let Some((source, program)) = self.next_core()? {
            let body = program.map_or_else(|error| Body::Invalid(error.in_source(&source)), Body::Core);
            return Ok(Executable {
                source,
                line: LineNumber(1),
                notation: Notation::Core,
                body,
                column,
                echo,
            });
        }
        let io = if let Some(Section::Stream(io)) = section { Some(io) } else { None };
        let (source, Parsed { line, notation, term, input }, names) = self.only_term()?;
        let first = if io == Some(Io::Bytes) { syntax::pack(&input).collect() } else { input.into_vec() };
        let body = match (term.map(TermRef::into_owned), io) {
            (Err(error), _) => Body::Invalid(error.in_source(&source)),
            (Ok(term), Some(kind)) => match stream_program(&term, kind, options) {
                Ok(term) => Body::Reader { term, io, first },
                Err(cause) => Body::Invalid(located(&source, line, cause.into())),
            },
            (Ok(term), None) if notation.is_skq() => Body::Reader { term, io, first },
            (Ok(term), None) => Body::Function(term, names),
        };
        let kind = match &body {
            Body::Reader { io: Some(io), .. } => &format!("a stream program of the kind {io}"),
            Body::Reader { io: None, .. } => "a term that reads bits",
            Body::Function(..) => "a function, which is applied to each input",
            Body::Core(_) | Body::Invalid(_) => "invalid",
        };
        info!("the program at {source}:{}, in {notation}, is {kind}", line.0);
        Ok(Executable { source, line, notation, body, column, echo })
    }

    fn only_term(&mut self) -> Result<(Arc<str>, Parsed, Names), Error> {
        let refusal =
            || Error::Input("there must be exactly one program: one term, after any definitions".into());
        let mut only: Option<(_, Parsed, _)> = None;
        self.is_one_program = true;
        while let Some((source, block)) = self.next_block(|section| section != Section::Core)? {
            let mut terms = block.parse();
            only = only.or_else(|| Some((source, terms.next()?, block.names())));
            // The first error is the cause of any that follow.
            if terms.len() > 0 && only.as_ref().is_some_and(|(_, parsed, _)| parsed.term.is_ok()) {
                return Err(Self::gap(&self.has_gap, refusal()));
            }
        }
        self.is_one_program = false;
        only.ok_or_else(refusal)
    }
}

impl Executable {
    /// The name of its source.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Why it cannot run, if it cannot. The message starts with its place.
    pub fn fault(&self) -> Option<&Message> {
        if let Body::Invalid(cause) = &self.body { Some(cause) } else { None }
    }

    /// Makes a term run by way of the loader, which reads the term's bits and then its input.
    /// It is meant for a runner whose target is [`Head`](crate::Target::Head).
    pub fn via_loader(self, options: &Options) -> Self {
        let loaded = match &self.body {
            Body::Function(term, _) => closed_bits(term, options),
            Body::Reader { term, io: None, first } => {
                closed_bits(term, options).map(|bits| [&bits[..], first].concat())
            }
            Body::Reader { io: Some(_), .. } | Body::Core(_) => Err("the loader runs only terms".into()),
            Body::Invalid(_) => return self,
        };
        let body = match loaded {
            Ok(first) => Body::Reader { term: LOADER.clone(), io: None, first },
            Err(cause) => Body::Invalid(located(&self.source, self.line, cause)),
        };
        Self { body, ..self }
    }

    /// The options that the program needs in place of `options`, if it needs others.
    pub(super) fn options(&self, options: &Options) -> Option<Options> {
        match &self.body {
            Body::Core(program) => Some(Options { core: Some(program.clone()), ..options.clone() }),
            Body::Reader { io, .. } => io.map(|io| stream_options(io, options)),
            Body::Function(..) | Body::Invalid(_) => None,
        }
    }
}

impl std::fmt::Debug for Executable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Executable")
            .field("source", &self.source)
            .field("fault", &self.fault())
            .finish_non_exhaustive()
    }
}

impl From<CoreProgram> for Executable {
    fn from(program: CoreProgram) -> Self {
        Self {
            source: "".into(),
            line: LineNumber(1),
            notation: Notation::Core,
            body: Body::Core(program),
            column: None,
            echo: false,
        }
    }
}

pub(super) fn located(source: &str, line: LineNumber, cause: Message) -> Message {
    cause.at(line.0, None).in_source(source)
}

/// The bits from which the loader makes `term`.
pub(super) fn closed_bits(term: &Term, options: &Options) -> Result<Vec<u8>, Message> {
    if let Some(builtin) = options.rules.replaced().first_in(&LOADER) {
        return Err(Untranslatable::Replaced(builtin.name()).into());
    }
    let term = translate(term, &options.rules, Language::Combinators, Some(Basis::Sk))?;
    if term.size() > options.max_size {
        let most = format!(" {}", options.max_size.0);
        return Err(message!("serialised, this term is larger than ", Setting::MaxSize, most));
    }
    let misfit =
        |leaf| format!("the loader knows only S, K, Q, 0 and 1, and not `{}`", Term::tree(Vec::new(), leaf));
    Ok((serial::serialised(&term).map_err(misfit)? + "0").into_bytes())
}
