//! Streams blocks of input through the engines, and their rows back in input order.
//!
//! ```text
//! reader ─┬─> CPU tasks: parse, reduce, render ─────────────────────────┬─> caller
//!         └─> parse tasks ─> upload ─> device ─> CPU tasks: render ─────┘
//! ```
//!
//! The reader takes a credit for each block and the caller gives it back, which bounds memory.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

use crossbeam_channel::{Receiver, Select, Sender, bounded, unbounded};

use super::task::Task;
use super::{Runner, Stats, Turn, device_feed};
use crate::lock::lock;
use crate::options::{Backend, Instance};
use crate::outcome::Outcome;
use crate::term::Term;

/// How many blocks each thread may be ahead of the caller.
const CREDITS_A_THREAD: usize = 16;

/// Credits go back so many at a time, so that the reader is woken less often.
const CREDITS_AT_ONCE: usize = 8;

/// About how much text, or its worth in terms, a block should hold.
pub(crate) const BLOCK_BYTES: usize = 64 << 10;

/// The place of an instance in its batch, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Index(pub u64);

impl Index {
    pub fn plus(self, instances: usize) -> Self {
        Self(self.0 + instances as u64)
    }
}

/// Where a batch's terms come from, and what becomes of their outcomes. It is used on many threads.
pub(crate) trait Source: Sync {
    type Block: Send;
    type Item: Send + Sync;
    type Rows: Send;

    fn instances(block: &Self::Block) -> usize;
    /// How many bytes of plain terms would take as much memory as its instances.
    fn weight(block: &Self::Block) -> usize;
    fn open(&self, block: Self::Block) -> Vec<Self::Item>;
    /// What the item runs, or its outcome if there is nothing to run.
    fn instance<'a>(&'a self, item: &'a Self::Item) -> Result<Instance<'a>, Outcome>;
    /// The term that all instances have, if they have the same.
    fn resident(&self) -> Option<&Term> {
        None
    }
    fn render(&self, first: Index, items: &[Self::Item], outcomes: Vec<Outcome>) -> Self::Rows;
}

/// Some rows, and where the rows that follow them in their block will arrive.
pub(super) struct Piece<Rows> {
    pub rows: Option<Rows>,
    pub then: Vec<Receiver<Self>>,
}

/// A block that awaits an engine.
pub(super) struct Work<S: Source> {
    pub block: S::Block,
    pub first: Index,
    pub out: Sender<Piece<S::Rows>>,
}

/// What all threads of one run share.
pub(super) struct Run<'a, S: Source> {
    pub runner: &'a Runner,
    pub source: &'a S,
    stats: Mutex<Stats>,
    /// What long tasks have left. The earliest goes first, since later rows would only be held.
    left_over: Mutex<BTreeMap<Index, Task<S>>>,
    /// Held for as long as the caller has rows to take.
    delivering: Mutex<()>,
    abandoned: AtomicBool,
    started: Instant,
}

impl<'a, S: Source> Run<'a, S> {
    /// Queues a part of a long task. Such a part waits for a slow caller, as its rows may be large.
    pub fn put_off(&'a self, task: Task<S>, tasks: &rayon::ScopeFifo<'a>) {
        lock(&self.left_over).insert(task.first.plus(task.range.start), task);
        tasks.spawn_fifo(move |tasks| {
            drop(lock(&self.delivering));
            let earliest = lock(&self.left_over).pop_first();
            earliest.expect("each spawn has its task").1.run(self, tasks);
        });
    }

    pub fn stats(&self) -> MutexGuard<'_, Stats> {
        lock(&self.stats)
    }

    /// What the CPU has done of the run so far.
    pub fn cpu_turn(&self) -> Turn {
        let stats = self.stats();
        Turn { work: stats.instances.saturating_sub(stats.finished_on_gpu), time: self.started.elapsed() }
    }

    pub fn is_abandoned(&self) -> bool {
        self.abandoned.load(Ordering::Relaxed)
    }
}

impl Runner {
    /// Reduces every block, and gives `sink` the rows in order until it breaks.
    pub(crate) fn stream<S: Source>(
        &self,
        source: &S,
        blocks: impl Iterator<Item = S::Block> + Send,
        sink: impl FnMut(S::Rows) -> ControlFlow<()>,
    ) -> Stats {
        let started = Instant::now();
        let backend = if self.options.backend == Backend::Auto { Backend::Cpu } else { self.options.backend };
        let stats = Mutex::new(Stats { backend, ..Stats::default() });
        let run = &Run {
            runner: self,
            source,
            stats,
            left_over: Mutex::default(),
            delivering: Mutex::default(),
            abandoned: AtomicBool::new(false),
            started,
        };
        self.pool.in_place_scope_fifo(|tasks| {
            std::thread::scope(|threads| {
                let (give_credit, credits) = unbounded();
                let (ordered, in_order) = unbounded();
                for _ in 0..CREDITS_A_THREAD * self.threads() {
                    give_credit.send(()).ok();
                }
                let device_credits = give_credit.clone();
                threads.spawn(move || {
                    let start_device = move || {
                        let (to_device, work) = bounded(0);
                        threads.spawn(move || device_feed::serve(run, tasks, &work, device_credits));
                        to_device
                    };
                    distribute(run, tasks, blocks, &credits, &ordered, start_device);
                });
                if deliver(&in_order, &give_credit, &run.delivering, sink).is_break() {
                    run.abandoned.store(true, Ordering::Relaxed);
                    give_credit.send(()).ok();
                }
            });
        });
        Stats { time: started.elapsed(), device_failure: self.device_failure(), ..run.stats().clone() }
    }
}

/// Gives each block to whichever engine is free first.
fn distribute<'a, S: Source>(
    run: &'a Run<'a, S>,
    tasks: &rayon::ScopeFifo<'a>,
    blocks: impl Iterator<Item = S::Block>,
    credits: &Receiver<()>,
    ordered: &Sender<Receiver<Piece<S::Rows>>>,
    start_device: impl FnOnce() -> Sender<Work<S>>,
) {
    let backend = run.runner.options.backend;
    let mut start_device = matches!(backend, Backend::Gpu | Backend::Auto).then_some(start_device);
    let mut device = None;
    // A semaphore: CPU tasks are not queued far ahead while a device could take their blocks.
    let (take_cpu, free_cpu) = bounded(2 * run.runner.threads());
    let mut first = Index(0);
    for block in blocks {
        if credits.recv().is_err() || run.is_abandoned() {
            return;
        }
        let (out, rows) = bounded(1);
        ordered.send(rows).ok();
        let mut work = Work::<S> { first, block, out };
        first = first.plus(S::instances(&work.block));

        let repays = run.started.elapsed() >= run.runner.tuning.auto_delay
            && S::weight(&work.block) >= BLOCK_BYTES / 2;
        if let Some(start) = start_device.take_if(|_| backend == Backend::Gpu || repays) {
            device = Some(start());
        }
        let mut has_cpu = false;
        if let Some(to_device) = &device {
            let mut select = Select::new_biased();
            let device_operation = select.send(to_device);
            if backend == Backend::Auto {
                select.send(&take_cpu);
            }
            let ready = select.select();
            if ready.index() != device_operation {
                has_cpu = ready.send(&take_cpu, ()).is_ok();
            } else if let Err(refused) = ready.send(to_device, work) {
                work = refused.into_inner();
                device = None;
            } else {
                continue;
            }
        }
        if !has_cpu && start_device.is_some() {
            has_cpu = take_cpu.send(()).is_ok();
        }
        let permit = has_cpu.then(|| Permit(free_cpu.clone()));
        tasks.spawn_fifo(move |tasks| {
            Task::whole(work, run.source).run(run, tasks);
            drop(permit);
        });
    }
}

/// Frees its place in the semaphore when dropped, even by a panic.
struct Permit(Receiver<()>);

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.recv().ok();
    }
}

fn deliver<Rows>(
    in_order: &Receiver<Receiver<Piece<Rows>>>,
    give_credit: &Sender<()>,
    delivering: &Mutex<()>,
    mut sink: impl FnMut(Rows) -> ControlFlow<()>,
) -> ControlFlow<()> {
    for (delivered, block) in (1..).zip(in_order) {
        let (mut pending, mut busy) = (vec![block], None);
        while let Some(next) = pending.pop() {
            busy.take_if(|_| next.is_empty());
            // A piece goes missing only when its task has panicked, which the scope then reports.
            let Ok(piece) = next.recv() else { return ControlFlow::Break(()) };
            busy.get_or_insert_with(|| lock(delivering));
            pending.extend(piece.then.into_iter().rev());
            piece.rows.map_or(ControlFlow::Continue(()), &mut sink)?;
        }
        if delivered % CREDITS_AT_ONCE == 0 {
            (0..CREDITS_AT_ONCE).for_each(|_| _ = give_credit.send(()));
        }
    }
    ControlFlow::Continue(())
}
