//! What the devices have been asked about one block, and what they have answered.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::compile::Program;
use crate::gpu::layout::StopCode;
use crate::model::options::Limits;
use crate::runtime::devices::{Finished, Readout, Scratch};
use crate::runtime::fallback::Fallback;
use crate::runtime::proving::Divergence;

/// What the last upload was.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Sent {
    #[default]
    Nothing,
    /// The block's [own upload](super::block::Block::upload).
    Unopened,
    Images,
    /// Images with all their fuel, after their proofs have failed.
    Unproved,
}

#[derive(Clone, Default)]
pub(super) struct Attempts {
    pub sent: Sent,
    /// One for each upload.
    pub readouts: Vec<Arc<Readout>>,
    /// Whether the last readout is of an upload that was still running.
    is_last_partial: bool,
    /// The instances whose images are still to be sent, for the first time and with all their fuel.
    pub unsent: Vec<usize>,
    pub unproved: Vec<usize>,
    /// The instances whose proofs have been tried.
    pub proofs: BTreeMap<usize, Option<Divergence>>,
}

impl Attempts {
    pub fn add(&mut self, readout: Readout) {
        if std::mem::take(&mut self.is_last_partial) {
            self.readouts.pop();
        }
        self.readouts.push(Arc::new(readout));
    }

    /// Adds a readout that the next will replace.
    pub fn add_partial(&mut self, readout: Readout) {
        self.add(readout);
        self.is_last_partial = true;
    }

    pub fn is_settled(&self, nth: usize, limits: &Limits) -> bool {
        self.readouts.iter().any(|readout| readout.status(nth, limits).is_some()) || self.proof(nth).is_some()
    }

    /// Why the CPU must see to an instance, unless a device has settled it. `of_block` is its task's reason.
    pub fn fallback(&self, nth: usize, limits: &Limits, of_block: Option<Fallback>) -> Option<Fallback> {
        let has_stopped = |code| self.readouts.iter().any(|readout| readout.stop_code(nth) == code);
        if self.proof(nth).is_some() {
            Some(Fallback::Proved)
        } else if self.is_settled(nth, limits) {
            None
        } else if has_stopped(StopCode::Outgrown) {
            Some(Fallback::Outgrown)
        } else if has_stopped(StopCode::OutOfFuel) || has_stopped(StopCode::TooLarge) {
            of_block.or(Some(Fallback::WideLimit))
        } else {
            of_block.or(Some(Fallback::Unfit))
        }
    }

    #[inline(always)]
    pub fn finished<'a>(
        &'a self,
        nth: usize,
        program: &Program,
        scratch: &'a mut Scratch,
    ) -> Option<Finished<'a>> {
        let (last, earlier) = self.readouts.split_last()?;
        let readout = earlier.iter().find(|readout| readout.status(nth, &program.limits).is_some());
        readout.unwrap_or(last).finished(nth, program, scratch)
    }

    #[inline]
    pub fn proof(&self, nth: usize) -> Option<&Divergence> {
        self.proofs.get(&nth)?.as_ref()
    }
}
