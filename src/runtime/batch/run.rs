//! What all threads share while they work on one batch.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, bounded};
use rayon::ScopeFifo;

use super::block::{BLOCK_BYTES, Block, Index, NewRows};
use super::task::BlockTask;
use crate::compile::Dialect;
use crate::model::monitor::Monitor;
use crate::model::options::Backend;
use crate::runtime::devices::{Fleet, Setup, Shared};
use crate::runtime::fallback::Fallback;
use crate::runtime::runner::Runner;
use crate::runtime::stats::Stats;
use crate::system::lock::lock;

/// How many blocks each thread may be ahead of the caller.
const BLOCKS_A_THREAD: u64 = 16;

/// Who reduces a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engines {
    /// The engines that the options choose.
    Chosen,
    /// The chosen engines, with only the device memory that a search's walk leaves.
    BesideWalk,
    /// The CPU alone, though the options allow devices.
    Cpu,
}

/// The parts that long tasks have split off. They wait while the caller is busy, as their rows may be large.
pub(super) struct LeftOver<B: Block> {
    /// The parts, by their first instance. The earliest runs first, since later rows would only be held.
    pub tasks: BTreeMap<Index, BlockTask<B>>,
    /// Whether the caller has rows to take.
    pub caller_is_busy: bool,
    /// How many of the tasks have no turn on a thread. No thread waits with them, since the caller may need it.
    pub parked: usize,
}

pub(super) struct Run<'a, B: Block> {
    pub runner: &'a Runner,
    pub shared: Shared<'a>,
    /// The input of an instance that has none of its own.
    pub input: Vec<u8>,
    pub new_rows: NewRows<'a, B>,
    pub engines: Engines,
    /// The device setup of each dialect that the batch has met.
    pub setups: Mutex<BTreeMap<Dialect, Arc<Setup>>>,
    counts: Mutex<Stats>,
    /// What the CPU has reduced itself, in steps.
    pub cpu_work: AtomicU64,
    pub left_over: Mutex<LeftOver<B>>,
    pub delivered_blocks: AtomicU64,
    /// The tasks that are queued or running.
    busy: AtomicUsize,
    /// Wakes the reader or the scheduler when blocks are delivered or the run is abandoned.
    /// Under `auto`, also when a task ends.
    waker: Sender<()>,
    pub wakeups: Receiver<()>,
    abandoned: AtomicBool,
    /// The slow provers' monitor.
    /// It stays cancelled, so that a proof which was cut short is not taken for one that failed.
    pub latch: Monitor,
    started: Instant,
}

impl<'a, B: Block> Run<'a, B> {
    pub fn new(
        runner: &'a Runner,
        engines: Engines,
        shared: Shared<'a>,
        new_rows: NewRows<'a, B>,
        started: Instant,
    ) -> Self {
        let (waker, wakeups) = bounded(1);
        Self {
            runner,
            shared,
            input: runner.options.input_digits(),
            new_rows,
            engines,
            setups: Mutex::default(),
            counts: Mutex::default(),
            cpu_work: AtomicU64::new(0),
            left_over: Mutex::new(LeftOver { tasks: BTreeMap::new(), caller_is_busy: false, parked: 0 }),
            delivered_blocks: AtomicU64::new(0),
            busy: AtomicUsize::new(0),
            waker,
            wakeups,
            abandoned: AtomicBool::new(false),
            latch: runner.monitor.latched(),
            started,
        }
    }

    pub fn wake(&self) {
        self.waker.try_send(()).ok();
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
        self.latch.stop_job();
        self.wake();
    }

    pub fn spawn(&'a self, tasks: &ScopeFifo<'a>, work: impl FnOnce(&ScopeFifo<'a>) + Send + 'a) {
        self.busy.fetch_add(1, Ordering::Relaxed);
        let is_awaited = self.may_share();
        tasks.spawn_fifo(move |tasks| {
            let shift = self.runner.clock.shift();
            work(tasks);
            drop(shift);
            self.busy.fetch_sub(1, Ordering::Relaxed);
            if is_awaited {
                self.wake();
            }
        });
    }

    pub fn counts(&self) -> MutexGuard<'_, Stats> {
        lock(&self.counts)
    }

    /// A cancellation counts for good once any thread has seen it, so that no rows go missing unnoticed.
    pub fn is_abandoned(&self) -> bool {
        if !self.abandoned.load(Ordering::Relaxed) && self.runner.monitor.is_cancelled() {
            self.abandon();
        }
        self.abandoned.load(Ordering::Relaxed)
    }

    /// Whether the CPU and devices may divide the run between them.
    pub fn may_share(&self) -> bool {
        self.runner.options.backend == Backend::Auto
            && self.engines != Engines::Cpu
            && !self.runner.devices.are_lacking()
    }

    /// Whether there are fewer than so many tasks for each thread.
    pub fn has_fewer_tasks(&self, each: usize) -> bool {
        self.busy.load(Ordering::Relaxed) < each * self.runner.threads()
    }

    pub fn delivered_blocks(&self) -> u64 {
        self.delivered_blocks.load(Ordering::Relaxed)
    }

    /// The number of the first block whose rows would have too long to wait.
    pub fn horizon(&self) -> u64 {
        self.delivered_blocks() + BLOCKS_A_THREAD * self.runner.threads() as u64
    }

    /// The devices, if they are to take part from this block on, or else why not.
    pub fn fleet_for(&self, task: &BlockTask<B>) -> Result<&'a Fleet, Fallback> {
        let Runner { options, devices, tuning, .. } = self.runner;
        if self.engines == Engines::Cpu && options.backend == Backend::Auto {
            return Err(Fallback::SlowDevice);
        } else if self.may_share() {
            if task.block().weight() < BLOCK_BYTES / 2 {
                return Err(Fallback::SmallBlock);
            } else if self.started.elapsed() >= tuning.auto_delay {
                devices.begin_opening();
            }
            return devices.fleet().ok_or(Fallback::NotStarted);
        }
        let fleet = devices.fleet().filter(|fleet| options.backend == Backend::Gpu && fleet.is_working());
        fleet.ok_or_else(|| devices.why_absent())
    }
}
