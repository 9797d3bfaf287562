//! What a device has found of one upload: its slots, and the output that they point into.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::compile::word::{Group, Token, Word};
use crate::compile::{Dialect, Program, spell};
use crate::gpu::layout::{
    CAUSE_SHIFT, IN_SLOT_BIT, PIECE_WORDS, SENT_CELL, SENT_MARKER, SENT_TOKEN, Slot, StopCode,
    TOKEN_ARGUMENTS_MASK, TOKEN_ARGUMENTS_SHIFT,
};
use crate::gpu::{Device, Position};
use crate::model::error::DeviceError;
use crate::model::options::{Limits, Steps};
use crate::model::outcome::{Cause, Outcome, Status};
use crate::syntax::Notation;
use crate::term::{Size, Term};

/// The status of each stop code that is final.
const STATUSES: [Option<Status>; StopCode::ALL.len()] = {
    let mut statuses = [None; _];
    statuses[StopCode::Halted as usize] = Some(Status::Halted);
    statuses[StopCode::OutOfFuel as usize] = Some(Status::OutOfFuel);
    statuses[StopCode::OutOfMemory as usize] = Some(Status::OutOfMemory);
    statuses[StopCode::TooLarge as usize] = Some(Status::TooLarge);
    statuses[StopCode::NeedsInput as usize] = Some(Status::NeedsInput);
    statuses[StopCode::Failed as usize] = Some(Status::Error);
    statuses
};

/// Words that are counted for as long as the host holds them.
pub(super) struct Output(Box<[u32]>, Arc<AtomicUsize>);

impl Output {
    pub fn new(words: &[u32], held: &Arc<AtomicUsize>) -> Arc<Self> {
        held.fetch_add(words.len(), Ordering::Relaxed);
        Arc::new(Self(words.into(), Arc::clone(held)))
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.1.fetch_sub(self.0.len(), Ordering::Relaxed);
    }
}

/// The output of a bank between two fetches.
#[derive(Clone)]
pub(super) struct Segment {
    pub first: Position,
    pub words: Arc<Output>,
}

impl Segment {
    pub fn end(&self) -> Position {
        self.first.plus(self.words.0.len() as u32)
    }
}

pub(crate) struct Readout {
    pub(super) device: Arc<Device>,
    pub dialect: Dialect,
    pub(super) slots: Vec<Slot>,
    /// Consecutive.
    pub(super) segments: Vec<Segment>,
}

/// What one instance has sent. It is kept from one instance to the next for its memory.
#[derive(Default)]
pub(crate) struct Scratch {
    /// Each piece's segment, and its first and last word there; the newest first.
    pieces: Vec<(usize, usize, usize)>,
    tokens: Vec<Token>,
    output: Vec<u8>,
    cells: Vec<Group>,
}

/// An outcome as the device gives it, before its result is made a term.
pub(crate) struct Finished<'a> {
    readout: &'a Readout,
    slot: Slot,
    pub status: Status,
    sent: &'a Scratch,
}

impl Readout {
    #[inline]
    pub fn stop_code(&self, nth: usize) -> StopCode {
        let code = self.slots[nth].stop_code % (1 << CAUSE_SHIFT);
        StopCode::ALL.get(code as usize).copied().unwrap_or(StopCode::Unfinished)
    }

    /// `None` unless its stop code holds under the user's limits.
    #[inline]
    pub fn status(&self, nth: usize, limits: &Limits) -> Option<Status> {
        let Slot { stop_code, steps, .. } = self.slots[nth];
        let status = *STATUSES.get((stop_code % (1 << CAUSE_SHIFT)) as usize)?;
        // Stop codes come in no order, so nothing branches on which one this is.
        let is_early = (status == Some(Status::OutOfFuel)) & (u64::from(steps) != limits.fuel.0)
            | (status == Some(Status::TooLarge)) & (limits.max_size.0 >= u32::MAX.into());
        status.filter(|_| !is_early)
    }

    /// `None` if it has no [`Self::status`], or has sent nonsense, for which the device is retired.
    #[inline(always)]
    pub fn finished<'a>(
        &'a self,
        nth: usize,
        program: &Program,
        scratch: &'a mut Scratch,
    ) -> Option<Finished<'a>> {
        let (slot, status) = (self.slots[nth], self.status(nth, &program.limits)?);
        if self.dialect.has_effects() | (program.keep_results & (status == Status::Halted)) {
            self.gather(slot, scratch).or_else(|| self.nonsense())?;
        }
        Some(Finished { readout: self, slot, status, sent: scratch })
    }

    /// What a stream program has written so far, on its current tape.
    pub fn output<'a>(&self, nth: usize, scratch: &'a mut Scratch) -> &'a [u8] {
        let gathered = self.gather(self.slots[nth], scratch).or_else(|| self.nonsense());
        gathered.map_or(&[], |()| &scratch.output)
    }

    #[cold]
    fn nonsense<T>(&self) -> Option<T> {
        self.device.fail(DeviceError::new("the device sent a malformed result"));
        None
    }

    /// Follows the links from the last piece to the first, and then reads forward.
    fn gather(&self, slot: Slot, scratch: &mut Scratch) -> Option<()> {
        let Scratch { pieces, tokens, output, cells } = scratch;
        pieces.clear();
        tokens.clear();
        output.clear();
        cells.clear();
        if slot.stop_code & IN_SLOT_BIT != 0 {
            tokens.push(Token { head: Word(slot.last_sent), arguments: 0 });
            return Some(());
        }
        let (mut last, mut bound) = (slot.last_sent, u32::MAX);
        while last != 0 {
            let start = self.segments.first()?.first;
            let offset = Some(Position(last).since(start)).filter(|&offset| offset < bound)?;
            let segment = self.segments.partition_point(|segment| segment.end().since(start) <= offset);
            let Segment { first, words } = self.segments.get(segment)?;
            let end = Position(last).since(*first) as usize;
            let link = end - end % PIECE_WORDS as usize;
            pieces.push((segment, link + 1, end));
            last = words.0[link];
            bound = offset;
        }
        for &(segment, first, last) in pieces.iter().rev() {
            let mut words = self.segments[segment].words.0.get(first..=last)?.iter().copied();
            while let Some(word) = words.next() {
                match word {
                    _ if word & SENT_MARKER == 0 => tokens.push(Token {
                        head: Word(word & !(TOKEN_ARGUMENTS_MASK << TOKEN_ARGUMENTS_SHIFT)),
                        arguments: word >> TOKEN_ARGUMENTS_SHIFT & TOKEN_ARGUMENTS_MASK,
                    }),
                    SENT_TOKEN => tokens.push(Token { head: Word(words.next()?), arguments: words.next()? }),
                    SENT_CELL => {
                        cells.push(Group { function: Word(words.next()?), argument: Word(words.next()?) })
                    }
                    symbol => output.push(symbol as u8),
                }
            }
        }
        Some(())
    }
}

impl Finished<'_> {
    pub fn steps(&self) -> Steps {
        Steps(self.slot.steps.into())
    }

    pub fn size(&self) -> Option<Size> {
        (self.status == Status::Halted).then_some(Size(self.slot.size.into()))
    }

    /// Whether its status, steps, size and result are all that there is to tell.
    pub fn is_plain(&self) -> bool {
        self.status != Status::Error && !self.readout.dialect.has_effects()
    }

    /// Writes its result, if that can be done without making a term of it.
    pub fn spell(&self, notation: Notation, out: &mut Vec<u8>) -> Option<()> {
        let size = self.size().filter(|_| notation.language() == self.readout.dialect.language())?;
        spell(&self.sent.tokens, notation, size, out)
    }

    /// `None` if it is nonsense, for which the device is retired.
    pub fn outcome(&self, program: &Program) -> Option<Outcome> {
        let (dialect, Slot { stop_code, size: last, .. }) = (self.readout.dialect, self.slot);
        let mut outcome = match (self.status, self.size()) {
            (_, Some(size)) if program.keep_results => {
                let result = program.read_back(&self.sent.tokens, dialect.language());
                let result =
                    result.filter(|term| Term::size(term) == size).or_else(|| self.readout.nonsense())?;
                Outcome::halted(self.steps(), size, Some(result))
            }
            (_, Some(size)) => Outcome::halted(self.steps(), size, None),
            (Status::Error, _) => {
                let cause = Cause::ALL
                    .get(((stop_code & !IN_SLOT_BIT) >> CAUSE_SHIFT) as usize)
                    .or_else(|| self.readout.nonsense())?;
                Outcome::error(*cause, last, self.steps())
            }
            (status, _) => Outcome::stopped(status, self.steps()),
        };
        if dialect.has_effects() {
            program.add_effects(
                &mut outcome,
                self.sent.output.clone(),
                self.sent.cells.iter().copied(),
                last,
            );
        }
        Some(outcome)
    }
}
