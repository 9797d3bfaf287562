//! Assigns blocks to the devices, and under `auto` to the CPU. It sees blocks, never instances.
//!
//! Under `auto` the CPU never waits for a device. With nothing else to do, it takes over the oldest
//! block that a device holds, with whatever stop codes have come. So a device can only add to its speed.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, never, select_biased, unbounded};
use rayon::ScopeFifo;

use super::block::Block;
use super::run::{Engines, Run};
use super::task::BlockTask;
use crate::compile::word::Group;
use crate::gpu::Activity;
use crate::model::options::Backend;
use crate::runtime::devices::{Capacity, Client, Fleet, JobId, Readout, Reply, Upload};
use crate::runtime::fallback::Fallback;
use crate::runtime::speed_check::{SpeedCheck, SpeedSample};
use crate::runtime::tuning::HeadStart;

/// How long an idle core waits for the reader before it takes a block from a device.
const READER_PAUSE: Duration = Duration::from_millis(2);

/// How often the speeds are compared.
const SAMPLE_PERIOD: Duration = Duration::from_millis(300);

/// About how many ticks a lane takes for a step of the CPU.
const TICKS_A_STEP: u64 = 2;

/// The most blocks that are being packed, for each thread.
const PACKING_A_THREAD: usize = 4;

/// The most undelivered blocks that the CPU may take while the devices hold earlier ones, for each thread.
const AHEAD_A_THREAD: usize = 64;

/// A block that the devices have.
struct Held<B: Block> {
    task: BlockTask<B>,
    /// The block's part of [`Scheduler::offered`], until a device takes it.
    offered: Option<Load>,
}

#[derive(Clone, Copy, Default)]
struct Load {
    instances: u64,
    groups: u64,
}

/// A block that a worker has looked over, and its next upload.
struct Packed<B: Block> {
    id: JobId,
    /// `None` if the worker has gone on to write its rows.
    task: Option<BlockTask<B>>,
    upload: Option<Upload>,
}

/// Where the speeds were last compared.
struct Snapshot {
    started: Instant,
    activity: Activity,
    cpu_work: u64,
}

struct Scheduler<'a, 'b, B: Block> {
    run: &'a Run<'a, B>,
    tasks: &'b ScopeFifo<'a>,
    fleet: &'a Fleet,
    capacity: Capacity,
    /// The number of the next block, which is also its job's id.
    next: JobId,
    /// The load of each block that is not yet delivered.
    undelivered: VecDeque<Load>,
    undelivered_load: Load,
    /// The undelivered blocks that went straight to the CPU.
    on_cpu: VecDeque<JobId>,
    /// The blocks that workers are packing, each with its count of instances; 0 if it has been sent before.
    packing: BTreeMap<JobId, u64>,
    held: BTreeMap<JobId, Held<B>>,
    /// What waits for a device to take it in.
    offered: Load,
    /// Blocks that are back from the devices. Their rows are not written until they can soon be delivered.
    returned: BTreeMap<JobId, BlockTask<B>>,
    to_scheduler: Sender<Packed<B>>,
    client: Client<Upload>,
    speed_check: SpeedCheck,
    snapshot: Snapshot,
}

/// Sees to every block of `blocks`, whose first has the number `first`.
pub(super) fn schedule<'a, B: Block>(
    run: &'a Run<'a, B>,
    tasks: &ScopeFifo<'a>,
    fleet: &'a Fleet,
    blocks: Receiver<BlockTask<B>>,
    first: u64,
) {
    let _shift = run.runner.clock.shift();
    let (to_scheduler, packed) = unbounded();
    let mut scheduler = Scheduler {
        run,
        tasks,
        fleet,
        capacity: fleet.capacity(run.runner.policy(run.engines)),
        next: JobId(first),
        undelivered: VecDeque::new(),
        undelivered_load: Load::default(),
        on_cpu: VecDeque::new(),
        packing: BTreeMap::new(),
        held: BTreeMap::new(),
        offered: Load::default(),
        returned: BTreeMap::new(),
        to_scheduler,
        client: Client::new(),
        speed_check: SpeedCheck::default(),
        snapshot: Snapshot::now(run, fleet),
    };
    let from_devices = scheduler.client.replies();
    let (mut input, no_input) = (Some(blocks), never());
    while !run.is_abandoned() {
        scheduler.keep_up();
        if input.is_none()
            && scheduler.packing.is_empty()
            && scheduler.held.is_empty()
            && scheduler.returned.is_empty()
        {
            break;
        }
        let wanted = input
            .as_ref()
            .filter(|_| scheduler.has_room() && (scheduler.feeds_devices() || scheduler.feeds_cpu()));
        let patience = match (scheduler.cpu_is_idle(), wanted) {
            (true, None) => Duration::ZERO,
            (true, Some(_)) => READER_PAUSE,
            (false, _) => SAMPLE_PERIOD,
        };
        select_biased! {
            recv(from_devices) -> reply => reply.into_iter().for_each(|(id, reply)| scheduler.on_reply(id, reply)),
            recv(packed) -> packed => packed.into_iter().for_each(|packed| scheduler.send(packed)),
            recv(wanted.unwrap_or(&no_input)) -> task => match task {
                Ok(task) => scheduler.assign(task),
                Err(_) => input = None,
            },
            recv(run.wakeups) -> _ => {}
            default(patience) => if scheduler.cpu_is_idle() {
                scheduler.take_over(Fallback::TakenOver);
            },
        }
    }
}

impl Snapshot {
    fn now<B: Block>(run: &Run<'_, B>, fleet: &Fleet) -> Self {
        Self {
            started: Instant::now(),
            activity: fleet.activity(),
            cpu_work: run.cpu_work.load(Ordering::Relaxed),
        }
    }
}

impl<B: Block> Scheduler<'_, '_, B> {
    fn is_auto(&self) -> bool {
        self.run.runner.options.backend == Backend::Auto
    }

    /// A search's batches get none, since their block numbers start again each time.
    fn head_start(&self) -> HeadStart {
        if self.run.engines == Engines::Chosen { self.run.runner.tuning.head_start } else { HeadStart::None }
    }

    /// The oldest block that the CPU may take from the devices.
    fn oldest_held(&self) -> Option<JobId> {
        self.held.keys().copied().find(|id| !self.head_start().is_for_device(id.0, || self.fleet.activity()))
    }

    fn keep_up(&mut self) {
        let delivered = self.run.delivered_blocks();
        while self.next.0 - (self.undelivered.len() as u64) < delivered
            && let Some(load) = self.undelivered.pop_front()
        {
            self.undelivered_load.remove(Some(load));
        }
        while self.on_cpu.pop_front_if(|id| id.0 < delivered).is_some() {}
        while let Some(entry) = self.returned.first_entry().filter(|entry| entry.key().0 < self.run.horizon())
        {
            self.run.start(entry.remove(), self.tasks);
        }
        if self.is_auto() && self.snapshot.started.elapsed() >= SAMPLE_PERIOD {
            self.compare_speeds();
        }
    }

    fn compare_speeds(&mut self) {
        let earlier = std::mem::replace(&mut self.snapshot, Snapshot::now(self.run, self.fleet));
        let (time, done) =
            (self.snapshot.started - earlier.started, self.snapshot.activity - earlier.activity);
        if done.dispatches > 0 {
            let cpu = SpeedSample { work: self.snapshot.cpu_work - earlier.cpu_work, time };
            self.speed_check.record(SpeedSample { work: done.worked_ticks / TICKS_A_STEP, time }, cpu);
        }
        // A device that is left out, or has not answered for a whole period, holds up no more rows.
        if !self.speed_check.keeps_device() {
            while let Some(id) = self.oldest_held() {
                self.reclaim(id, Fallback::SlowDevice);
            }
        } else if done.dispatches == 0 && earlier.activity.dispatches > 0 {
            self.take_over(Fallback::Unanswered);
        }
    }

    /// Whether another block may be read.
    fn has_room(&self) -> bool {
        let Load { instances, groups } = self.undelivered_load;
        let fits_devices = instances < self.capacity.instances
            && groups.max(self.fleet.output_held()) < self.capacity.groups;
        self.next.0 < self.run.horizon() || (fits_devices && self.has_devices())
    }

    /// Why the devices get no work, if they get none.
    fn why_no_devices(&self) -> Option<Fallback> {
        if !self.fleet.is_working() {
            return Some(Fallback::DeviceFailed);
        }
        (!self.speed_check.keeps_device()).then_some(Fallback::SlowDevice)
    }

    fn has_devices(&self) -> bool {
        self.why_no_devices().is_none()
    }

    fn feeds_devices(&self) -> bool {
        self.has_devices()
            && self.packing.len() < PACKING_A_THREAD * self.run.runner.threads()
            && self.offered.instances + self.packing.values().sum::<u64>() < self.fleet.wanted_backlog()
            && self.offered.groups < self.capacity.groups / 4
    }

    fn feeds_cpu(&self) -> bool {
        let is_near = self.on_cpu.len() < AHEAD_A_THREAD * self.run.runner.threads();
        !self.has_devices() || (self.is_auto() && is_near && self.run.has_fewer_tasks(2))
    }

    fn cpu_is_idle(&self) -> bool {
        self.is_auto() && self.oldest_held().is_some() && self.run.has_fewer_tasks(1)
    }

    fn assign(&mut self, task: BlockTask<B>) {
        let (id, instances) = (self.next, task.len() as u64);
        self.next.0 += 1;
        let load = Load { instances, groups: (task.block().weight() / size_of::<Group>()) as u64 };
        self.undelivered.push_back(load);
        self.undelivered_load.add(load);
        let is_for_devices = if self.is_auto() {
            self.feeds_devices() && !self.head_start().is_for_cpu(id.0)
        } else {
            self.has_devices()
        };
        if is_for_devices {
            self.pack(id, task, instances);
        } else {
            self.on_cpu.push_back(id);
            self.run.start(task.left_to_cpu(self.why_no_devices().unwrap_or(Fallback::Shared)), self.tasks);
        }
    }

    fn pack(&mut self, id: JobId, mut task: BlockTask<B>, new_instances: u64) {
        let (run, fleet, to_scheduler) = (self.run, self.fleet, self.to_scheduler.clone());
        self.packing.insert(id, new_instances);
        run.spawn(self.tasks, move |tasks| {
            let mut attempts = Arc::unwrap_or_clone(std::mem::take(&mut task.attempts));
            let upload = attempts.next_upload(run, fleet, task.block());
            task.attempts = attempts.into();
            if upload.is_none() && id.0 < run.horizon() {
                to_scheduler.send(Packed { id, task: None, upload }).ok();
                task.run(run, tasks);
            } else {
                to_scheduler.send(Packed { id, task: Some(task), upload }).ok();
            }
        });
    }

    fn send(&mut self, Packed { id, task, upload }: Packed<B>) {
        self.packing.remove(&id);
        let Some(task) = task else { return };
        let Some(upload) = upload else {
            self.returned.insert(id, task);
            return;
        };
        if let Some(reason) = self.why_no_devices() {
            self.returned.insert(id, task.left_to_cpu(reason));
            return;
        }
        let load = Load { instances: upload.instances() as u64, groups: upload.groups() as u64 };
        self.offered.add(load);
        self.held.insert(id, Held { task, offered: Some(load) });
        self.client.submit(self.fleet.uploads(), id, upload);
    }

    fn on_reply(&mut self, id: JobId, reply: Reply<Readout>) {
        let Some(held) = self.held.get_mut(&id) else { return };
        self.offered.remove(held.offered.take());
        match reply {
            Reply::Started => {}
            Reply::Partial(readout) => {
                Arc::make_mut(&mut held.task.attempts).add_partial(readout);
                if id.0 <= self.run.delivered_blocks() {
                    self.pass_on_front(id);
                }
            }
            Reply::Done(readout) => {
                let mut task = self.release(id);
                Arc::make_mut(&mut task.attempts).add(readout);
                self.pack(id, task, 0);
            }
            Reply::Failed if self.fleet.is_working() => self.reclaim(id, Fallback::Unfit),
            Reply::Failed => self.reclaim(id, Fallback::DeviceFailed),
        }
    }

    /// Writes the rows that the caller is waiting for, while later instances of their block still run.
    fn pass_on_front(&mut self, id: JobId) {
        let Some(Held { task, .. }) = self.held.get_mut(&id) else { return };
        let limits = &self.run.runner.program.limits;
        let end = task.range.clone().find(|&nth| !task.attempts.is_settled(nth, limits));
        if let Some(end) = end.filter(|&end| end > task.range.start) {
            self.run.start(task.split_front(end), self.tasks);
        }
    }

    /// Takes a held block back from the devices.
    fn release(&mut self, id: JobId) -> BlockTask<B> {
        let held = self.held.remove(&id).expect("the block is held");
        self.offered.remove(held.offered);
        self.client.cancel(id);
        held.task
    }

    /// Leaves what is unsettled of a held block to the CPU, in its turn.
    fn reclaim(&mut self, id: JobId, reason: Fallback) {
        let task = self.release(id).left_to_cpu(reason);
        self.returned.insert(id, task);
    }

    /// Gives an idle core the oldest block that has instances left to reduce.
    fn take_over(&mut self, reason: Fallback) {
        if let Some(id) = self.oldest_held() {
            self.run.start(self.release(id).left_to_cpu(reason), self.tasks);
        }
    }
}

impl Load {
    fn add(&mut self, more: Self) {
        self.instances += more.instances;
        self.groups += more.groups;
    }

    fn remove(&mut self, part: Option<Self>) {
        let part = part.unwrap_or_default();
        self.instances -= part.instances;
        self.groups -= part.groups;
    }
}
