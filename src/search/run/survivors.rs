//! Decides what the walk left: by a quick proof, by a full run through the tiers, or by a slow proof.
//!
//! A class runs once, with opaque variables for its open holes. Only if the run needs one of them
//! do its members run one by one, or if they may not fit in memory. The slow provers see only members.

use std::borrow::Cow;
use std::time::Instant;

use rayon::prelude::*;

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
use crate::term::{Size, Term, serial};

/// How many classes or members are held at once, if there is room.
const BATCH: usize = 1 << 16;

/// Into how many parts each thread's share of a list is cut, so that slow ones even out.
const PARTS_A_THREAD: usize = 16;

/// A class or a member that awaits its verdict.
struct Candidate<'a> {
    members: Members<'a>,
    term: Term,
    has_holes: bool,
    /// What is known already.
    verdict: Option<Verdict>,
    /// Whether a proof could still change that.
    provable: bool,
    /// What a proof has found, if one has.
    evidence: Option<Evidence>,
}

/// Members that must be looked at one by one, with the verdict of their class's run if it holds for them.
type Split<'a> = (Members<'a>, Option<Verdict>);

#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub plan: &'a Plan,
    pub space: &'a Space<'a>,
    pub runner: &'a Runner,
    pub engines: Engines,
    pub proofs: ProofSource<'a>,
    /// It tries the classes before the CPU does.
    pub device: Option<&'a DeviceProver<'a>>,
    pub depth: Depth,
    pub memory: MemoryBudget,
}

impl Candidate<'_> {
    fn take_evidence(&mut self, evidence: Option<Evidence>) {
        self.verdict = evidence.as_ref().map(Evidence::verdict).or(self.verdict);
        self.evidence = evidence;
    }

    /// Whether it has met a limit, and has no proof.
    fn is_open(&self) -> bool {
        self.provable && self.verdict == Some(Verdict::Unknown)
    }

    fn settled(&self) -> Option<Settled> {
        if let Some(Evidence::Halts(settled)) = &self.evidence { Some(settled.clone()) } else { None }
    }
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
        for entries in [&mut found.tally.matches, &mut found.tally.listed] {
            entries.sort_by_key(|entry| entry.rank);
        }
        found.tally.matches.truncate(self.most_matches());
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
            split.extend(open.into_iter().map(|class| (Members::of(class), None)));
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
                let Candidate { term, provable, .. } = self.class(class);
                terms.push(device.listing.term(&term).filter(|_| provable));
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
            .flat_map(|&(members, verdict)| {
                members.pieces(MEMBERS_A_PIECE).map(move |piece| (piece, verdict))
            })
            .collect();
        let (mut held, batch) = (0, self.batch());
        let fits_batch = |_: &Split<'_>, (next, _): &Split<'_>| {
            held = if held < batch { held + next.ranks.count as usize } else { 0 };
            held > 0
        };
        for pieces in pieces.chunk_by(fits_batch).take_while(|_| !self.is_cancelled()) {
            let prover = || self.runner.provers.lend();
            let members = self.each(pieces, prover, |prover, &(piece, verdict), candidates| {
                candidates.extend(piece.pieces(1).zip(piece.terms(self.plan, self.space)).map(
                    |(members, term)| {
                        let member = Candidate {
                            members,
                            term,
                            has_holes: false,
                            verdict,
                            provable: true,
                            evidence: None,
                        };
                        self.proved(prover, member)
                    },
                ));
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

    /// If so, what it has found is not whole, and the schedule drops it.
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

    /// What the walk has settled of a class, and whether a proof could change that.
    fn known(&self, class: &Class) -> (Option<Verdict>, bool) {
        let settled = match class.triage {
            // Only the walk knows these, so even the reference has to trust it.
            Triage::Wasteful => return (Some(Verdict::Rejected), false),
            Triage::Rejected if self.plan.has_equations() => return (Some(Verdict::Rejected), false),
            Triage::Waiting if self.depth.defers() => return (Some(Verdict::Unknown), false),
            // A match is confirmed against each goal's own limits, and an output is taken from its run.
            Triage::Halted => self.plan.goals.is_empty() && !self.plan.request.distribution,
            Triage::Stopped | Triage::Rejected | Triage::Starved => true,
            Triage::Survived | Triage::Waiting => false,
        };
        // The reference takes nothing on trust that the walk has found.
        let is_trusted = self.runner.options.backend != Backend::Reference;
        let provable = matches!(class.triage, Triage::Stopped | Triage::Survived | Triage::Waiting);
        ((settled && is_trusted).then(|| findings::verdict(class)), provable)
    }

    fn class<'c>(&self, unsettled: &'c Unsettled) -> Candidate<'c> {
        let (verdict, provable) = self.known(&unsettled.class);
        let term = Unranker::of_class(self.space, &unsettled.sketch, 0).term(&self.plan.program);
        Candidate {
            members: Members::of(unsettled),
            term,
            has_holes: unsettled.sketch.has_holes(),
            verdict,
            provable,
            evidence: None,
        }
    }

    /// A hole may hold bound variables, so no free variable can stand for it in a lambda term.
    fn needs_members(&self, Unsettled { class, sketch }: &Unsettled) -> bool {
        let (verdict, provable) = self.known(class);
        (self.plan.language().has_binders() || self.plan.has_only_s_terms())
            && (provable || verdict.is_none())
            && sketch.has_holes()
    }

    /// Proofs are far quicker than runs that never end, and no term that halts has one.
    fn proved<'c>(&self, prover: &mut Loan<'_, Prover>, mut candidate: Candidate<'c>) -> Candidate<'c> {
        if self.plan.proves_at(self.depth) && candidate.provable {
            let Candidate { term, members, .. } = &candidate;
            candidate.take_evidence(self.proofs.quick(prover.get(), self.plan, term, members.ranks));
        }
        candidate
    }

    /// Counts the candidates that can be decided whole, and returns the members of the others.
    fn decide<'c>(&self, mut candidates: Vec<Candidate<'c>>, found: &mut Findings) -> Vec<Split<'c>> {
        self.run(&mut candidates, found);
        let (settles, mut split) = (self.plan.settles_at(self.depth), Vec::new());
        candidates.retain(|it| {
            let is_whole = it.verdict.is_some() && !(settles && it.has_holes && it.is_open());
            split.extend((!is_whole).then_some((it.members, it.verdict)));
            is_whole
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
        let mut undecided: Vec<_> =
            candidates.iter_mut().filter(|candidate| candidate.verdict.is_none()).collect();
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
        for (nth, candidate) in undecided.iter_mut().enumerate() {
            candidate.verdict = plan.judge(outcomes(nth), candidate.has_holes);
        }
        self.doubt_holes(&mut undecided);
        for (nth, candidate) in undecided.iter_mut().enumerate() {
            let ran = outcomes(nth);
            let (Some(verdict), ranks) = (candidate.verdict, candidate.members.ranks) else { continue };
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
            undecided.retain(|it| matches!(it.verdict, Some(Verdict::Halted(..) | Verdict::Unknown)));
            self.convert(undecided);
        }
    }

    /// Takes the verdict from classes that have halted, if their members might meet the memory limit.
    fn doubt_holes(&self, candidates: &mut [&mut Candidate<'_>]) {
        let (plan, backend) = (self.plan, self.runner.options.backend);
        let may_meet_limit = |verdict| matches!(verdict, Some(Verdict::Halted(steps, _)) if plan.may_meet_memory_limit(steps, backend));
        let doubted: Vec<_> =
            candidates.iter_mut().filter(|it| it.has_holes && may_meet_limit(it.verdict)).collect();
        let fitting = self.each(
            &doubted,
            || (),
            |(), class, fitting| {
                let member = class.members.terms(plan, self.space).next().expect("a class has a member");
                fitting.push(plan.has_room_for_holes(&class.term, &member, self.runner));
            },
        );
        for (class, fits) in doubted.into_iter().zip(fitting) {
            class.verdict = class.verdict.filter(|_| fits);
        }
    }

    /// Tries the equations on candidates that no run has rejected.
    fn convert(&self, candidates: Vec<&mut Candidate<'_>>) {
        let (plan, at_head) = (self.plan, Options { target: Target::Head, ..self.plan.options.clone() });
        // The runner's provers remember what holds for another target.
        let tools = || (Store::new(&plan.request.rules), Prover::default());
        let verdicts =
            self.each(&candidates, tools, |(store, prover), Candidate { term, verdict, .. }, verdicts| {
                verdicts
                    .push(verdict.and_then(|it| {
                        plan.judge_equations(term, it, (store, prover), self.depth, &at_head)
                    }));
            });
        candidates.into_iter().zip(verdicts).for_each(|(candidate, verdict)| candidate.verdict = verdict);
    }

    /// Gives the slow provers the candidates that are open, one at a time, since each may take seconds.
    fn settle(&self, candidates: &mut [Candidate<'_>], found: &mut Findings) {
        let Runner { pool, provers, clock, monitor, .. } = self.runner;
        let (open, started): (Vec<_>, _) =
            (candidates.iter_mut().filter(|it| it.is_open()).collect(), Instant::now());
        found.slow_terms += open.len();
        pool.install(|| {
            open.into_par_iter().with_max_len(1).filter(|_| !self.is_cancelled()).for_each(|candidate| {
                let (_shift, Candidate { term, members, .. }) = (clock.shift(), &*candidate);
                let evidence =
                    self.proofs.slow(provers.lend().get(), self.plan, term, members.ranks, monitor);
                candidate.take_evidence(evidence);
            })
        });
        found.slow_time += started.elapsed();
    }

    fn count(&self, candidates: Vec<Candidate<'_>>, found: &mut Findings) {
        let (plan, champions, mut wanted) = (self.plan, self.plan.request.champions(), Vec::new());
        for candidate in candidates {
            let (members, settled) = (candidate.members, candidate.settled());
            let verdict = candidate.verdict.expect("those without a verdict have been split");
            found.tally.count(members.ranks, verdict, champions);
            if plan.is_match(verdict) || plan.is_listed(verdict) {
                wanted.push((members, verdict, settled.clone()));
            }
            if let Some(settled) = settled {
                found.tally.measure(members.ranks.first, settled, champions);
            }
            if let Some(evidence) = candidate.evidence.filter(|_| self.proofs.keeps_proofs()) {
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
        if found.tally.matches.len() > self.most_matches() {
            found.tally.matches.sort_by_key(|entry| entry.rank);
            found.tally.matches.truncate(self.most_matches());
        }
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
