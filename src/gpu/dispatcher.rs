//! Submits work to banks, and gives back what they did once it is known to be whole.
//!
//! A driver may abort a submission and signal it as done (Metal does). So every lane counts itself
//! when it has saved, and the last copy of a submission is its serial number.

use std::collections::VecDeque;
use std::mem::offset_of;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use log::debug;
use wgpu::BufferUsages as Usage;

use super::activity::Activity;
use super::bank::{Bank, Position};
use super::device::Device;
use super::layout::{Binding, Progress, Settings, TIERS, WORKGROUP_LANES, from_wide};
use super::pace::{Pace, Pacing, Slice};
use super::sabotage::{AbortPoint, Sabotage};
use super::shader::Kernel;
use crate::model::error::DeviceError;

/// While the host reads one submission's results, the device runs the next.
const IN_FLIGHT: usize = 2;

const WORD: u64 = size_of::<u32>() as u64;

/// What one bank is to do in a submission.
pub(crate) struct BankCommand<'a> {
    /// The number that the bank's report will have.
    pub bank_number: usize,
    pub bank: &'a mut Bank,
    /// The dispatcher adds the rounds, the output and the queues of the higher tiers.
    /// With no lanes, nothing runs.
    pub settings: Settings,
    /// About how many of its lanes will have work.
    pub load: u32,
    /// The bytes of the slots to clear before the dispatch.
    pub clear: Vec<Range<u64>>,
    /// The bytes to fetch after it, besides the progress and the output.
    pub fetch: Vec<(Binding, Range<u64>)>,
}

/// What came of a command.
pub(crate) struct BankReport<'a> {
    pub bank_number: usize,
    pub progress: &'a Progress,
    /// The output of earlier dispatches that no report has had.
    pub output: &'a [u32],
    /// What was to be fetched, end to end.
    pub fetched: &'a [u32],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Returned {
    Whole,
    /// Nothing is in flight now, and every bank must restart.
    Aborted,
}

/// Where a command's results are in the read-back buffer, in words.
struct Expected {
    bank_number: usize,
    fetched: Range<usize>,
    output: Range<usize>,
    progress: Range<usize>,
    lanes: u32,
    lanes_sent: Position,
}

struct InFlight {
    index: wgpu::SubmissionIndex,
    serial: u32,
    read_back: wgpu::Buffer,
    bytes: u64,
    expected: Vec<Expected>,
    slice: Slice,
    round_ticks: u32,
    sent: Instant,
}

pub(crate) struct Dispatcher {
    device: Arc<Device>,
    kernel: Kernel,
    pace: Pace,
    in_flight: VecDeque<InFlight>,
    spare_read_backs: Vec<wgpu::Buffer>,
    last_done: Instant,
}

impl Dispatcher {
    pub fn new(device: Arc<Device>, kernel: Kernel, pacing: Pacing) -> Self {
        let pace = Pace::new(pacing, device.adapter.is_software());
        let (in_flight, spare_read_backs) = (VecDeque::new(), Vec::new());
        Self { device, kernel, pace, in_flight, spare_read_backs, last_done: Instant::now() }
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Compiles the kernel now, if the device has not got it.
    pub fn compile(&self) -> Result<(), DeviceError> {
        self.device.guard(|| Ok(self.device.pipeline(self.kernel))).map(drop)
    }

    pub fn has_room(&self) -> bool {
        self.in_flight.len() < IN_FLIGHT
    }

    pub fn is_idle(&self) -> bool {
        self.in_flight.is_empty()
    }

    /// Submits one dispatch for each of `commands`, of which there must be at least one.
    pub fn submit(&mut self, mut commands: Vec<BankCommand<'_>>) -> Result<(), DeviceError> {
        let device = Arc::clone(&self.device);
        device.guard(|| {
            let load = commands.iter().map(|command| u64::from(command.load)).sum();
            let (serial, slice) = (device.next_serial(), self.pace.slice(load));
            let Settings { round_ticks, region_lanes, .. } = commands[0].settings;
            let abort_point = device.sabotage.and_then(|sabotage| sabotage.abort_point(serial, region_lanes));
            let descriptor = wgpu::CommandEncoderDescriptor { label: Some("dispatch and read-back") };
            let mut encoder = device.device.create_command_encoder(&descriptor);
            for command in &mut commands {
                let surviving_lanes =
                    if let Some(AbortPoint::Lanes(lanes)) = abort_point { lanes } else { u32::MAX };
                let rounds = (slice.ticks / round_ticks).max(1);
                command.settings = Settings { rounds, serial, surviving_lanes, ..command.settings };
                command.prepare(&device, &mut encoder)?;
            }
            if abort_point != Some(AbortPoint::Dispatch) {
                self.dispatch(&commands, &mut encoder);
            }
            let mut copies = Copies::default();
            let expected = commands.iter_mut().map(|command| command.expect(&mut copies)).collect();
            let serial_at = offset_of!(Settings, serial) as u64;
            copies.add(commands[0].bank, [(Binding::Settings, serial_at..serial_at + WORD)]);
            let (read_back, bytes) = (self.read_back(copies.bytes)?, copies.bytes);
            for (source, range, offset) in copies.list {
                encoder.copy_buffer_to_buffer(
                    &source,
                    range.start,
                    &read_back,
                    offset,
                    range.end - range.start,
                );
            }
            let index =
                device.queue.submit((abort_point != Some(AbortPoint::Everything)).then(|| encoder.finish()));
            // A mapping that fails shows when the range is asked for.
            read_back.map_async(wgpu::MapMode::Read, ..bytes, drop);
            let index =
                index.ok_or_else(|| DeviceError::new("the device was lost, and refused a dispatch"))?;
            let sent = Instant::now();
            let submission = InFlight { index, serial, read_back, bytes, expected, slice, round_ticks, sent };
            self.in_flight.push_back(submission);
            Ok(())
        })
    }

    fn dispatch(&self, commands: &[BankCommand<'_>], encoder: &mut wgpu::CommandEncoder) {
        let descriptor = wgpu::ComputePassDescriptor { label: Some("banks"), ..Default::default() };
        let mut compute = encoder.begin_compute_pass(&descriptor);
        compute.set_pipeline(&self.device.pipeline(self.kernel));
        for BankCommand { bank, settings: Settings { regions, .. }, .. } in commands {
            if let Some(last) = regions.iter().rposition(|region| region.lanes > 0) {
                let widest = regions.iter().map(|region| region.lanes).fold(0, u32::max);
                compute.set_bind_group(0, &bank.bindings, &[]);
                compute.dispatch_workgroups(widest.div_ceil(WORKGROUP_LANES), last as u32 + 1, 1);
            }
        }
    }

    fn read_back(&mut self, bytes: u64) -> Result<wgpu::Buffer, DeviceError> {
        match self.spare_read_backs.pop().filter(|buffer| buffer.size() >= bytes) {
            Some(buffer) => Ok(buffer),
            None => self.device.buffer("read-back", bytes + bytes / 2, Usage::MAP_READ | Usage::COPY_DST),
        }
    }

    /// Waits for the oldest submission, and shows `take` the report of each of its commands.
    pub fn receive(
        &mut self,
        mut take: impl FnMut(BankReport<'_>) -> Result<(), DeviceError>,
    ) -> Result<Returned, DeviceError> {
        let device = Arc::clone(&self.device);
        device.guard(|| {
            let Some(submission) = self.in_flight.pop_front() else { return Ok(Returned::Whole) };
            device.wait(submission.index.clone())?;
            let view = submission.read_back.get_mapped_range(..submission.bytes).map_err(DeviceError::new)?;
            let words: &[u32] = bytemuck::cast_slice(&view);
            let Some(reports) = submission.reports(words) else {
                debug!("{device} has aborted submission {}, of {} ticks", submission.serial, submission.slice.ticks);
                device.count(|activity| activity.aborted_dispatches += 1);
                self.drain()?;
                // A watchdog is the likeliest cause.
                self.pace.record(submission.slice, submission.slice.ticks, Duration::MAX);
                return Ok(Returned::Aborted);
            };
            self.account(&submission, &reports);
            reports.into_iter().try_for_each(&mut take)?;
            drop(view);
            submission.read_back.unmap();
            self.spare_read_backs.push(submission.read_back);
            if matches!(device.sabotage, Some(Sabotage::LoseDevice(after)) if u64::from(submission.serial) >= after) {
                device.device.destroy();
            }
            Ok(Returned::Whole)
        })
    }

    /// Waits for what is in flight, and discards it.
    pub fn drain(&mut self) -> Result<(), DeviceError> {
        let last = self.in_flight.drain(..).next_back();
        self.device.guard(|| last.map_or(Ok(()), |submission| self.device.wait(submission.index)))
    }

    fn account(&mut self, submission: &InFlight, reports: &[BankReport<'_>]) {
        let mut sum = Activity { bytes_down: submission.bytes, ..Activity::default() };
        let round_ticks = u64::from(submission.round_ticks);
        for (BankReport { progress, .. }, expected) in reports.iter().zip(&submission.expected) {
            sum.collections += u64::from(progress.collections);
            sum.worked_ticks += from_wide(progress.worked_ticks);
            sum.held_ticks += u64::from(progress.workgroup_rounds) * round_ticks * u64::from(WORKGROUP_LANES);
            sum.longest_ticks = sum.longest_ticks.max(u64::from(progress.longest_rounds) * round_ticks);
            sum.dispatched_lanes += u64::from(expected.lanes);
            sum.traffic = sum.traffic + (*progress).into();
        }
        sum.dispatches = (sum.dispatched_lanes > 0).into();
        match self.device.sabotage {
            Some(Sabotage::Slow(speed)) => {
                let due = Duration::from_secs_f64(sum.worked_ticks as f64 / speed as f64);
                std::thread::sleep(due.saturating_sub(self.last_done.max(submission.sent).elapsed()));
            }
            Some(Sabotage::Stall(after, time)) if u64::from(submission.serial) > after => {
                std::thread::sleep(time)
            }
            _ => {}
        }
        let started = std::mem::replace(&mut self.last_done, Instant::now()).max(submission.sent);
        let time = self.last_done - started;
        if sum.dispatches > 0 {
            self.pace.record(submission.slice, sum.longest_ticks as u32, time);
        }
        self.device.count(|activity| *activity = *activity + sum);
    }
}

impl InFlight {
    /// `None` unless all of it ran.
    fn reports<'a>(&self, words: &'a [u32]) -> Option<Vec<BankReport<'a>>> {
        let report = |expected: &Expected| {
            let progress: &Progress =
                bytemuck::from_bytes(bytemuck::cast_slice(&words[expected.progress.clone()]));
            (Position(progress.saved_lanes) == expected.lanes_sent).then(|| BankReport {
                bank_number: expected.bank_number,
                progress,
                output: &words[expected.output.clone()],
                fetched: &words[expected.fetched.clone()],
            })
        };
        (words.last() == Some(&self.serial)).then(|| self.expected.iter().map(report).collect())?
    }
}

/// What goes to a read-back buffer: each source, its bytes, and their place.
#[derive(Default)]
struct Copies {
    list: Vec<(wgpu::Buffer, Range<u64>, u64)>,
    bytes: u64,
}

impl Copies {
    /// Returns the words that they will take.
    fn add(&mut self, bank: &Bank, parts: impl IntoIterator<Item = (Binding, Range<u64>)>) -> Range<usize> {
        let start = self.bytes;
        for (binding, range) in parts {
            let (source, length) = (bank.buffer(binding), range.end - range.start);
            match self.list.last_mut() {
                Some((last, before, _)) if last == source && before.end == range.start => {
                    before.end = range.end
                }
                _ => self.list.push((source.clone(), range, self.bytes)),
            }
            self.bytes += length;
        }
        (start / WORD) as usize..(self.bytes / WORD) as usize
    }
}

impl BankCommand<'_> {
    fn prepare(&mut self, device: &Device, encoder: &mut wgpu::CommandEncoder) -> Result<(), DeviceError> {
        let bank = &mut *self.bank;
        self.settings.output_words = bank.output_words();
        self.settings.output_limit = bank.output_requested.plus(bank.output_words()).0;
        bank.write(device, Binding::Settings, 0, &[self.settings])?;
        let is_stale = std::mem::take(&mut bank.is_stale);
        let counters = bank.buffer(Binding::Counters);
        if is_stale {
            encoder.clear_buffer(bank.buffer(Binding::Lanes), 0, None);
            encoder.clear_buffer(counters, 0, None);
        } else {
            let cleared = offset_of!(Progress, worked_ticks) as u64;
            encoder.clear_buffer(counters, cleared, Some(size_of::<Progress>() as u64 - cleared));
        }
        for range in &self.clear {
            encoder.clear_buffer(bank.buffer(Binding::Slots), range.start, Some(range.end - range.start));
        }
        // What one dispatch queues for a higher tier, the next may take: the host need not see it first.
        let [queued, ready] =
            [offset_of!(Progress, queued), offset_of!(Settings, ready)].map(|at| at as u64 + WORD);
        encoder.copy_buffer_to_buffer(
            counters,
            queued,
            bank.buffer(Binding::Settings),
            ready,
            (TIERS as u64 - 1) * WORD,
        );
        Ok(())
    }

    fn expect(&mut self, copies: &mut Copies) -> Expected {
        let bank = &mut *self.bank;
        let first = std::mem::replace(&mut bank.output_requested, bank.output_made);
        let output = first.bytes::<u32>(bank.output_made.since(first), bank.output_words(), 0);
        let lanes = self.settings.regions.iter().map(|region| region.lanes).sum();
        bank.lanes_sent = bank.lanes_sent.plus(lanes);
        Expected {
            bank_number: self.bank_number,
            fetched: copies.add(bank, self.fetch.drain(..)),
            output: copies.add(bank, output.map(|range| (Binding::Output, range))),
            progress: copies.add(bank, [(Binding::Counters, 0..size_of::<Progress>() as u64)]),
            lanes,
            lanes_sent: bank.lanes_sent,
        }
    }
}

impl Bank {
    /// Takes note of the output that a report tells of, so that the next command fetches it.
    pub fn follow(&mut self, report: &BankReport<'_>) -> Result<(), DeviceError> {
        self.output_made = Position(report.progress.output);
        let fits = self.output_made.since(self.output_requested) <= self.output_words();
        fits.then_some(())
            .ok_or_else(|| DeviceError::new("the device wrote more output than it has room for"))
    }
}
