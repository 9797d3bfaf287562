//! How a batch makes an instance of each term or input.

use std::ops::{Range, RangeInclusive};

use super::arguments::{Arguments, Pairs};
use super::block::{BatchBlock, InputLine};
use super::executable::{Body, Executable, closed_bits, located};
use super::read::{self, LOADER, Parsed};
use super::series::integer_of;
use crate::model::message::{Message, message};
use crate::model::options::Options;
use crate::runtime::batch::Outline;
use crate::runtime::devices::Shared;
use crate::syntax::error::{Fault, LARGEST_TERM};
use crate::syntax::{self, LineNumber, Notation, SyntaxError};
use crate::term::{Builder, Effect, Io, Language, Node, Term};

pub(super) enum Recipe<'a> {
    /// Each term is an instance. A device reads plain lines by these letters.
    Terms(Box<[Node; 256]>),
    /// Each term is serialised, and is the input of the loader.
    Loaded,
    /// Each term, applied to each of these.
    Pairs(&'a Arguments),
    /// One program, on each input.
    Program(&'a Executable),
}

/// One instance.
pub(super) struct Item {
    /// `None` for the recipe's own. An error starts with its place.
    pub term: Result<Option<Term>, Box<Message>>,
    /// `None` for that of the options.
    pub input: Option<Box<[u8]>>,
}

impl Item {
    #[inline]
    fn of(term: Term) -> Self {
        Self { term: Ok(Some(term)), input: None }
    }

    fn reading(parts: &[&[u8]]) -> Self {
        Self { term: Ok(None), input: Some(parts.concat().into()) }
    }

    fn refused(cause: Message) -> Self {
        Self { term: Err(cause.into()), input: None }
    }
}

impl Recipe<'_> {
    /// The term of every instance, if they differ only in their input.
    pub fn resident(&self) -> Option<&Term> {
        match self {
            Self::Loaded => Some(&LOADER),
            Self::Program(Executable { body: Body::Reader { term, .. }, .. }) => Some(term),
            Self::Terms(_) | Self::Pairs(_) | Self::Program(_) => None,
        }
    }

    pub fn shared(&self) -> Shared<'_> {
        match self {
            Self::Terms(letters) => Shared::Letters(letters),
            Self::Pairs(arguments) => Shared::Arguments(&arguments.terms),
            Self::Program(Executable { body: Body::Function(..), .. }) => Shared::Numerals,
            Self::Loaded | Self::Program(_) => self.resident().map_or(Shared::Nothing, Shared::Term),
        }
    }

    pub fn items(&self, block: &BatchBlock, options: &Options) -> Vec<Item> {
        match (block, self) {
            (BatchBlock::Terms(_), _) => Vec::new(),
            (BatchBlock::Text(name, block), _) => {
                block.parse().map(|parsed| self.of_term(name, parsed, options)).collect()
            }
            (BatchBlock::Pairs(pairs), Self::Pairs(arguments)) => of_pairs(pairs, arguments),
            (BatchBlock::Alone(input), Self::Program(program)) => vec![program.alone(input)],
            (BatchBlock::Integers(range, _), Self::Program(program)) => {
                range.clone().map(|integer| program.on_integer(integer)).collect()
            }
            (BatchBlock::Lines(name, lines, _), Self::Program(program)) => {
                let refused = |error: SyntaxError| Item::refused(error.in_source(name));
                lines.iter().map(|line| program.on_item(line).unwrap_or_else(refused)).collect()
            }
            _ => unreachable!("a batch pairs its blocks with their recipe"),
        }
    }

    /// The block as a device can make it, if it can.
    pub fn outline<'a>(&'a self, block: &'a BatchBlock) -> Option<Outline<'a>> {
        match (block, self) {
            (BatchBlock::Text(_, block), Self::Terms(_)) => {
                block.plain_lines().map(|(text, lines)| Outline::Lines(text, lines.collect()))
            }
            (BatchBlock::Integers(range, _), Self::Program(program)) => program.outline(range),
            (BatchBlock::Lines(_, lines, _), Self::Program(program)) => {
                let range = lines.first()?.integer()?..=lines.last()?.integer()?;
                lines
                    .iter()
                    .map(InputLine::integer)
                    .eq(range.clone().map(Some))
                    .then(|| program.outline(&range))?
            }
            (BatchBlock::Pairs(pairs), _) => {
                let functions = pairs.functions().iter().map(|parsed| parsed.term.as_ref().ok()).collect();
                let Range { start, end } = pairs.arguments;
                Some(Outline::Pairs(functions, start as u32..end as u32))
            }
            _ => None,
        }
    }

    #[inline]
    fn of_term(&self, name: &str, parsed: Parsed, options: &Options) -> Item {
        let all_input = |before: &[u8]| Item::reading(&[before, &parsed.input, &options.input_digits()]);
        match (parsed.term, self) {
            (Err(error), _) => Item::refused(error.in_source(name)),
            (Ok(term), Self::Loaded) => match closed_bits(&term, options) {
                Ok(bits) => all_input(&bits),
                Err(cause) => Item::refused(located(name, parsed.line, cause)),
            },
            (Ok(term), _) if parsed.input.is_empty() => Item::of(term),
            (Ok(term), _) => Item { term: Ok(Some(term)), ..all_input(&[]) },
        }
    }
}

fn of_pairs(pairs: &Pairs, arguments: &Arguments) -> Vec<Item> {
    let mut items = Vec::with_capacity(pairs.len());
    for function in pairs.functions() {
        items.extend(pairs.arguments.clone().map(|nth| match &function.term {
            Ok(function) => arguments.apply(function, nth).map_or_else(Item::refused, Item::of),
            Err(error) => Item::refused(error.in_source(&pairs.source.name)),
        }));
    }
    items
}

impl Executable {
    /// Its instances on these integers as a device can make them, if it can.
    fn outline(&self, integers: &RangeInclusive<i64>) -> Option<Outline<'_>> {
        match &self.body {
            Body::Core(_) => Some(Outline::Integers(*integers.start())),
            Body::Function(function, _) => {
                let end = Some(*integers.end()).filter(|&end| end <= Term::LARGEST_NUMERAL)?;
                let numerals = (*integers.start()).try_into().ok()?..end as u32 + 1;
                Some(Outline::Pairs(vec![Some(function)], numerals))
            }
            Body::Reader { .. } | Body::Invalid(_) => None,
        }
    }

    fn on_item(&self, InputLine { number, item, .. }: &InputLine) -> Result<Item, SyntaxError> {
        let instance = match (item, &self.body) {
            (read::Item::Text(text), _) => return self.on_line(text, *number),
            (&read::Item::Integer(integer), _) => Ok(self.on_integer(integer)),
            (read::Item::Invalid(cause), _) => Err(Message::clone(cause)),
            (read::Item::NamedTerm(..), _) => Err("this is a definition, not an input".into()),
            (_, Body::Reader { io: Some(Io::Bytes | Io::Lazyk), first, .. }) => {
                item.to_text().map(|text| Item::reading(&[first, &text]))
            }
            (read::Item::Integers(integers), _) => self.on_integers(integers),
            (read::Item::Term(term), _) => self.on_term(term),
        };
        instance.map_err(|cause| SyntaxError::of_line(*number, cause))
    }

    fn on_term(&self, argument: &Term) -> Result<Item, Message> {
        let applied = |function: &Term| {
            let mismatch = || Language::mismatch(function.language(), argument.language());
            Ok(Item::of(
                function.applied_to(&*argument.in_language(function.language()).ok_or_else(mismatch)?),
            ))
        };
        match &self.body {
            Body::Core(program) => applied(&program.main(&[])),
            Body::Function(function, _) => applied(function),
            Body::Reader { .. } => Err("a program that reads bits takes no term".into()),
            Body::Invalid(_) => Ok(self.alone(&[])),
        }
    }

    fn on_integers(&self, integers: &[i64]) -> Result<Item, Message> {
        match &self.body {
            Body::Core(program) => Ok(Item::of(program.main(integers))),
            Body::Function(function, _) => {
                let mut builder = Builder::default();
                let mut root = builder.graft(function, |_, leaf| leaf);
                for &integer in integers {
                    let numeral =
                        Term::numeral(integer, function.language()).map_err(|error| error.message())?;
                    if builder.pairs().len() as u64 > LARGEST_TERM.0 {
                        return Err(Fault::too_long().cause);
                    }
                    let argument = builder.graft(&numeral, |_, leaf| leaf);
                    root = builder.apply(root, argument);
                }
                Ok(Item::of(builder.finish_as(function.language(), root)))
            }
            // Joined in binary, 2 and 1 would be the same input as 5.
            Body::Reader { .. } if integers.iter().any(|integer| !matches!(integer, 0 | 1)) => {
                Err("a program that reads bits takes one integer, or several that are each 0 or 1".into())
            }
            Body::Reader { first, .. } => {
                let digits: Vec<u8> = integers.iter().map(|&bit| Effect::digit(bit == 1)).collect();
                Ok(Item::reading(&[first, &digits]))
            }
            Body::Invalid(_) => Ok(self.alone(&[])),
        }
    }

    fn alone(&self, input: &[u8]) -> Item {
        match &self.body {
            Body::Core(program) => Item::of(program.main(&[])),
            Body::Reader { first, .. } => Item::reading(&[first, input]),
            Body::Function(term, _) => Item::of(term.clone()),
            Body::Invalid(cause) => Item::refused(cause.clone()),
        }
    }

    fn on_line(&self, text: &[u8], line: LineNumber) -> Result<Item, SyntaxError> {
        Ok(match &self.body {
            Body::Core(program) => Item::of(syntax::parse_core_arguments(text, line, program)?),
            Body::Reader { io: Some(Io::Bytes | Io::Lazyk), first, .. } => Item::reading(&[first, text]),
            Body::Reader { first, .. } => Item::reading(&[first, &syntax::input_digits(text, line)?]),
            Body::Function(function, names) => {
                // Every blc term starts with 00 or 01.
                let is_blc =
                    self.notation == Notation::Blc && matches!(text.trim_ascii(), [b'0', b'0' | b'1', ..]);
                let code = String::from_utf8_lossy(syntax::without_comment(text));
                let is_plain = code.trim().parse::<i64>().is_ok();
                // `1k` may be a name.
                let integer =
                    integer_of(text).filter(|_| !is_blc && (is_plain || !names.defines(code.trim())));
                let argument = match integer.map(|integer| Term::numeral(integer, function.language())) {
                    Some(Ok(numeral)) => numeral,
                    Some(Err(error)) if !is_plain => return Err(SyntaxError::of_line(line, error.message())),
                    _ => names.term(text, line, function.language())?,
                };
                Item::of(function.applied_to(&argument))
            }
            Body::Invalid(_) => self.alone(&[]),
        })
    }

    fn on_integer(&self, integer: i64) -> Item {
        let refusal = |cause: Message| Item::refused(message!(format!("input {integer}: "), cause));
        match &self.body {
            Body::Core(program) => Item::of(program.main(&[integer])),
            Body::Reader { io: Some(Io::Bytes | Io::Lazyk), first, .. } => {
                Item::reading(&[first, integer.to_string().as_bytes()])
            }
            Body::Reader { .. } if integer < 0 => {
                refusal("a program that reads bits takes no negative integer".into())
            }
            Body::Reader { first, .. } => Item::reading(&[first, format!("{integer:b}").as_bytes()]),
            Body::Function(function, _) => match Term::numeral(integer, function.language()) {
                Ok(numeral) => Item::of(function.applied_to(&numeral)),
                Err(error) => refusal(error.message()),
            },
            Body::Invalid(_) => self.alone(&[]),
        }
    }
}
