//! Runs one stream program, whose input arrives and whose output leaves while it runs.
//!
//! The CPU and the reference wait for input where they are. The device starts again with all the
//! input so far, and what it has written before is not given out twice.

use std::sync::Arc;

use log::info;

use super::run::Engines;
use super::slice::Report;
use crate::machine::{Allowance, Lane};
use crate::model::error::Error;
use crate::model::monitor::{CANCEL_POLL, Progress};
use crate::model::options::{Backend, Instance};
use crate::model::outcome::{Outcome, Status};
use crate::reference::Rewriter;
use crate::runtime::devices::{Client, Fleet, JobId, Reply, Scratch, Setup, Shared, Upload};
use crate::runtime::runner::Runner;
use crate::runtime::stats::Stats;
use crate::runtime::verify::{Unfinished, verify};
use crate::term::Term;

/// Where a stream program's input comes from, and where its output goes.
pub(crate) trait Terminal {
    /// Waits for more input. Nothing means that it has ended.
    fn read(&mut self) -> Result<Vec<u8>, Error>;
    fn write(&mut self, output: &[u8]) -> Result<(), Error>;
}

/// Why an engine has no outcome.
enum Interruption {
    /// The program is more than a lane can hold, or the device has failed.
    Unfit,
    Cancelled,
    Failed(Error),
}

/// All that has been read and written.
#[derive(Default)]
struct Transcript {
    input: Vec<u8>,
    output: Vec<u8>,
}

struct Conversation<'a> {
    runner: &'a Runner,
    term: &'a Term,
    terminal: &'a mut dyn Terminal,
    /// The input that an engine which starts now must have.
    input: Vec<u8>,
    input_is_whole: bool,
    /// How many symbols have been given out, and how many the current attempt has made.
    given: usize,
    made: usize,
    /// Kept only for verification.
    transcript: Option<Transcript>,
}

impl Runner {
    /// The outcome has no output: that has gone to `terminal`.
    pub(crate) fn run_conversation(&self, term: &Term, terminal: &mut dyn Terminal) -> Result<Report, Error> {
        let (stopwatch, mut counts) = (self.stopwatch(), Stats::default());
        self.monitor.report(|progress| *progress = Progress::default());
        let mut conversation = Conversation {
            runner: self,
            term,
            terminal,
            input: Vec::new(),
            input_is_whole: false,
            given: 0,
            made: 0,
            transcript: self.options.verify.then(Transcript::default),
        };
        let (ended, engine) = match (self.options.backend, self.devices.fleet()) {
            (Backend::Reference, _) => (conversation.on_reference(), Backend::Reference),
            (Backend::Gpu, Some(fleet)) => match conversation.on_device(fleet) {
                Err(Interruption::Unfit) => {
                    let failed = "the device has failed";
                    let reason = if fleet.is_working() { "it is more than a lane can hold" } else { failed };
                    info!("the stream program starts again on the CPU: {reason}");
                    (conversation.on_cpu(), Backend::Cpu)
                }
                ended => (ended, Backend::Gpu),
            },
            (backend, _) => {
                if backend == Backend::Auto {
                    info!("auto: one stream program stays on the CPU, since a lane is slower than a core");
                }
                (conversation.on_cpu(), Backend::Cpu)
            }
        };
        let mut outcome = match ended {
            Ok(outcome) => outcome,
            Err(Interruption::Failed(error)) => return Err(error),
            Err(Interruption::Cancelled | Interruption::Unfit) => {
                return Ok(Report {
                    outcomes: Vec::new(),
                    stats: stopwatch.stop(Stats { cancelled: true, ..counts }),
                });
            }
        };
        counts.count(outcome.status, outcome.steps);
        counts.finished_on_gpu = (engine == Backend::Gpu).into();
        let mut stats = stopwatch.stop(counts);
        if let (Some(Transcript { input, output }), Some(effects)) =
            (conversation.transcript, &mut outcome.effects)
        {
            effects.output = output;
            let lane = &mut Lane::new(&self.program, self.tuning.cpu_tape_words);
            let instance = Instance { term, input: &input };
            let is_cancelled = || self.monitor.is_cancelled();
            match verify(instance, &mut outcome, engine, (lane, &self.options), &mut stats, &is_cancelled) {
                Ok(_) => {}
                Err(Unfinished::Refused) => stats.count_refused_checks(1),
                Err(Unfinished::Abandoned) => {
                    stats.cancelled = true;
                    stats.unverified = 1;
                }
            }
            outcome.effects.iter_mut().for_each(|effects| effects.output = Vec::new());
        }
        Ok(Report { outcomes: vec![outcome], stats })
    }
}

impl Conversation<'_> {
    /// Gives out what is new of `output`, which follows what the current attempt has made.
    fn write(&mut self, output: &[u8]) -> Result<(), Interruption> {
        let new = &output[(self.given - self.made).min(output.len())..];
        if !new.is_empty() {
            self.transcript.iter_mut().for_each(|transcript| transcript.output.extend(new));
            self.terminal.write(new).map_err(Interruption::Failed)?;
            self.runner.monitor.report(|progress| progress.done += new.len() as u64);
        }
        self.made += output.len();
        self.given += new.len();
        if self.runner.monitor.is_cancelled() { Err(Interruption::Cancelled) } else { Ok(()) }
    }

    /// Writes the output of `outcome`. If it only lacks input, gives more of that.
    fn attend(&mut self, outcome: &mut Outcome) -> Result<Option<Vec<u8>>, Interruption> {
        if let Some(effects) = &mut outcome.effects {
            self.write(&std::mem::take(&mut effects.output))?;
        }
        if outcome.status != Status::NeedsInput {
            return Ok(None);
        }
        let more = self.terminal.read().map_err(Interruption::Failed)?;
        self.transcript.iter_mut().for_each(|transcript| transcript.input.extend(&more));
        self.input_is_whole = more.is_empty();
        Ok(Some(more))
    }

    fn on_cpu(&mut self) -> Result<Outcome, Interruption> {
        let mut lane = Lane::new(&self.runner.program, self.runner.tuning.cpu_tape_words);
        if let Err(outcome) = lane.start(Instance { term: self.term, input: &[] }) {
            return Ok(outcome);
        }
        lane.feed(&std::mem::take(&mut self.input), self.input_is_whole);
        self.made = 0;
        let mut long_run = self.runner.monitor.long_run(self.runner.program.limits.fuel);
        loop {
            match lane.resume(&mut { Allowance::SLICE }, &mut ()) {
                None => {
                    long_run.show(lane.steps());
                    self.write(&lane.take_output())?;
                }
                Some(mut outcome) => match self.attend(&mut outcome)? {
                    Some(more) => lane.feed(&more, self.input_is_whole),
                    None => return Ok(outcome),
                },
            }
        }
    }

    fn on_reference(&mut self) -> Result<Outcome, Interruption> {
        let mut rewriter =
            match Rewriter::of_instance(Instance { term: self.term, input: &[] }, &self.runner.options) {
                Ok(rewriter) => rewriter,
                Err(outcome) => return Ok(outcome),
            };
        loop {
            rewriter.world.input_is_whole = self.input_is_whole;
            match rewriter.step() {
                Ok(_) => self.write(&std::mem::take(&mut rewriter.world.output))?,
                Err(mut outcome) => match self.attend(&mut outcome)? {
                    Some(more) => rewriter.world.input.extend(more),
                    None => return Ok(outcome),
                },
            }
        }
    }

    fn on_device(&mut self, fleet: &Fleet) -> Result<Outcome, Interruption> {
        let (program, policy) = (&self.runner.program, self.runner.policy(Engines::Chosen));
        let dialect = program.dialect_of(self.term).ok_or(Interruption::Unfit)?;
        let setup = Arc::new(Setup::new(
            program,
            dialect,
            Shared::Nothing,
            policy,
            fleet.capacity(policy).bank_groups,
        ));
        let (mut client, mut scratch) = (Client::new(), Scratch::default());
        loop {
            let instance = |_| Some(Instance { term: self.term, input: &self.input });
            let upload = Upload::of_images(program, 1, &mut vec![0], instance, None, |_| Arc::clone(&setup));
            let upload = upload.ok_or(Interruption::Unfit)?;
            let upload = if self.input_is_whole { upload } else { upload.with_open_input() };
            client.submit(fleet.uploads(), JobId(0), upload.with_fuel(program.limits.fuel));
            let readout = loop {
                self.made = 0;
                match client.receive(CANCEL_POLL).map(|(_, reply)| reply) {
                    // Writing nothing looks for a cancellation.
                    Some(Reply::Started) | None => self.write(&[])?,
                    Some(Reply::Partial(readout)) => self.write(readout.output(0, &mut scratch))?,
                    Some(Reply::Done(readout)) => break readout,
                    Some(Reply::Failed) => return Err(Interruption::Unfit),
                }
            };
            let outcome = readout.finished(0, program, &mut scratch).and_then(|it| it.outcome(program));
            let mut outcome = outcome.ok_or(Interruption::Unfit)?;
            match self.attend(&mut outcome)? {
                Some(more) => self.input.extend(more),
                None => return Ok(outcome),
            }
        }
    }
}
