//! Items that a program holds in memory, each of which is exactly one term, input or definition.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use super::block::Block;
use super::block_builder::{BlockBuilder, ReaderSetup};
use super::item::Item;
use super::reader::ReadsBlocks;
use crate::runtime::batch::BLOCK_INSTANCES;
use crate::syntax::error::LineNumber;
use crate::term::Term;

/// The weight of a block of items: as much as one read of a file gives.
const RUN_BYTES: usize = 64 << 10;

/// Texts, terms and integers for [`Source::list`](crate::input::Source::list), or named texts and terms
/// for [`Source::definitions`](crate::input::Source::definitions).
#[derive(Clone, Debug, Default)]
pub struct List {
    runs: VecDeque<Run>,
    len: usize,
}

/// Consecutive items that are stored in one way. No run is empty.
#[derive(Clone, Debug)]
enum Run {
    /// Texts of one line each, as a file would hold them, so that a device can read them.
    Lines(Vec<u8>),
    Integers(Vec<i64>),
    Other(Item),
}

impl List {
    /// Adds a text, which may have several lines.
    pub fn push_text(&mut self, text: impl AsRef<[u8]>) {
        let text = text.as_ref();
        if memchr::memchr(b'\n', text).is_some() {
            return self.push(Item::Text(text.to_vec()));
        }
        match self.runs.back_mut() {
            Some(Run::Lines(lines)) => {
                lines.extend_from_slice(text);
                lines.push(b'\n');
            }
            _ => self.runs.push_back(Run::Lines([text, b"\n"].concat())),
        }
        self.len += 1;
    }

    /// Adds a term, which no definition or notation changes. As an input, it is the argument of a function
    /// or of Core's `main`. A program that reads bytes gets its text.
    pub fn push_term(&mut self, term: impl Into<Arc<Term>>) {
        self.push(Item::Term(term.into()));
    }

    /// Adds an input that means what the same integer does in [`Batch::integers`](crate::Batch::integers).
    pub fn push_integer(&mut self, integer: i64) {
        match self.runs.back_mut() {
            Some(Run::Integers(integers)) => integers.push(integer),
            _ => self.runs.push_back(Run::Integers(vec![integer])),
        }
        self.len += 1;
    }

    /// Adds one input of several integers: the arguments of Core's `main`, or the Church numerals that
    /// a function is applied to. A program that reads bytes gets them in decimal with spaces between. For one
    /// that reads bits, each must be 0 or 1. A single integer is the same as [`Self::push_integer`].
    pub fn push_integers(&mut self, integers: &[i64]) {
        match *integers {
            [integer] => self.push_integer(integer),
            _ => self.push(Item::Integers(integers.into())),
        }
    }

    /// Adds one input of integers that do not all fit 64 bits, in decimal with spaces between.
    /// Only a program that reads bytes can take it.
    pub fn push_large_integers(&mut self, decimal: &str) {
        self.push(Item::LargeIntegers(decimal.into()));
    }

    /// Adds an item whose row is [`Invalid`](crate::Status::Invalid), with its place and this cause.
    pub fn push_invalid(&mut self, cause: &str) {
        self.push(Item::invalid(cause));
    }

    /// Adds the definition `name = text`.
    pub fn push_named_text(&mut self, name: &str, text: &str) {
        self.push_text(format!("{name} = {text}"));
    }

    /// Adds a definition of `name` as this term, which no other definition changes.
    pub fn push_named_term(&mut self, name: &str, term: impl Into<Arc<Term>>) {
        self.push(Item::NamedTerm(name.into(), term.into()));
    }

    fn push(&mut self, item: Item) {
        self.runs.push_back(Run::Other(item));
        self.len += 1;
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the list has no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the list is one item, and that is not a text.
    pub(crate) fn is_one_value(&self) -> bool {
        self.len == 1 && !matches!(self.runs[0], Run::Lines(_) | Run::Other(Item::Text(_)))
    }

    /// Whether a file that held these items would have an upper-case letter.
    pub(crate) fn has_upper_case(&self) -> bool {
        self.clone().items().any(|(_, item)| item.has_upper_case())
    }

    /// Replaces each named term for which `change` gives another.
    pub(crate) fn change_named_terms(&mut self, change: impl Fn(&Term) -> Option<Term>) {
        for run in &mut self.runs {
            if let Run::Other(Item::NamedTerm(_, term)) = run
                && let Some(changed) = change(term)
            {
                *term = Arc::new(changed);
            }
        }
    }

    pub(crate) fn items(self) -> Items {
        Items { runs: self.runs, taken: 0, number: LineNumber(1) }
    }
}

/// What is left of a list.
pub(crate) struct Items {
    runs: VecDeque<Run>,
    /// The bytes or the integers of the first run that have been given out.
    taken: usize,
    /// The number of the next item.
    number: LineNumber,
}

/// An item, lent if it is one line.
enum Lent<'a> {
    Line(&'a [u8]),
    Other(Item),
}

impl Items {
    /// Shows `take` the lines that come next, up to about `most` bytes. It returns the bytes and the lines that it took.
    fn offer_lines(&mut self, most: usize, take: impl FnOnce(&[u8], LineNumber) -> (usize, u64)) {
        if let Some(Run::Lines(lines)) = self.runs.front() {
            let (bytes, count) = take(&lines[self.taken..lines.len().min(self.taken + most)], self.number);
            self.taken += bytes;
            self.number.0 += count;
        }
    }

    fn lend(&mut self) -> Option<(LineNumber, Lent<'_>)> {
        let is_used_up = |run: &mut Run| match run {
            Run::Lines(lines) => self.taken == lines.len(),
            Run::Integers(integers) => self.taken == integers.len(),
            Run::Other(_) => false,
        };
        if self.runs.pop_front_if(is_used_up).is_some() {
            self.taken = 0;
        }
        let number = self.number;
        self.number.0 += 1;
        if let Some(Run::Other(item)) = self.runs.pop_front_if(|run| matches!(run, Run::Other(_))) {
            return Some((number, Lent::Other(item)));
        }
        let start = self.taken;
        match self.runs.front() {
            Some(Run::Lines(lines)) => {
                let length = memchr::memchr(b'\n', &lines[start..])?;
                self.taken += length + 1;
                Some((number, Lent::Line(&lines[start..start + length])))
            }
            Some(Run::Integers(integers)) => {
                self.taken += 1;
                Some((number, Lent::Other(Item::Integer(integers[start]))))
            }
            Some(Run::Other(_)) | None => None,
        }
    }
}

impl Iterator for Items {
    type Item = (LineNumber, Item);

    fn next(&mut self) -> Option<Self::Item> {
        self.lend().map(|(number, item)| match item {
            Lent::Line(text) => (number, Item::Text(text.to_vec())),
            Lent::Other(item) => (number, item),
        })
    }
}

pub(crate) struct ListReader {
    items: Items,
    builder: BlockBuilder,
}

impl ListReader {
    pub fn new(list: List, setup: ReaderSetup) -> Self {
        Self { items: list.items(), builder: BlockBuilder::new(setup) }
    }
}

impl ReadsBlocks for ListReader {
    fn next_block(&mut self) -> io::Result<Option<Block>> {
        let Self { items, builder } = self;
        while !builder.block.is_full() && builder.block.weight() < RUN_BYTES {
            if builder.takes_plain_lines() {
                // One place is left for the item that ends the run.
                let most = BLOCK_INSTANCES - 1 - builder.block.terms();
                let room = RUN_BYTES - builder.block.weight();
                items.offer_lines(room, |text, first| builder.add_plain_lines(text, first, most));
            }
            match items.lend() {
                Some((number, Lent::Line(text))) => builder.add_text_item(number, text),
                Some((number, Lent::Other(item))) => builder.add_item(number, item),
                None => break,
            }
        }
        Ok((builder.block.terms() > 0).then(|| builder.take_block()))
    }

    fn builder(&mut self) -> &mut BlockBuilder {
        &mut self.builder
    }
}
