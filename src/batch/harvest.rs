//! Sorts a pass's records by job, and checks that each job gets exactly one verdict.

use crate::compile::word::{Group, Token, Word};
use crate::compile::{Dialect, Program};
use crate::gpu::DeviceError;
use crate::gpu::layout::{CAUSE_SHIFT, RECORD_CELL, RECORD_OUTPUT, RECORD_TOKEN, Record, Verdict};
use crate::options::Steps;
use crate::outcome::{Cause, Outcome, Status};
use crate::term::{Size, Term};

/// What an instance has sent before its verdict.
#[derive(Clone, Debug, Default)]
pub(super) struct Sent {
    pub tokens: Vec<Token>,
    effects: Option<Box<(Vec<u8>, Vec<Group>)>>,
}

/// An outcome as the device gives it, before its result is made a term.
#[derive(Clone, Debug)]
pub(super) struct Finished {
    dialect: Dialect,
    pub verdict: Verdict,
    cause: Cause,
    pub steps: Steps,
    /// Its size, the detail of its error, or the last symbol of its stream.
    last: u32,
    pub sent: Sent,
}

impl Finished {
    pub fn outcome(self, program: &Program) -> Result<Outcome, DeviceError> {
        let stopped = |status| Outcome::stopped(status, self.steps);
        let mut outcome = match self.verdict {
            Verdict::Halted => {
                let (size, result) =
                    (Size(self.last.into()), program.read_back(&self.sent.tokens, self.dialect.language()));
                if program.keep_results && result.as_ref().map(Term::size) != Some(size) {
                    return Err(DeviceError::new("the device sent a malformed result"));
                }
                Outcome::halted(self.steps, size, result)
            }
            Verdict::Failed => Outcome::error(self.cause, self.last, self.steps),
            Verdict::NeedsInput => stopped(Status::NeedsInput),
            Verdict::OutOfFuel => stopped(Status::OutOfFuel),
            Verdict::OutOfMemory | Verdict::Outgrown => stopped(Status::OutOfMemory),
            Verdict::TooLarge | Verdict::OutOfHeads => stopped(Status::TooLarge),
            Verdict::Rejected => return Err(DeviceError::new("the device sent a search's verdict")),
        };
        if self.dialect.has_effects() {
            let (output, cells) = *self.sent.effects.unwrap_or_default();
            program.add_effects(&mut outcome, output, cells.into_iter(), self.last);
        }
        Ok(outcome)
    }
}

pub(super) struct Harvest {
    dialect: Dialect,
    /// For each job that has no verdict yet.
    sent: Vec<Option<Sent>>,
    pub outstanding: usize,
}

impl Harvest {
    pub fn new(dialect: Dialect, jobs: usize) -> Self {
        Self { dialect, sent: vec![Some(Sent::default()); jobs], outstanding: jobs }
    }

    /// What the first job has written, while it has no verdict.
    pub fn first_output(&self) -> &[u8] {
        self.sent[0].as_ref().and_then(|sent| sent.effects.as_ref()).map_or(&[], |effects| &effects.0)
    }

    pub fn take(&mut self, record: &Record) -> Result<Option<Finished>, DeviceError> {
        let nonsense =
            || DeviceError::new(format!("the device sent a record that fits no instance: {record:?}"));
        let slot = self.sent.get_mut(record.job as usize).ok_or_else(nonsense)?;
        let sent = slot.as_mut().ok_or_else(nonsense)?;
        let first = Word(record.first);
        match record.kind {
            RECORD_TOKEN => sent.tokens.push(Token { head: first, arguments: record.second }),
            RECORD_OUTPUT => sent.effects.get_or_insert_default().0.push(record.first as u8),
            RECORD_CELL => sent
                .effects
                .get_or_insert_default()
                .1
                .push(Group { function: first, argument: Word(record.second) }),
            kind => {
                let verdict = *Verdict::ALL.get((kind % (1 << CAUSE_SHIFT)) as usize).ok_or_else(nonsense)?;
                let cause = *Cause::ALL.get((kind >> CAUSE_SHIFT) as usize).ok_or_else(nonsense)?;
                let mut sent = slot.take().ok_or_else(nonsense)?;
                self.outstanding -= 1;
                if verdict != Verdict::Halted {
                    sent.tokens = Vec::new();
                }
                let steps = Steps(record.first.into());
                return Ok(Some(Finished {
                    dialect: self.dialect,
                    verdict,
                    cause,
                    steps,
                    last: record.second,
                    sent,
                }));
            }
        }
        Ok(None)
    }
}
