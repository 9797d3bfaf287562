//! Walks ranges of ranks on one device, one after another, in banks that it keeps.
//!
//! Some jobs take far longer than others. Once most lanes are idle, the busy ones hand back what is
//! left of their jobs, and another pass shares that among all.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crossbeam_channel::Receiver;

use super::layout::RangeLayout;
use super::walk::{Walk, Walked};
use crate::compile::space::Ranks;
use crate::gpu::layout::{Binding, RankJob, Region, Settings, Tally, wide};
use crate::gpu::{Bank, BankCommand, Dispatcher, Returned, Sabotage};
use crate::model::error::DeviceError;
use crate::runtime::devices::context::{Aborts, DeviceContext};

/// How far one bank is with its jobs.
struct Share {
    jobs: u32,
    waiting: u32,
    running: u32,
}

impl Share {
    fn unfinished(&self) -> u32 {
        self.waiting + self.running
    }
}

struct Executor<'a> {
    context: &'a DeviceContext,
    /// Its share of the device's memory.
    eighths: u64,
    banks: Vec<Bank>,
    /// What the banks were made for.
    layout: Option<RangeLayout>,
    dispatcher: Option<Dispatcher>,
}

pub(crate) fn serve(context: &DeviceContext, walks: &Receiver<Walk>, eighths: u64) {
    let mut executor = Executor { context, eighths, banks: Vec::new(), layout: None, dispatcher: None };
    for walk in walks {
        let shift = context.clock.shift();
        let walked = executor.walk(&walk).map_err(|error| context.device.fail(error));
        drop(shift);
        (walk.reply)(walked.ok().flatten());
    }
}

impl Executor<'_> {
    /// `None` if it is withdrawn.
    fn walk(&mut self, walk: &Walk) -> Result<Option<Walked>, DeviceError> {
        let (context, kernel, mut aborts) = (self.context, walk.setup.kernel, Aborts::default());
        let mut dispatcher = match self.dispatcher.take().filter(|dispatcher| dispatcher.kernel() == kernel) {
            Some(dispatcher) => dispatcher,
            None => Dispatcher::new(Arc::clone(&context.device), kernel, context.budget().pacing),
        };
        let (started, mut left) = (Instant::now(), walk.ranks.clone());
        let mut walked = Walked::new(&context.device, Vec::new());
        while !left.is_empty() && !walk.withdrawn.load(Ordering::Relaxed) {
            let layout = RangeLayout::new(context.budget().eighths(self.eighths), &walk.setup, context);
            let jobs = layout.jobs(&left);
            let banks = jobs.len().div_ceil(layout.region.lanes as usize).min(layout.banks);
            if !self.open_banks(layout, banks)? {
                context.shrink()?;
                continue;
            }
            let room = walk.most_records.saturating_sub(walked.records.len());
            let pass = self.pass(&mut dispatcher, (walk, room), layout.region, banks, jobs)?;
            dispatcher.drain()?;
            match pass {
                Some(pass) => (left, aborts) = (walked.append(pass), Aborts::default()),
                None => aborts.add()?,
            }
        }
        self.dispatcher = Some(dispatcher);
        walked.time = started.elapsed();
        Ok(left.is_empty().then_some(walked))
    }

    /// Returns whether the device has the memory.
    fn open_banks(&mut self, layout: RangeLayout, count: usize) -> Result<bool, DeviceError> {
        let mut old = Vec::new();
        if self.layout.replace(layout) != Some(layout) {
            old = std::mem::take(&mut self.banks);
            old.truncate(count);
        }
        while self.banks.len() < count {
            let Some(bank) = Bank::new(&self.context.device, layout.size, old.pop())? else {
                return Ok(false);
            };
            self.banks.push(bank);
        }
        Ok(true)
    }

    /// The nth job goes to the nth bank, round and round. `None` if it is aborted or withdrawn.
    fn pass(
        &mut self,
        dispatcher: &mut Dispatcher,
        (walk, room): (&Walk, usize),
        region: Region,
        banks: usize,
        jobs: Vec<Ranks>,
    ) -> Result<Option<Walked>, DeviceError> {
        let (device, banks) = (&self.context.device, &mut self.banks[..banks]);
        let (stride, mut shares) = (banks.len(), Vec::new());
        for (nth, bank) in banks.iter_mut().enumerate() {
            let job =
                |ranks: &Ranks| RankJob { first: wide(ranks.first.0), count: ranks.count as u32, padding: 0 };
            let own: Vec<RankJob> = jobs.iter().skip(nth).step_by(stride).map(job).collect();
            bank.restart();
            bank.write(device, Binding::Templates, 0, &walk.setup.templates)?;
            bank.write(device, Binding::Images, 0, &walk.setup.tables)?;
            bank.write(device, Binding::Jobs, 0, &own)?;
            shares.push(Share { jobs: own.len() as u32, waiting: own.len() as u32, running: 0 });
        }
        device.count(|activity| activity.passes += 1);
        let mut walked = Walked::new(device, jobs);
        while !walk.withdrawn.load(Ordering::Relaxed) {
            let open = banks.iter_mut().zip(&shares).enumerate();
            let open = open.filter(|(_, (bank, share))| share.unfinished() > 0 || bank.has_output());
            let commands: Vec<_> =
                open.map(|(nth, (bank, share))| command(walk, region, nth, bank, share)).collect();
            if !commands.is_empty() && dispatcher.has_room() {
                dispatcher.submit(commands)?;
            } else if dispatcher.is_idle() {
                if device.sabotage == Some(Sabotage::Miscount) {
                    walked.tallies.swap(Tally::Stopped as usize, Tally::Halted as usize);
                }
                return Ok(Some(walked));
            } else if dispatcher.receive(|report| {
                let Share { jobs, waiting, running } = &mut shares[report.bank_number];
                (*waiting, *running) =
                    (jobs.saturating_sub(report.progress.taken[0]), report.progress.busy[0]);
                walked.add(&report, stride);
                banks[report.bank_number].follow(&report)
            })? == Returned::Aborted
            {
                break;
            } else if walked.records.len() > room {
                walk.withdrawn.store(true, Ordering::Relaxed);
            }
        }
        Ok(None)
    }
}

fn command<'a>(
    walk: &Walk,
    region: Region,
    bank_number: usize,
    bank: &'a mut Bank,
    share: &Share,
) -> BankCommand<'a> {
    let mut settings = Settings { bars: walk.bars, region_lanes: region.lanes, ..walk.setup.settings };
    // No class may use more tape here than the CPU's walk would give it.
    settings.reserve_words += (2 * region.capacity).saturating_sub(walk.setup.most_words);
    settings.ready[0][0] = share.jobs;
    if share.unfinished() > 0 {
        let is_open = share.waiting > 0 || 2 * share.running > region.lanes;
        settings.regions[0] = Region { is_open: is_open.into(), ..region };
    }
    BankCommand {
        bank_number,
        bank,
        settings,
        load: share.unfinished().min(region.lanes),
        clear: Vec::new(),
        fetch: Vec::new(),
    }
}
