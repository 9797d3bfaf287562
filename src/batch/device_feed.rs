//! Keeps the device busy: while it runs one batch, the next is parsed, packed and uploaded.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};
use rayon::ScopeFifo;
use rayon::prelude::*;

use super::balance::{Balance, Turn};
use super::harvest::Finished;
use super::images::{Entry, Images, Resident};
use super::stream::{BLOCK_BYTES, Piece, Run, Source, Work};
use super::task::Task;
use super::tiers::{Results, Tiers};
use crate::gpu::{Device, DeviceError, Dispatcher, Upload};
use crate::options::Backend;
use crate::prove::Prover;

/// Input that pauses this long is run without waiting for a full batch.
const INPUT_PAUSE: Duration = Duration::from_millis(100);

/// One being gathered, one being run, and one being rendered.
const BATCHES_IN_FLIGHT: usize = 3;

/// A parsed block with its tape images.
struct Packed<S: Source> {
    task: Task<S>,
    images: Images,
}

struct Batch<S: Source> {
    tasks: VecDeque<Task<S>>,
    jobs: Vec<Entry>,
    images: Result<Upload, DeviceError>,
}

/// Takes blocks from `work` until there are no more, or the device is of no use.
pub(super) fn serve<'a, S: Source>(
    run: &'a Run<'a, S>,
    tasks: &ScopeFifo<'a>,
    work: &Receiver<Work<S>>,
    credits: Sender<()>,
) {
    let runner = run.runner;
    let Ok(Some(device)) = runner.device() else { return };
    let batch_bytes = runner.tuning.batch_bytes(device.adapter.is_software());
    for _ in 0..BATCHES_IN_FLIGHT * batch_bytes.div_ceil(BLOCK_BYTES) {
        credits.send(()).ok();
    }
    let resident =
        run.source.resident().map(|term| Resident::new(&runner.program, term, device.most_groups() / 2));
    let resident = Arc::new(resident);
    let most_groups =
        device.most_groups() - resident.iter().map(|resident| resident.images.groups.len()).sum::<usize>();
    // Under `auto` the batches start small, and grow for as long as the device is quick with them.
    let auto = runner.options.backend == Backend::Auto;
    let wanted = &AtomicUsize::new(if auto { batch_bytes.min(BLOCK_BYTES) } else { batch_bytes });
    std::thread::scope(|threads| {
        let (to_device, batches) = bounded(0);
        threads.spawn(move || drive(run, tasks, device, &batches, wanted));
        while device.check().is_ok()
            && let batch_bytes @ 1.. = wanted.load(Ordering::Relaxed).min(batch_bytes)
            && let Ok(first) = work.recv()
        {
            let mut bytes = 0;
            let mut parsing = Vec::new();
            let mut next = Some(first);
            while let Some(block) = next {
                bytes += S::weight(&block.block);
                let (out, packed) = bounded(1);
                parsing.push(packed);
                let resident = Arc::clone(&resident);
                tasks.spawn_fifo(move |_| {
                    drop(out.send(pack(run, block, resident.as_ref().as_ref(), most_groups)))
                });
                next = (bytes < batch_bytes).then(|| work.recv_timeout(INPUT_PAUSE).ok()).flatten();
            }
            let mut packed: VecDeque<_> =
                parsing.into_iter().filter_map(|packed| packed.recv().ok()).collect();
            while !packed.is_empty() {
                to_device.send(upload(device, resident.as_ref().as_ref(), &mut packed)).ok();
            }
        }
    });
}

fn pack<S: Source>(
    run: &Run<'_, S>,
    work: Work<S>,
    resident: Option<&Resident<'_>>,
    most_groups: usize,
) -> Packed<S> {
    let task = Task::whole(work, run.source);
    let instances = task.items.iter().map(|item| run.source.instance(item).ok());
    let images = Images::new(&run.runner.program, resident, instances, most_groups);
    Packed { task, images }
}

/// Uploads as many of `packed` as one buffer holds.
fn upload<S: Source>(
    device: &Device,
    resident: Option<&Resident<'_>>,
    packed: &mut VecDeque<Packed<S>>,
) -> Batch<S> {
    let first = resident.map_or(&[][..], |resident| &resident.images.groups);
    let (mut tasks, mut jobs, mut parts, mut groups) = (VecDeque::new(), Vec::new(), Vec::new(), first.len());
    while let Some(block) =
        packed.pop_front_if(|block| groups + block.images.groups.len() <= device.most_groups())
    {
        jobs.extend(block.images.placed(groups));
        groups += block.images.groups.len();
        parts.push(block.images.groups);
        tasks.push_back(block.task);
    }
    let parts: Vec<_> = [first].into_iter().chain(parts.iter().map(Vec::as_slice)).collect();
    Batch { tasks, jobs, images: device.upload(&parts) }
}

/// Keeps `wanted` at the bytes that the next batch should have: 0 once the device is not worth its keep.
fn drive<'a, S: Source>(
    run: &'a Run<'a, S>,
    tasks: &ScopeFifo<'a>,
    device: &Device,
    batches: &Receiver<Batch<S>>,
    wanted: &AtomicUsize,
) {
    let runner = run.runner;
    let mut dispatcher = Dispatcher::new(device, runner.tuning.sabotage);
    // A lane is far slower than a core, so a few long runs end sooner on the CPU.
    let least =
        if runner.options.backend == Backend::Auto { runner.tuning.auto_tail * runner.threads() } else { 0 };
    let mut tiers = Tiers::new(&dispatcher, &runner.program, &runner.tuning, least);
    let mut balance = Balance::default();
    for batch in batches {
        let started = Instant::now();
        let mut outlet = Outlet { run, tasks, blocks: batch.tasks, shipped: 0, fates: VecDeque::new() };
        outlet.fates.resize(batch.jobs.len(), Fate::Running);
        if let (Ok(tiers), Ok(images), true) = (&mut tiers, &batch.images, balance.keeps_device()) {
            // The device keeps the error, and what it leaves running goes to the CPU.
            tiers.run(&mut dispatcher, images, &batch.jobs, &mut outlet).ok();
        }
        outlet.ship(outlet.fates.len());
        if runner.options.backend == Backend::Auto && balance.keeps_device() {
            balance.record(Turn { work: batch.jobs.len() as u64, time: started.elapsed() }, run.cpu_turn());
            let growth = if balance.wants_more() { 4 } else { usize::from(balance.keeps_device()) };
            wanted.store(wanted.load(Ordering::Relaxed).saturating_mul(growth), Ordering::Relaxed);
        }
    }
    if dispatcher.activity.dispatches > 0 || runner.options.backend == Backend::Gpu {
        run.stats().add_activity(dispatcher.activity, &device.adapter);
    }
}

#[derive(Clone)]
enum Fate {
    Running,
    /// Still running, after a proof of divergence has been tried.
    Unproved,
    Settled(Option<Finished>),
}

/// Hands a batch's instances to CPU tasks, in order, as the device settles them.
struct Outlet<'a, 'b, S: Source> {
    run: &'a Run<'a, S>,
    tasks: &'b ScopeFifo<'a>,
    /// What has not been shipped, by block and by instance.
    blocks: VecDeque<Task<S>>,
    fates: VecDeque<Fate>,
    shipped: usize,
}

impl<S: Source> Outlet<'_, '_, S> {
    fn ship(&mut self, mut count: usize) {
        self.shipped += count;
        while count > 0
            && let Some(mut task) = self.blocks.pop_front()
        {
            if count < task.range.len() {
                let [(out, rows), (later_out, later_rows)] = [bounded(1), bounded(1)];
                task.out.send(Piece { rows: None, then: vec![rows, later_rows] }).ok();
                let cut = task.range.start + count;
                let (items, range) = (Arc::clone(&task.items), cut..task.range.end);
                self.blocks.push_front(Task {
                    items,
                    range,
                    first: task.first,
                    finished: Vec::new(),
                    out: later_out,
                });
                (task.range.end, task.out) = (cut, out);
            }
            count -= task.range.len();
            let fates = self.fates.drain(..task.range.len());
            task.finished =
                fates.map(|fate| if let Fate::Settled(finished) = fate { finished } else { None }).collect();
            let run = self.run;
            self.tasks.spawn_fifo(move |tasks| task.run(run, tasks));
        }
    }
}

impl<S: Source> Results for Outlet<'_, '_, S> {
    fn settle(&mut self, instance: usize, finished: Option<Finished>) {
        self.fates[instance - self.shipped] = Fate::Settled(finished);
    }

    fn spare_long_runs(&mut self, instances: &mut Vec<usize>) {
        let Run { runner, source, .. } = self.run;
        if !runner.options.proves_early() {
            return;
        }
        let items: Vec<_> = self.blocks.iter().flat_map(|task| &task.items[task.range.clone()]).collect();
        let mut untried: Vec<usize> = instances.iter().map(|instance| instance - self.shipped).collect();
        untried.retain(|&nth| matches!(self.fates[nth], Fate::Running));
        let diverges = |prover: &mut Prover, &nth: &usize| {
            source.instance(items[nth]).is_ok_and(|instance| prover.diverges(instance.term, &runner.options))
        };
        let proved: Vec<bool> =
            runner.pool.install(|| untried.par_iter().map_init(Prover::default, diverges).collect());
        for (nth, proved) in untried.into_iter().zip(proved) {
            // The task that renders a proved instance finds the same proof.
            self.fates[nth] = if proved { Fate::Settled(None) } else { Fate::Unproved };
        }
        instances.retain(|instance| matches!(self.fates[instance - self.shipped], Fate::Unproved));
    }

    fn flush(&mut self, _: &[u8]) -> ControlFlow<()> {
        self.ship(self.fates.iter().take_while(|fate| matches!(fate, Fate::Settled(_))).count());
        if self.run.is_abandoned() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
