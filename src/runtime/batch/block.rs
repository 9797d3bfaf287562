//! A batch's unit of work, as the engines see it.

use std::sync::Arc;

use crate::compile::{Dialect, Program};
use crate::model::message::Message;
use crate::model::options::{Instance, Options};
use crate::model::outcome::Outcome;
use crate::runtime::devices::{Finished, Setup, Upload};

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

/// Where an instance is: in its block, and in its batch.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub nth: usize,
    pub index: Index,
}

/// Some consecutive instances of a batch. A block gives them to the engines, and makes rows of their outcomes.
pub(crate) trait Block: Send + Sync {
    type Item: Send + Sync;
    type Rows: Send;

    fn instances(&self) -> usize;
    /// How many bytes of plain terms would take as much memory as its instances.
    fn weight(&self) -> usize;

    /// Makes what the block lacks of its instances, such as parsed terms.
    fn open(&self, _: &Options) -> Vec<Self::Item> {
        Vec::new()
    }

    /// The nth instance, or why there is nothing to run. It reads `input` unless it has its own.
    fn instance<'a>(
        &'a self,
        items: &'a [Self::Item],
        nth: usize,
        input: &'a [u8],
    ) -> Result<Instance<'a>, &'a Message>;

    /// An upload from which a device makes every instance itself, so that the block need not be opened.
    fn upload(&self, _: &Program, _setup_for: impl FnOnce(Dialect) -> Arc<Setup>) -> Option<Upload> {
        None
    }

    fn write(&self, rows: &mut Self::Rows, place: Place, outcome: Outcome);

    /// Writes the row of an item that has no instance.
    fn write_refusal(&self, rows: &mut Self::Rows, place: Place, cause: &Message) {
        self.write(rows, place, Outcome::invalid(cause));
    }

    /// Writes the row of an outcome as a device has sent it. `None`, and no row, if that is malformed.
    fn write_finished(
        &self,
        rows: &mut Self::Rows,
        place: Place,
        finished: &Finished<'_>,
        program: &Program,
    ) -> Option<()> {
        finished.outcome(program).map(|outcome| self.write(rows, place, outcome))
    }
}

/// Makes empty rows, with room for about this many instances.
pub(super) type NewRows<'a, B> = &'a (dyn Fn(usize) -> <B as Block>::Rows + Sync);
