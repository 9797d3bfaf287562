//! Items that a program holds in memory, each of which is exactly one term or one input.

use std::io;
use std::iter::Peekable;
use std::sync::Arc;

use super::block::Block;
use super::block_builder::{BlockBuilder, Preamble};
use super::reader::ReadsBlocks;
use crate::runtime::batch::BLOCK_INSTANCES;
use crate::syntax::Notation;
use crate::syntax::error::{Fault, LARGEST_TERM, LineNumber, SyntaxError};
use crate::term::Term;

/// As much as one read of a file gives.
const RUN_BYTES: usize = 64 << 10;

/// Texts and terms for [`Source::list`](crate::input::Source::list).
#[derive(Clone, Debug, Default)]
pub struct List {
    /// The texts that have one line, as a file would hold them. So a device can read them.
    lines: Vec<u8>,
    /// The other items, each with the length that `lines` had when it came.
    others: Vec<(usize, Item)>,
    len: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Text(Vec<u8>),
    Term(Arc<Term>),
}

impl Item {
    /// A term is written so that it reads back.
    pub fn into_text(self, number: LineNumber) -> Result<Vec<u8>, SyntaxError> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Term(term) if term.size() > LARGEST_TERM => Err(Fault::too_long().locate(b"", number)),
            Self::Term(term) => {
                let text = term.to_string();
                let label = Notation::plainest(&term).label(&text, None).map(|label| format!("  # {label}"));
                Ok((text + &label.unwrap_or_default()).into_bytes())
            }
        }
    }
}

impl List {
    /// Adds a text, which may have several lines.
    pub fn push_text(&mut self, text: impl AsRef<[u8]>) {
        let text = text.as_ref();
        if memchr::memchr(b'\n', text).is_some() {
            self.others.push((self.lines.len(), Item::Text(text.to_vec())));
        } else {
            self.lines.extend_from_slice(text);
            self.lines.push(b'\n');
        }
        self.len += 1;
    }

    /// Adds a term. It is printed only if it is to be the input of a program.
    pub fn push_term(&mut self, term: impl Into<Arc<Term>>) {
        self.others.push((self.lines.len(), Item::Term(term.into())));
        self.len += 1;
    }

    /// How many items it has.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(crate) fn items(self) -> Items {
        let others = self.others.into_iter().peekable();
        Items { lines: self.lines, taken: 0, others, number: LineNumber(1) }
    }
}

/// What is left of a list.
pub(crate) struct Items {
    lines: Vec<u8>,
    taken: usize,
    others: Peekable<std::vec::IntoIter<(usize, Item)>>,
    /// That of the next.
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
        let end = self.others.peek().map_or(self.lines.len(), |&(at, _)| at).min(self.taken + most);
        let (bytes, lines) = take(&self.lines[self.taken..end], self.number);
        (self.taken, self.number) = (self.taken + bytes, LineNumber(self.number.0 + lines));
    }

    fn lend(&mut self) -> Option<(LineNumber, Lent<'_>)> {
        let (number, rest) = (self.number, &self.lines[self.taken..]);
        let item = match self.others.next_if(|&(at, _)| at == self.taken) {
            Some((_, item)) => Lent::Other(item),
            None => {
                let length = memchr::memchr(b'\n', rest)?;
                self.taken += length + 1;
                Lent::Line(&rest[..length])
            }
        };
        self.number.0 += 1;
        Some((number, item))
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
    pub fn new(list: List, preamble: Preamble) -> Self {
        Self { items: list.items(), builder: BlockBuilder::new(preamble) }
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
                Some((number, Lent::Line(text))) => builder.add_item(number, text),
                Some((number, Lent::Other(Item::Text(text)))) => builder.add_item(number, &text),
                Some((number, Lent::Other(Item::Term(term)))) => builder.add_term(number, term),
                None => break,
            }
        }
        Ok((builder.block.terms() > 0).then(|| builder.take_block()))
    }

    fn builder(&mut self) -> &mut BlockBuilder {
        &mut self.builder
    }
}
