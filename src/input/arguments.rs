//! A list of arguments, and the blocks of pairs that each block of functions makes with it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::entry::Entry;
use super::instance::{OwnedInstance, Prepared, applied};
use super::limit::check_held;
use super::read::{Block, Echo, Parsed};
use super::sections::{Input, NamedBlock, Section};
use crate::model::error::Error;
use crate::model::message::Message;
use crate::runtime::batch::{BLOCK_BYTES, BLOCK_INSTANCES};
use crate::syntax::definitions::PAIRS_A_BYTE;
use crate::term::Term;

/// A pair costs about as much as a line of this length, besides its terms.
const PAIR_BYTES: usize = 12;

/// The memory of one argument besides its pairs and its texts, with its allocations.
const ARGUMENT_BYTES: usize = 112;

/// The terms that each function of [`Batch::pairs`](crate::Batch::pairs) is applied to. A device holds them once.
#[derive(Clone, Debug)]
pub struct Arguments {
    /// Each argument; `None` for one that cannot be read.
    pub(super) terms: Vec<Option<Term>>,
    places: Vec<Place>,
    echoes: Vec<Echo>,
}

/// An argument's source and line; or why it cannot be read, after its place.
type Place = Result<(Arc<str>, u64), Box<Message>>;

impl Arguments {
    /// All terms of an input. One that cannot be read makes its pairs [`Invalid`](crate::Status::Invalid).
    ///
    /// They are all held in memory, and more than 1 GiB of them is an error: about nine million small terms.
    pub fn read(mut input: Input) -> Result<Self, Error> {
        let mut arguments = Self { terms: Vec::new(), places: Vec::new(), echoes: Vec::new() };
        let mut bytes = 0;
        while let Some(section) = input.next_section()? {
            for entry in input.entries() {
                let entry = entry?;
                if section != Section::Terms || !entry.input.is_empty() {
                    let cause = format!(
                        "arguments are combinators or lambda terms, and {} is a program",
                        entry.source
                    );
                    return Err(Error::Input(cause.into()));
                }
                bytes += held_bytes(&entry);
                check_held(bytes, "the arguments")
                    .map_err(|error| Error::unreadable(&entry.source, &error))?;
                arguments.places.push(match &entry.term {
                    Ok(_) => Ok((entry.source, entry.line)),
                    Err(error) => Err(error.in_source(&entry.source).into()),
                });
                arguments.echoes.extend(entry.echo);
                arguments.terms.push(entry.term.ok());
            }
        }
        log::debug!("{} arguments take about {bytes} bytes", arguments.terms.len());
        Ok(arguments)
    }

    /// The echo of the [nth](crate::Pair::argument) argument, if its input was [asked for echoes](super::ReadOptions::echo).
    pub fn echo(&self, nth: u64) -> Option<&Echo> {
        self.echoes.get(usize::try_from(nth).ok()?)
    }

    /// `function` applied to the nth. An error names the argument's place.
    fn apply(&self, function: &Term, nth: usize) -> Result<Term, Message> {
        let (source, line) = self.places[nth].as_ref().map_err(|fault| Message::clone(fault))?;
        let argument = self.terms[nth].as_ref().expect("an argument that has no fault has a term");
        applied(function, argument).map_err(|cause| cause.at(*line, None).in_source(source))
    }

    /// Cuts all pairs of the functions of `blocks` into blocks, by function and then by argument.
    pub(super) fn pairs(
        &self,
        blocks: impl Iterator<Item = Result<NamedBlock, Error>> + Send,
    ) -> impl Iterator<Item = Result<Pairs<'_>, Error>> + Send {
        let weight = |term: &Option<Term>| term.as_ref().map_or(0, |term| term.pairs().len()) / PAIRS_A_BYTE;
        let weights: Vec<usize> = self.terms.iter().map(weight).collect();
        let mut first = 0;
        blocks.flat_map(move |read| {
            let (pairs, failure) = match read {
                Ok((name, block)) => {
                    let functions = Arc::new(Functions { name, first, block, parsed: OnceLock::new() });
                    first += functions.block.terms() as u64;
                    (Some(functions.pairs(self, &weights)), None)
                }
                Err(error) => (None, Some(Err(error))),
            };
            pairs.into_iter().flatten().map(Ok).chain(failure)
        })
    }
}

/// About how much memory `entry` takes as an argument.
fn held_bytes(entry: &Entry) -> usize {
    let term = entry.term.as_ref().map_or_else(|error| error.cause().len(), |term| size_of_val(term.pairs()));
    let echo = entry.echo.as_ref().map_or(0, |Echo { term, columns }| {
        let texts: usize = columns.iter().map(|field| field.text.len()).sum();
        size_of::<Echo>() + term.len() + size_of_val(&columns[..]) + texts
    });
    ARGUMENT_BYTES + term + echo
}

/// A block of functions, which is parsed by the first thread to need it.
pub(super) struct Functions {
    pub name: Arc<str>,
    /// The number of its first function, over all sources.
    pub first: u64,
    pub block: Block,
    parsed: OnceLock<Vec<Parsed>>,
}

impl Functions {
    fn pairs<'a>(
        self: Arc<Self>,
        list: &'a Arguments,
        weights: &[usize],
    ) -> impl Iterator<Item = Pairs<'a>> + Send + use<'a> {
        let count = self.block.terms();
        // A byte of text is less than a pair of a term.
        let each = PAIR_BYTES + self.block.weight() / count.max(1) / 2;
        let mut spans: Vec<(Range<usize>, usize)> = Vec::new();
        for (nth, weight) in weights.iter().enumerate() {
            match spans.last_mut().filter(|(span, sum)| *sum < BLOCK_BYTES && span.len() < BLOCK_INSTANCES) {
                Some((span, sum)) => {
                    span.end = nth + 1;
                    *sum += each + weight;
                }
                None => spans.push((nth..nth + 1, each + weight)),
            }
        }
        let together = if let [(_, weight)] = spans[..] { (BLOCK_BYTES / weight).max(1) } else { 1 };
        (0..count).step_by(together).flat_map(move |first| {
            let (source, functions) = (Arc::clone(&self), first..(first + together).min(count));
            spans.clone().into_iter().map(move |(arguments, weight)| Pairs {
                source: Arc::clone(&source),
                list,
                weight: weight * functions.len(),
                functions: functions.clone(),
                arguments,
            })
        })
    }
}

/// Each of some functions of a block, applied to each of some arguments.
pub(super) struct Pairs<'a> {
    pub source: Arc<Functions>,
    functions: Range<usize>,
    list: &'a Arguments,
    pub arguments: Range<usize>,
    pub weight: usize,
}

impl Pairs<'_> {
    pub fn len(&self) -> usize {
        self.functions.len() * self.arguments.len()
    }

    pub fn functions(&self) -> &[Parsed] {
        &self.source.parsed.get_or_init(|| self.source.block.parse().collect())[self.functions.clone()]
    }

    pub fn prepare(&self) -> Vec<Prepared<'static>> {
        let mut instances = Vec::with_capacity(self.len());
        for function in self.functions() {
            instances.extend(self.arguments.clone().map(|nth| {
                let function = function.term.as_ref().map_err(|error| error.in_source(&self.source.name))?;
                Ok(OwnedInstance::of(self.list.apply(function, nth)?))
            }));
        }
        instances
    }

    /// The place of the nth pair's function in its block, and of its argument in the list.
    #[inline]
    pub fn place(&self, nth: usize) -> (usize, usize) {
        let width = self.arguments.len() as u32;
        (
            self.functions.start + (nth as u32 / width) as usize,
            self.arguments.start + (nth as u32 % width) as usize,
        )
    }

    /// The bytes of input that these pairs stand for. A function's bytes count with its first argument.
    pub fn bytes(&self) -> usize {
        let Functions { block, .. } = &*self.source;
        let before = |function: usize| (block.bytes() + block.terms()) * function / block.terms();
        if self.arguments.start == 0 { before(self.functions.end) - before(self.functions.start) } else { 0 }
    }
}
