//! Works through a shard, size by size, in chunks after each of which its state is whole.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::device::DeviceWalk;
use super::findings::{Findings, pieces};
use super::job::Shard;
use super::plan::Plan;
use super::state::State;
use super::survivors::{Judge, members};
use super::tally::Tally;
use crate::batch::{Balance, Runner, Stats, Turn};
use crate::compile::space::{Ranks, Space};
use crate::gpu::Dispatcher;
use crate::lock::lock;
use crate::machine::Walker;
use crate::options::Backend;
use crate::term::Size;

/// The first chunk of a search.
const FIRST_CHUNK: u64 = 1 << 8;

/// A chunk of long runs shrinks only as far as leaves so many for each thread, or for a device.
const RUNS_A_THREAD: usize = 4;
const RUNS_A_DEVICE: usize = 1024;

/// Each chunk ends with most lanes idle, so a device takes this many at once.
const DEVICE_CHUNKS: u32 = 6;

/// How many pieces of a chunk are dealt to the device and the CPU.
const DEALT_PIECES: u64 = 64;

/// The longest chunk. Its jobs fit one buffer.
const LONGEST_CHUNK: u64 = 1 << 50;

/// The longest chunk whose terms may all have to be held.
const LONGEST_LISTED_CHUNK: u64 = 1 << 20;

/// A state that an interrupt can save at any moment.
pub(crate) struct SharedState(Mutex<State>);

impl SharedState {
    pub fn new(state: State) -> Self {
        Self(Mutex::new(state))
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.0)
    }
}

pub(crate) struct Driver<'a> {
    plan: &'a Plan,
    runner: &'a Runner,
    /// The engine that checks the first.
    second: Option<&'a Runner>,
    dispatcher: Option<Dispatcher<'a>>,
    started: Instant,
    chunk: u64,
    balance: Balance,
    stats: Stats,
}

impl<'a> Driver<'a> {
    /// The runners must have the plan's options, but for their engines.
    pub fn new(plan: &'a Plan, runner: &'a Runner, second: Option<&'a Runner>) -> Self {
        let backend =
            if runner.options.backend == Backend::Auto { Backend::Cpu } else { runner.options.backend };
        let stats = Stats { backend, ..Stats::default() };
        Self {
            plan,
            runner,
            second,
            dispatcher: None,
            started: Instant::now(),
            chunk: FIRST_CHUNK,
            balance: Balance::default(),
            stats,
        }
    }

    /// The whole of a search that is neither sharded nor saved.
    pub fn tallies(self) -> (Vec<Tally>, Stats) {
        let state = SharedState::new(State::new(self.plan.job.clone(), Shard::WHOLE));
        let stats = self.run(&state, |_| ControlFlow::Continue(()));
        (std::mem::take(&mut state.lock().tallies), stats)
    }

    /// Goes on from `state` to the end, or until `after_chunk` breaks or two engines disagree.
    pub fn run(
        mut self,
        state: &SharedState,
        mut after_chunk: impl FnMut(&mut State) -> ControlFlow<()>,
    ) -> Stats {
        for size in self.plan.sizes() {
            if self.run_size(size, state, &mut after_chunk).is_break()
                || !state.lock().tally(size).matches.is_empty()
            {
                break;
            }
        }
        if let Some(dispatcher) = &self.dispatcher {
            self.stats.add_activity(dispatcher.activity, &dispatcher.device.adapter);
        }
        Stats { time: self.started.elapsed(), device_failure: self.runner.device_failure(), ..self.stats }
    }

    fn run_size(
        &mut self,
        size: Size,
        state: &SharedState,
        after_chunk: &mut impl FnMut(&mut State) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let plan = self.plan;
        let Some(space) = &plan.space(size) else {
            let mut state = state.lock();
            state.tally(size);
            return after_chunk(&mut state);
        };
        let champions = plan.job.champions();
        let mut on_device = None;
        loop {
            let (ranks, bars) = {
                let mut state = state.lock();
                let (shard, tally) = (state.shard, state.tally(size));
                (shard.ranks(plan.total(size), tally.total(), self.chunk), tally.bars(champions))
            };
            let count: u64 = ranks.iter().map(|ranks| ranks.count).sum();
            if count == 0 {
                return after_chunk(&mut state.lock());
            }
            let chunk_started = Instant::now();
            let mut found = self.walk(&mut on_device, space, &ranks, bars);
            let (walk_time, runs) = (chunk_started.elapsed(), found.unsettled.len());
            Judge { plan, space, runner: self.runner, stats: &mut self.stats }.settle(&mut found);
            if let Some(second) = self.second {
                let mut again = walk_on_host(plan, space, second, &ranks);
                Judge { plan, space, runner: second, stats: &mut Stats::default() }.settle(&mut again);
                if !agree(&found.tally, &again.tally, bars, champions) {
                    let by_reference =
                        [self.runner, second].iter().any(|it| it.options.backend == Backend::Reference);
                    if !(by_reference && (found.met_memory_limit || again.met_memory_limit)) {
                        self.stats.mismatches += 1;
                        return ControlFlow::Break(());
                    }
                    self.stats.unverified += count;
                }
            }
            self.stats.instances = self.stats.instances.saturating_add(count);
            self.stats.steps.0 = self.stats.steps.0.saturating_add(found.steps);
            let time = chunk_started.elapsed();
            self.pace(count, time, Some(runs).filter(|_| time > 2 * walk_time));

            let mut state = state.lock();
            let tally = state.add(size, found.tally);
            let mut walker = Walker::new(&plan.program, space);
            let entries =
                tally.busiest.iter_mut().chain(&mut tally.largest).map(|entry| (entry.rank, &mut entry.term));
            let shortest = tally.outputs.0.values_mut().map(|programs| (programs.rank, &mut programs.term));
            for (first, term) in entries.chain(shortest).filter(|(_, term)| term.is_empty()) {
                *term = plan.spell(&members(&mut walker, plan, Ranks { first, count: 1 })[0]);
            }
            after_chunk(&mut state)?;
        }
    }

    /// Sizes the next chunk by how long this one took. `runs` counts its survivors, if they took most of that.
    fn pace(&mut self, count: u64, time: Duration, runs: Option<usize>) {
        let (chunks, least_runs) = if self.dispatcher.is_some() && self.balance.keeps_device() {
            (DEVICE_CHUNKS, RUNS_A_DEVICE)
        } else {
            (1, RUNS_A_THREAD * self.runner.threads())
        };
        let least_factor = runs.map_or(0.0, |runs| least_runs as f64 / runs as f64).clamp(0.25, 1.0);
        let factor = (self.runner.tuning.chunk_time * chunks).div_duration_f64(time).clamp(least_factor, 4.0);
        let holds_terms = self.plan.job.list.is_some() || self.runner.options.backend == Backend::Reference;
        let longest = if holds_terms { LONGEST_LISTED_CHUNK } else { LONGEST_CHUNK };
        // The last chunk of a size is short, which says nothing against a longer one.
        if count == self.chunk || factor < 1.0 {
            self.chunk = ((count as f64 * factor) as u64).clamp(least_runs as u64, longest);
        }
    }

    /// Under `auto` the device and the CPU each take a part, and work at the same time.
    fn walk<'s>(
        &mut self,
        on_device: &mut Option<DeviceWalk<'s>>,
        space: &'s Space<'s>,
        ranks: &[Ranks],
        bars: [u64; 2],
    ) -> Findings
    where
        'a: 's,
    {
        let (plan, runner) = (self.plan, self.runner);
        let on_host = |ranks: &[Ranks]| walk_on_host(plan, space, runner, ranks);
        let joins = || {
            self.started.elapsed() >= runner.tuning.auto_delay
                && self.balance.keeps_device()
                && !runner.lacks_device()
        };
        match runner.options.backend {
            Backend::Gpu => {
                return self.walk_on_device(on_device, space, ranks, bars).unwrap_or_else(|| on_host(ranks));
            }
            Backend::Auto if joins() => {}
            _ => return on_host(ranks),
        }
        // Long runs lie close together, so each engine gets pieces from all over.
        let (share, mut owed) = (self.balance.share(), 0.5);
        let (theirs, ours): (Vec<Ranks>, Vec<Ranks>) =
            pieces(ranks, DEALT_PIECES, u64::MAX).into_iter().partition(|_| {
                owed = owed % 1.0 + share;
                owed >= 1.0
            });
        let started = Instant::now();
        let turn = |ranks: &[Ranks]| Turn {
            work: ranks.iter().map(|ranks| ranks.count).sum(),
            time: started.elapsed(),
        };
        let ((found, cpu), (more, device)) = std::thread::scope(|threads| {
            let host = threads.spawn(|| (on_host(&ours), turn(&ours)));
            let more =
                (!theirs.is_empty()).then(|| self.walk_on_device(on_device, space, &theirs, bars)).flatten();
            let more = (more, turn(&theirs));
            (host.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), more)
        });
        self.balance.record(device, cpu);
        found.with(more.unwrap_or_else(|| on_host(&theirs)), plan.job.champions())
    }

    /// `None` if there is no device to use, or it has failed.
    fn walk_on_device<'s>(
        &mut self,
        walk: &mut Option<DeviceWalk<'s>>,
        space: &'s Space<'s>,
        ranks: &[Ranks],
        bars: [u64; 2],
    ) -> Option<Findings>
    where
        'a: 's,
    {
        let runner = self.runner;
        let device = runner.device().ok()??;
        let dispatcher =
            self.dispatcher.get_or_insert_with(|| Dispatcher::new(device, runner.tuning.sabotage));
        if walk.is_none() {
            *walk = DeviceWalk::new(dispatcher, self.plan, space, &runner.tuning).ok();
        }
        let found = walk.as_ref()?.run(dispatcher, ranks, bars).ok()?;
        self.stats.finished_on_gpu += found.tally.total();
        Some(found)
    }
}

fn walk_on_host(plan: &Plan, space: &Space<'_>, runner: &Runner, ranks: &[Ranks]) -> Findings {
    if runner.options.backend == Backend::Reference {
        let unsettled = ranks.iter().flat_map(|ranks| ranks.pieces(16)).collect();
        return Findings { unsettled, ..Findings::default() };
    }
    runner.pool.install(|| Findings::on_cpu(plan, space, ranks))
}

/// Whether two engines found the same, but for champions below `bars`, which a device leaves out.
fn agree(first: &Tally, second: &Tally, [steps_bar, size_bar]: [u64; 2], champions: usize) -> bool {
    let comparable = |tally: &Tally| {
        let mut copy = Tally::default();
        copy.add(tally.clone(), champions);
        copy.busiest.retain(|entry| entry.steps >= steps_bar);
        copy.largest.retain(|entry| entry.size >= size_bar);
        copy
    };
    comparable(first) == comparable(second)
}
