//! One thread's engines: it reduces an instance, verifies the outcome, and looks for a proof.

use super::memory_gate::MemoryPermit;
use super::object_pool::Loan;
use super::proving::Divergence;
use super::runner::Runner;
use super::stats::Stats;
use super::verify::{REFERENCE_COST, Unfinished, verify};
use crate::check::Checker;
use crate::machine::{Allowance, Lane};
use crate::model::monitor::{LongRun, Monitor};
use crate::model::options::{Backend, Instance, Steps};
use crate::model::outcome::{Outcome, Proved, Status};
use crate::prove::{Prover, Settlement};
use crate::reference;
use crate::system::headroom::Refused;
use crate::term::{Size, Term};

/// About how many steps it costs to read and start an instance.
const START_COST: u64 = 32;

pub(super) struct Worker<'a> {
    runner: &'a Runner,
    /// Whether the job has been given up. Once true, it stays true.
    is_abandoned: &'a dyn Fn() -> bool,
    lane: Lane<'a>,
    prover: Loan<'a, Prover>,
    /// Whether a quick proof of the current instance has been tried.
    has_tried_proof: bool,
    is_unverified: bool,
    /// The steps that the worker may take before its task shares out the rest.
    allowance: Allowance,
    pub counts: Stats,
    /// The steps of the instances that the worker has reduced itself.
    pub own_work: u64,
    /// The last field, so that it is dropped after the lane's memory is freed.
    permit: MemoryPermit<'a>,
}

impl<'a> Worker<'a> {
    pub fn new(runner: &'a Runner, is_abandoned: &'a dyn Fn() -> bool) -> Self {
        Self {
            permit: runner.memory_gate.permit(),
            runner,
            is_abandoned,
            lane: Lane::new(&runner.program, runner.tuning.cpu_tape_words),
            prover: runner.provers.lend(),
            has_tried_proof: false,
            is_unverified: false,
            allowance: Allowance(runner.tuning.cpu_slice),
            counts: Stats::default(),
            own_work: 0,
        }
    }

    pub fn may_diverge(status: Status) -> bool {
        matches!(status, Status::OutOfFuel | Status::OutOfMemory | Status::TooLarge)
    }

    pub fn is_spent(&self) -> bool {
        self.allowance.0 == 0
    }

    /// Frees its memory, and waits until no other task holds any. Returns false if that was so already.
    #[cold]
    pub fn run_alone(&mut self) -> bool {
        let had_company = !self.permit.is_exclusive();
        if had_company {
            self.lane.release();
            self.prover = self.runner.provers.lend();
            self.permit.make_exclusive();
            self.runner.provers.clear();
        }
        had_company
    }

    /// Lets other tasks run again, if it has been alone.
    #[inline]
    pub fn rejoin(&mut self) {
        if self.permit.is_exclusive() {
            self.lane.release();
            self.permit.make_shared();
        }
    }

    fn long_run(&self) -> LongRun<'a> {
        self.runner.monitor.long_run(self.runner.program.limits.fuel)
    }

    fn spend(&mut self, steps: u64) {
        self.allowance.0 = self.allowance.0.saturating_sub(steps);
    }

    /// Counts an instance whose row is written.
    #[inline]
    pub fn count(&mut self, status: Status, steps: Steps, size: Option<Size>) {
        self.counts.count(status, steps);
        // Sharing lets a few steps make a large result, which must not wait in memory either.
        self.spend(size.filter(|_| self.runner.options.keep_results).map_or(0, |size| size.0));
    }

    /// The outcome of `instance`, unless the allowance ends first or the job is abandoned.
    #[inline]
    pub fn begin(
        &mut self,
        instance: Instance<'_>,
        on_device: Option<Outcome>,
        has_tried_proof: bool,
    ) -> Option<Outcome> {
        let runner = self.runner;
        self.has_tried_proof = has_tried_proof;
        if let Some(outcome) = on_device {
            self.counts.finished_on_gpu += 1;
            return self.verified(instance, outcome, Backend::Gpu);
        }
        if runner.options.backend == Backend::Reference {
            let mut long_run = self.long_run();
            let outcome = reference::run_watched(instance, &runner.options, |steps| {
                long_run.show(steps);
                if (self.is_abandoned)() { Err(Unfinished::Abandoned) } else { Ok(()) }
            });
            let outcome = self.charge(outcome.ok()?, REFERENCE_COST);
            return self.verified(instance, outcome, Backend::Reference);
        }
        if let Err(outcome) = self.lane.start(instance) {
            return Some(outcome);
        }
        self.own_work += START_COST;
        if runner.options.proves_early() && !self.lane.dialect().has_effects() && !has_tried_proof {
            let outcome = self.lane.resume(&mut Allowance(runner.tuning.proof_cost.0), &mut ());
            if let Some(outcome) = outcome {
                self.own_work += outcome.steps.0;
                return Some(self.charge(outcome, 1));
            }
            match self.quick_proof(instance.term) {
                Ok(Some(divergence)) => return Some(divergence.outcome()),
                Ok(None) => {}
                Err(refused) => return Some(Outcome::stopped(refused, Steps(0))),
            }
        }
        self.go_on(instance)
    }

    /// Goes on with one allowance after another, until the instance ends or is abandoned.
    pub fn finish(&mut self, instance: Instance<'_>) -> Option<Outcome> {
        let (mut outcome, mut long_run) = (None, self.long_run());
        while outcome.is_none() && !(self.is_abandoned)() {
            long_run.show(self.lane.steps());
            self.allowance = Allowance(self.runner.tuning.cpu_slice);
            outcome = self.go_on(instance);
        }
        outcome
    }

    #[inline]
    fn go_on(&mut self, instance: Instance<'_>) -> Option<Outcome> {
        let outcome = self.lane.resume(&mut self.allowance, &mut ())?;
        self.own_work += outcome.steps.0;
        self.verified(instance, outcome, Backend::Cpu)
    }

    /// Looks for a quick proof, if the instance has met a limit without one.
    #[inline]
    pub fn try_proof(&mut self, instance: Instance<'_>, outcome: &mut Outcome) {
        let wants_proof =
            Self::may_diverge(outcome.status) && self.runner.options.proves() && !self.has_tried_proof;
        if wants_proof
            && let Some(divergence) = self.alone_if_refused(outcome, |this| this.quick_proof(instance.term))
        {
            self.accept(divergence, outcome);
        }
    }

    /// Asks the slow provers about an instance that has met a limit.
    #[cold]
    pub fn settle(&mut self, instance: Instance<'_>, outcome: &mut Outcome, monitor: &Monitor) {
        let options = &self.runner.options;
        match self.alone_if_refused(outcome, |this| this.prover.get().settle(instance.term, options, monitor))
        {
            Some(Settlement::Diverges(proof)) => {
                self.accept(self.runner.divergence(instance.term, proof), outcome)
            }
            // What it would write, and leave in its cells, is not known.
            Some(Settlement::Halts(size)) if !options.gives_effects(instance.term) => {
                outcome.status = Status::Halted;
                outcome.steps = Steps(0);
                outcome.proved = Some(Proved::Halts(size).into());
                self.counts.unverified += u64::from(options.verify && !self.is_unverified);
            }
            Some(Settlement::Halts(_)) | None => {}
        }
    }

    /// What `prove` finds, on a second try alone if it is refused memory. A second refusal replaces `outcome`.
    fn alone_if_refused<T>(
        &mut self,
        outcome: &mut Outcome,
        prove: impl Fn(&mut Self) -> Result<Option<T>, Refused>,
    ) -> Option<T> {
        let answer = prove(self).or_else(|refused| if self.run_alone() { prove(self) } else { Err(refused) });
        answer.unwrap_or_else(|refused| {
            *outcome = Outcome::stopped(refused, outcome.steps);
            None
        })
    }

    /// Puts a proof in place of the limit that a run has met.
    fn accept(&mut self, Divergence(certificate): Divergence, outcome: &mut Outcome) {
        let options = &self.runner.options;
        let checked = certificate.as_ref().filter(|_| options.verify);
        let refusal = checked.and_then(|it| Some((it.term(), self.runner.refusal(it.term(), it.proof())?)));
        if refusal.as_ref().is_some_and(|(term, _)| !Checker::has_room_for(term)) {
            self.counts.unverified += u64::from(!self.is_unverified);
        } else if let Some((_, refusal)) = refusal {
            // The engines may have disagreed on it already.
            self.counts.mismatches += u64::from(outcome.message.is_none());
            outcome.message = Some(format!("verification failed: the checker refuses the proof: {refusal}"));
        }
        Divergence(certificate.filter(|_| options.certify)).replace(outcome);
    }

    fn quick_proof(&mut self, term: &Term) -> Result<Option<Divergence>, Refused> {
        self.has_tried_proof = true;
        self.spend(self.runner.tuning.proof_cost.0);
        self.runner.quick_proof(self.prover.get(), term)
    }

    fn charge(&mut self, outcome: Outcome, step_cost: u64) -> Outcome {
        self.spend(outcome.steps.0.saturating_mul(step_cost));
        outcome
    }

    /// `None` if the job is abandoned meanwhile.
    #[inline]
    fn verified(&mut self, instance: Instance<'_>, mut outcome: Outcome, engine: Backend) -> Option<Outcome> {
        let options = &self.runner.options;
        if options.verify {
            let unverified = self.counts.unverified;
            let cost = loop {
                match verify(
                    instance,
                    &mut outcome,
                    engine,
                    (&mut self.lane, options),
                    &mut self.counts,
                    self.is_abandoned,
                ) {
                    Ok(cost) => break cost,
                    Err(Unfinished::Abandoned) => return None,
                    Err(Unfinished::Refused) if self.run_alone() => {}
                    Err(Unfinished::Refused) => {
                        self.counts.count_refused_checks(1);
                        break 0;
                    }
                }
            };
            self.is_unverified = self.counts.unverified > unverified;
            self.spend(cost);
        }
        Some(outcome)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::certificate::{End, Proof};
    use crate::model::options::Options;

    #[test]
    fn a_proof_that_the_checker_refuses_is_a_mismatch() {
        let runner = Runner::new(Options { verify: true, prove: true, ..Options::default() }).unwrap();
        let forged =
            runner.divergence(&"I K".parse().unwrap(), Proof { moves: Vec::new(), end: End::Repeat });
        let (mut worker, mut outcome) =
            (Worker::new(&runner, &|| false), Outcome::stopped(Status::OutOfFuel, Steps(0)));
        worker.accept(forged, &mut outcome);
        assert_eq!(worker.counts.mismatches, 1);
        assert!(outcome.message.unwrap().contains("the checker refuses"));
    }
}
