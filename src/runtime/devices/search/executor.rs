//! Runs a kernel over ranges of ranks or of terms, in banks that it keeps.
//!
//! Some jobs take far longer than others. Once most lanes are idle, the busy lanes of a walk hand back
//! what is left of their jobs, and another pass shares that among all.

use std::ops::Range;
use std::sync::Arc;

use log::log;

use super::layout::{RangeLayout, RangeSetup};
use crate::gpu::layout::{
    Binding, RankJob, Record, Region, Settings, TALLY_WORDS, TOPIC_SHIFT, Tally, Topic, from_wide, wide,
};
use crate::gpu::{Bank, BankCommand, BankReport, Dispatcher, Kernel, Returned, Sabotage};
use crate::model::error::DeviceError;
use crate::runtime::devices::context::{Aborts, DeviceContext};

/// What the lanes have counted and sent.
#[derive(Default)]
pub(super) struct RangeOutput {
    /// The range of each job, which a record names by its place here.
    pub jobs: Vec<Range<u64>>,
    /// The count of each [`Tally`].
    pub tallies: [u64; TALLY_WORDS / 2],
    /// What the lanes have sent. The records of one job are in order.
    pub records: Vec<Record>,
}

impl RangeOutput {
    /// Adds a pass, and returns the ranges that its lanes handed back, in order.
    fn append(&mut self, mut pass: Self) -> Vec<Range<u64>> {
        let mut rests = Vec::new();
        for record in &mut pass.records {
            let done = u64::from(record.first);
            if record.kind >> TOPIC_SHIFT == Topic::Rest as u32
                && let Some(job) = pass.jobs.get_mut(record.job as usize)
                && (1..job.end - job.start).contains(&done)
            {
                rests.push(job.start + done..job.end);
                job.end = job.start + done;
            }
            record.job = record.job.saturating_add(self.jobs.len() as u32);
        }
        self.jobs.append(&mut pass.jobs);
        self.records.append(&mut pass.records);
        self.tallies.iter_mut().zip(pass.tallies).for_each(|(sum, more)| *sum = sum.saturating_add(more));
        rests.sort_unstable_by_key(|rest| rest.start);
        rests
    }

    fn add(&mut self, report: &BankReport<'_>, banks: usize) {
        for (sum, &words) in self.tallies.iter_mut().zip(report.progress.tallies.as_chunks().0) {
            *sum = sum.saturating_add(from_wide(words));
        }
        let in_pass = |record: &Record| Record {
            job: record.job.saturating_mul(banks as u32).saturating_add(report.bank_number as u32),
            ..*record
        };
        self.records.extend(bytemuck::cast_slice(report.output).iter().map(in_pass));
    }
}

/// How far one bank is with its jobs.
struct BankProgress {
    jobs: u32,
    waiting: u32,
    running: u32,
}

impl BankProgress {
    fn unfinished(&self) -> u32 {
        self.waiting + self.running
    }

    fn command<'a>(
        &self,
        mut settings: Settings,
        region: Region,
        bank_number: usize,
        bank: &'a mut Bank,
    ) -> BankCommand<'a> {
        settings.ready[0][0] = self.jobs;
        if self.unfinished() > 0 {
            let is_open = self.waiting > 0 || 2 * self.running > region.lanes;
            settings.regions[0] = Region { is_open: is_open.into(), ..region };
        }
        let load = self.unfinished().min(region.lanes);
        BankCommand { bank_number, bank, settings, load, clear: Vec::new(), fetch: Vec::new() }
    }
}

pub(super) struct RangeExecutor<'a> {
    context: &'a DeviceContext,
    /// The executor's share of the device's memory.
    eighths: u64,
    banks: Vec<Bank>,
    /// What the banks were made for.
    layout: Option<RangeLayout>,
    dispatcher: Option<Dispatcher>,
}

impl<'a> RangeExecutor<'a> {
    pub fn new(context: &'a DeviceContext, eighths: u64) -> Self {
        Self { context, eighths, banks: Vec::new(), layout: None, dispatcher: None }
    }

    /// Runs the kernel of `setup` over `ranges`. `None` if the device fails, which retires it, or once
    /// `gives_up`, which is told the count of records so far.
    pub fn run(
        &mut self,
        setup: &RangeSetup,
        settings: Settings,
        ranges: Vec<Range<u64>>,
        gives_up: impl Fn(usize) -> bool,
    ) -> Option<RangeOutput> {
        self.passes(setup, settings, ranges, gives_up)
            .map_err(|error| self.context.device.fail(error))
            .ok()?
    }

    fn passes(
        &mut self,
        setup: &RangeSetup,
        settings: Settings,
        mut left: Vec<Range<u64>>,
        gives_up: impl Fn(usize) -> bool,
    ) -> Result<Option<RangeOutput>, DeviceError> {
        let (context, kernel) = (self.context, setup.kernel);
        let mut dispatcher = match self.dispatcher.take().filter(|dispatcher| dispatcher.kernel() == kernel) {
            Some(dispatcher) => dispatcher,
            None => Dispatcher::new(Arc::clone(&context.device), kernel, context.budget().pacing),
        };
        let (mut output, mut aborts) = (RangeOutput::default(), Aborts::default());
        while !left.is_empty() && !gives_up(output.records.len()) {
            let layout = RangeLayout::new(context.budget().eighths(self.eighths), setup, context);
            let jobs = layout.jobs(&left);
            let banks = jobs.len().div_ceil(layout.region.lanes as usize).min(layout.banks);
            if !self.open_banks(kernel, layout, banks)? {
                context.shrink()?;
                continue;
            }
            let spare_words = (2 * layout.region.capacity).saturating_sub(setup.most_words);
            let reserve_words = settings.reserve_words + spare_words;
            let settings = Settings { region_lanes: layout.region.lanes, reserve_words, ..settings };
            let progress = self.load(setup, &jobs, banks)?;
            let mut pass = RangeOutput { jobs, ..RangeOutput::default() };
            let gives_up = |records| gives_up(output.records.len() + records);
            let end = self.pass(&mut dispatcher, (settings, layout.region), progress, &mut pass, gives_up)?;
            dispatcher.drain()?;
            match end {
                Some(Returned::Whole) => {
                    left = output.append(pass);
                    aborts = Aborts::default();
                }
                Some(Returned::Aborted) => aborts.add()?,
                None => break,
            }
        }
        self.dispatcher = Some(dispatcher);
        Ok(left.is_empty().then_some(output))
    }

    /// Returns whether the device has the memory.
    fn open_banks(&mut self, kernel: Kernel, layout: RangeLayout, count: usize) -> Result<bool, DeviceError> {
        let mut old = Vec::new();
        if self.layout.replace(layout) != Some(layout) {
            old = std::mem::take(&mut self.banks);
            old.truncate(count);
            let RangeLayout { banks, region: Region { lanes, capacity, .. }, size, .. } = layout;
            log!(
                self.context.layout_level(kernel),
                "{} runs `{}` in up to {banks} banks, each of {lanes} lanes and {} MiB, with tapes of {capacity} groups",
                self.context.device,
                kernel.name(),
                size.total().0 >> 20
            );
        }
        while self.banks.len() < count {
            let Some(bank) = Bank::new(&self.context.device, layout.size, old.pop())? else {
                return Ok(false);
            };
            self.banks.push(bank);
        }
        Ok(true)
    }

    /// Restarts the first `banks` banks. Job `n` goes to bank `n % banks`.
    fn load(
        &mut self,
        setup: &RangeSetup,
        jobs: &[Range<u64>],
        banks: usize,
    ) -> Result<Vec<BankProgress>, DeviceError> {
        let device = &self.context.device;
        let job = |range: &Range<u64>| RankJob {
            first: wide(range.start),
            count: (range.end - range.start) as u32,
            padding: 0,
        };
        let load = |(nth, bank): (usize, &mut Bank)| {
            let own: Vec<RankJob> = jobs.iter().skip(nth).step_by(banks).map(job).collect();
            bank.restart();
            bank.write(device, Binding::Templates, 0, &setup.templates)?;
            bank.write(device, Binding::Images, 0, &setup.tables)?;
            bank.write(device, Binding::Jobs, 0, &own)?;
            Ok(BankProgress { jobs: own.len() as u32, waiting: own.len() as u32, running: 0 })
        };
        self.banks[..banks].iter_mut().enumerate().map(load).collect()
    }

    /// Dispatches until the loaded banks are done, or a dispatch is aborted. `None` if it `gives_up`.
    fn pass(
        &mut self,
        dispatcher: &mut Dispatcher,
        (settings, region): (Settings, Region),
        mut progress: Vec<BankProgress>,
        output: &mut RangeOutput,
        gives_up: impl Fn(usize) -> bool,
    ) -> Result<Option<Returned>, DeviceError> {
        let (device, banks) = (&self.context.device, &mut self.banks[..progress.len()]);
        device.count(|activity| activity.passes += 1);
        while !gives_up(output.records.len()) {
            let open = banks.iter_mut().zip(&progress).enumerate();
            let open = open.filter(|(_, (bank, progress))| progress.unfinished() > 0 || bank.has_output());
            let commands: Vec<_> =
                open.map(|(nth, (bank, progress))| progress.command(settings, region, nth, bank)).collect();
            if !commands.is_empty() && dispatcher.has_room() {
                dispatcher.submit(commands)?;
            } else if dispatcher.is_idle() {
                if device.sabotage == Some(Sabotage::Miscount) {
                    output.tallies.swap(Tally::Stopped as usize, Tally::Halted as usize);
                }
                return Ok(Some(Returned::Whole));
            } else {
                let returned = dispatcher.receive(|report| {
                    let progress = &mut progress[report.bank_number];
                    progress.waiting = progress.jobs.saturating_sub(report.progress.taken[0]);
                    progress.running = report.progress.busy[0];
                    output.add(&report, banks.len());
                    banks[report.bank_number].follow(&report)
                })?;
                if returned == Returned::Aborted {
                    return Ok(Some(returned));
                }
            }
        }
        Ok(None)
    }
}
