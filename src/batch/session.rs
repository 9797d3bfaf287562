//! Runs one stream program, whose input arrives and whose output leaves while it runs.
//!
//! The CPU and the reference wait for input where they are. The device starts again with all the
//! input so far, and what it has written before is not given out twice.

use std::ops::ControlFlow;
use std::time::Instant;

use super::harvest::Finished;
use super::images::Images;
use super::tiers::{Results, Tiers};
use super::verify::{self, Agreement};
use super::{Runner, Stats};
use crate::gpu::{Device, DeviceError, Dispatcher};
use crate::machine::{Allowance, Lane};
use crate::options::{Backend, Instance};
use crate::outcome::{Outcome, Status};
use crate::reference::Rewriter;
use crate::term::Term;

/// The steps between looks at the output, which is about a millisecond.
const SLICE: Allowance = Allowance(1 << 18);

/// Where a stream program's input comes from, and where its output goes.
pub(crate) trait Terminal {
    /// Waits for more input. Nothing means that it has ended.
    fn read(&mut self) -> Vec<u8>;
    fn write(&mut self, output: &[u8]);
}

struct Session<'a, T> {
    runner: &'a Runner,
    term: &'a Term,
    terminal: &'a mut T,
    /// The input that an engine which starts now must have.
    input: Vec<u8>,
    input_is_whole: bool,
    /// How many symbols have been given out, and how many the current attempt has made.
    given: usize,
    made: usize,
    finished: Option<Finished>,
}

impl Runner {
    /// Runs a stream program that has ended again, on a second engine, and counts a mismatch in `stats`.
    pub(crate) fn verify_stream(&self, instance: Instance<'_>, outcome: &Outcome, stats: &mut Stats) {
        let on_cpu = || Lane::new(&self.program, self.tuning.cpu_tape_words).run(instance);
        let (language, options) = (instance.term.language(), &self.options);
        let agreement = match stats.backend {
            Backend::Gpu => verify::between_twins(outcome, &on_cpu()),
            Backend::Reference => verify::with_reference(&on_cpu(), outcome, language, options),
            _ => verify::with_reference(
                outcome,
                &verify::on_reference(instance, outcome, options),
                language,
                options,
            ),
        };
        stats.mismatches += u64::from(agreement == Agreement::Differ);
        stats.unverified += u64::from(agreement == Agreement::Inconclusive);
    }

    /// The outcome has no output: that has gone to `terminal`.
    pub(crate) fn converse(&self, term: &Term, terminal: &mut impl Terminal) -> (Outcome, Stats) {
        let started = Instant::now();
        let mut session = Session {
            runner: self,
            term,
            terminal,
            input: Vec::new(),
            input_is_whole: false,
            given: 0,
            made: 0,
            finished: None,
        };
        let mut stats = Stats { backend: Backend::Cpu, instances: 1, ..Stats::default() };
        let mut outcome = None;
        if self.options.backend == Backend::Reference {
            (stats.backend, outcome) = (Backend::Reference, Some(session.on_reference()));
        } else if self.options.backend == Backend::Gpu
            && let Ok(Some(device)) = self.device()
        {
            let mut dispatcher = Dispatcher::new(device, self.tuning.sabotage);
            outcome =
                session.on_device(device, &mut dispatcher).map_err(|error| device.fail(error)).ok().flatten();
            stats.add_activity(dispatcher.activity, &device.adapter);
            stats.finished_on_gpu = outcome.is_some().into();
        }
        let outcome = outcome.unwrap_or_else(|| session.on_cpu());
        (stats.steps, stats.time, stats.device_failure) =
            (outcome.steps, started.elapsed(), self.device_failure());
        (outcome, stats)
    }
}

impl<T: Terminal> Session<'_, T> {
    /// Gives out what is new of `output`, which follows what the current attempt has made.
    fn write(&mut self, output: &[u8]) {
        let new = &output[(self.given - self.made).min(output.len())..];
        if !new.is_empty() {
            self.terminal.write(new);
        }
        (self.made, self.given) = (self.made + output.len(), self.given + new.len());
    }

    /// Writes the output of `outcome`. If it only lacks input, gives more of that.
    fn attend(&mut self, outcome: &mut Outcome) -> Option<Vec<u8>> {
        if let Some(effects) = &mut outcome.effects {
            self.write(&std::mem::take(&mut effects.output));
        }
        let more = (outcome.status == Status::NeedsInput).then(|| self.terminal.read())?;
        self.input_is_whole = more.is_empty();
        Some(more)
    }

    fn on_cpu(&mut self) -> Outcome {
        let mut lane = Lane::new(&self.runner.program, self.runner.tuning.cpu_tape_words);
        if let Err(outcome) = lane.start(Instance { term: self.term, input: &[] }) {
            return outcome;
        }
        lane.feed(&std::mem::take(&mut self.input), self.input_is_whole);
        self.made = 0;
        loop {
            match lane.resume(&mut { SLICE }, &mut ()) {
                None => self.write(&lane.take_output()),
                Some(mut outcome) => match self.attend(&mut outcome) {
                    Some(more) => lane.feed(&more, self.input_is_whole),
                    None => return outcome,
                },
            }
        }
    }

    fn on_reference(&mut self) -> Outcome {
        let mut rewriter = match Rewriter::new(self.term, &self.runner.options) {
            Ok(rewriter) => rewriter,
            Err(outcome) => return outcome,
        };
        loop {
            rewriter.world.input_is_whole = self.input_is_whole;
            match rewriter.step() {
                Ok(_) => self.write(&std::mem::take(&mut rewriter.world.output)),
                Err(mut outcome) => match self.attend(&mut outcome) {
                    Some(more) => rewriter.world.input.extend(more),
                    None => return outcome,
                },
            }
        }
    }

    /// `None` if it is more than a lane can hold.
    fn on_device(
        &mut self,
        device: &Device,
        dispatcher: &mut Dispatcher<'_>,
    ) -> Result<Option<Outcome>, DeviceError> {
        let program = &self.runner.program;
        let mut tiers = Tiers::new(dispatcher, program, &self.runner.tuning, 0)?;
        loop {
            let instance = Instance { term: self.term, input: &self.input };
            let images = Images::new(program, None, [Some(instance)].into_iter(), device.most_groups());
            tiers.input_is_whole = self.input_is_whole;
            tiers.run(dispatcher, &device.upload(&[&images.groups])?, &images.jobs, self)?;
            let Some(finished) = self.finished.take() else { return Ok(None) };
            let mut outcome = finished.outcome(program)?;
            self.made = 0;
            match self.attend(&mut outcome) {
                Some(more) => self.input.extend(more),
                None => return Ok(Some(outcome)),
            }
        }
    }
}

impl<T: Terminal> Results for Session<'_, T> {
    fn settle(&mut self, _: usize, finished: Option<Finished>) {
        self.finished = finished;
    }

    fn flush(&mut self, output: &[u8]) -> ControlFlow<()> {
        self.made = 0;
        self.write(output);
        ControlFlow::Continue(())
    }
}
