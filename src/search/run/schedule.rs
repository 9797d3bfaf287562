//! Assigns the chunks of one size to the CPU and the devices, and gives their results back in order.
//!
//! Each engine takes its next chunk as soon as it is free, and a device walks while its earlier chunks
//! are settled. Under `auto` a CPU with nothing else to do races the device for its oldest chunk.

use std::collections::BTreeMap;
use std::task::Poll;
use std::thread::Scope;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select, unbounded};
use log::debug;

use super::chunk::{Checked, Chunk, Effort, Examiner};
use super::stride::Stride;
use crate::model::monitor::CANCEL_POLL;
use crate::model::options::Backend;
use crate::runtime::batch::Engines;
use crate::runtime::devices::{Client, Fleet, JobId, Reply, Walk, Walked};
use crate::runtime::{Fallback, Runner, SpeedCheck, SpeedSample, Work};
use crate::search::plan::Plan;
use crate::search::shard::Shard;

/// How many chunks that are not yet counted each engine may have.
const CHUNKS_A_DEVICE: usize = 4;
const CHUNKS_OF_CPU: usize = 8;

/// While a chunk waits for its longest run, the next keeps the other threads busy.
const CPU_CHUNKS_AT_ONCE: usize = 2;

/// In a race the CPU takes this part of its usual chunk at a time, so that it soon sees that it has lost.
const RACE_PARTS: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Engine {
    Cpu,
    Device(usize),
}

/// What has come of a chunk, or of a part of one; `None` if its thread has panicked.
type Examined = (Engine, JobId, Option<Box<(Checked, Effort)>>);

struct DeviceState {
    stride: Stride,
    speed_check: SpeedCheck,
    /// The chunk that the device has yet to answer, though the CPU may have done it since.
    walking: Option<JobId>,
}

/// What is known of the engines, from one size to the next.
pub(crate) struct EngineStates {
    cpu: Stride,
    cpu_walk: SpeedSample,
    devices: Vec<DeviceState>,
    /// Chunks are numbered over the whole search, since a stalled device may answer many sizes later.
    next_id: JobId,
    started: Instant,
    tell: Sender<Examined>,
    examined: Receiver<Examined>,
    client: Client<Walk>,
}

impl EngineStates {
    pub fn new(plan: &Plan, runner: &Runner) -> Self {
        let ((tell, examined), cpu) = (unbounded(), Stride::of_cpu(plan, runner));
        Self {
            cpu,
            cpu_walk: SpeedSample::default(),
            devices: Vec::new(),
            next_id: JobId(0),
            started: Instant::now(),
            tell,
            examined,
            client: Client::new(),
        }
    }
}

enum Stage {
    /// A device's chunk, of which the CPU has done `raced` ranks.
    /// `submitted` is `None` once the device has given it up.
    Walking {
        submitted: Option<Instant>,
        raced: u64,
        part: Checked,
    },
    Examining,
    Done(Checked),
}

struct Assigned {
    engine: Engine,
    /// How many of the shard's ranks come before it.
    first: u64,
    chunk: Chunk,
    stage: Stage,
}

pub(crate) struct Schedule<'scope, 'env> {
    threads: &'scope Scope<'scope, 'env>,
    examiner: &'env Examiner<'env>,
    engines: &'env mut EngineStates,
    shard: Shard,
    /// The ranks of the size.
    total: u64,
    /// How many of the shard's ranks have been assigned.
    next: u64,
    assigned: BTreeMap<JobId, Assigned>,
    /// How many chunks, or parts of chunks, the CPU is examining.
    on_cpu: usize,
}

impl<'scope, 'env> Schedule<'scope, 'env> {
    pub fn new(
        threads: &'scope Scope<'scope, 'env>,
        examiner: &'env Examiner<'env>,
        engines: &'env mut EngineStates,
        (shard, total, counted): (Shard, u64, u64),
    ) -> Self {
        Self { threads, examiner, engines, shard, total, next: counted, assigned: BTreeMap::new(), on_cpu: 0 }
    }

    /// The count and the result of the next chunk in order, or `None` at the end of the size or on
    /// cancellation. The result is pending if the chunk takes longer than `patience`.
    pub fn next(&mut self, bars: [u64; 2], patience: Duration) -> Option<Poll<(u64, Checked)>> {
        let started = Instant::now();
        loop {
            // A chunk that has ended since the cancellation may have been cut short.
            if self.examiner.runner.monitor.is_cancelled() {
                return None;
            }
            if let Some(first) =
                self.assigned.first_entry().filter(|it| matches!(it.get().stage, Stage::Done(_)))
                && let Assigned { chunk, stage: Stage::Done(checked), .. } = first.remove()
            {
                return Some(Poll::Ready((chunk.count(), checked)));
            }
            let has_devices = self.assign_to_devices(bars);
            for _ in 0..CPU_CHUNKS_AT_ONCE {
                self.assign_to_cpu(bars, has_devices);
            }
            // A CPU that has lost a race must be heard from too, or its answer would reach the next size.
            if self.assigned.is_empty() && self.on_cpu == 0 {
                assert_eq!(self.left(), 0, "an idle engine takes what is left");
                return None;
            }
            let (replies, examined) = (self.engines.client.replies(), self.engines.examined.clone());
            select! {
                recv(replies) -> reply => match reply.expect("the client has a sender") {
                    (id, Reply::Done(walked)) => self.walked(id, Some(walked)),
                    (id, Reply::Failed) => self.walked(id, None),
                    (_, Reply::Started | Reply::Partial(_)) => {}
                },
                recv(examined) -> answer => {
                    let (engine, id, result) = answer.expect("the schedule has a sender");
                    // The scope reports a panic.
                    self.examined(engine, id, *result?);
                }
                default(CANCEL_POLL) => if started.elapsed() >= patience {
                    return Some(Poll::Pending);
                },
            }
        }
    }

    fn left(&self) -> u64 {
        self.shard.share(self.total) - self.next
    }

    fn held_by(&self, engine: Engine) -> usize {
        self.assigned.values().filter(|assigned| assigned.engine == engine).count()
    }

    fn cut(&mut self, count: u64, bars: [u64; 2]) -> (JobId, u64, Chunk) {
        let (id, first) = (self.engines.next_id, self.next);
        let chunk = Chunk { ranks: self.shard.ranks(self.total, first, count), bars };
        self.engines.next_id.0 = id.0 + 1;
        self.next = first + chunk.count();
        (id, first, chunk)
    }

    fn fleet(&mut self) -> Option<&'env Fleet> {
        let Runner { options, devices, tuning, .. } = self.examiner.runner;
        if options.backend == Backend::Auto && self.engines.started.elapsed() >= tuning.auto_delay {
            devices.begin_opening();
        }
        let fleet = devices.fleet()?;
        for device in self.engines.devices.len()..fleet.devices().len() {
            let stride = self.engines.cpu.of_device(fleet.lanes_of(device));
            self.engines.devices.push(DeviceState {
                stride,
                speed_check: SpeedCheck::default(),
                walking: None,
            });
        }
        Some(fleet)
    }

    /// Returns whether any device is in use.
    fn assign_to_devices(&mut self, bars: [u64; 2]) -> bool {
        let Some(fleet) = self.fleet() else { return false };
        let in_use = fleet.devices().zip(&self.engines.devices).enumerate();
        let in_use: Vec<_> = in_use
            .filter(|(_, (device, state))| device.check().is_ok() && state.speed_check.keeps_device())
            .collect();
        let is_free = |&(nth, (_, state)): &(usize, (_, &DeviceState))| {
            (state.walking.is_none() && self.held_by(Engine::Device(nth)) < CHUNKS_A_DEVICE).then_some(nth)
        };
        let (has_devices, free): (_, Vec<usize>) =
            (!in_use.is_empty(), in_use.iter().filter_map(is_free).collect());
        for (served, &device) in free.iter().enumerate() {
            let count = self.engines.devices[device]
                .stride
                .ranks
                .min(self.left().div_ceil((free.len() - served) as u64));
            let Runner { options, tuning, .. } = self.examiner.runner;
            let is_for_cpu =
                options.backend == Backend::Auto && tuning.head_start.is_for_cpu(self.engines.next_id.0);
            if count > 0 && !is_for_cpu {
                let (id, first, chunk) = self.cut(count, bars);
                self.engines.client.submit(fleet.walks(device), id, self.examiner.device_walk(&chunk));
                let stage =
                    Stage::Walking { submitted: Some(Instant::now()), raced: 0, part: Checked::default() };
                self.engines.devices[device].walking = Some(id);
                self.assigned.insert(id, Assigned { engine: Engine::Device(device), first, chunk, stage });
            }
        }
        has_devices
    }

    fn assign_to_cpu(&mut self, bars: [u64; 2], has_devices: bool) {
        let volunteers = self.examiner.runner.options.backend != Backend::Gpu || !has_devices;
        let is_alone = !has_devices && self.assigned.values().all(|assigned| assigned.engine == Engine::Cpu);
        let most = if is_alone { CPU_CHUNKS_AT_ONCE.min(self.examiner.runner.threads()) } else { 1 };
        if self.on_cpu >= most {
            return;
        }
        let is_stuck = self.left() == 0 || self.held_by(Engine::Cpu) >= CHUNKS_OF_CPU;
        let may_race = volunteers && is_stuck;
        let taken_over = self
            .assigned
            .iter()
            .find_map(|(&id, assigned)| Some((id, self.next_part(id, assigned, may_race)?)));
        if let Some((id, part)) = taken_over {
            self.examine(Engine::Cpu, id, part, None);
        } else if volunteers && !is_stuck {
            let (id, first, chunk) = self.cut(self.engines.cpu.ranks, bars);
            self.count_fallback(
                if has_devices { Fallback::Shared } else { self.why_no_devices() },
                chunk.count(),
            );
            self.examine(Engine::Cpu, id, chunk.clone(), None);
            self.assigned.insert(id, Assigned { engine: Engine::Cpu, first, chunk, stage: Stage::Examining });
        }
    }

    /// The next ranks for the CPU of a device's chunk, if the device has given it up or the CPU
    /// `may_race` for it.
    fn next_part(&self, id: JobId, assigned: &Assigned, may_race: bool) -> Option<Chunk> {
        let Assigned { first, chunk, stage: Stage::Walking { submitted, raced, .. }, .. } = assigned else {
            return None;
        };
        let (Runner { tuning, devices, .. }, left) = (self.examiner.runner, chunk.count() - raced);
        let is_race = submitted.is_some();
        let count = self.engines.cpu.ranks.div_ceil(if is_race { RACE_PARTS } else { 1 }).min(left);
        let must_lose = || count == left && tuning.head_start.is_for_device(id.0, || devices.activity());
        (!is_race || (may_race && !must_lose()))
            .then(|| Chunk { ranks: self.shard.ranks(self.total, first + raced, count), bars: chunk.bars })
    }

    fn why_no_devices(&self) -> Fallback {
        let runner = self.examiner.runner;
        // A device that has opened since the last look has no state yet.
        let is_slow = runner.has_devices() && !self.engines.devices.is_empty();
        if is_slow { Fallback::SlowDevice } else { runner.devices.why_absent() }
    }

    fn count_fallback(&self, reason: Fallback, ranks: u64) {
        self.examiner.runner.count_fallback(Work::Walks, reason, ranks);
    }

    fn examine(&mut self, engine: Engine, id: JobId, chunk: Chunk, walked: Option<Walked>) {
        self.on_cpu += usize::from(engine == Engine::Cpu);
        let all_rest = !self.engines.devices.is_empty()
            && self.engines.devices.iter().all(|it| !it.speed_check.keeps_device());
        let (examiner, engines) = (self.examiner, if all_rest { Engines::Cpu } else { Engines::BesideWalk });
        let mut answer = Answer { tell: self.engines.tell.clone(), engine, id, result: None };
        self.threads.spawn(move || {
            answer.result = Some(examiner.examine(&chunk, walked, engines).into());
            drop(answer);
        });
    }

    fn walked(&mut self, id: JobId, walked: Option<Walked>) {
        let mut states = self.engines.devices.iter_mut().enumerate();
        let (device, state) = states.find(|(_, it)| it.walking == Some(id)).expect("a walk is answered once");
        state.walking = None;
        let Some(Assigned { chunk, stage: stage @ Stage::Walking { .. }, .. }) = self.assigned.get_mut(&id)
        else {
            return;
        };
        match (walked, &mut *stage) {
            (Some(walked), _) => {
                debug!(
                    "a device has walked {} ranks in {:.2?}, and sent {} records",
                    chunk.count(),
                    walked.time,
                    walked.records.len()
                );
                if self.examiner.runner.options.backend == Backend::Auto {
                    state.speed_check.record(
                        SpeedSample { work: chunk.count(), time: walked.time },
                        self.engines.cpu_walk,
                    );
                }
                *stage = Stage::Examining;
                let chunk = chunk.clone();
                self.examine(Engine::Device(device), id, chunk, Some(walked));
            }
            (None, Stage::Walking { submitted, .. }) => {
                *submitted = None;
                state.stride.shrink();
                let (ranks, fleet) = (chunk.count(), self.examiner.runner.devices.fleet());
                let works =
                    fleet.and_then(|fleet| fleet.devices().nth(device)).is_some_and(|it| it.check().is_ok());
                self.count_fallback(
                    if works { Fallback::ManySurvivors } else { Fallback::DeviceFailed },
                    ranks,
                );
            }
            (None, _) => {}
        }
    }

    fn examined(&mut self, engine: Engine, id: JobId, (checked, effort): (Checked, Effort)) {
        match engine {
            Engine::Cpu => {
                self.on_cpu -= 1;
                self.engines.cpu.follow(effort, effort.walk + effort.settling);
                self.engines.cpu_walk = SpeedSample { work: effort.count, time: effort.walk };
            }
            // Its next sample decides whether it rests, and should be no longer than the last.
            Engine::Device(device) if self.engines.devices[device].speed_check.doubts_device() => {}
            Engine::Device(device) => {
                self.engines.devices[device].stride.follow(effort, effort.walk.max(effort.settling))
            }
        }
        let Some(assigned) = self.assigned.get_mut(&id) else { return };
        match (&mut assigned.stage, assigned.engine) {
            (Stage::Examining, owner) if owner == engine => assigned.stage = Stage::Done(checked),
            (Stage::Walking { submitted, raced, part }, Engine::Device(device)) => {
                *raced += effort.count;
                *part = std::mem::take(part).with(checked, self.examiner.plan.request.champions());
                if *raced == assigned.chunk.count() {
                    let time = submitted.map_or(Duration::ZERO, |since| since.elapsed());
                    self.engines.devices[device]
                        .speed_check
                        .record(SpeedSample { work: 0, time }, self.engines.cpu_walk);
                    if submitted.is_some() {
                        self.examiner.runner.count_fallback(Work::Walks, Fallback::TakenOver, *raced);
                    }
                    self.engines.client.cancel(id);
                    assigned.stage = Stage::Done(std::mem::take(part));
                }
            }
            // The device has won the race.
            _ => {}
        }
    }
}

/// A search that stops early leaves no walk running.
impl Drop for Schedule<'_, '_> {
    fn drop(&mut self) {
        self.assigned.keys().for_each(|&id| self.engines.client.cancel(id));
    }
}

/// Tells the schedule even if the thread panics, so that it does not wait for ever.
struct Answer {
    tell: Sender<Examined>,
    engine: Engine,
    id: JobId,
    result: Option<Box<(Checked, Effort)>>,
}

impl Drop for Answer {
    fn drop(&mut self) {
        self.tell.send((self.engine, self.id, self.result.take())).ok();
    }
}
