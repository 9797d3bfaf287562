//! Writes the rows of a task, and reduces those that no device has settled.
//!
//! A task that takes long shows what it has and splits what is left.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rayon::ScopeFifo;

use super::block::{Block, Place};
use super::run::Run;
use super::task::{BlockTask, Delivery};
use crate::model::options::Steps;
use crate::model::outcome::Status;
use crate::runtime::devices::Scratch;
use crate::runtime::fallback::Work;
use crate::runtime::runner::Runner;
use crate::runtime::worker::Worker;
use crate::system::lock::lock;

impl<'a, B: Block> Run<'a, B> {
    pub fn start(&'a self, task: BlockTask<B>, tasks: &ScopeFifo<'a>) {
        self.spawn(tasks, move |tasks| task.run(self, tasks));
    }

    /// Queues a part of a long task.
    fn put_off(&'a self, task: BlockTask<B>, tasks: &ScopeFifo<'a>) {
        lock(&self.left_over).tasks.insert(task.first(), task);
        self.give_turn(tasks);
    }

    fn give_turn(&'a self, tasks: &ScopeFifo<'a>) {
        self.spawn(tasks, move |tasks| {
            let mut left_over = lock(&self.left_over);
            if left_over.caller_is_busy {
                left_over.parked += 1;
                return;
            }
            let (_, earliest) = left_over.tasks.pop_first().expect("each turn has its task");
            drop(left_over);
            earliest.run(self, tasks);
        });
    }

    /// Says whether the caller has rows to take. Once it has none, what was parked goes on.
    pub fn set_caller_busy(&'a self, is_busy: bool, tasks: &ScopeFifo<'a>) {
        let mut left_over = lock(&self.left_over);
        left_over.caller_is_busy = is_busy;
        let freed = if is_busy { 0 } else { std::mem::take(&mut left_over.parked) };
        drop(left_over);
        (0..freed).for_each(|_| self.give_turn(tasks));
    }
}

impl<B: Block> BlockTask<B> {
    pub fn run<'a>(mut self, run: &'a Run<'a, B>, tasks: &ScopeFifo<'a>) {
        if run.is_abandoned() {
            return;
        }
        let (program, options) = (&run.runner.program, &run.runner.options);
        let (shared, attempts) = (Arc::clone(&self.block), Arc::clone(&self.attempts));
        let block = &shared.unopened;
        let place = |nth| Place { nth, index: shared.first.plus(nth) };
        let is_abandoned = || run.is_abandoned();
        let (mut worker, mut scratch) = (Worker::new(run.runner, &is_abandoned), Scratch::default());
        let first = self.range.start;
        let (mut rows, mut nth) = ((run.new_rows)(self.len()), first);
        while nth < self.range.end {
            if worker.is_spent() && nth > self.range.start {
                self.split(nth, &mut rows, run, tasks);
            }
            let finished = attempts.finished(nth, program, &mut scratch);
            let needs_term = |status| options.verify || (options.proves() && Worker::may_diverge(status));
            if let Some(finished) = finished.as_ref().filter(|finished| !needs_term(finished.status))
                && block.write_finished(&mut rows, place(nth), finished, program).is_some()
            {
                worker.counts.finished_on_gpu += 1;
                worker.count(finished.status, finished.steps(), finished.size());
            } else if let Some(divergence) = attempts.proof(nth) {
                worker.count(Status::Diverges, Steps(0), None);
                block.write(&mut rows, place(nth), divergence.clone().outcome());
            } else {
                let items = shared.items.get_or_init(|| block.open(options));
                match block.instance(items, nth, &run.input) {
                    Err(cause) => {
                        worker.count(Status::Invalid, Steps(0), None);
                        block.write_refusal(&mut rows, place(nth), cause);
                    }
                    Ok(instance) => {
                        let mut on_device = finished.and_then(|finished| finished.outcome(program));
                        let mut outcome = loop {
                            let has_tried_proof = attempts.proofs.contains_key(&nth);
                            let outcome = worker.begin(instance, on_device.take(), has_tried_proof);
                            if outcome.is_none() && self.len() > 1 {
                                self.split(nth, &mut rows, run, tasks);
                            }
                            match outcome.or_else(|| worker.finish(instance)) {
                                Some(outcome) if outcome.is_refused() && worker.run_alone() => {}
                                Some(outcome) => break outcome,
                                None => return,
                            }
                        };
                        worker.try_proof(instance, &mut outcome);
                        if options.settle && Worker::may_diverge(outcome.status) {
                            if self.len() > 1 {
                                self.split(nth, &mut rows, run, tasks);
                            }
                            worker.settle(instance, &mut outcome, &run.latch);
                            if run.latch.is_cancelled() {
                                return run.abandon();
                            }
                        }
                        worker.count(outcome.status, outcome.steps, outcome.size);
                        block.write(&mut rows, place(nth), outcome);
                        worker.rejoin();
                    }
                }
            }
            nth += 1;
        }
        if run.runner.counts_fallbacks() {
            self.count_fallbacks(first..nth, run.runner);
        }
        run.counts().add_counts(&worker.counts);
        run.cpu_work.fetch_add(worker.own_work, Ordering::Relaxed);
        self.out.send(Delivery { rows: Some(rows), then: Vec::new() }).ok();
    }

    fn count_fallbacks(&self, done: Range<usize>, runner: &Runner) {
        let mut reasons: Vec<_> = done
            .filter_map(|nth| self.attempts.fallback(nth, &runner.program.limits, self.fallback))
            .collect();
        reasons.sort_unstable();
        for alike in reasons.chunk_by(PartialEq::eq) {
            runner.count_fallback(Work::Runs, alike[0], alike.len() as u64);
        }
    }

    /// Sends the rows before instance `kept`, keeps that one, and spawns the rest.
    fn split<'a>(&mut self, kept: usize, rows: &mut B::Rows, run: &'a Run<'a, B>, tasks: &ScopeFifo<'a>) {
        let (rest, end) = (kept + 1, self.range.end);
        let (own, own_rows) = self.part(kept..rest);
        let mut then = vec![own_rows];
        for range in [rest..rest.midpoint(end), rest.midpoint(end)..end] {
            if !range.is_empty() && !run.is_abandoned() {
                let (task, rows) = self.part(range);
                then.push(rows);
                run.put_off(task, tasks);
            }
        }
        let rows = (kept > self.range.start).then(|| std::mem::replace(rows, (run.new_rows)(1)));
        std::mem::replace(self, own).out.send(Delivery { rows, then }).ok();
    }
}
