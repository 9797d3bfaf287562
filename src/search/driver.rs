//! Works through a shard, size by size, in chunks after each of which its results are whole.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::time::Duration;

use super::plan::effort::{Depth, Sweep};
use super::plan::memory::MemoryBudget;
use super::plan::{Plan, short_walk};
use super::request::Request;
use super::results::Results;
use super::run::certificates::ProvedTerms;
use super::run::chunk::Examiner;
use super::run::match_probe;
use super::run::schedule::{EngineStates, Schedule};
use super::state::checkpoint::Checkpoint;
use super::tally::Tally;
use super::update::Update;
use crate::compile::space::{Ranks, Space};
use crate::machine::Walker;
use crate::model::error::{DeviceError, Error};
use crate::model::message::{Setting, message};
use crate::model::options::{Backend, Options, Strategy};
use crate::prove;
use crate::runtime::{Claim, Runner, Stats, second_engine};
use crate::term::Size;

/// The longest that a caller goes without seeing the results, however long a chunk takes.
const WATCH_PERIOD: Duration = Duration::from_millis(500);

/// A search, which can be stopped and run again.
#[derive(Debug)]
pub struct Search {
    results: Results,
    checkpoint: Option<Checkpoint>,
}

type Watcher<'a> = &'a mut dyn FnMut(Update<'_>) -> ControlFlow<()>;

/// What one run works with.
struct RunContext<'a> {
    runner: &'a Runner,
    /// The engine that checks the first.
    second: Option<&'a Runner>,
    /// Whether updates have certificates.
    certifies: bool,
    memory: MemoryBudget,
    engines: EngineStates,
    counts: Stats,
}

/// Why a run ends before its last size: `None` if that is no error.
type Flow = ControlFlow<Option<Error>>;

impl Search {
    /// Checks the request, and does nothing yet.
    pub fn new(request: Request) -> Result<Self, Error> {
        let plan = Plan::new(request)?;
        plan.check_consistency().map(|()| Self { results: Results::new(plan), checkpoint: None })
    }

    /// A search that keeps its progress in `state_file`, and goes on from it if it exists. A file that is
    /// damaged, or is another request's, is refused and left as it is.
    ///
    /// Listed terms grow in a file whose name is the state file's with `.list.part` added, and move into the
    /// state file when the search is complete. [`Results::listed`] reads them from disk.
    ///
    /// With a `certificate_file`, it writes a certificate for each term that diverges, each once however often it
    /// is stopped. They grow in a file whose name has `.part` added, which takes the name itself when the search
    /// is complete. It refuses to run if the state file counts terms whose certificates are not there.
    /// Shards that are given one path get a file each: for `proofs.jsonl`, shard 2 has `proofs.shard-2.jsonl`.
    ///
    /// The files are locked while the search runs. A run is refused at once, with [`Error::State`], if another
    /// job has one of them, or has changed the state file since this search read it.
    pub fn resume_streaming(
        mut request: Request,
        state_file: impl AsRef<Path>,
        certificate_file: Option<&Path>,
    ) -> Result<Self, Error> {
        request.thorough |= certificate_file.is_some();
        let mut results = Results::new(Plan::new(request)?);
        let mut checkpoint = Checkpoint::load(state_file.as_ref(), &mut results)?;
        if results.tallies.is_empty() {
            results.plan.check_consistency()?;
        }
        certificate_file.map_or(Ok(()), |path| checkpoint.keep_certificates(results.request(), path))?;
        Ok(Self { results, checkpoint: Some(checkpoint) })
    }

    /// As [`Self::resume_streaming`] without certificates, and the tallies also hold the listed terms.
    pub fn resume(request: Request, state_file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::resume_streaming(request, state_file, None)?.holding_list()
    }

    /// As [`Self::resume_streaming`] with certificates, and the tallies also hold the listed terms.
    pub fn resume_with_certificates(
        request: Request,
        state_file: impl AsRef<Path>,
        certificate_file: impl AsRef<Path>,
    ) -> Result<Self, Error> {
        Self::resume_streaming(request, state_file, Some(certificate_file.as_ref()))?.holding_list()
    }

    fn holding_list(mut self) -> Result<Self, Error> {
        self.results.hold_list().map(|()| self)
    }

    /// What it has found so far.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Goes on to the end, unless the runner is cancelled or its verification fails: see [`Results::is_complete`].
    ///
    /// The request decides every answer. The runner gives only its engines, and says whether to verify and to certify.
    /// After a mismatch, nothing is counted that the engines disagree on.
    pub fn run(&mut self, runner: &Runner) -> Result<Stats, Error> {
        self.run_with(runner, |_| ControlFlow::Continue(()))
    }

    /// As [`Self::run`], but shows `watch` the results at the start, whenever they grow, and about twice a second, until it breaks.
    pub fn run_with(
        &mut self,
        runner: &Runner,
        mut watch: impl FnMut(Update<'_>) -> ControlFlow<()>,
    ) -> Result<Stats, Error> {
        // A certificate is handed out once, so no sweep may go over its term again.
        if runner.options.certify {
            self.results.make_thorough()?;
        }
        self.results.plan.log();
        self.drive(runner, &mut watch)
    }

    fn drive(&mut self, given: &Runner, watch: Watcher<'_>) -> Result<Stats, Error> {
        let memory = MemoryBudget::new(given.options.search_memory)?;
        let plan = Arc::clone(&self.results.plan);
        let mut runner = given.for_job(engine_options(&plan, &given.options)?)?;
        runner.monitor = given.monitor.latched();
        let runner = &runner;
        let second = given.options.verify.then(|| second_runner(&plan, runner)).transpose()?;
        let _locks = self.checkpoint.as_mut().map(|it| it.begin(&mut self.results)).transpose()?;
        let stopwatch = runner.stopwatch();
        let (second, engines) = (second.as_ref(), EngineStates::new(&plan, runner));
        let mut context = RunContext {
            runner,
            second,
            certifies: given.options.certify,
            memory,
            engines,
            counts: Stats::default(),
        };
        let flow = self.run_sizes(&plan, &mut context, watch);
        let mut stats = stopwatch.stop(context.counts);
        self.checkpoint.iter_mut().try_for_each(|checkpoint| checkpoint.end(&mut self.results))?;
        stats.second_engine = second.map(|second| second.options.backend);
        stats.device_failure = stats.device_failure.or_else(|| second?.devices.failure());
        flow.break_value().flatten().map_or(Ok(stats), Err)
    }

    fn run_sizes(&mut self, plan: &Plan, context: &mut RunContext<'_>, watch: Watcher<'_>) -> Flow {
        self.show(context.runner, None, watch)?;
        while let Some(sweep) = self.results.next_sweep() {
            let is_new = self.results.frontier().0.0 < sweep.size;
            if let Some(request) = match_probe::before(plan, Size(sweep.size)).filter(|_| is_new) {
                log::debug!(
                    "before size {}, searching smaller sizes whole for another shard's match",
                    sweep.size
                );
                self.results.match_elsewhere = self.probe_for_match(request, context, watch)?;
                if let Some(size) = self.results.match_elsewhere {
                    log::info!(
                        "another shard has a match of size {size}, so this one begins no further size"
                    );
                    continue;
                }
            }
            let (size, counted) = (Size(sweep.size), self.results.tally(sweep).total());
            if let Some(mut space) = plan.space(size) {
                log::debug!(
                    "size {size}: {}, from term {counted} of {}",
                    plan.describe(sweep),
                    plan.share(size)
                );
                let is_short = sweep.depth == Depth::SHORT_WALK;
                space.script.patience =
                    is_short.then(|| short_walk::step_limit(plan, size, &space, context.runner));
                self.run_sweep(plan, (sweep, &space), context, watch)?;
            }
            self.results.end_revisit();
            self.show(context.runner, None, watch)?;
        }
        ControlFlow::Continue(())
    }

    /// The size of the shortest match that `request` has. The caller still sees only this search.
    fn probe_for_match(
        &mut self,
        request: Request,
        context: &mut RunContext<'_>,
        watch: Watcher<'_>,
    ) -> ControlFlow<Option<Error>, Option<Size>> {
        let ran = Plan::new(request).and_then(|plan| {
            let mut whole = Self { results: Results::new(plan), checkpoint: None };
            let mut relay = |_: Update<'_>| self.show_unchanged(None, watch).map_break(|_| ());
            whole.drive(context.runner, &mut relay).map(|stats| (whole.results, stats))
        });
        match ran {
            Ok((whole, _)) if whole.is_complete() => {
                ControlFlow::Continue(whole.outlook().shortest.map(|it| it.0))
            }
            Ok((_, stats)) => {
                context.counts.cancelled = stats.cancelled;
                ControlFlow::Break(None)
            }
            Err(error) => ControlFlow::Break(Some(error)),
        }
    }

    fn run_sweep(
        &mut self,
        plan: &Plan,
        (sweep, space): (Sweep, &Space<'_>),
        RunContext { runner, second, certifies, memory, engines, counts }: &mut RunContext<'_>,
        watch: Watcher<'_>,
    ) -> Flow {
        let has_file = self.checkpoint.as_ref().is_some_and(Checkpoint::keeps_certificates);
        let keeps_proofs = *certifies || has_file || second.is_some();
        let (size, Sweep { depth, is_first, .. }, memory) = (Size(sweep.size), sweep, *memory);
        let examiner = Examiner {
            plan,
            space,
            runner,
            second: *second,
            keeps_proofs,
            depth,
            memory,
            setup: OnceLock::new(),
        };
        let (counted, champions) = (self.results.tally(sweep).total(), plan.request.champions());
        std::thread::scope(|threads| {
            let mut schedule =
                Schedule::new(threads, &examiner, engines, (plan.request.shard, plan.total(size), counted));
            // The chunks under way need not be finished first.
            let stop = |error| {
                runner.monitor.stop_job();
                error
            };
            while let Some(next) = schedule.next(self.results.tally(sweep).bars(champions), WATCH_PERIOD) {
                let Poll::Ready((ranks, mut checked)) = next else {
                    self.show_unchanged(None, watch).map_break(stop)?;
                    continue;
                };
                if checked.found.was_refused {
                    return ControlFlow::Break(stop(Some(Error::MemoryRefused)));
                } else if checked.is_contradicted {
                    counts.mismatches += 1;
                    counts.refused_proof = checked.refused_proof;
                    return ControlFlow::Break(stop(None));
                }
                let matches = self.results.tally(sweep).halted.saturating_add(checked.found.tally.halted);
                let kept =
                    if plan.goals.is_empty() { 0 } else { matches.min(plan.request.most_matches() as u64) };
                if let Err(error) = memory.check_matches(kept) {
                    return ControlFlow::Break(stop(Some(error)));
                }
                let proved = ProvedTerms { space, proved: &checked.found.proved };
                if let Some(checkpoint) = &mut self.checkpoint
                    && let (certificates, listed) =
                        (proved.certificates(plan), &mut checked.found.tally.listed)
                    && let Err(error) = checkpoint.append(&mut self.results, certificates, size, listed)
                {
                    return ControlFlow::Break(stop(Some(error)));
                }
                if is_first {
                    counts.instances = counts.instances.saturating_add(ranks);
                    counts.finished_on_gpu += checked.found.finished_on_gpu;
                }
                counts.steps.0 = counts.steps.0.saturating_add(checked.found.steps);
                counts.unverified += checked.unverified;
                counts.count_refused_checks(checked.refused_checks);
                self.results.provers.extend(plan.request.prove.then_some(prove::VERSION));
                spell_champions(
                    plan,
                    space,
                    self.results.add(sweep, checked.found.tally, checked.found.work),
                );
                self.show(runner, certifies.then_some(proved), watch).map_break(stop)?;
            }
            counts.cancelled = self.results.tally(sweep).total() < plan.share(size);
            if counts.cancelled { ControlFlow::Break(None) } else { ControlFlow::Continue(()) }
        })
    }

    fn show(&mut self, runner: &Runner, proved: Option<ProvedTerms<'_>>, watch: Watcher<'_>) -> Flow {
        let progress = self.results.progress();
        runner.monitor.report(|shown| *shown = progress);
        if let Some(Err(error)) = self.checkpoint.as_mut().map(|it| it.save_if_due(&mut self.results)) {
            return ControlFlow::Break(Some(error));
        }
        self.show_unchanged(proved, watch)
    }

    fn show_unchanged(&mut self, proved: Option<ProvedTerms<'_>>, watch: Watcher<'_>) -> Flow {
        watch(Update { results: &mut self.results, is_saved: self.checkpoint.is_some(), proved })
            .map_break(|()| None)
    }
}

/// The plan's options, on the engines of `given`.
fn engine_options(plan: &Plan, given: &Options) -> Result<Options, Error> {
    let Options { backend, ref adapter, ref gpus, gpu_memory, threads, search_memory, .. } = *given;
    let refusal = if !plan.language().reference_counts_steps() {
        Some("the lambda reference does not count beta steps, so it cannot search")
    } else {
        (plan.options.strategy != Strategy::Normal)
            .then_some("the reference shares no work, so it cannot do a lazy search")
    };
    if let Some(refusal) = refusal.filter(|_| backend == Backend::Reference) {
        return Err(Error::Request(message!(refusal, "; use ", Setting::Backend, " cpu or gpu")));
    }
    Ok(Options {
        backend,
        adapter: adapter.clone(),
        gpus: gpus.clone(),
        gpu_memory,
        threads,
        search_memory,
        ..plan.options.clone()
    })
}

fn second_runner(plan: &Plan, first: &Runner) -> Result<Runner, Error> {
    let backend = second_engine(first.options.backend, Claim::Tally(plan.options.strategy, plan.language()));
    first.for_job(Options { backend, ..first.options.clone() }).map_err(|error| match error {
        Error::Device(cause) => {
            DeviceError::new(format!("this search can only be verified on an adapter: {cause}")).into()
        }
        other => other,
    })
}

/// Rebuilds the terms of those that are new, from their ranks.
fn spell_champions(plan: &Plan, space: &Space<'_>, tally: &mut Tally) {
    let mut walker = Walker::new(&plan.program, space);
    let boards = [&mut tally.busiest, &mut tally.largest, &mut tally.largest_exact];
    let entries = boards.into_iter().flatten().map(|entry| (entry.rank, &mut entry.term));
    let shortest = tally.outputs.0.values_mut().map(|programs| (programs.rank, &mut programs.term));
    for (first, text) in entries.chain(shortest).filter(|(_, text)| text.is_empty()) {
        walker.walk(Ranks { first, count: 1 }, |_, unranker, _| {
            text.extend(unranker.clone().members(&plan.program).next().map(|term| plan.spell(&term)));
        });
    }
}
