//! One chunk of a search on its way to a tally: walked, settled, and checked by a second engine.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::certificates::ProvedTerms;
use super::device::walk_setup;
use super::device_proofs::DeviceProver;
use super::findings::{Findings, Sorting};
use super::proofs::ProofSource;
use super::survivors::Judge;
use crate::compile::space::{Ranks, Space};
use crate::gpu::layout::saturated;
use crate::model::options::Backend;
use crate::prove::Order;
use crate::runtime::Runner;
use crate::runtime::batch::Engines;
use crate::runtime::devices::{Client, RangeSetup, Walk, Walked};
use crate::search::plan::Plan;
use crate::search::plan::effort::Depth;
use crate::search::plan::memory::MemoryBudget;
use crate::search::tally::Tally;

/// The reference walks only to learn the order of the terms, so many at a time.
const REFERENCE_PIECE: u64 = 16;

#[derive(Clone, Debug)]
pub(in crate::search) struct Chunk {
    pub ranks: Vec<Ranks>,
    /// The least steps and size of a champion, by the chunks that have been counted.
    pub bars: [u64; 2],
}

impl Chunk {
    pub fn count(&self) -> u64 {
        Ranks::total(&self.ranks)
    }
}

/// What a chunk, or several in a row, came to.
#[derive(Default)]
pub(in crate::search) struct Checked {
    pub found: Findings,
    pub is_contradicted: bool,
    /// If it is the checker that contradicts it: the term, and why.
    pub refused_proof: Option<String>,
    /// The terms that halt by a proof alone, and those on which the engines differ only because they
    /// measure memory differently.
    pub unverified: u64,
    /// The terms that are unverified because the system refused the second engine memory.
    pub refused_checks: u64,
}

impl Checked {
    pub fn with(self, more: Self, champions: usize) -> Self {
        Self {
            found: self.found.with(more.found, champions),
            is_contradicted: self.is_contradicted || more.is_contradicted,
            refused_proof: self.refused_proof.or(more.refused_proof),
            unverified: self.unverified + more.unverified,
            refused_checks: self.refused_checks + more.refused_checks,
        }
    }
}

/// What a chunk took.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Effort {
    pub count: u64,
    pub walk: Duration,
    pub settling: Duration,
    /// The classes that the walk left.
    pub survivors: usize,
    /// The terms that went to the slow provers, if those took most of the time.
    pub slow_terms: usize,
    pub listed: usize,
}

/// The work on one size.
pub(crate) struct Examiner<'a> {
    pub plan: &'a Plan,
    pub space: &'a Space<'a>,
    pub runner: &'a Runner,
    /// The engine that checks the first.
    pub second: Option<&'a Runner>,
    /// Whether proofs are kept, to be checked or to become certificates.
    pub keeps_proofs: bool,
    pub depth: Depth,
    pub memory: MemoryBudget,
    pub setup: OnceLock<Arc<RangeSetup>>,
}

impl Examiner<'_> {
    fn sorting(&self) -> Sorting {
        Sorting {
            recognises: self.plan.counts_recognised() && !self.keeps_proofs,
            defers: self.depth.defers(),
            most_held: self.memory.classes(self.space),
        }
    }

    fn judge<'j>(&'j self, runner: &'j Runner, engines: Engines, proofs: ProofSource<'j>) -> Judge<'j> {
        let Self { plan, space, depth, memory, .. } = *self;
        Judge { plan, space, runner, engines, proofs, device: None, depth, memory }
    }

    /// Decides what a walk has left, and then the ranks that it has postponed, as many as fit at a time.
    fn decide(&self, judge: Judge<'_>, mut found: Findings) -> Findings {
        judge.decide_all(&mut found);
        while !found.postponed.is_empty() {
            let more = self.walk_on_cpu(judge.runner, &std::mem::take(&mut found.postponed));
            found = found.with(more, self.plan.request.champions());
            judge.decide_all(&mut found);
        }
        found
    }

    fn walk_on_cpu(&self, runner: &Runner, ranks: &[Ranks]) -> Findings {
        Findings::on_cpu(self.plan, self.space, ranks, runner, self.sorting())
    }

    /// The walk of `chunk`, as a device takes it.
    pub fn device_walk(&self, chunk: &Chunk) -> Walk {
        let setup = self
            .setup
            .get_or_init(|| walk_setup(self.plan, self.space, &self.runner.tuning, self.sorting()).into());
        let (setup, ranks) = (Arc::clone(setup), chunk.ranks.clone());
        Walk { setup, ranks, bars: chunk.bars.map(saturated), most_records: self.memory.records() }
    }

    /// Without the walk of a device, or if that is nonsense, the CPU walks.
    pub fn examine(&self, chunk: &Chunk, walked: Option<Walked>, engines: Engines) -> (Checked, Effort) {
        let (_shift, started) = (self.runner.clock.shift(), Instant::now());
        let device_time = walked.as_ref().map(|walked| walked.time);
        let device = walked.as_ref().map(|walked| Arc::clone(&walked.device));
        let found = self.findings(self.runner, chunk, walked);
        let (walk, survivors) = (started.elapsed(), found.unsettled.len() + found.unwalked.len());
        let Self { plan, runner, .. } = *self;
        // A device gives only verdicts.
        let device = device.filter(|_| plan.proves_pure_terms() && !self.keeps_proofs);
        let device = device.and_then(|device| DeviceProver::new(runner, device));
        let order = if device.is_some() { Order::AfterDevice } else { Order::Usual };
        let proofs = if self.keeps_proofs { ProofSource::Proofs } else { ProofSource::Verdicts(order) };
        let found =
            self.decide(Judge { device: device.as_ref(), ..self.judge(runner, engines, proofs) }, found);
        let slow_terms = if 2 * found.slow_time > started.elapsed() { found.slow_terms } else { 0 };
        let mut checked = Checked { found, ..Checked::default() };
        if let Some(second) =
            self.second.filter(|second| !second.monitor.is_cancelled() && !checked.found.was_refused)
        {
            self.verify(second, chunk, &mut checked);
        }
        let (settling, listed) = (started.elapsed() - walk, checked.found.tally.listed.len());
        (
            checked,
            Effort {
                count: chunk.count(),
                walk: device_time.unwrap_or(walk),
                settling,
                survivors,
                slow_terms,
                listed,
            },
        )
    }

    fn findings(&self, runner: &Runner, chunk: &Chunk, walked: Option<Walked>) -> Findings {
        let Self { plan, space, .. } = *self;
        let decoded = |walked: Walked| {
            Findings::from_device(plan, space, &walked).map_err(|error| walked.device.fail(error)).ok()
        };
        walked.and_then(decoded).unwrap_or_else(|| {
            if runner.options.backend == Backend::Reference {
                let unwalked = chunk.ranks.iter().flat_map(|ranks| ranks.pieces(REFERENCE_PIECE)).collect();
                return Findings { unwalked, ..Findings::default() };
            }
            self.walk_on_cpu(runner, &chunk.ranks)
        })
    }

    fn verify(&self, second: &Runner, chunk: &Chunk, checked: &mut Checked) {
        let (plan, space, proved) = (self.plan, self.space, &checked.found.proved);
        checked.refused_proof = ProvedTerms { space, proved }.first_refusal(plan, self.runner);
        if checked.refused_proof.is_some() {
            checked.is_contradicted = true;
            return;
        }
        let walked = second.devices.fleet().and_then(|fleet| {
            Client::run(fleet.walks(0), self.device_walk(chunk), || !second.monitor.is_cancelled())
        });
        let judge = self.judge(second, Engines::BesideWalk, ProofSource::Recalled(proved));
        let again = self.decide(judge, self.findings(second, chunk, walked));
        if again.was_refused {
            checked.refused_checks = chunk.count();
            return;
        }
        checked.unverified = checked.found.tally.settled;
        if !agree(&checked.found.tally, &again.tally, chunk.bars, self.plan.request.champions()) {
            let by_reference =
                [self.runner, second].iter().any(|it| it.options.backend == Backend::Reference);
            if by_reference && (checked.found.met_memory_limit || again.met_memory_limit) {
                checked.unverified = chunk.count();
            } else {
                checked.is_contradicted = true;
            }
        }
    }
}

/// Whether two engines found the same, but for champions below `bars`, which a device leaves out.
fn agree(first: &Tally, second: &Tally, [steps_bar, size_bar]: [u64; 2], champions: usize) -> bool {
    let comparable = |tally: &Tally| {
        let mut copy = Tally::default();
        copy.add(tally.clone(), champions);
        copy.busiest.retain(|entry| entry.steps.0 >= steps_bar);
        copy.largest.retain(|entry| entry.size.0 >= size_bar);
        copy
    };
    comparable(first) == comparable(second)
}
