//! The uploads in one bank: where each is, how far it has got, and when it is read out.
//!
//! Slots, images and counters are rings, from which uploads leave in the order that they came.

use std::collections::VecDeque;
use std::mem::offset_of;
use std::sync::Arc;
use std::time::Instant;

use super::layout::BatchLayout;
use super::readout::{Output, Readout, Segment};
use super::regions::RegionAllocator;
use super::setup::{Policy, Setup};
use super::tiers::Tier;
use super::upload::Upload;
use crate::compile::Dialect;
use crate::gpu::layout::{
    Binding, Counters, Form, IN_SLOT_BIT, PAGE_JOBS, Page, Settings, Slot, StopCode, TIERS, UPLOADS,
};
use crate::gpu::{Bank, BankCommand, BankReport, Position, Sabotage};
use crate::model::error::DeviceError;
use crate::runtime::devices::budget::GROUP_BYTES;
use crate::runtime::devices::context::DeviceContext;
use crate::runtime::devices::queue::Submission;

/// However many instances a bank has, each may send this much of its result unasked.
const LEAST_TOKEN_LIMIT: u32 = 256;

/// The host sees a queue two dispatches late, and fills it for two more.
const DISPATCHES_AHEAD: u32 = 4;

/// The jobs to queue for each lane before its speed is known. At first every lane starts a job at once.
pub(crate) const LEAST_JOBS_A_LANE: u32 = 6;

/// A device is stuck after this many reports without progress. A region changes tier in fewer.
const MOST_IDLE_REPORTS: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Running,
    /// The lanes have been told to drop the upload.
    Cancelled,
    Fetching,
}

struct UploadState {
    /// The upload and its client; `None` once it has been answered.
    submission: Option<Submission<Upload>>,
    stage: Stage,
    first_slot: Position,
    /// The upload's slots, in whole pages. Lanes decline those past its instances.
    slots: u32,
    origin: u32,
    /// What the upload's counter will be when all its slots have a stop code.
    counter_end: Position,
    /// The slots without a stop code, now and at the last readout.
    unfinished: u32,
    unfinished_when_read: u32,
    /// When the upload came, or was last read out.
    last_read: Instant,
    /// The position before which the upload has no output.
    output_from: Position,
}

/// What a command has asked for: the counters of `count` uploads from number `first` on, and then some slots.
struct Fetch {
    first: Position,
    count: u32,
    slots: Vec<SlotRead>,
}

struct SlotRead {
    upload: Position,
    instances: usize,
    is_whole: bool,
}

pub(super) struct BankState {
    bank: Bank,
    layout: BatchLayout,
    setup: Arc<Setup>,
    regions: RegionAllocator,
    held: VecDeque<UploadState>,
    first_upload: Position,
    counter_ends: Vec<Position>,
    next_slot: Position,
    cleared_slot: Position,
    next_group: u32,
    /// How far each tier's queue had been read and written at the last report.
    /// The first tier's queue is the slots.
    taken: [Position; TIERS],
    queued: [Position; TIERS],
    /// The most jobs that recent dispatches have started.
    intake: u32,
    fetches: VecDeque<Fetch>,
    /// Slots that point into output up to this position, which has yet to come.
    slot_reads: VecDeque<(Position, SlotRead, Vec<Slot>)>,
    segments: VecDeque<Segment>,
    output_end: Position,
    idle_reports: u32,
}

impl BankState {
    /// `bank` must be of the layout's size, and new or restarted.
    pub fn new(
        context: &DeviceContext,
        bank: Bank,
        layout: BatchLayout,
        tiers: Vec<Tier>,
        setup: Arc<Setup>,
    ) -> Result<Self, DeviceError> {
        bank.write(&context.device, Binding::Templates, 0, &setup.templates)?;
        bank.write(&context.device, Binding::Images, 0, &setup.resident)?;
        let start = Position::default();
        Ok(Self {
            bank,
            layout,
            regions: RegionAllocator::new(tiers, layout.lanes),
            setup,
            held: VecDeque::new(),
            first_upload: start,
            counter_ends: vec![start; UPLOADS],
            next_slot: start,
            cleared_slot: start,
            next_group: 0,
            taken: [start; _],
            queued: [start; _],
            intake: 0,
            fetches: VecDeque::new(),
            slot_reads: VecDeque::new(),
            segments: VecDeque::new(),
            output_end: start,
            idle_reports: 0,
        })
    }

    /// The bank, and the uploads that have not been answered.
    pub fn into_parts(self) -> (Bank, impl Iterator<Item = Submission<Upload>>) {
        (self.bank, self.held.into_iter().filter_map(|held| held.submission))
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
    pub fn wanted_backlog(&self) -> u32 {
        (LEAST_JOBS_A_LANE * self.layout.lanes).max(DISPATCHES_AHEAD * self.intake)
    }

    pub fn wants_work(&self) -> bool {
        self.unstarted() < self.wanted_backlog()
    }

    /// Whether the bank has at least as many waiting and running jobs as lanes.
    pub fn is_saturated(&self) -> bool {
        self.unstarted() + (0..TIERS).map(|tier| self.regions.busy_in(tier)).sum::<u32>() >= self.layout.lanes
    }

    /// Where the groups of `upload` would go, if there is room for it now.
    pub fn place_for(&self, upload: &Upload) -> Option<u32> {
        let (start, end) = (self.setup.resident.len() as u32, self.layout.image_groups);
        let (groups, slots) = (upload.groups().max(1) as u32, upload.instances.next_multiple_of(PAGE_JOBS));
        let Some(oldest) = self.held.front() else {
            return (start + groups <= end && slots <= self.layout.slots).then_some(start);
        };
        // The host keeps all the output since the oldest came, so that is bounded too.
        let has_room = self.next_slot.since(oldest.first_slot) + slots <= self.layout.slots
            && self.held.len() < UPLOADS
            && self.output_end.since(oldest.output_from) / 4 < self.bank.output_words().max(1 << 22);
        let has_wrapped = self.next_group <= oldest.origin;
        let place = if has_wrapped || self.next_group + groups <= end { self.next_group } else { start };
        (has_room && (place > oldest.origin || place + groups < oldest.origin)).then_some(place)
    }

    pub fn admit(
        &mut self,
        context: &DeviceContext,
        submission: Submission<Upload>,
        origin: u32,
    ) -> Result<(), DeviceError> {
        submission.start();
        let (upload, nth) = (&submission.job, self.held.len());
        let (slots, form) = (upload.instances.next_multiple_of(PAGE_JOBS), upload.form);
        let written = self.bank.write(
            &context.device,
            Binding::Images,
            u64::from(origin) * GROUP_BYTES,
            &upload.groups,
        );
        self.next_group = origin + upload.groups().max(1) as u32;
        let counter_end = &mut self.counter_ends[self.first_upload.plus(nth as u32).0 as usize % UPLOADS];
        *counter_end = counter_end.plus(slots);
        self.held.push_back(UploadState {
            submission: Some(submission),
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
        written.and_then(|()| self.write_pages(context, nth, form))
    }

    fn write_pages(&self, context: &DeviceContext, nth: usize, form: Form) -> Result<(), DeviceError> {
        let UploadState {
            submission: Some(Submission { job: upload, .. }), first_slot, slots, origin, ..
        } = &self.held[nth]
        else {
            return Ok(());
        };
        let mut pages = (0..*slots).step_by(PAGE_JOBS as usize).map(|first| Page {
            start: upload.start,
            form: form as u32,
            origin: *origin,
            first,
            instances: upload.instances,
            fuel: upload.fuel,
            upload: self.first_upload.plus(nth as u32).0 % UPLOADS as u32,
        });
        let first_page = Position(first_slot.0 / PAGE_JOBS);
        for bytes in first_page.bytes::<Page>(slots / PAGE_JOBS, self.layout.slots / PAGE_JOBS, 0) {
            let part: Vec<Page> =
                pages.by_ref().take((bytes.end - bytes.start) as usize / size_of::<Page>()).collect();
            self.bank.write(&context.device, Binding::Jobs, bytes.start, &part)?;
        }
        Ok(())
    }

    /// The jobs that wait in each tier.
    fn waiting(&self) -> [u32; TIERS] {
        std::array::from_fn(|tier| {
            if tier == 0 { self.unstarted() } else { self.queued[tier].since(self.taken[tier]) }
        })
    }

    pub fn command(
        &mut self,
        context: &DeviceContext,
        bank_number: usize,
    ) -> Result<BankCommand<'_>, DeviceError> {
        for nth in 0..self.held.len() {
            let held = &mut self.held[nth];
            if held.stage == Stage::Running && held.submission.as_ref().is_some_and(Submission::is_cancelled)
            {
                held.stage = Stage::Cancelled;
                self.write_pages(context, nth, Form::Cancelled)?;
            }
        }
        let BatchLayout { slots, region_groups, region_lanes, .. } = self.layout;
        let (count, slot_reads) = (self.held.len() as u32, self.reads_due());
        let counters = self.first_upload.bytes::<u32>(count, UPLOADS as u32, offset_of!(Counters, finished));
        let mut fetch: Vec<_> = counters.map(|bytes| (Binding::Counters, bytes)).collect();
        for SlotRead { upload, instances, .. } in &slot_reads {
            let first_slot = self.held[upload.since(self.first_upload) as usize].first_slot;
            fetch.extend(
                first_slot.bytes::<Slot>(*instances as u32, slots, 0).map(|bytes| (Binding::Slots, bytes)),
            );
        }
        self.fetches.push_back(Fetch { first: self.first_upload, count, slots: slot_reads });

        let (unfinished, tuning) = (self.unfinished(), &context.tuning);
        let mut settings = Settings {
            token_limit: (tuning.speculative_tokens / self.layout.banks / unfinished.max(1))
                .max(LEAST_TOKEN_LIMIT.min(tuning.speculative_tokens)),
            region_groups,
            region_lanes,
            last_tier: self.regions.last_tier() as u32,
            slots,
            round_ticks: tuning.round_ticks,
            ..self.setup.settings
        };
        let waiting = self.waiting();
        let (regions, load) = (self.regions.arrange(&waiting), self.regions.load(&waiting));
        if unfinished > 0 {
            settings.regions = regions;
        }
        settings.ready[0][0] = self.next_slot.0;
        let cleared = std::mem::replace(&mut self.cleared_slot, self.next_slot);
        let clear = cleared.bytes::<Slot>(self.next_slot.since(cleared), slots, 0).collect();
        Ok(BankCommand { bank_number, bank: &mut self.bank, settings, load, clear, fetch })
    }

    /// The uploads that are finished, and now and then the oldest others, if they have anything new.
    fn reads_due(&mut self) -> Vec<SlotRead> {
        let (Policy { watched, watch_period, .. }, now) = (self.setup.policy, Instant::now());
        let mut watched = watched.div_ceil(self.layout.banks as usize);
        let mut slot_reads = Vec::new();
        for (nth, held) in (0..).zip(&mut self.held).filter(|(_, held)| held.stage == Stage::Running) {
            let Some(Submission { job: upload, .. }) = &held.submission else { continue };
            let is_whole = held.unfinished == 0;
            let writes_as_it_runs = match self.setup.dialect {
                Dialect::Stream => true,
                Dialect::Combinators | Dialect::Effects | Dialect::Lambda | Dialect::Core => false,
            };
            let has_news = held.unfinished < held.unfinished_when_read || writes_as_it_runs;
            if is_whole || (watched > 0 && has_news && now - held.last_read >= watch_period) {
                slot_reads.push(SlotRead {
                    upload: self.first_upload.plus(nth),
                    instances: upload.instances(),
                    is_whole,
                });
                held.unfinished_when_read = held.unfinished;
                held.last_read = now;
            }
            if is_whole {
                held.stage = Stage::Fetching;
            } else {
                watched = watched.saturating_sub(1);
            }
        }
        slot_reads
    }

    /// Returns whether an upload has been answered in full.
    pub fn receive(&mut self, context: &DeviceContext, report: &BankReport<'_>) -> Result<bool, DeviceError> {
        self.bank.follow(report)?;
        self.follow_queues(context, report)?;
        if !report.output.is_empty() {
            let segment =
                Segment { first: self.output_end, words: Output::new(report.output, &context.output_held) };
            self.output_end = segment.end();
            self.segments.push_back(segment);
        }
        let Fetch { first, count, slots: slot_reads } =
            self.fetches.pop_front().expect("each report has its command");
        let (counters, slots) = report.fetched.split_at(count as usize);
        for (nth, &counter) in (0..).zip(counters) {
            let Some(held) = self.held.get_mut(first.plus(nth).since(self.first_upload) as usize) else {
                continue;
            };
            held.unfinished = held.counter_end.since(Position(counter));
            if held.unfinished > held.slots {
                return Err(DeviceError::new("the device gave more stop codes than it had instances"));
            }
            held.submission.take_if(|_| held.stage == Stage::Cancelled && held.unfinished == 0);
        }
        let (mut slots, mut has_answered): (&[Slot], _) = (bytemuck::cast_slice(slots), false);
        for read in slot_reads {
            let own = slots.split_off(..read.instances).expect("they were fetched").to_vec();
            if read.is_whole {
                self.read_out(context, &read, own);
                has_answered = true;
            } else {
                self.slot_reads.push_back((Position(report.progress.output), read, own));
            }
        }
        while let Some((_, read, slots)) =
            self.slot_reads.pop_front_if(|(end, ..)| self.output_end.has_reached(*end))
        {
            self.read_out(context, &read, slots);
        }
        while self.held.pop_front_if(|held| held.submission.is_none()).is_some() {
            self.first_upload = self.first_upload.plus(1);
        }
        let needed = self.held.front().map_or(self.output_end, |held| held.output_from);
        while self.segments.pop_front_if(|segment| needed.has_reached(segment.end())).is_some() {}
        Ok(has_answered)
    }

    fn follow_queues(
        &mut self,
        context: &DeviceContext,
        BankReport { progress, .. }: &BankReport<'_>,
    ) -> Result<(), DeviceError> {
        let (taken, queued) = (progress.taken.map(Position), progress.queued.map(Position));
        let is_new = |&tier: &usize| taken[tier] != self.taken[tier] && self.regions.busy_in(tier) == 0;
        let passes = (0..TIERS).filter(is_new).count() as u64;
        context.device.count(|activity| activity.passes += passes);
        let has_moved = (taken, queued) != (self.taken, self.queued) || progress.worked_ticks != [0; 2];
        self.idle_reports = if has_moved { 0 } else { self.idle_reports + 1 };
        self.intake = taken[0].since(self.taken[0]).max(self.intake - self.intake / 4);
        self.taken = taken;
        self.queued = queued;
        self.regions.follow(&progress.busy);
        let is_stuck = self.idle_reports > MOST_IDLE_REPORTS;
        if is_stuck {
            Err(DeviceError::new("the device stopped with instances unaccounted for"))
        } else {
            Ok(())
        }
    }

    fn read_out(&mut self, context: &DeviceContext, read: &SlotRead, mut slots: Vec<Slot>) {
        let Some(held) = self.held.get_mut(read.upload.since(self.first_upload) as usize) else { return };
        if context.device.sabotage == Some(Sabotage::Miscount)
            && slots[0].stop_code & !IN_SLOT_BIT == StopCode::Halted as u32
        {
            slots[0].steps += 1;
        }
        let first = self.segments.partition_point(|segment| held.output_from.has_reached(segment.end()));
        let readout = Readout {
            device: Arc::clone(&context.device),
            dialect: self.setup.dialect,
            slots,
            segments: self.segments.range(first..).cloned().collect(),
        };
        if let Some(submission) = held.submission.take_if(|_| read.is_whole) {
            submission.finish(readout);
        } else if let Some(submission) = &held.submission {
            submission.show(readout);
        }
    }
}
