//! Decides what the walk left: by proof, or by a full run through the tiers.
//!
//! A class runs once, with opaque variables for its open holes. Only if the run needs one of them
//! do its members run one by one.

use rayon::prelude::*;

use super::findings::{self, Findings};
use super::job::Listed;
use super::plan::Plan;
use super::tally::{Entry, Fate};
use crate::batch::{Runner, Stats};
use crate::compile::space::{Ranks, Space};
use crate::machine::{Class, Ending, Unranker, Walker};
use crate::options::{Backend, Steps};
use crate::outcome::{Outcome, Status};
use crate::prove::Prover;
use crate::term::{Language, Size, Term, serial};

/// How many classes or members are held at once.
const BATCH: usize = 1 << 16;

/// A class or a member that awaits its verdict.
struct Candidate {
    ranks: Ranks,
    term: Term,
    has_holes: bool,
    /// What is known already.
    fate: Option<Fate>,
    /// Whether a proof could still change that.
    provable: bool,
}

pub(super) struct Judge<'a> {
    pub plan: &'a Plan,
    pub space: &'a Space<'a>,
    pub runner: &'a Runner,
    pub stats: &'a mut Stats,
}

/// The terms of `ranks`, in order.
pub(super) fn members(walker: &mut Walker<'_>, plan: &Plan, ranks: Ranks) -> Vec<Term> {
    let mut terms = Vec::new();
    walker.walk(ranks, |class, unranker, _| {
        terms.extend(unranker.clone().members(&plan.program).take(class.ranks.count as usize))
    });
    terms
}

impl Judge<'_> {
    /// Counts the unsettled ranks of `found` in its tally.
    pub fn settle(&mut self, found: &mut Findings) {
        for unsettled in std::mem::take(&mut found.unsettled).chunks(BATCH) {
            let (plan, independent) = (self.plan, self.runner.options.backend == Backend::Reference);
            let classes = self.walk(unsettled, |walker, ranks| {
                let mut classes = Vec::new();
                walker.walk(ranks, |class, unranker, _| {
                    classes.push(Candidate::class(plan, &class, unranker, independent))
                });
                classes
            });
            let split = self.decide(classes, found);
            let pieces: Vec<Ranks> = split.iter().flat_map(|ranks| ranks.pieces(256)).collect();
            for pieces in pieces.chunks(BATCH / 256) {
                let members = self.walk(pieces, |walker, ranks| {
                    let member = |(first, term)| Candidate {
                        ranks: Ranks { first, count: 1 },
                        term,
                        has_holes: false,
                        fate: None,
                        provable: true,
                    };
                    ranks.iter().zip(members(walker, plan, ranks)).map(member).collect()
                });
                self.decide(members, found);
            }
        }
        for entries in [&mut found.tally.matches, &mut found.tally.listed] {
            entries.sort_by_key(|entry| entry.rank);
        }
        found.tally.matches.truncate(self.plan.job.most_matches());
    }

    fn walk<T: Send>(
        &self,
        ranks: &[Ranks],
        each: impl Fn(&mut Walker<'_>, Ranks) -> Vec<T> + Sync,
    ) -> Vec<T> {
        let walker = || Walker::new(&self.plan.program, self.space);
        self.runner.pool.install(|| {
            ranks
                .par_iter()
                .with_min_len(16)
                .map_init(walker, |walker, &ranks| each(walker, ranks))
                .flatten_iter()
                .collect()
        })
    }

    /// Counts the candidates that can be decided whole, and returns the ranks of the others.
    fn decide(&mut self, mut candidates: Vec<Candidate>, found: &mut Findings) -> Vec<Ranks> {
        let plan = self.plan;
        // A hole may hold bound variables, so no free variable can stand for it in a lambda term.
        let needs_members = |candidate: &mut Candidate| {
            plan.job.language() == Language::Lambda
                && candidate.has_holes
                && (candidate.provable || candidate.fate.is_none())
        };
        let mut split: Vec<Ranks> =
            candidates.extract_if(.., needs_members).map(|candidate| candidate.ranks).collect();
        if plan.job.prove {
            // Proofs are far quicker than runs that never end, and no term that halts has one.
            let prove = |prover: &mut Prover, candidate: &mut Candidate| {
                if candidate.provable
                    && plan.questions(&candidate.term).iter().any(|term| prover.diverges(term, &plan.options))
                {
                    candidate.fate = Some(Fate::Diverges);
                }
            };
            self.runner.pool.install(|| candidates.par_iter_mut().for_each_init(Prover::default, prove));
        }
        let undecided = candidates.iter().filter(|candidate| candidate.fate.is_none());
        let questions: Vec<Term> = undecided.flat_map(|candidate| plan.questions(&candidate.term)).collect();
        let report = self.runner.run(&questions);
        let all_on_gpu = report.stats.finished_on_gpu == report.stats.instances;
        self.stats.add_engine_work(&report.stats);
        found.met_memory_limit |= report.outcomes.iter().any(|outcome| outcome.status == Status::OutOfMemory);

        let mut outcomes = report.outcomes.chunks(plan.goals.len().max(1));
        let mut wanted = Vec::new();
        for candidate in candidates {
            let ran = candidate.fate.is_none().then(|| outcomes.next()).flatten();
            let Some(fate) = candidate.fate.or_else(|| plan.judge(ran?, candidate.has_holes)) else {
                split.push(candidate.ranks);
                continue;
            };
            let steps = ran.unwrap_or_default().iter().map(|outcome| outcome.steps.0).sum::<u64>();
            found.steps = found.steps.saturating_add(steps.saturating_mul(candidate.ranks.count));
            self.stats.finished_on_gpu += if ran.is_some() && all_on_gpu { candidate.ranks.count } else { 0 };
            found.tally.count(candidate.ranks, fate, plan.job.champions());
            if let (true, Fate::Halted(..), Some([outcome])) = (plan.job.distribution, fate, ran) {
                let output = outcome.effects.as_ref().map_or(&[][..], |effects| &effects.output);
                let bits = serial::serialised(&candidate.term).map_or(0, |bits| bits.len() as u32 + 1);
                found.tally.outputs.count(output, bits, candidate.ranks.first);
            }
            if plan.is_match(fate) || plan.is_listed(fate) {
                wanted.push((candidate.ranks, fate));
            }
        }
        if plan.job.list.is_none() {
            wanted.sort_unstable_by_key(|&(ranks, _)| ranks);
            let mut room = plan.job.most_matches() as u64;
            wanted.retain_mut(|(ranks, _)| {
                ranks.count = ranks.count.min(room);
                room -= ranks.count;
                ranks.count > 0
            });
        }
        self.write_out(&wanted, found);
        split
    }

    fn write_out(&self, wanted: &[(Ranks, Fate)], found: &mut Findings) {
        let ranks: Vec<Ranks> = wanted.iter().map(|&(ranks, _)| ranks).collect();
        let terms = self.walk(&ranks, |walker, ranks| {
            members(walker, self.plan, ranks).iter().map(|term| self.plan.spell(term)).collect()
        });
        let fates = wanted.iter().flat_map(|&(ranks, fate)| ranks.iter().map(move |rank| (rank, fate)));
        for ((rank, fate), term) in fates.zip(terms) {
            let (steps, size) = if let Fate::Halted(steps, size) = fate { (steps.0, size.0) } else { (0, 0) };
            let entry = Entry { rank, term, steps, size };
            found.tally.matches.extend(self.plan.is_match(fate).then(|| entry.clone()));
            found.tally.listed.extend(self.plan.is_listed(fate).then_some(entry));
        }
    }
}

impl Candidate {
    /// With `independent`, nothing that the walk found is taken on trust.
    fn class(plan: &Plan, class: &Class, unranker: &Unranker<'_>, independent: bool) -> Self {
        let settled = match class.ending {
            // A match is confirmed against each goal's own limits, and an output is taken from its run.
            Ending::Halted => plan.goals.is_empty() && !plan.job.distribution,
            Ending::Stopped | Ending::Rejected | Ending::Starved => true,
            Ending::Survived => false,
        };
        Self {
            ranks: class.ranks,
            term: unranker.term(&plan.program),
            has_holes: unranker.has_holes(),
            fate: (settled && !independent).then(|| findings::fate(class)),
            provable: matches!(class.ending, Ending::Stopped | Ending::Survived),
        }
    }
}

impl Plan {
    /// The terms whose runs decide `candidate`.
    fn questions(&self, candidate: &Term) -> Vec<Term> {
        if self.goals.is_empty() {
            vec![candidate.clone()]
        } else {
            self.goals.iter().map(|goal| goal.ask(candidate)).collect()
        }
    }

    /// `None` if a run may have stopped at a hole.
    fn judge(&self, outcomes: &[Outcome], has_holes: bool) -> Option<Fate> {
        let unsure = |outcome: &Outcome| has_holes && outcome.status == Status::TooLarge;
        let wrong = |(outcome, goal): (&Outcome, &super::goal::Goal)| match outcome.status {
            Status::Halted => outcome.result.as_ref() != Some(&goal.answer),
            status => status == Status::TooLarge && !has_holes,
        };
        if outcomes.iter().zip(&self.goals).any(wrong) {
            return Some(Fate::Rejected);
        }
        let steps = Steps(outcomes.iter().map(|outcome| outcome.steps.0).sum());
        let size: Option<u64> = outcomes.iter().map(|outcome| Some(outcome.size?.0)).sum();
        (!outcomes.iter().any(unsure))
            .then(|| size.map_or(Fate::Unknown, |size| Fate::Halted(steps, Size(size))))
    }

    fn is_match(&self, fate: Fate) -> bool {
        !self.goals.is_empty() && matches!(fate, Fate::Halted(..))
    }

    fn is_listed(&self, fate: Fate) -> bool {
        matches!(
            (self.job.list, fate),
            (Some(Listed::Halted), Fate::Halted(..))
                | (Some(Listed::Diverges), Fate::Diverges)
                | (Some(Listed::Unknown), Fate::Unknown)
        )
    }
}
