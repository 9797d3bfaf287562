//! The instance that a term makes, or that a program makes of one input.

use super::executable::{Body, Executable, closed_bits, located};
use super::program_inputs::{ProgramInput, integer_of};
use super::read::{Item, LOADER, Names, Parsed, TermRef};
use crate::model::message::{Message, message};
use crate::model::options::Options;
use crate::runtime::devices::Shared;
use crate::syntax::error::{Fault, LARGEST_TERM};
use crate::syntax::{self, LineNumber, Notation, SyntaxError};
use crate::term::{Builder, Effect, Io, Language, Rules, Term};

/// An instance that holds whatever was made for it.
pub(super) struct OwnedInstance<'a> {
    pub term: TermRef<'a>,
    /// The instance's own input; `None` for that of the options.
    pub input: Option<Box<[u8]>>,
}

/// An instance, or why there is none. The cause starts with its place.
pub(super) type Prepared<'a> = Result<OwnedInstance<'a>, Box<Message>>;

impl<'a> OwnedInstance<'a> {
    #[inline]
    pub fn of(term: Term) -> Self {
        Self { term: TermRef::Owned(term), input: None }
    }

    fn reading(term: &'a Term, parts: &[&[u8]]) -> Self {
        Self { term: TermRef::Borrowed(term), input: Some(parts.concat().into()) }
    }

    /// A term of `source`. It reads the bits that follow it, and then those of the options.
    #[inline]
    pub fn of_parsed(source: &str, parsed: Parsed, options: &Options) -> Prepared<'a> {
        let term = parsed.term.map_err(|error| error.in_source(source))?;
        let input =
            (!parsed.input.is_empty()).then(|| [&*parsed.input, &options.input_digits()].concat().into());
        Ok(Self { term, input })
    }

    /// The loader, which reads the bits of the term before that term's input.
    pub fn via_loader(source: &str, parsed: Parsed, options: &Options) -> Prepared<'a> {
        let term = parsed.term.map_err(|error| error.in_source(source))?;
        let bits = closed_bits(&term, options).map_err(|cause| located(source, parsed.line, cause))?;
        Ok(Self::reading(&LOADER, &[&bits, &parsed.input, &options.input_digits()]))
    }
}

impl Executable {
    /// What a device keeps once for all instances.
    pub(super) fn shared(&self) -> Shared<'_> {
        match &self.body {
            Body::Reader { term, .. } => Shared::Term(term),
            Body::Function(..) => Shared::Numerals,
            Body::Core(_) | Body::Invalid(_) => Shared::Nothing,
        }
    }

    /// The instance with no argument. A program that reads gets `input`.
    pub(super) fn alone(&self, input: &[u8]) -> Prepared<'_> {
        match &self.body {
            Body::Core(program) => Ok(OwnedInstance::of(program.main(&[]))),
            Body::Reader { term, first, .. } => Ok(OwnedInstance::reading(term, &[first, input])),
            Body::Function(term, _) => Ok(OwnedInstance { term: TermRef::Borrowed(term), input: None }),
            Body::Invalid(cause) => Err(cause.clone().into()),
        }
    }

    pub(super) fn on_integer(&self, integer: i64, rules: &Rules) -> Prepared<'_> {
        self.on_integers(&[integer], rules)
            .map_err(|cause| message!(format!("input {integer}: "), cause).into())
    }

    pub(super) fn on_input(&self, source: &str, input: &ProgramInput, rules: &Rules) -> Prepared<'_> {
        let of_line = |cause| SyntaxError::of_line(input.number, cause);
        let instance = match &input.item {
            &Item::Integer(integer) => return self.on_integer(integer, rules),
            Item::Text(text) => self.on_text(text, input.number, rules),
            Item::Integers(integers) => self.on_integers(integers, rules).map_err(of_line),
            Item::LargeIntegers(decimal) => match self.body {
                Body::Reader { io: Some(Io::Bytes | Io::Lazyk), .. } => {
                    self.on_text(decimal.as_bytes(), input.number, rules)
                }
                _ => Err(of_line("this integer does not fit 64 bits".into())),
            },
            item @ Item::Term(term) => self.on_term(term, item).map_err(of_line),
            Item::NamedTerm(..) => Err(of_line("this is a definition, not an input".into())),
            Item::Invalid(cause) => Err(of_line(Message::clone(cause))),
        };
        instance.map_err(|error| error.in_source(source).into())
    }

    fn on_integers(&self, integers: &[i64], rules: &Rules) -> Result<OwnedInstance<'_>, Message> {
        match &self.body {
            Body::Core(program) => Ok(OwnedInstance::of(program.main(integers))),
            Body::Function(function, _) => {
                applied_to_numerals(function, integers, rules).map(OwnedInstance::of)
            }
            Body::Reader { term, io: Some(Io::Bytes | Io::Lazyk), first } => {
                Ok(OwnedInstance::reading(term, &[first, &Item::decimal(integers)]))
            }
            Body::Reader { term, first, .. } => {
                Ok(OwnedInstance::reading(term, &[first, &binary(integers)?]))
            }
            Body::Invalid(cause) => Err(cause.clone()),
        }
    }

    /// `item` is the argument as its list holds it.
    fn on_term(&self, argument: &Term, item: &Item) -> Result<OwnedInstance<'_>, Message> {
        match &self.body {
            Body::Core(program) => applied(&program.main(&[]), argument).map(OwnedInstance::of),
            Body::Function(function, _) => applied(function, argument).map(OwnedInstance::of),
            Body::Reader { term, io: Some(Io::Bytes | Io::Lazyk), first } => {
                Ok(OwnedInstance::reading(term, &[first, &item.to_text()?]))
            }
            Body::Reader { .. } => Err("a program that reads bits takes no term".into()),
            Body::Invalid(cause) => Err(cause.clone()),
        }
    }

    fn on_text(
        &self,
        text: &[u8],
        line: LineNumber,
        rules: &Rules,
    ) -> Result<OwnedInstance<'_>, SyntaxError> {
        Ok(match &self.body {
            Body::Core(program) => OwnedInstance::of(syntax::parse_core_arguments(text, line, program)?),
            Body::Function(function, names) => {
                let argument = self.argument(text, line, function.language(), names, rules)?;
                OwnedInstance::of(function.applied_to(&argument))
            }
            Body::Reader { term, io: Some(Io::Bytes | Io::Lazyk), first } => {
                OwnedInstance::reading(term, &[first, text])
            }
            Body::Reader { term, first, .. } => {
                OwnedInstance::reading(term, &[first, &syntax::input_digits(text, line)?])
            }
            Body::Invalid(cause) => return Err(SyntaxError::of_line(line, cause.clone())),
        })
    }

    /// The Church numeral or the term that a line gives to a function.
    fn argument(
        &self,
        text: &[u8],
        line: LineNumber,
        language: Language,
        names: &Names,
        rules: &Rules,
    ) -> Result<Term, SyntaxError> {
        // Every blc term starts with 00 or 01.
        let is_blc = self.notation == Notation::Blc && matches!(text.trim_ascii(), [b'0', b'0' | b'1', ..]);
        let code = String::from_utf8_lossy(syntax::without_comment(text));
        let is_plain = code.trim().parse::<i64>().is_ok();
        // `1k` may be a name.
        let integer = integer_of(text).filter(|_| !is_blc && (is_plain || !names.defines(code.trim())));
        match integer.map(|integer| Term::numeral(integer, language)) {
            Some(Ok(numeral)) => rules.adapted(numeral).map_err(|cause| SyntaxError::of_line(line, cause)),
            Some(Err(error)) if !is_plain => Err(SyntaxError::of_line(line, error.message())),
            _ => names.term(text, line, language),
        }
    }
}

/// `function` applied to `argument`, which must be of its language.
pub(super) fn applied(function: &Term, argument: &Term) -> Result<Term, Message> {
    let mismatch = || Language::mismatch(function.language(), argument.language());
    Ok(function.applied_to(&*argument.in_language(function.language()).ok_or_else(mismatch)?))
}

fn applied_to_numerals(function: &Term, integers: &[i64], rules: &Rules) -> Result<Term, Message> {
    let numeral = |integer| {
        rules.adapted(Term::numeral(integer, function.language()).map_err(|error| error.message())?)
    };
    if let [integer] = *integers {
        return Ok(function.applied_to(&numeral(integer)?));
    }
    let mut builder = Builder::default();
    let mut root = builder.graft(function, |_, leaf| leaf);
    for &integer in integers {
        if builder.pairs().len() as u64 > LARGEST_TERM.0 {
            return Err(Fault::too_long().cause);
        }
        let argument = builder.graft(&numeral(integer)?, |_, leaf| leaf);
        root = builder.apply(root, argument);
    }
    Ok(builder.finish_as(function.language(), root))
}

/// The digits that a program reads for these integers. Several must each be a bit: joined, 2 and 1 would read as 5.
fn binary(integers: &[i64]) -> Result<Vec<u8>, &'static str> {
    match *integers {
        [..0] => Err("a program that reads bits takes no negative integer"),
        [integer] => Ok(format!("{integer:b}").into()),
        _ if integers.iter().all(|integer| matches!(integer, 0 | 1)) => {
            Ok(integers.iter().map(|&bit| Effect::digit(bit == 1)).collect())
        }
        _ => Err("a program that reads bits takes one integer, or several that are each 0 or 1"),
    }
}
