//! Decides what the walk left: by a quick proof, by a full run through the tiers, or by a slow proof.
//!
//! A class runs once, with opaque variables for its open holes. Only if the run needs one of them
//! do its members run one by one, or if they may not fit in memory. The slow provers see only members.

use std::borrow::Cow;
use std::time::Instant;

use rayon::prelude::*;

use super::candidate::{Candidate, State};
use super::device_proofs::DeviceProver;
use super::findings::{self, Findings};
use super::proofs::{Evidence, ProofSource, Proved};
use crate::compile::space::Space;
use crate::machine::{Class, Triage, Unranker, Walker};
use crate::model::options::{Backend, Options, Steps, Target};
use crate::model::outcome::{Outcome, Status};
use crate::prove::Prover;
use crate::prove::conversion::Store;
use crate::runtime::batch::Engines;
use crate::runtime::{Loan, Runner};
use crate::search::plan::Plan;
use crate::search::plan::effort::Depth;
use crate::search::plan::members::{MEMBERS_A_PIECE, Members, Unsettled, join};
use crate::search::plan::memory::MemoryBudget;
use crate::search::tally::{Entry, Settled, Verdict};
use crate::system::headroom::Refused;
use crate::term::{Size, Term, serial};

/// How many classes or members are held at once, if there is room.
const BATCH: usize = 1 << 16;

/// Into how many parts each thread's share of a list is cut, so that slow ones even out.
const PARTS_A_THREAD: usize = 16;

/// Members that must be looked at one by one, and the state in which each starts.
type Split<'a> = (Members<'a>, State);

#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub plan: &'a Plan,
    pub space: &'a Space<'a>,
    pub runner: &'a Runner,
    pub engines: Engines,
    pub proofs: ProofSource<'a>,
    /// A device that tries to prove the classes before the CPU does.
    pub device: Option<&'a DeviceProver<'a>>,
    pub depth: Depth,
    pub memory: MemoryBudget,
}

impl Judge<'_> {
    /// Counts the unsettled and the unwalked ranks of `found` in its tally.
    pub fn decide_all(&self, found: &mut Findings) {
        let (plan, mut classes) = (self.plan, std::mem::take(&mut found.unsettled));
        let walker = || Walker::new(&plan.program, self.space);
        let walked = self.each(&std::mem::take(&mut found.unwalked), walker, |walker, &ranks, classes| {
            walker.walk(ranks, |class, unranker, _| {
                classes
                    .push((Unsettled { class, sketch: unranker.sketch() }, findings::work(&class, unranker)))
            });
        });
        found.work += walked.iter().map(|(_, work)| work).sum::<u64>();
        classes.extend(walked.into_iter().map(|(class, _)| class));
        self.runner.pool.install(|| join(&mut classes));
        self.decide_classes(&classes, found);
        found.tally.listed.sort_by_key(|entry| entry.rank);
        found.proved.sort_by_key(|proved| proved.ranks);
    }

    fn decide_classes(&self, classes: &[Unsettled], found: &mut Findings) {
        for classes in classes.chunks(self.batch()).take_while(|_| !self.is_cancelled()) {
            let (open, whole): (Vec<_>, Vec<_>) = classes.iter().partition(|class| self.needs_members(class));
            let (whole, prover) = (self.try_on_device(whole, found), || self.runner.provers.lend());
            let candidates = self.each(&whole, prover, |prover, class, candidates| {
                candidates.push(self.proved(prover, self.class(class)));
            });
            let mut split = self.decide(candidates, found);
            split.extend(open.into_iter().map(|class| (Members::of(class), State::Untried)));
            self.decide_members(&split, found);
        }
    }

    /// Counts the classes that the device proves, and returns the others.
    fn try_on_device<'c>(&self, classes: Vec<&'c Unsettled>, found: &mut Findings) -> Vec<&'c Unsettled> {
        let Some(device) = self.device else { return classes };
        let terms = self.each(
            &classes,
            || (),
            |(), class, terms| {
                let Candidate { term, state, .. } = self.class(class);
                terms.push(device.listing.term(&term).filter(|_| state.is_provable()));
            },
        );
        let (mut left, mut wanted) = (Vec::new(), Vec::new());
        for (class, is_proved) in classes.into_iter().zip(device.prove(&terms)) {
            if is_proved {
                found.tally.count(class.class.ranks, Verdict::Diverges, 0);
                found.finished_on_gpu += class.class.ranks.count;
                wanted.extend(
                    self.plan
                        .is_listed(Verdict::Diverges)
                        .then(|| (Members::of(class), Verdict::Diverges, None)),
                );
            } else {
                left.push(class);
            }
        }
        self.write_out(&wanted, found);
        left
    }

    fn decide_members(&self, split: &[Split<'_>], found: &mut Findings) {
        let pieces: Vec<Split<'_>> = (split.iter())
            .flat_map(|(members, state)| members.pieces(MEMBERS_A_PIECE).map(|piece| (piece, state.clone())))
            .collect();
        let (mut held, batch) = (0, self.batch());
        let fits_batch = |_: &Split<'_>, (next, _): &Split<'_>| {
            held = if held < batch { held + next.ranks.count as usize } else { 0 };
            held > 0
        };
        for pieces in pieces.chunk_by(fits_batch).take_while(|_| !self.is_cancelled()) {
            let prover = || self.runner.provers.lend();
            let members = self.each(pieces, prover, |prover, (piece, state), candidates| {
                for (members, term) in piece.pieces(1).zip(piece.terms(self.plan, self.space)) {
                    let member = Candidate { members, term, has_holes: false, state: state.clone() };
                    candidates.push(self.proved(prover, member));
                }
            });
            self.decide(members, found);
        }
    }

    fn batch(&self) -> usize {
        BATCH.min(self.memory.candidates(self.space))
    }

    fn most_matches(&self) -> usize {
        self.plan.request.most_matches().min(self.memory.matches())
    }

    /// After a cancellation the findings are not whole, and the schedule drops them.
    fn is_cancelled(&self) -> bool {
        self.runner.monitor.is_cancelled()
    }

    /// What `make` adds for each of `items`, in order, on all threads. Each has a `tool` to use.
    fn each<'i, I: Sync, T, O: Send>(
        &self,
        items: &'i [I],
        tool: impl Fn() -> T + Sync + Send,
        make: impl Fn(&mut T, &'i I, &mut Vec<O>) + Sync,
    ) -> Vec<O> {
        let part = |tool: &mut T, items: &'i [I]| {
            let (_shift, mut made) = (self.runner.clock.shift(), Vec::with_capacity(items.len()));
            items.iter().take_while(|_| !self.is_cancelled()).for_each(|item| make(tool, item, &mut made));
            made
        };
        let length = items.len().div_ceil(PARTS_A_THREAD * self.runner.threads()).max(1);
        let parts: Vec<_> =
            self.runner.pool.install(|| items.par_chunks(length).map_init(tool, part).collect());
        parts.into_iter().flatten().collect()
    }

    fn state_after_walk(&self, class: &Class) -> State {
        // The reference takes nothing on trust that it can find itself.
        let is_trusted = self.runner.options.backend != Backend::Reference;
        // A match is confirmed against each goal's own limits, and an output is taken from its run.
        let is_only_counted = self.plan.goals.is_empty() && !self.plan.request.distribution;
        match class.triage {
            // Only the walk knows these, so even the reference has to trust it.
            Triage::Wasteful => State::Decided(Verdict::Rejected),
            Triage::Rejected if self.plan.has_equations() => State::Decided(Verdict::Rejected),
            Triage::Waiting if self.depth.defers() => State::Decided(Verdict::Unknown),
            Triage::Halted if is_trusted && is_only_counted => State::Decided(findings::verdict(class)),
            Triage::Rejected | Triage::Starved if is_trusted => State::Decided(findings::verdict(class)),
            Triage::Halted | Triage::Rejected | Triage::Starved => State::Unconfirmed,
            Triage::Stopped if is_trusted => State::Open,
            Triage::Stopped | Triage::Survived | Triage::Waiting => State::Untried,
        }
    }

    fn class<'c>(&self, unsettled: &'c Unsettled) -> Candidate<'c> {
        Candidate {
            members: Members::of(unsettled),
            term: Unranker::of_class(self.space, &unsettled.sketch, 0).term(&self.plan.program),
            has_holes: unsettled.sketch.has_holes(),
            state: self.state_after_walk(&unsettled.class),
        }
    }

    /// A hole may hold bound variables, so no free variable can stand for it in a lambda term.
    fn needs_members(&self, Unsettled { class, sketch }: &Unsettled) -> bool {
        (self.plan.language().has_binders() || self.plan.has_only_s_terms())
            && !matches!(self.state_after_walk(class), State::Decided(_))
            && sketch.has_holes()
    }

    /// Proofs are far quicker than runs that never end, and no term that halts has one.
    fn proved<'c>(&self, prover: &mut Loan<'_, Prover>, mut candidate: Candidate<'c>) -> Candidate<'c> {
        if self.plan.proves_at(self.depth) && candidate.state.is_provable() {
            let Candidate { term, members, .. } = &candidate;
            candidate.state.take_evidence(self.proofs.quick(prover.get(), self.plan, term, members.ranks));
        }
        candidate
    }

    /// Counts the candidates that can be decided whole, and returns the members of the others.
    fn decide<'c>(&self, mut candidates: Vec<Candidate<'c>>, found: &mut Findings) -> Vec<Split<'c>> {
        found.was_refused |= candidates.iter().any(|it| it.state.is_refused());
        self.run(&mut candidates, found);
        let (settles, mut split) = (self.plan.settles_at(self.depth), Vec::new());
        candidates.retain(|it| {
            let members_state = match it.state {
                State::Untried | State::Unconfirmed => State::Untried,
                State::Open if settles && it.has_holes => State::Open,
                State::Open | State::Decided(_) | State::Proved(_) | State::Refused => return true,
            };
            split.push((it.members, members_state));
            false
        });
        if settles && !found.was_refused {
            self.settle(&mut candidates, found);
        }
        if !self.is_cancelled() {
            self.count(candidates, found);
        }
        split
    }

    /// Runs the candidates that have no verdict. Those whose run may have stopped at a hole still have none.
    fn run(&self, candidates: &mut [Candidate<'_>], found: &mut Findings) {
        let plan = self.plan;
        let undecided: Vec<_> =
            candidates.iter_mut().filter(|candidate| candidate.state.verdict().is_none()).collect();
        let questions: Vec<Term> =
            undecided.iter().flat_map(|it| plan.questions(&it.term)).map(Cow::into_owned).collect();
        let Some(each) = questions.len().checked_div(undecided.len()) else { return };
        let fuel = Some(plan.fuel_at(self.depth));
        let with_less_fuel = (fuel != self.runner.options.fuel).then(|| {
            let runner = self.runner.for_job(Options { fuel, ..self.runner.options.clone() });
            runner.expect("only the fuel differs from a runner that has started")
        });
        let report = with_less_fuel.as_ref().unwrap_or(self.runner).run_on(self.engines, &questions, |_| ());
        if self.is_cancelled() {
            return;
        }
        let all_on_gpu = !plan.has_equations() && report.stats.finished_on_gpu == report.stats.instances;
        found.met_memory_limit |= report.outcomes.iter().any(|outcome| outcome.status == Status::OutOfMemory);
        found.was_refused |= report.outcomes.iter().any(Outcome::is_refused);
        let outcomes = |nth: usize| &report.outcomes[nth * each..][..each];
        let mut verdicts: Vec<_> =
            undecided.iter().enumerate().map(|(nth, it)| plan.judge(outcomes(nth), it.has_holes)).collect();
        self.check_hole_memory(&undecided, &mut verdicts);
        for (nth, candidate) in undecided.iter().enumerate() {
            let ran = outcomes(nth);
            let (Some(verdict), ranks) = (verdicts[nth], candidate.members.ranks) else { continue };
            let steps = ran.iter().map(|outcome| outcome.steps.0).sum::<u64>();
            found.steps = found.steps.saturating_add(steps.saturating_mul(ranks.count));
            found.finished_on_gpu += if all_on_gpu { ranks.count } else { 0 };
            if let (true, Verdict::Halted(..), [outcome]) = (plan.request.distribution, verdict, ran) {
                let output = outcome.effects.as_ref().map_or(&[][..], |effects| &effects.output);
                let bits = serial::serialised(&candidate.term).map_or(0, |bits| bits.len() as u32 + 1);
                found.tally.outputs.count(output, bits, ranks.first);
            }
        }
        if plan.has_equations() {
            found.was_refused |= self.try_equations(&undecided, &mut verdicts).is_err();
        }
        for (candidate, verdict) in undecided.into_iter().zip(verdicts) {
            verdict.into_iter().for_each(|verdict| candidate.state.take_verdict(verdict));
        }
    }

    /// Takes the verdict from classes that have halted, if their members might meet the memory limit.
    fn check_hole_memory(&self, candidates: &[&mut Candidate<'_>], verdicts: &mut [Option<Verdict>]) {
        let (plan, backend) = (self.plan, self.runner.options.backend);
        let may_meet_limit = |verdict| match verdict {
            Some(Verdict::Halted(steps, _)) => plan.may_meet_memory_limit(steps, backend),
            _ => false,
        };
        let doubted: Vec<_> = candidates
            .iter()
            .zip(verdicts)
            .filter(|(it, verdict)| it.has_holes && may_meet_limit(**verdict))
            .collect();
        let fitting = self.each(
            &doubted,
            || (),
            |(), (class, _), fitting| {
                let member = class.members.terms(plan, self.space).next().expect("a class has a member");
                fitting.push(plan.has_room_for_holes(&class.term, &member, self.runner));
            },
        );
        for ((_, verdict), fits) in doubted.into_iter().zip(fitting) {
            *verdict = verdict.filter(|_| fits);
        }
    }

    /// Tries the equations on candidates that no run has rejected.
    fn try_equations(
        &self,
        candidates: &[&mut Candidate<'_>],
        verdicts: &mut [Option<Verdict>],
    ) -> Result<(), Refused> {
        let (plan, at_head) = (self.plan, Options { target: Target::Head, ..self.plan.options.clone() });
        let unrejected: Vec<_> = (candidates.iter().zip(verdicts))
            .filter(|(_, verdict)| matches!(verdict, Some(Verdict::Halted(..) | Verdict::Unknown)))
            .collect();
        // The runner's provers remember what holds for another target.
        let tools = || (Store::new(&plan.request.rules), Prover::default());
        let judged = self.each(&unrejected, tools, |(store, prover), (candidate, verdict), judged| {
            let judge = |it| plan.judge_equations(&candidate.term, it, (store, prover), self.depth, &at_head);
            judged.push(verdict.map_or(Ok(None), judge));
        });
        unrejected
            .into_iter()
            .zip(judged)
            .try_for_each(|((_, verdict), judged)| judged.map(|it| *verdict = it))
    }

    /// Gives the slow provers the candidates that are open, one at a time, since each may take seconds.
    fn settle(&self, candidates: &mut [Candidate<'_>], found: &mut Findings) {
        let Runner { pool, provers, clock, monitor, .. } = self.runner;
        let (open, started): (Vec<_>, _) =
            (candidates.iter_mut().filter(|it| it.state.is_open()).collect(), Instant::now());
        found.slow_terms += open.len();
        let settle = |candidate: &mut Candidate<'_>| {
            let (_shift, Candidate { term, members, .. }) = (clock.shift(), &*candidate);
            let evidence = self.proofs.slow(provers.lend().get(), self.plan, term, members.ranks, monitor);
            candidate.state.take_evidence(evidence);
        };
        pool.install(|| {
            open.into_par_iter().with_max_len(1).filter(|_| !self.is_cancelled()).for_each(settle)
        });
        // One at a time, each has the memory that the others held.
        found.was_refused |= candidates.iter_mut().filter(|it| it.state.is_refused()).any(|candidate| {
            provers.clear();
            candidate.state = State::Open;
            settle(candidate);
            candidate.state.is_refused()
        });
        found.slow_time += started.elapsed();
    }

    fn count(&self, candidates: Vec<Candidate<'_>>, found: &mut Findings) {
        let (plan, champions, mut wanted) = (self.plan, self.plan.request.champions(), Vec::new());
        for Candidate { members, state, .. } in candidates {
            let verdict = state.verdict().expect("those without a verdict have been split");
            let evidence = if let State::Proved(evidence) = state { Some(evidence) } else { None };
            let settled =
                if let Some(Evidence::Halts(settled)) = &evidence { Some(settled.clone()) } else { None };
            found.tally.count(members.ranks, verdict, champions);
            if plan.is_match(verdict) || plan.is_listed(verdict) {
                wanted.push((members, verdict, settled.clone()));
            }
            if let Some(settled) = settled {
                found.tally.measure(members.ranks.first, settled, champions);
            }
            if let Some(evidence) = evidence.filter(|_| self.proofs.keeps_proofs()) {
                found.proved.push(Proved { ranks: members.ranks, sketch: members.sketch(), evidence });
            }
        }
        if plan.request.list.is_none() {
            wanted.sort_unstable_by_key(|(members, ..)| members.ranks);
            let mut room = self.most_matches() as u64;
            wanted.retain_mut(|(Members { ranks, .. }, ..)| {
                ranks.count = ranks.count.min(room);
                room -= ranks.count;
                ranks.count > 0
            });
        }
        self.write_out(&wanted, found);
        found.tally.matches.sort_by_key(|entry| entry.rank);
        found.tally.matches.truncate(self.most_matches());
    }

    fn write_out(&self, wanted: &[(Members<'_>, Verdict, Option<Settled>)], found: &mut Findings) {
        let entries = self.each(
            wanted,
            || (),
            |(), &(members, verdict, ref settled), entries| {
                let (steps, size) = if let Verdict::Halted(steps, size) = verdict {
                    (steps, size)
                } else {
                    (Steps(0), Size(0))
                };
                let status = verdict.status().expect("no rejected term is wanted");
                let entry = |(rank, term)| {
                    let (term, settled) = (self.plan.spell(&term), settled.clone().map(Box::new));
                    (Entry { rank, term, status, steps, size, settled }, verdict)
                };
                entries.extend(members.ranks.iter().zip(members.terms(self.plan, self.space)).map(entry));
            },
        );
        for (entry, verdict) in entries {
            found.tally.matches.extend(self.plan.is_match(verdict).then(|| entry.clone()));
            found.tally.listed.extend(self.plan.is_listed(verdict).then_some(entry));
        }
    }
}
