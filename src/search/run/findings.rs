//! The first pass over some ranks: a short walk of every class, on the CPU or the device.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::proofs::Proved;
use super::recognition;
use crate::compile::space::{CLASS_WORK, Ranks, Space, pieces};
use crate::machine::{Class, Triage, Unranker, Walker};
use crate::runtime::Runner;
use crate::search::plan::Plan;
use crate::search::plan::members::Unsettled;
use crate::search::request::Listed;
use crate::search::tally::{Tally, Verdict};
use crate::system::lock::lock;

/// How many pieces each thread gets, so that slow ones even out.
const PIECES_A_THREAD: u64 = 64;

/// After `CLASSES_A_PIECE` classes, the rest of a piece is cut into `PARTS_A_PIECE` parts.
const CLASSES_A_PIECE: u32 = 1 << 14;
const PARTS_A_PIECE: u64 = 8;

/// What a walk does with the classes that survive it.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Sorting {
    /// Whether the walk counts the classes that the automaton of S terms proves to diverge.
    pub recognises: bool,
    /// Whether the walk counts the classes that can wait as unknown.
    pub defers: bool,
    /// About how many other classes the walk holds before it postpones the rest of its ranks.
    pub most_held: usize,
}

#[derive(Debug, Default)]
pub(in crate::search) struct Findings {
    pub tally: Tally,
    /// The steps of all terms together.
    pub steps: u64,
    /// What walking its classes has cost, in a goal search.
    pub work: u64,
    /// Classes that need more: a longer run, a proof, or their terms written out.
    pub unsettled: Vec<Unsettled>,
    /// Ranks of which the host must decide every class itself, taking no count from their walk.
    pub unwalked: Vec<Ranks>,
    /// Ranks that were left because too many classes were held.
    pub postponed: Vec<Ranks>,
    /// The terms that a device has decided.
    pub finished_on_gpu: u64,
    /// Whether a run met the memory limit, which the reference measures in its own way.
    pub met_memory_limit: bool,
    /// Whether the system refused memory to a run or a prover, so that the tally is not true.
    pub was_refused: bool,
    /// What was decided by proof, in rank order, if proofs are kept.
    pub proved: Vec<Proved>,
    /// How many terms went to the slow provers, and how long that took.
    pub slow_terms: usize,
    pub slow_time: Duration,
}

impl Plan {
    /// Whether a class with this triage needs nothing but counting.
    #[inline]
    pub(super) fn is_settled_by(&self, triage: Triage, sorting: Sorting) -> bool {
        match triage {
            Triage::Halted => self.goals.is_empty() && !self.request.lists(Listed::Halted),
            Triage::Stopped => !self.request.prove && !self.request.lists(Listed::Unknown),
            Triage::Starved => !self.request.lists(Listed::Unknown),
            Triage::Rejected | Triage::Wasteful => true,
            Triage::Waiting => sorting.defers,
            Triage::Survived => false,
        }
    }
}

/// What the walk alone says of `class`.
#[inline]
pub(crate) fn verdict(class: &Class) -> Verdict {
    match class.triage {
        Triage::Halted => Verdict::Halted(class.steps, class.size),
        Triage::Rejected | Triage::Wasteful => Verdict::Rejected,
        Triage::Stopped | Triage::Survived | Triage::Starved | Triage::Waiting => Verdict::Unknown,
    }
}

/// A class is charged at its first rank, so that the sum does not depend on where chunks end.
#[inline]
pub(crate) fn work(class: &Class, unranker: &Unranker<'_>) -> u64 {
    if unranker.is_at_start() { CLASS_WORK + class.steps.0 } else { 0 }
}

/// One walk on the threads of a pool.
struct CpuWalk<'a> {
    plan: &'a Plan,
    space: &'a Space<'a>,
    runner: &'a Runner,
    sorting: Sorting,
    /// How many unsettled classes it has kept.
    held: AtomicUsize,
    idle: Mutex<Vec<Walker<'a>>>,
}

impl CpuWalk<'_> {
    fn all(&self, pieces: Vec<Ranks>) -> Findings {
        let found = pieces.into_par_iter().with_max_len(2).map(|piece| self.piece(piece));
        found.reduce(Findings::default, |sum, more| sum.with(more, self.plan.request.champions()))
    }

    /// Classes are spread very unevenly, so a piece that has many is cut again.
    fn piece(&self, ranks: Ranks) -> Findings {
        if self.runner.monitor.is_cancelled() {
            return Findings::default();
        } else if self.held.load(Ordering::Relaxed) >= self.sorting.most_held {
            return Findings { postponed: vec![ranks], ..Findings::default() };
        }
        let (found, rest) = self.first_classes(ranks);
        match rest.count {
            0 => found,
            _ => {
                found.with(self.all(pieces(&[rest], PARTS_A_PIECE, u64::MAX)), self.plan.request.champions())
            }
        }
    }

    fn first_classes(&self, ranks: Ranks) -> (Findings, Ranks) {
        let Self { plan, space, sorting, .. } = *self;
        let (_shift, champions) = (self.runner.clock.shift(), plan.request.champions());
        let (mut found, mut classes) = (Findings::default(), 0);
        let idle = lock(&self.idle).pop();
        let mut walker = idle.unwrap_or_else(|| Walker::new(&plan.program, space));
        let rest = walker.walk_until(
            ranks,
            #[inline(always)]
            |class, unranker, output| {
                found.work += work(&class, unranker);
                classes += 1;
                if plan.is_settled_by(class.triage, sorting) {
                    found.tally.count(class.ranks, verdict(&class), champions);
                    if space.distribution && class.triage == Triage::Halted {
                        found.tally.outputs.count(output, unranker.serialised_bits(), class.ranks.first);
                    }
                    found.steps = found.steps.saturating_add(class.steps.0.saturating_mul(class.ranks.count));
                } else if sorting.recognises && recognition::is_endless(unranker.image()) {
                    found.tally.count(class.ranks, Verdict::Diverges, champions);
                } else {
                    found.unsettled.push(Unsettled { class, sketch: unranker.sketch() });
                    if self.held.fetch_add(1, Ordering::Relaxed) >= sorting.most_held {
                        return ControlFlow::Break(());
                    }
                }
                if classes < CLASSES_A_PIECE { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        lock(&self.idle).push(walker);
        (found, rest)
    }
}

impl Findings {
    pub fn on_cpu(
        plan: &Plan,
        space: &Space<'_>,
        ranks: &[Ranks],
        runner: &Runner,
        sorting: Sorting,
    ) -> Self {
        let walking =
            CpuWalk { plan, space, runner, sorting, held: AtomicUsize::new(0), idle: Mutex::default() };
        runner
            .pool
            .install(|| walking.all(pieces(ranks, PIECES_A_THREAD * runner.threads() as u64, u64::MAX)))
    }

    pub fn with(mut self, mut more: Self, champions: usize) -> Self {
        self.tally.add(more.tally, champions);
        self.steps = self.steps.saturating_add(more.steps);
        self.unsettled.append(&mut more.unsettled);
        self.unwalked.append(&mut more.unwalked);
        self.postponed.append(&mut more.postponed);
        self.work += more.work;
        self.proved.append(&mut more.proved);
        self.slow_terms += more.slow_terms;
        self.slow_time += more.slow_time;
        self.finished_on_gpu += more.finished_on_gpu;
        self.met_memory_limit |= more.met_memory_limit;
        self.was_refused |= more.was_refused;
        self
    }
}
