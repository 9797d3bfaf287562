//! The parcels in one bank: where each is, how far it has got, and when it is read out.
//!
//! Slots, images and counters are rings, from which parcels leave in the order that they came.

use std::collections::VecDeque;
use std::mem::offset_of;
use std::sync::Arc;
use std::time::Instant;

use super::layout::Shape;
use super::queue::{Consignment, Notice};
use super::readout::{Chunk, Output, Readout};
use super::regions::Plots;
use super::setup::{Policy, Setup};
use super::tiers::Tier;
use super::upload::Parcel;
use crate::compile::Dialect;
use crate::gpu::layout::{
    Binding, Counters, Form, IN_SLOT_BIT, PAGE_JOBS, PARCELS, Page, Settings, Slot, StopCode, TIERS,
};
use crate::gpu::{Bank, Order, Position, Receipt, Sabotage};
use crate::model::error::DeviceError;
use crate::runtime::devices::budget::GROUP_BYTES;
use crate::runtime::devices::context::Member;

/// However many instances a bank has, each may send this much of its result unasked.
const LEAST_TOKEN_LIMIT: u32 = 256;

/// The host sees a queue two dispatches late, and fills it for two more.
const DISPATCHES_AHEAD: u32 = 4;

/// What waits for a lane before its speed is known. At first every lane starts a job at once.
pub(crate) const LEAST_JOBS_A_LANE: u32 = 6;

/// A plot can change hands in fewer orders than this.
const MOST_IDLE_RECEIPTS: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Running,
    /// Its lanes have been told to drop it.
    Withdrawn,
    Fetching,
}

struct Held {
    /// `None` once it has been answered.
    consignment: Option<Consignment>,
    stage: Stage,
    first_slot: Position,
    /// Whole pages of them. Those past its instances are declined.
    slots: u32,
    origin: u32,
    /// What its counter will be when it is finished, and how far that is off, now and at its last readout.
    counter_end: Position,
    unfinished: u32,
    unfinished_when_read: u32,
    /// When it came, or was last read out.
    last_read: Instant,
    /// None of its output is before this.
    output_from: Position,
}

/// What an order has asked for, by the numbers of parcels: their counters, and then some of their slots.
struct Fetch {
    first: Position,
    count: u32,
    slots: Vec<Sample>,
}

struct Sample {
    parcel: Position,
    instances: usize,
    is_whole: bool,
}

pub(super) struct Shelf {
    bank: Bank,
    shape: Shape,
    setup: Arc<Setup>,
    plots: Plots,
    held: VecDeque<Held>,
    first_parcel: Position,
    counter_ends: Vec<Position>,
    next_slot: Position,
    cleared_slot: Position,
    next_group: u32,
    /// As of the last receipt. The first tier's queue is the slots.
    taken: [Position; TIERS],
    queued: [Position; TIERS],
    /// The most jobs that recent dispatches have started.
    intake: u32,
    fetches: VecDeque<Fetch>,
    /// Slots that point into output up to this position, which has yet to come.
    samples: VecDeque<(Position, Sample, Vec<Slot>)>,
    chunks: VecDeque<Chunk>,
    output_end: Position,
    idle_receipts: u32,
}

impl Shelf {
    /// `bank` must be of the shape's size, and new or restarted.
    pub fn new(member: &Member, bank: Bank, shape: Shape, setup: Arc<Setup>) -> Result<Self, DeviceError> {
        bank.write(&member.device, Binding::Templates, 0, &setup.templates)?;
        bank.write(&member.device, Binding::Images, 0, &setup.resident)?;
        let start = Position::default();
        Ok(Self {
            bank,
            shape,
            plots: Plots::new(Tier::ladder(&shape, &setup, &member.tuning), shape.lanes),
            setup,
            held: VecDeque::new(),
            first_parcel: start,
            counter_ends: vec![start; PARCELS],
            next_slot: start,
            cleared_slot: start,
            next_group: 0,
            taken: [start; _],
            queued: [start; _],
            intake: 0,
            fetches: VecDeque::new(),
            samples: VecDeque::new(),
            chunks: VecDeque::new(),
            output_end: start,
            idle_receipts: 0,
        })
    }

    /// Its bank, and the parcels that have not been answered.
    pub fn dismantle(self) -> (Bank, impl Iterator<Item = Consignment>) {
        (self.bank, self.held.into_iter().filter_map(|held| held.consignment))
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    /// The jobs that no lane is known to have started.
    pub fn unstarted(&self) -> u32 {
        self.next_slot.since(self.taken[0])
    }

    fn unfinished(&self) -> u32 {
        self.held.iter().map(|held| held.unfinished).sum()
    }

    /// How many jobs should be [`Self::unstarted`].
    pub fn appetite(&self) -> u32 {
        (LEAST_JOBS_A_LANE * self.shape.lanes).max(DISPATCHES_AHEAD * self.intake)
    }

    pub fn is_hungry(&self) -> bool {
        self.unstarted() < self.appetite()
    }

    /// Whether its lanes have no job to spare, or could all have one.
    pub fn is_saturated(&self) -> bool {
        self.unstarted() + (0..TIERS).map(|tier| self.plots.busy_in(tier)).sum::<u32>() >= self.shape.lanes
    }

    /// Where the groups of `parcel` would go, if there is room for it now.
    pub fn place_for(&self, parcel: &Parcel) -> Option<u32> {
        let (start, end) = (self.setup.resident.len() as u32, self.shape.image_groups);
        let (groups, slots) = (parcel.groups().max(1) as u32, parcel.instances.next_multiple_of(PAGE_JOBS));
        let Some(oldest) = self.held.front() else {
            return (start + groups <= end && slots <= self.shape.slots).then_some(start);
        };
        // The host keeps all the output since the oldest came, so that is bounded too.
        let has_room = self.next_slot.since(oldest.first_slot) + slots <= self.shape.slots
            && self.held.len() < PARCELS
            && self.output_end.since(oldest.output_from) / 4 < self.bank.output_words().max(1 << 22);
        let has_wrapped = self.next_group <= oldest.origin;
        let place = if has_wrapped || self.next_group + groups <= end { self.next_group } else { start };
        (has_room && (place > oldest.origin || place + groups < oldest.origin)).then_some(place)
    }

    pub fn admit(
        &mut self,
        member: &Member,
        mut consignment: Consignment,
        origin: u32,
    ) -> Result<(), DeviceError> {
        consignment.tell(Notice::Admitted);
        let (parcel, nth) = (&consignment.parcel, self.held.len());
        let (slots, form) = (parcel.instances.next_multiple_of(PAGE_JOBS), parcel.form);
        let written =
            self.bank.write(&member.device, Binding::Images, u64::from(origin) * GROUP_BYTES, &parcel.groups);
        self.next_group = origin + parcel.groups().max(1) as u32;
        let counter_end = &mut self.counter_ends[self.first_parcel.plus(nth as u32).0 as usize % PARCELS];
        *counter_end = counter_end.plus(slots);
        self.held.push_back(Held {
            consignment: Some(consignment),
            stage: Stage::Running,
            first_slot: self.next_slot,
            slots,
            origin,
            counter_end: *counter_end,
            unfinished: slots,
            unfinished_when_read: slots,
            last_read: Instant::now(),
            output_from: self.output_end,
        });
        self.next_slot = self.next_slot.plus(slots);
        written.and_then(|()| self.write_pages(member, nth, form))
    }

    fn write_pages(&self, member: &Member, nth: usize, form: Form) -> Result<(), DeviceError> {
        let Held { consignment: Some(Consignment { parcel, .. }), first_slot, slots, origin, .. } =
            &self.held[nth]
        else {
            return Ok(());
        };
        let mut pages = (0..*slots).step_by(PAGE_JOBS as usize).map(|first| Page {
            start: parcel.start,
            form: form as u32,
            origin: *origin,
            first,
            instances: parcel.instances,
            fuel: parcel.fuel,
            parcel: self.first_parcel.plus(nth as u32).0 % PARCELS as u32,
        });
        let first_page = Position(first_slot.0 / PAGE_JOBS);
        for bytes in first_page.bytes::<Page>(slots / PAGE_JOBS, self.shape.slots / PAGE_JOBS, 0) {
            let part: Vec<Page> =
                pages.by_ref().take((bytes.end - bytes.start) as usize / size_of::<Page>()).collect();
            self.bank.write(&member.device, Binding::Jobs, bytes.start, &part)?;
        }
        Ok(())
    }

    /// The jobs that wait in each tier.
    fn waiting(&self) -> [u32; TIERS] {
        std::array::from_fn(|tier| {
            if tier == 0 { self.unstarted() } else { self.queued[tier].since(self.taken[tier]) }
        })
    }

    pub fn order(&mut self, member: &Member, bank_number: usize) -> Result<Order<'_>, DeviceError> {
        for nth in 0..self.held.len() {
            let held = &mut self.held[nth];
            if held.stage == Stage::Running
                && held.consignment.as_ref().is_some_and(Consignment::is_withdrawn)
            {
                held.stage = Stage::Withdrawn;
                self.write_pages(member, nth, Form::Withdrawn)?;
            }
        }
        let Shape { slots, plot_groups, plot_lanes, .. } = self.shape;
        let (count, samples) = (self.held.len() as u32, self.samples_due());
        let counters = self.first_parcel.bytes::<u32>(count, PARCELS as u32, offset_of!(Counters, finished));
        let mut fetch: Vec<_> = counters.map(|bytes| (Binding::Counters, bytes)).collect();
        for Sample { parcel, instances, .. } in &samples {
            let first_slot = self.held[parcel.since(self.first_parcel) as usize].first_slot;
            fetch.extend(
                first_slot.bytes::<Slot>(*instances as u32, slots, 0).map(|bytes| (Binding::Slots, bytes)),
            );
        }
        self.fetches.push_back(Fetch { first: self.first_parcel, count, slots: samples });

        let (unfinished, tuning) = (self.unfinished(), &member.tuning);
        let mut settings = Settings {
            token_limit: (tuning.speculative_tokens / self.shape.banks / unfinished.max(1))
                .max(LEAST_TOKEN_LIMIT.min(tuning.speculative_tokens)),
            plot_groups,
            plot_lanes,
            last_tier: self.plots.last_tier() as u32,
            slots,
            round_ticks: tuning.round_ticks,
            ..self.setup.settings
        };
        let waiting = self.waiting();
        let (plots, load) = (self.plots.arrange(&waiting), self.plots.load(&waiting));
        if unfinished > 0 {
            settings.plots = plots;
        }
        settings.ready[0][0] = self.next_slot.0;
        let cleared = std::mem::replace(&mut self.cleared_slot, self.next_slot);
        let clear = cleared.bytes::<Slot>(self.next_slot.since(cleared), slots, 0).collect();
        Ok(Order { bank_number, bank: &mut self.bank, settings, load, clear, fetch })
    }

    /// The parcels that are finished, and now and then the oldest others, if they have anything new.
    fn samples_due(&mut self) -> Vec<Sample> {
        let (Policy { watched, watch_period, .. }, now) = (self.setup.policy, Instant::now());
        let mut watched = watched.div_ceil(self.shape.banks as usize);
        let mut samples = Vec::new();
        for (nth, held) in (0..).zip(&mut self.held).filter(|(_, held)| held.stage == Stage::Running) {
            let Some(Consignment { parcel, .. }) = &held.consignment else { continue };
            let is_whole = held.unfinished == 0;
            let writes_as_it_runs = match self.setup.dialect {
                Dialect::Stream => true,
                Dialect::Combinators | Dialect::Effects | Dialect::Lambda | Dialect::Core => false,
            };
            let has_news = held.unfinished < held.unfinished_when_read || writes_as_it_runs;
            if is_whole || (watched > 0 && has_news && now - held.last_read >= watch_period) {
                samples.push(Sample {
                    parcel: self.first_parcel.plus(nth),
                    instances: parcel.instances(),
                    is_whole,
                });
                (held.unfinished_when_read, held.last_read) = (held.unfinished, now);
            }
            if is_whole {
                held.stage = Stage::Fetching;
            } else {
                watched = watched.saturating_sub(1);
            }
        }
        samples
    }

    /// Returns whether a parcel has been answered in full.
    pub fn receive(&mut self, member: &Member, receipt: &Receipt<'_>) -> Result<bool, DeviceError> {
        self.bank.follow(receipt)?;
        self.follow_queues(member, receipt)?;
        if !receipt.output.is_empty() {
            let chunk =
                Chunk { first: self.output_end, words: Output::new(receipt.output, &member.output_held) };
            self.output_end = chunk.end();
            self.chunks.push_back(chunk);
        }
        let Fetch { first, count, slots: samples } =
            self.fetches.pop_front().expect("each receipt has its order");
        let (counters, slots) = receipt.fetched.split_at(count as usize);
        for (nth, &counter) in (0..).zip(counters) {
            let Some(held) = self.held.get_mut(first.plus(nth).since(self.first_parcel) as usize) else {
                continue;
            };
            held.unfinished = held.counter_end.since(Position(counter));
            if held.unfinished > held.slots {
                return Err(DeviceError::new("the device gave more stop codes than it had instances"));
            }
            held.consignment.take_if(|_| held.stage == Stage::Withdrawn && held.unfinished == 0);
        }
        let (mut slots, mut has_answered): (&[Slot], _) = (bytemuck::cast_slice(slots), false);
        for sample in samples {
            let own = slots.split_off(..sample.instances).expect("they were fetched").to_vec();
            if sample.is_whole {
                self.read_out(member, &sample, own);
                has_answered = true;
            } else {
                self.samples.push_back((Position(receipt.progress.output), sample, own));
            }
        }
        while let Some((_, sample, slots)) =
            self.samples.pop_front_if(|(end, ..)| self.output_end.has_reached(*end))
        {
            self.read_out(member, &sample, slots);
        }
        while self.held.pop_front_if(|held| held.consignment.is_none()).is_some() {
            self.first_parcel = self.first_parcel.plus(1);
        }
        let needed = self.held.front().map_or(self.output_end, |held| held.output_from);
        while self.chunks.pop_front_if(|chunk| needed.has_reached(chunk.end())).is_some() {}
        Ok(has_answered)
    }

    fn follow_queues(
        &mut self,
        member: &Member,
        Receipt { progress, .. }: &Receipt<'_>,
    ) -> Result<(), DeviceError> {
        let (taken, queued) = (progress.taken.map(Position), progress.queued.map(Position));
        let is_new = |&tier: &usize| taken[tier] != self.taken[tier] && self.plots.busy_in(tier) == 0;
        let passes = (0..TIERS).filter(is_new).count() as u64;
        member.device.count(|activity| activity.passes += passes);
        let has_moved = (taken, queued) != (self.taken, self.queued) || progress.worked_ticks != [0; 2];
        self.idle_receipts = if has_moved { 0 } else { self.idle_receipts + 1 };
        self.intake = taken[0].since(self.taken[0]).max(self.intake - self.intake / 4);
        (self.taken, self.queued) = (taken, queued);
        self.plots.follow(&progress.busy);
        let is_stuck = self.idle_receipts > MOST_IDLE_RECEIPTS;
        if is_stuck {
            Err(DeviceError::new("the device stopped with instances unaccounted for"))
        } else {
            Ok(())
        }
    }

    fn read_out(&mut self, member: &Member, sample: &Sample, mut slots: Vec<Slot>) {
        let Some(held) = self.held.get_mut(sample.parcel.since(self.first_parcel) as usize) else { return };
        let Some(consignment) = &mut held.consignment else { return };
        if member.device.sabotage == Some(Sabotage::Miscount)
            && slots[0].stop_code & !IN_SLOT_BIT == StopCode::Halted as u32
        {
            slots[0].steps += 1;
        }
        let first = self.chunks.partition_point(|chunk| held.output_from.has_reached(chunk.end()));
        consignment.tell(Notice::Found(Readout {
            device: Arc::clone(&member.device),
            dialect: self.setup.dialect,
            slots,
            chunks: self.chunks.range(first..).cloned().collect(),
            is_whole: sample.is_whole,
        }));
        held.consignment.take_if(|_| sample.is_whole);
    }
}
