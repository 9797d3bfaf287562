//! What a batch is made of, and what becomes of its outcomes.

use std::ops::Range;

use crate::compile::Program;
use crate::model::message::Message;
use crate::model::options::Instance;
use crate::model::outcome::Outcome;
use crate::runtime::devices::{Finished, Shared};
use crate::term::Term;

/// About how much text, or its worth in terms, a block should hold.
pub(crate) const BLOCK_BYTES: usize = 64 << 10;

/// The most instances of a block.
pub(crate) const BLOCK_INSTANCES: usize = 8192;

/// The place of an instance in its batch, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Index(pub u64);

impl Index {
    pub fn plus(self, instances: usize) -> Self {
        Self(self.0 + instances as u64)
    }
}

/// One instance of a block.
pub(crate) struct Place<'a, Block> {
    pub block: &'a Block,
    pub nth: usize,
    pub index: Index,
}

impl<Block> Clone for Place<'_, Block> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Block> Copy for Place<'_, Block> {}

/// A block in a form from which a device can make the instances itself.
pub(crate) enum Outline<'a> {
    /// A text, and the bytes of each term, which has only letters and parentheses.
    Lines(&'a [u8], Vec<Range<usize>>),
    /// The Core program, applied to this integer and those after it.
    Integers(i64),
    /// Each function applied to each of these [`Shared::Arguments`] or [`Shared::Numerals`].
    Pairs(Vec<Option<&'a Term>>, Range<u32>),
}

/// Gives the engines a batch's instances, and makes rows of their outcomes. It is used on many threads.
pub(crate) trait Feed: Sync {
    type Block: Send + Sync;
    type Item: Send + Sync;
    type Rows: Send;

    fn instances(block: &Self::Block) -> usize;
    /// How many bytes of plain terms would take as much memory as its instances.
    fn weight(block: &Self::Block) -> usize;
    /// Makes what the block lacks of its instances, such as parsed terms.
    fn open(&self, block: &Self::Block) -> Vec<Self::Item>;
    /// The nth instance of a block that has been opened, or why there is nothing to run.
    fn instance<'a>(
        &'a self,
        block: &'a Self::Block,
        items: &'a [Self::Item],
        nth: usize,
    ) -> Result<Instance<'a>, &'a Message>;

    fn shared(&self) -> Shared<'_> {
        Shared::Nothing
    }

    fn outline<'a>(&'a self, _: &'a Self::Block) -> Option<Outline<'a>> {
        None
    }

    /// Empty rows, with room for about this many instances.
    fn rows(&self, instances: usize) -> Self::Rows;
    fn write(&self, rows: &mut Self::Rows, place: Place<'_, Self::Block>, outcome: Outcome);

    /// Writes the row of an item that has no instance.
    fn write_refusal(&self, rows: &mut Self::Rows, place: Place<'_, Self::Block>, cause: &Message) {
        self.write(rows, place, Outcome::invalid(cause));
    }

    /// Writes the row of an outcome as a device has sent it. `None`, and no row, if that is malformed.
    fn write_finished(
        &self,
        rows: &mut Self::Rows,
        place: Place<'_, Self::Block>,
        finished: &Finished<'_>,
        program: &Program,
    ) -> Option<()> {
        finished.outcome(program).map(|outcome| self.write(rows, place, outcome))
    }
}
