//! Consecutive instances of one block, and where their rows go.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::attempts::Attempts;
use super::block::{Feed, Index};
use crate::runtime::fallback::Fallback;

/// Some rows, and where the rows that follow them in their block will arrive.
pub(super) struct Delivery<Rows> {
    pub rows: Option<Rows>,
    pub then: Vec<Receiver<Self>>,
}

pub(super) struct SharedBlock<F: Feed> {
    pub unopened: F::Block,
    pub first: Index,
    /// The block's items, made at first use. A block that a device has settled never needs them.
    pub items: OnceLock<Vec<F::Item>>,
}

pub(super) struct BlockTask<F: Feed> {
    pub block: Arc<SharedBlock<F>>,
    pub range: Range<usize>,
    pub attempts: Arc<Attempts>,
    /// Why the devices have not had the whole of it, if they have not.
    pub fallback: Option<Fallback>,
    pub out: Sender<Delivery<F::Rows>>,
}

impl<F: Feed> BlockTask<F> {
    pub fn new(block: F::Block, first: Index, out: Sender<Delivery<F::Rows>>) -> Self {
        let range = 0..F::instances(&block);
        let block = Arc::new(SharedBlock { unopened: block, first, items: OnceLock::new() });
        Self { block, range, attempts: Arc::default(), fallback: None, out }
    }

    pub fn left_to_cpu(self, reason: Fallback) -> Self {
        Self { fallback: Some(reason), ..self }
    }

    pub fn block(&self) -> &F::Block {
        &self.block.unopened
    }

    pub fn first(&self) -> Index {
        self.block.first.plus(self.range.start)
    }

    pub fn len(&self) -> usize {
        self.range.len()
    }

    /// A task for some of its instances, and where their rows will arrive.
    pub fn part(&self, range: Range<usize>) -> (Self, Receiver<Delivery<F::Rows>>) {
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
