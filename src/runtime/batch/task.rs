//! Consecutive instances of one block, and where their rows go.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::attempts::Attempts;
use super::block::{Block, Index};
use crate::runtime::fallback::Fallback;

/// Some rows, and where the rows that follow them in their block will arrive.
pub(super) struct Delivery<Rows> {
    pub rows: Option<Rows>,
    pub then: Vec<Receiver<Self>>,
}

pub(super) struct SharedBlock<B: Block> {
    pub unopened: B,
    pub first: Index,
    /// The block's items, made at first use. A block that a device has settled never needs them.
    pub items: OnceLock<Vec<B::Item>>,
}

pub(super) struct BlockTask<B: Block> {
    pub block: Arc<SharedBlock<B>>,
    pub range: Range<usize>,
    pub attempts: Arc<Attempts>,
    /// Why the devices have not had the whole of it, if they have not.
    pub fallback: Option<Fallback>,
    pub out: Sender<Delivery<B::Rows>>,
}

impl<B: Block> BlockTask<B> {
    pub fn new(block: B, first: Index, out: Sender<Delivery<B::Rows>>) -> Self {
        let range = 0..block.instances();
        let block = Arc::new(SharedBlock { unopened: block, first, items: OnceLock::new() });
        Self { block, range, attempts: Arc::default(), fallback: None, out }
    }

    pub fn left_to_cpu(self, reason: Fallback) -> Self {
        Self { fallback: Some(reason), ..self }
    }

    pub fn block(&self) -> &B {
        &self.block.unopened
    }

    pub fn first(&self) -> Index {
        self.block.first.plus(self.range.start)
    }

    pub fn len(&self) -> usize {
        self.range.len()
    }

    /// A task for some of its instances, and where their rows will arrive.
    pub fn part(&self, range: Range<usize>) -> (Self, Receiver<Delivery<B::Rows>>) {
        let (out, rows) = bounded(1);
        let (block, attempts) = (Arc::clone(&self.block), Arc::clone(&self.attempts));
        (Self { block, range, attempts, fallback: self.fallback, out }, rows)
    }

    /// Gives up its instances before `end`, as a task of their own.
    pub fn split_front(&mut self, end: usize) -> Self {
        let [(front, first), (back, second)] =
            [self.range.start..end, end..self.range.end].map(|it| self.part(it));
        std::mem::replace(self, back).out.send(Delivery { rows: None, then: vec![first, second] }).ok();
        front
    }
}
