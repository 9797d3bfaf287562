//! The CPU's share of a run of instances: it reduces those that have no outcome yet, verifies,
//! and renders. A task that takes long shows what it has and splits what is left.

use std::ops::Range;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded};
use rayon::ScopeFifo;

use super::Stats;
use super::harvest::Finished;
use super::stream::{Index, Piece, Run, Source, Work};
use super::verify::{self, Agreement};
use crate::machine::{Allowance, Lane};
use crate::options::{Backend, Instance, Steps};
use crate::outcome::{Outcome, Status};
use crate::prove::Prover;
use crate::reference;
use crate::term::Term;

/// About how many machine steps one step of the reference costs.
const REFERENCE_COST: u64 = 16;

pub(super) struct Task<S: Source> {
    /// The whole block, and the index of its first item.
    pub items: Arc<Vec<S::Item>>,
    pub first: Index,
    pub range: Range<usize>,
    /// What the device found for each item of the range; empty if it saw none.
    pub finished: Vec<Option<Finished>>,
    pub out: Sender<Piece<S::Rows>>,
}

impl<S: Source> Task<S> {
    pub fn whole(work: Work<S>, source: &S) -> Self {
        let items = Arc::new(source.open(work.block));
        Self { range: 0..items.len(), items, first: work.first, finished: Vec::new(), out: work.out }
    }

    pub fn run<'a>(mut self, run: &'a Run<'a, S>, tasks: &ScopeFifo<'a>) {
        let runner = run.runner;
        let slice = Allowance(runner.tuning.cpu_slice);
        let mut worker = Worker {
            run,
            lane: Lane::new(&runner.program, runner.tuning.cpu_tape_words),
            prover: Prover::default(),
            has_tried_proof: false,
            allowance: slice,
            counts: Stats::default(),
        };
        let items = Arc::clone(&self.items);
        let mut outcomes = Vec::with_capacity(self.range.len());
        while outcomes.len() < self.range.len() {
            let next = outcomes.len();
            let finished = self.finished.get_mut(next).and_then(Option::take);
            let instance = run.source.instance(&items[self.range.start + next]);
            let mut outcome = instance
                .as_ref()
                .map_or_else(|invalid| Some(invalid.clone()), |&instance| worker.begin(instance, finished));
            // Sharing lets a few steps make a large result, which must not wait in memory either.
            let kept =
                outcome.as_ref().filter(|outcome| outcome.result.is_some()).and_then(|outcome| outcome.size);
            worker.allowance.0 = worker.allowance.0.saturating_sub(kept.map_or(0, |size| size.0));
            if worker.allowance.0 == 0 && self.range.len() > 1 {
                self.split(next, std::mem::take(&mut outcomes), run, tasks);
            }
            while let (None, &Ok(instance)) = (&outcome, &instance) {
                if run.is_abandoned() {
                    return;
                }
                worker.allowance = slice;
                outcome = worker.resume(instance);
            }
            if let (Some(outcome), Ok(instance)) = (&mut outcome, instance)
                && runner.options.prove
            {
                worker.prove(instance.term, outcome);
            }
            outcomes.extend(outcome);
        }
        run.stats().add_counts(&worker.counts);
        self.send(outcomes, Vec::new(), run);
    }

    fn send(&self, outcomes: Vec<Outcome>, then: Vec<Receiver<Piece<S::Rows>>>, run: &Run<'_, S>) {
        let items = &self.items[self.range.start..][..outcomes.len()];
        let mut counts = Stats { instances: items.len() as u64, ..Stats::default() };
        counts.steps.0 = outcomes.iter().map(|outcome| outcome.steps.0).sum();
        run.stats().add_counts(&counts);
        let rows = (!items.is_empty())
            .then(|| run.source.render(self.first.plus(self.range.start), items, outcomes));
        self.out.send(Piece { rows, then }).ok();
    }

    /// Sends the outcomes before item `kept` of the range, keeps that one, and spawns the rest.
    fn split<'a>(&mut self, kept: usize, outcomes: Vec<Outcome>, run: &'a Run<'a, S>, tasks: &ScopeFifo<'a>) {
        let Range { start, end } = self.range;
        let rest = start + kept + 1;
        let (out, own_rows) = bounded(1);
        let mut then = vec![own_rows];
        let mut finished = std::mem::take(&mut self.finished).into_iter().skip(kept + 1);
        for range in [rest..rest.midpoint(end), rest.midpoint(end)..end] {
            if !range.is_empty() && !run.is_abandoned() {
                let (out, rows) = bounded(1);
                then.push(rows);
                let finished = finished.by_ref().take(range.len()).collect();
                let task = Self { items: Arc::clone(&self.items), first: self.first, range, finished, out };
                run.put_off(task, tasks);
            }
        }
        self.send(outcomes, then, run);
        (self.range, self.out) = (rest - 1..rest, out);
    }
}

struct Worker<'a, S: Source> {
    run: &'a Run<'a, S>,
    lane: Lane<'a>,
    prover: Prover,
    /// For the current instance.
    has_tried_proof: bool,
    allowance: Allowance,
    counts: Stats,
}

impl<S: Source> Worker<'_, S> {
    /// The outcome of `instance`, unless the allowance ends first.
    fn begin(&mut self, instance: Instance<'_>, finished: Option<Finished>) -> Option<Outcome> {
        let runner = self.run.runner;
        self.has_tried_proof = false;
        match finished.map(|finished| finished.outcome(&runner.program)) {
            Some(Ok(outcome)) => {
                self.counts.finished_on_gpu += 1;
                return Some(self.verified(instance, outcome, Backend::Gpu));
            }
            Some(Err(error)) => runner.retire_device(error),
            None => {}
        }
        if runner.options.backend == Backend::Reference {
            let outcome = self.charge(reference::run(instance, &runner.options), REFERENCE_COST);
            return Some(self.verified(instance, outcome, Backend::Reference));
        }
        if let Err(outcome) = self.lane.start(instance) {
            return Some(outcome);
        }
        if runner.options.proves_early() && !self.lane.dialect().has_effects() {
            let outcome = self.lane.resume(&mut Allowance(runner.tuning.proof_cost.0), &mut ());
            if let Some(outcome) = outcome {
                return Some(self.charge(outcome, 1));
            } else if self.diverges(instance.term) {
                return Some(Outcome::stopped(Status::Diverges, Steps(0)));
            }
        }
        self.resume(instance)
    }

    fn resume(&mut self, instance: Instance<'_>) -> Option<Outcome> {
        let outcome = self.lane.resume(&mut self.allowance, &mut ())?;
        Some(self.verified(instance, outcome, Backend::Cpu))
    }

    fn prove(&mut self, term: &Term, outcome: &mut Outcome) {
        let met_a_limit =
            matches!(outcome.status, Status::OutOfFuel | Status::OutOfMemory | Status::TooLarge);
        if met_a_limit && !self.has_tried_proof && self.diverges(term) {
            outcome.status = Status::Diverges;
            // When the proof was tried must not show. With effects it is always at the limit.
            if outcome.effects.is_none() {
                outcome.steps = Steps(0);
            }
        }
    }

    fn diverges(&mut self, term: &Term) -> bool {
        self.has_tried_proof = true;
        self.allowance.0 = self.allowance.0.saturating_sub(self.run.runner.tuning.proof_cost.0);
        self.prover.diverges(term, &self.run.runner.options)
    }

    fn charge(&mut self, outcome: Outcome, step_cost: u64) -> Outcome {
        self.allowance.0 = self.allowance.0.saturating_sub(outcome.steps.0.saturating_mul(step_cost));
        outcome
    }

    fn on_lane(&mut self, instance: Instance<'_>) -> Outcome {
        let outcome = self.lane.run(instance);
        self.charge(outcome, 1)
    }

    #[inline]
    fn verified(&mut self, instance: Instance<'_>, mut outcome: Outcome, engine: Backend) -> Outcome {
        let options = &self.run.runner.options;
        if !options.verify {
            return outcome;
        }
        let second_engine = if engine == Backend::Cpu { Backend::Reference } else { Backend::Cpu };
        let second = if engine == Backend::Cpu {
            self.charge(verify::on_reference(instance, &outcome, options), REFERENCE_COST)
        } else {
            self.on_lane(instance)
        };
        let agreement = match engine {
            Backend::Gpu => verify::between_twins(&outcome, &second),
            Backend::Reference => {
                verify::with_reference(&second, &outcome, instance.term.language(), options)
            }
            _ => verify::with_reference(&outcome, &second, instance.term.language(), options),
        };
        match agreement {
            Agreement::Agree => {}
            Agreement::Inconclusive => self.counts.unverified += 1,
            Agreement::Differ => {
                self.counts.mismatches += 1;
                outcome.message = Some(verify::mismatch(&outcome, &second, second_engine));
            }
        }
        outcome
    }
}
