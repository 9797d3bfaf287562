//! A batch's unit of work: some instances in the form in which they were read.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::arguments::Pairs;
use super::read::{Block, Echo, Item};
use crate::runtime::batch::text_bytes;
use crate::syntax::LineNumber;
use crate::term::Term;

/// An integer costs about as much as a line of this length.
pub(super) const INTEGER_BYTES: usize = 16;

/// One input of a program: a line, a cell of a table, or an item of a list.
pub(super) struct InputLine {
    pub number: LineNumber,
    pub item: Item,
    pub echo: Option<Box<Echo>>,
}

impl InputLine {
    /// Its length in a file, or what it is worth there.
    pub fn bytes(&self) -> usize {
        match &self.item {
            Item::Text(text) => 1 + text.len(),
            Item::Term(term) | Item::NamedTerm(_, term) => text_bytes(term),
            Item::Integers(integers) => INTEGER_BYTES * (1 + integers.len()),
            Item::Integer(_) | Item::Invalid(_) => INTEGER_BYTES,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Item::Integer(integer) = self.item { Some(integer) } else { None }
    }
}

pub(super) enum BatchBlock {
    Terms(Vec<Term>),
    /// With the name of its source.
    Text(Arc<str>, Block),
    /// Inputs of one program, with their weight.
    Lines(Arc<str>, Vec<InputLine>, usize),
    Integers(RangeInclusive<i64>, usize),
    Pairs(Pairs),
    /// A program's only instance, with its input.
    Alone(Vec<u8>),
}

impl BatchBlock {
    pub fn instances(&self) -> usize {
        match self {
            Self::Terms(terms) => terms.len(),
            Self::Text(_, block) => block.terms(),
            Self::Lines(_, lines, _) => lines.len(),
            Self::Integers(range, _) => range.clone().count(),
            Self::Pairs(pairs) => pairs.len(),
            Self::Alone(_) => 1,
        }
    }

    /// How much of the input it stands for.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Terms(terms) => terms.iter().map(text_bytes).sum(),
            Self::Text(_, block) => block.terms() + block.bytes(),
            Self::Lines(_, lines, _) => lines.iter().map(InputLine::bytes).sum(),
            Self::Integers(..) => INTEGER_BYTES * self.instances(),
            Self::Pairs(pairs) => pairs.bytes(),
            Self::Alone(input) => 1 + input.len(),
        }
    }

    /// See [`Feed::weight`](crate::runtime::batch::Feed::weight).
    pub fn weight(&self) -> usize {
        match self {
            Self::Text(_, block) => self.instances() + block.weight(),
            Self::Lines(.., weight) | Self::Integers(_, weight) => *weight,
            Self::Pairs(pairs) => pairs.weight,
            Self::Terms(_) | Self::Alone(_) => self.bytes(),
        }
    }
}
