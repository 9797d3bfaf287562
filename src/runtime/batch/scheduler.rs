//! Deals blocks to the devices, and under `auto` to the CPU. It sees blocks, never instances.
//!
//! Under `auto` the CPU never waits for a device. With nothing else to do, it takes over the oldest
//! block that a device holds, with whatever stop codes have come. So a device can only add to its speed.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, never, select_biased, unbounded};
use rayon::ScopeFifo;

use super::feed::Feed;
use super::run::Run;
use super::task::Task;
use crate::compile::word::Group;
use crate::gpu::Activity;
use crate::model::options::Backend;
use crate::runtime::balance::{Balance, Turn};
use crate::runtime::devices::{Consignment, Fleet, Notice, Parcel, Room, Ticket, Withdrawal};

/// How long an idle core waits for the reader before it takes a block from a device.
const READER_PAUSE: Duration = Duration::from_millis(2);

/// How often the speeds are compared.
const TURN: Duration = Duration::from_millis(300);

/// About how many ticks a lane takes for a step of the CPU.
const TICKS_A_STEP: u64 = 2;

/// How many blocks each thread may be packing, or have reduced ahead of a device's.
const PACKING_A_THREAD: usize = 4;
const AHEAD_A_THREAD: usize = 64;

/// A block that the devices have.
struct Held<F: Feed> {
    task: Task<F>,
    /// Until a device takes it in.
    offered: Option<Load>,
    _withdrawal: Withdrawal,
}

#[derive(Clone, Copy, Default)]
struct Load {
    instances: u64,
    groups: u64,
}

/// A block that a worker has looked over, and its next parcel.
struct Packed<F: Feed> {
    ticket: Ticket,
    /// `None` if the worker has gone on to write its rows.
    task: Option<Task<F>>,
    parcel: Option<Parcel>,
}

/// Where the speeds were last compared.
struct Lap {
    started: Instant,
    activity: Activity,
    cpu_work: u64,
}

struct Dealer<'a, 'b, F: Feed> {
    run: &'a Run<'a, F>,
    tasks: &'b ScopeFifo<'a>,
    fleet: &'a Fleet,
    room: Room,
    /// A block's ticket is its number.
    next: Ticket,
    /// Of the blocks not yet delivered: the load of each and of all, and which the CPU was dealt.
    undelivered: VecDeque<Load>,
    undelivered_load: Load,
    on_cpu: VecDeque<Ticket>,
    /// The instances of each block that is with a worker, if it has yet to be sent at all.
    packing: BTreeMap<Ticket, u64>,
    held: BTreeMap<Ticket, Held<F>>,
    /// What waits for a device to take it in.
    offered: Load,
    /// Their rows are not written until they can soon be delivered.
    returned: BTreeMap<Ticket, Task<F>>,
    to_dealer: Sender<Packed<F>>,
    notices: Sender<(Ticket, Notice)>,
    balance: Balance,
    lap: Lap,
}

/// Sees to every block of `blocks`, whose first has the number `first`.
pub(super) fn deal<'a, F: Feed>(
    run: &'a Run<'a, F>,
    tasks: &ScopeFifo<'a>,
    fleet: &'a Fleet,
    blocks: Receiver<Task<F>>,
    first: u64,
) {
    let _shift = run.runner.clock.shift();
    let ((to_dealer, packed), (notices, from_devices)) = (unbounded(), unbounded());
    let mut dealer = Dealer {
        run,
        tasks,
        fleet,
        room: fleet.room(run.runner.policy(run.engines)),
        next: Ticket(first),
        undelivered: VecDeque::new(),
        undelivered_load: Load::default(),
        on_cpu: VecDeque::new(),
        packing: BTreeMap::new(),
        held: BTreeMap::new(),
        offered: Load::default(),
        returned: BTreeMap::new(),
        to_dealer,
        notices,
        balance: Balance::default(),
        lap: Lap::now(run, fleet),
    };
    let (mut input, no_input) = (Some(blocks), never());
    while !run.is_abandoned() {
        dealer.keep_up();
        if input.is_none()
            && dealer.packing.is_empty()
            && dealer.held.is_empty()
            && dealer.returned.is_empty()
        {
            break;
        }
        let wanted =
            input.as_ref().filter(|_| dealer.has_room() && (dealer.feeds_devices() || dealer.feeds_cpu()));
        let patience = match (dealer.cpu_is_idle(), wanted) {
            (true, None) => Duration::ZERO,
            (true, Some(_)) => READER_PAUSE,
            (false, _) => TURN,
        };
        select_biased! {
            recv(from_devices) -> notice => notice.into_iter().for_each(|(ticket, notice)| dealer.hear(ticket, notice)),
            recv(packed) -> packed => packed.into_iter().for_each(|packed| dealer.send(packed)),
            recv(wanted.unwrap_or(&no_input)) -> task => match task {
                Ok(task) => dealer.deal(task),
                Err(_) => input = None,
            },
            recv(run.rung) -> _ => {}
            default(patience) => if dealer.cpu_is_idle() {
                dealer.take_over();
            },
        }
    }
}

impl Lap {
    fn now<F: Feed>(run: &Run<'_, F>, fleet: &Fleet) -> Self {
        Self {
            started: Instant::now(),
            activity: fleet.activity(),
            cpu_work: run.cpu_work.load(Ordering::Relaxed),
        }
    }
}

impl<F: Feed> Dealer<'_, '_, F> {
    fn is_auto(&self) -> bool {
        self.run.runner.options.backend == Backend::Auto
    }

    fn keep_up(&mut self) {
        let delivered = self.run.delivered_blocks();
        while self.next.0 - (self.undelivered.len() as u64) < delivered
            && let Some(load) = self.undelivered.pop_front()
        {
            self.undelivered_load.remove(Some(load));
        }
        while self.on_cpu.pop_front_if(|ticket| ticket.0 < delivered).is_some() {}
        while let Some(entry) = self.returned.first_entry().filter(|entry| entry.key().0 < self.run.horizon())
        {
            self.run.start(entry.remove(), self.tasks);
        }
        if self.is_auto() && self.lap.started.elapsed() >= TURN {
            self.compare_speeds();
        }
    }

    fn compare_speeds(&mut self) {
        let earlier = std::mem::replace(&mut self.lap, Lap::now(self.run, self.fleet));
        let (time, done) = (self.lap.started - earlier.started, self.lap.activity - earlier.activity);
        if done.dispatches > 0 {
            let cpu = Turn { work: self.lap.cpu_work - earlier.cpu_work, time };
            self.balance.record(Turn { work: done.worked_ticks / TICKS_A_STEP, time }, cpu);
        }
        // A device that is left out, or has not answered for a whole turn, holds up no more rows.
        if !self.balance.keeps_device() {
            while let Some(&ticket) = self.held.keys().next() {
                self.give_up(ticket);
            }
        } else if done.dispatches == 0 && earlier.activity.dispatches > 0 {
            self.take_over();
        }
    }

    /// Whether another block may be read.
    fn has_room(&self) -> bool {
        let Load { instances, groups } = self.undelivered_load;
        let fits_devices =
            instances < self.room.instances && groups.max(self.fleet.output_held()) < self.room.groups;
        self.next.0 < self.run.horizon() || (fits_devices && self.has_devices())
    }

    fn has_devices(&self) -> bool {
        self.balance.keeps_device() && self.fleet.is_working()
    }

    fn feeds_devices(&self) -> bool {
        self.has_devices()
            && self.packing.len() < PACKING_A_THREAD * self.run.runner.threads()
            && self.offered.instances + self.packing.values().sum::<u64>() < self.fleet.appetite()
            && self.offered.groups < self.room.groups / 4
    }

    fn feeds_cpu(&self) -> bool {
        let is_near = self.on_cpu.len() < AHEAD_A_THREAD * self.run.runner.threads();
        !self.has_devices() || (self.is_auto() && is_near && self.run.has_fewer_tasks(2))
    }

    fn cpu_is_idle(&self) -> bool {
        self.is_auto() && !self.held.is_empty() && self.run.has_fewer_tasks(1)
    }

    fn deal(&mut self, task: Task<F>) {
        let (ticket, instances) = (self.next, task.len() as u64);
        self.next.0 += 1;
        let load = Load { instances, groups: (F::weight(task.block()) / size_of::<Group>()) as u64 };
        self.undelivered.push_back(load);
        self.undelivered_load.add(load);
        if self.feeds_devices() || (!self.is_auto() && self.has_devices()) {
            self.pack(ticket, task, instances);
        } else {
            self.on_cpu.push_back(ticket);
            self.run.start(task, self.tasks);
        }
    }

    fn pack(&mut self, ticket: Ticket, mut task: Task<F>, new_instances: u64) {
        let (run, fleet, to_dealer) = (self.run, self.fleet, self.to_dealer.clone());
        self.packing.insert(ticket, new_instances);
        run.spawn(self.tasks, move |tasks| {
            let mut attempts = Arc::unwrap_or_clone(std::mem::take(&mut task.attempts));
            let parcel = attempts.next_parcel(run, fleet, task.block());
            task.attempts = attempts.into();
            if parcel.is_none() && ticket.0 < run.horizon() {
                to_dealer.send(Packed { ticket, task: None, parcel }).ok();
                task.run(run, tasks);
            } else {
                to_dealer.send(Packed { ticket, task: Some(task), parcel }).ok();
            }
        });
    }

    fn send(&mut self, Packed { ticket, task, parcel }: Packed<F>) {
        self.packing.remove(&ticket);
        let Some(task) = task else { return };
        let Some(parcel) = parcel.filter(|_| self.has_devices()) else {
            self.returned.insert(ticket, task);
            return;
        };
        let load = Load { instances: parcel.instances() as u64, groups: parcel.groups() as u64 };
        self.offered.add(load);
        let (consignment, withdrawal) = Consignment::new(parcel, ticket, self.notices.clone());
        self.held.insert(ticket, Held { task, offered: Some(load), _withdrawal: withdrawal });
        self.fleet.offer(consignment);
    }

    fn hear(&mut self, ticket: Ticket, notice: Notice) {
        let Some(held) = self.held.get_mut(&ticket) else { return };
        self.offered.remove(held.offered.take());
        match notice {
            Notice::Admitted => {}
            Notice::Refused => self.give_up(ticket),
            Notice::Found(readout) => {
                let (is_whole, task) = (readout.is_whole, &mut held.task);
                Arc::make_mut(&mut task.attempts).add(readout);
                if is_whole && let Some(held) = self.held.remove(&ticket) {
                    self.pack(ticket, held.task, 0);
                } else if ticket.0 <= self.run.delivered_blocks() {
                    self.pass_on_front(ticket);
                }
            }
        }
    }

    /// Writes the rows that the caller is waiting for, while later instances of their block still run.
    fn pass_on_front(&mut self, ticket: Ticket) {
        let Some(Held { task, .. }) = self.held.get_mut(&ticket) else { return };
        let limits = &self.run.runner.program.limits;
        let end = task.range.clone().find(|&nth| !task.attempts.is_settled(nth, limits));
        if let Some(end) = end.filter(|&end| end > task.range.start) {
            self.run.start(task.split_front(end), self.tasks);
        }
    }

    /// Leaves what is unsettled of that block to the CPU, in its turn.
    fn give_up(&mut self, ticket: Ticket) {
        if let Some(held) = self.held.remove(&ticket) {
            self.offered.remove(held.offered);
            self.returned.insert(ticket, held.task);
        }
    }

    /// Gives an idle core the oldest block that has instances left to reduce.
    fn take_over(&mut self) {
        if let Some((_, held)) = self.held.pop_first() {
            self.offered.remove(held.offered);
            self.run.start(held.task, self.tasks);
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
