//! Decides what the walk left: by proof, or by a full run through the tiers.
//!
//! A class runs once, with opaque variables for its open holes. Only if the run needs one of them
//! do its members run one by one.

use std::borrow::Cow;

use rayon::prelude::*;

use super::findings::{self, Findings, Unsettled};
use super::plan::Plan;
use super::request::Listed;
use super::tally::{Entry, Verdict};
use crate::batch::{Engines, Runner};
use crate::compile::space::{Ranks, Space};
use crate::machine::{Class, Sketch, Triage, Unranker, Walker};
use crate::options::{Backend, Steps};
use crate::outcome::{Outcome, Status};
use crate::prove::Prover;
use crate::term::{Size, Term, serial};

/// How many classes or members are held at once.
const BATCH: usize = 1 << 16;

/// How many members of a class one thread builds in a row.
const MEMBERS_A_PIECE: u64 = 256;

/// Into how many parts each thread's share of a list is cut, so that slow ones even out.
const PARTS_A_THREAD: usize = 16;

/// Consecutive members of a class.
#[derive(Clone, Copy)]
struct Members<'a> {
    sketch: &'a Sketch,
    /// How many of the sketch's ranks come before them.
    skipped: u64,
    ranks: Ranks,
}

/// A class or a member that awaits its verdict.
struct Candidate<'a> {
    members: Members<'a>,
    term: Term,
    has_holes: bool,
    /// What is known already.
    verdict: Option<Verdict>,
    /// Whether a proof could still change that.
    provable: bool,
}

pub(super) struct Judge<'a> {
    pub plan: &'a Plan,
    pub space: &'a Space<'a>,
    pub runner: &'a Runner,
    pub engines: Engines,
}

impl<'a> Members<'a> {
    fn of(Unsettled { class, sketch }: &'a Unsettled) -> Self {
        Self { sketch, skipped: 0, ranks: class.ranks }
    }

    fn pieces(self, most: u64) -> impl Iterator<Item = Self> {
        self.ranks.pieces(most).map(move |ranks| Self {
            skipped: self.skipped + (ranks.first.0 - self.ranks.first.0),
            ranks,
            ..self
        })
    }
}

/// Puts classes in order, and joins the parts of one that the edges of jobs have cut.
fn join(classes: &mut Vec<Unsettled>) {
    classes.par_sort_unstable_by_key(|unsettled| unsettled.class.ranks);
    classes.dedup_by(|next, Unsettled { class, sketch }| {
        let goes_on = next.class.ranks.first == class.ranks.end()
            && next.sketch.offset == sketch.offset + class.ranks.count
            && next.sketch.image == sketch.image;
        class.ranks.count += if goes_on { next.class.ranks.count } else { 0 };
        goes_on
    });
}

impl Judge<'_> {
    /// Counts the unsettled and the unwalked ranks of `found` in its tally.
    pub fn settle(&self, found: &mut Findings) {
        let (plan, mut classes) = (self.plan, std::mem::take(&mut found.unsettled));
        let walker = || Walker::new(&plan.program, self.space);
        classes.extend(self.each(&std::mem::take(&mut found.unwalked), walker, |walker, &ranks, classes| {
            walker.walk(ranks, |class, unranker, _| {
                classes.push(Unsettled { class, sketch: unranker.sketch() })
            });
        }));
        self.runner.pool.install(|| join(&mut classes));
        for classes in classes.chunks(BATCH).take_while(|_| !self.is_cancelled()) {
            let (open, whole): (Vec<_>, Vec<_>) = classes.iter().partition(|class| self.needs_members(class));
            let candidates = self.each(&whole, Prover::default, |prover, class, candidates| {
                candidates.push(self.proved(prover, self.class(class)));
            });
            let mut split = self.decide(candidates, found);
            split.extend(open.into_iter().map(Members::of));
            let pieces: Vec<Members<'_>> =
                split.iter().flat_map(|members| members.pieces(MEMBERS_A_PIECE)).collect();
            let mut held = 0;
            let fits_batch = |_: &Members<'_>, next: &Members<'_>| {
                held = if held < BATCH { held + next.ranks.count as usize } else { 0 };
                held > 0
            };
            for pieces in pieces.chunk_by(fits_batch).take_while(|_| !self.is_cancelled()) {
                let members = self.each(pieces, Prover::default, |prover, &piece, candidates| {
                    candidates.extend(piece.pieces(1).zip(self.terms(piece)).map(|(members, term)| {
                        self.proved(
                            prover,
                            Candidate { members, term, has_holes: false, verdict: None, provable: true },
                        )
                    }));
                });
                self.decide(members, found);
            }
        }
        for entries in [&mut found.tally.matches, &mut found.tally.listed] {
            entries.sort_by_key(|entry| entry.rank);
        }
        found.tally.matches.truncate(plan.request.most_matches());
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

    fn terms(&self, Members { sketch, skipped, ranks }: Members<'_>) -> impl Iterator<Item = Term> {
        Unranker::of_class(self.space, sketch, skipped).members(&self.plan.program).take(ranks.count as usize)
    }

    /// What the walk has settled of a class, and whether a proof could change that.
    fn known(&self, class: &Class) -> (Option<Verdict>, bool) {
        let settled = match class.triage {
            // A match is confirmed against each goal's own limits, and an output is taken from its run.
            Triage::Halted => self.plan.goals.is_empty() && !self.plan.request.distribution,
            Triage::Stopped | Triage::Rejected | Triage::Starved => true,
            Triage::Survived => false,
        };
        // The reference takes nothing on trust that the walk has found.
        let is_trusted = self.runner.options.backend != Backend::Reference;
        let provable = matches!(class.triage, Triage::Stopped | Triage::Survived);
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
        }
    }

    /// A hole may hold bound variables, so no free variable can stand for it in a lambda term.
    fn needs_members(&self, Unsettled { class, sketch }: &Unsettled) -> bool {
        let (verdict, provable) = self.known(class);
        self.plan.language().has_binders() && (provable || verdict.is_none()) && sketch.has_holes()
    }

    /// Proofs are far quicker than runs that never end, and no term that halts has one.
    fn proved<'c>(&self, prover: &mut Prover, mut candidate: Candidate<'c>) -> Candidate<'c> {
        let plan = self.plan;
        let mut diverges = |term: &Term| prover.diverges(term, &plan.options);
        if plan.request.prove
            && candidate.provable
            && plan.questions(&candidate.term).any(|term| diverges(&term))
        {
            candidate.verdict = Some(Verdict::Diverges);
        }
        candidate
    }

    /// Counts the candidates that can be decided whole, and returns the members of the others.
    fn decide<'c>(&self, candidates: Vec<Candidate<'c>>, found: &mut Findings) -> Vec<Members<'c>> {
        let plan = self.plan;
        let mut split = Vec::new();
        let undecided = candidates.iter().filter(|candidate| candidate.verdict.is_none());
        let questions: Vec<Term> =
            undecided.flat_map(|it| plan.questions(&it.term)).map(Cow::into_owned).collect();
        let report = self.runner.run_on(self.engines, &questions, |_| ());
        if self.is_cancelled() {
            return split;
        }
        let all_on_gpu = report.stats.finished_on_gpu == report.stats.instances;
        found.met_memory_limit |= report.outcomes.iter().any(|outcome| outcome.status == Status::OutOfMemory);

        let mut outcomes = report.outcomes.chunks(plan.goals.len().max(1));
        let mut wanted = Vec::new();
        for candidate in candidates {
            let (ran, ranks) =
                (candidate.verdict.is_none().then(|| outcomes.next()).flatten(), candidate.members.ranks);
            let Some(verdict) = candidate.verdict.or_else(|| plan.judge(ran?, candidate.has_holes)) else {
                split.push(candidate.members);
                continue;
            };
            let steps = ran.unwrap_or_default().iter().map(|outcome| outcome.steps.0).sum::<u64>();
            found.steps = found.steps.saturating_add(steps.saturating_mul(ranks.count));
            found.finished_on_gpu += if ran.is_some() && all_on_gpu { ranks.count } else { 0 };
            found.tally.count(ranks, verdict, plan.request.champions());
            if let (true, Verdict::Halted(..), Some([outcome])) = (plan.request.distribution, verdict, ran) {
                let output = outcome.effects.as_ref().map_or(&[][..], |effects| &effects.output);
                let bits = serial::serialised(&candidate.term).map_or(0, |bits| bits.len() as u32 + 1);
                found.tally.outputs.count(output, bits, ranks.first);
            }
            if plan.is_match(verdict) || plan.is_listed(verdict) {
                wanted.push((candidate.members, verdict));
            }
        }
        if plan.request.list.is_none() {
            wanted.sort_unstable_by_key(|(members, _)| members.ranks);
            let mut room = plan.request.most_matches() as u64;
            wanted.retain_mut(|(Members { ranks, .. }, _)| {
                ranks.count = ranks.count.min(room);
                room -= ranks.count;
                ranks.count > 0
            });
        }
        self.write_out(&wanted, found);
        split
    }

    fn write_out(&self, wanted: &[(Members<'_>, Verdict)], found: &mut Findings) {
        let entries = self.each(
            wanted,
            || (),
            |(), &(members, verdict), entries| {
                let (steps, size) = if let Verdict::Halted(steps, size) = verdict {
                    (steps, size)
                } else {
                    (Steps(0), Size(0))
                };
                let entry =
                    |(rank, term)| (Entry { rank, term: self.plan.spell(&term), steps, size }, verdict);
                entries.extend(members.ranks.iter().zip(self.terms(members)).map(entry));
            },
        );
        for (entry, verdict) in entries {
            found.tally.matches.extend(self.plan.is_match(verdict).then(|| entry.clone()));
            found.tally.listed.extend(self.plan.is_listed(verdict).then_some(entry));
        }
    }
}

impl Plan {
    /// The terms whose runs decide `candidate`.
    fn questions<'t>(&self, candidate: &'t Term) -> impl Iterator<Item = Cow<'t, Term>> {
        let itself = self.goals.is_empty().then_some(Cow::Borrowed(candidate));
        itself.into_iter().chain(self.goals.iter().map(|goal| Cow::Owned(goal.ask(candidate))))
    }

    /// `None` if a run may have stopped at a hole.
    fn judge(&self, outcomes: &[Outcome], has_holes: bool) -> Option<Verdict> {
        let unsure = |outcome: &Outcome| has_holes && outcome.status == Status::TooLarge;
        let wrong = |(outcome, goal): (&Outcome, &super::goal::Goal)| match outcome.status {
            Status::Halted => outcome.result.as_ref() != Some(&goal.answer),
            status => status == Status::TooLarge && !has_holes,
        };
        if outcomes.iter().zip(&self.goals).any(wrong) {
            return Some(Verdict::Rejected);
        }
        let steps = Steps(outcomes.iter().map(|outcome| outcome.steps.0).sum());
        let size: Option<u64> = outcomes.iter().map(|outcome| Some(outcome.size?.0)).sum();
        (!outcomes.iter().any(unsure))
            .then(|| size.map_or(Verdict::Unknown, |size| Verdict::Halted(steps, Size(size))))
    }

    fn is_match(&self, verdict: Verdict) -> bool {
        !self.goals.is_empty() && matches!(verdict, Verdict::Halted(..))
    }

    fn is_listed(&self, verdict: Verdict) -> bool {
        matches!(
            (self.request.list, verdict),
            (Some(Listed::Halted), Verdict::Halted(..))
                | (Some(Listed::Diverges), Verdict::Diverges)
                | (Some(Listed::Unknown), Verdict::Unknown)
        )
    }
}
