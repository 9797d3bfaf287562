//! Streams blocks of input through the engines, and their rows back in input order.
//!
//! ```text
//! reader ─┬─> tasks: parse, reduce, write rows ────────────────────────┬─> caller
//!         └─> scheduler ─> tasks: pack ─> devices ─> tasks: write rows ┘
//! ```
//!
//! The reader may be only so far ahead of the caller, which bounds memory.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use log::{Level, debug};
use rayon::ScopeFifo;

use super::block::{Block, Index, NewRows};
use super::run::{Engines, Run};
use super::scheduler;
use super::task::{BlockTask, Delivery};
use crate::runtime::devices::Shared;
use crate::runtime::runner::Runner;
use crate::runtime::stats::Stats;

/// The caller wakes the reader only once for this many delivered blocks.
const BLOCKS_AT_ONCE: u64 = 8;

/// How many blocks the reader cuts while the scheduler is busy.
const READ_AHEAD: usize = 8;

impl Runner {
    /// Reduces every block, and gives `sink` the rows in order until it breaks.
    pub(crate) fn pipeline<B: Block>(
        &self,
        engines: Engines,
        shared: Shared<'_>,
        blocks: impl Iterator<Item = B> + Send,
        new_rows: NewRows<'_, B>,
        sink: impl FnMut(B::Rows) -> ControlFlow<()>,
    ) -> Stats {
        let stopwatch = self.stopwatch();
        let run = &Run::new(self, engines, shared, new_rows, stopwatch.started);
        let cancelled = self.pool.in_place_scope_fifo(|tasks| {
            std::thread::scope(|threads| {
                let (ordered, in_order) = unbounded();
                threads.spawn(move || read(run, tasks, blocks, ordered));
                let _abandons = Abandons(run);
                deliver(run, tasks, &in_order, sink);
                run.is_abandoned()
            })
        });
        // A search runs many batches, and sums them up at its own end.
        let level = if engines == Engines::Chosen { Level::Info } else { Level::Trace };
        stopwatch.stop_at(level, Stats { cancelled, ..run.counts().clone() })
    }
}

/// However the caller stops taking rows, no other thread goes on waiting for it.
struct Abandons<'a, 'b, B: Block>(&'b Run<'a, B>);

impl<B: Block> Drop for Abandons<'_, '_, B> {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

/// Gives each block to the CPU until there are devices, and from then on to their scheduler.
fn read<'a, B: Block>(
    run: &'a Run<'a, B>,
    tasks: &ScopeFifo<'a>,
    blocks: impl Iterator<Item = B>,
    ordered: Sender<Receiver<Delivery<B::Rows>>>,
) {
    let _shift = run.runner.clock.shift();
    let mut first = Index(0);
    let mut blocks = (0..).zip(blocks).map(|(number, block)| {
        let (out, rows) = bounded(1);
        ordered.send(rows).ok();
        let task = BlockTask::new(block, first, out);
        first = first.plus(task.len());
        (number, task)
    });
    while let Some((number, task)) = blocks.next() {
        let fleet = loop {
            let fleet = run.fleet_for(&task);
            // Tasks are not queued far ahead while a device might still take their blocks.
            let has_room = number < run.horizon() && (!run.may_share() || run.has_fewer_tasks(2));
            if run.is_abandoned() {
                return;
            } else if fleet.is_ok() || has_room {
                break fleet;
            }
            run.wakeups.recv().ok();
        };
        let fleet = match fleet {
            Ok(fleet) => fleet,
            Err(reason) => {
                run.start(task.left_to_cpu(reason), tasks);
                continue;
            }
        };
        debug!("the devices take part from block {number} on");
        return std::thread::scope(|threads| {
            let (to_scheduler, assigned) = bounded(READ_AHEAD);
            threads.spawn(move || scheduler::schedule(run, tasks, fleet, assigned, number));
            [task]
                .into_iter()
                .chain(blocks.map(|(_, task)| task))
                .try_for_each(|task| to_scheduler.send(task))
                .ok();
        });
    }
}

fn deliver<'a, B: Block>(
    run: &'a Run<'a, B>,
    tasks: &ScopeFifo<'a>,
    in_order: &Receiver<Receiver<Delivery<B::Rows>>>,
    mut sink: impl FnMut(B::Rows) -> ControlFlow<()>,
) {
    for (delivered, block) in (1..).zip(in_order) {
        let mut pending = vec![block];
        while let Some(next) = pending.pop() {
            if next.is_empty() {
                run.set_caller_busy(false, tasks);
            }
            // A delivery goes missing only when the run is cancelled, or its task has panicked,
            // which the scope reports.
            let Ok(delivery) = next.recv() else { return };
            run.set_caller_busy(true, tasks);
            pending.extend(delivery.then.into_iter().rev());
            if run.is_abandoned() || delivery.rows.is_some_and(|rows| sink(rows).is_break()) {
                return;
            }
        }
        run.set_caller_busy(false, tasks);
        run.delivered_blocks.store(delivered, Ordering::Relaxed);
        if delivered % BLOCKS_AT_ONCE == 0 {
            run.wake();
        }
    }
}
