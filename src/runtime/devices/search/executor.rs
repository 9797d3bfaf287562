//! Walks ranges of ranks on one device, one after another, in banks that it keeps.
//!
//! Some jobs take far longer than others. Once most lanes are idle, the busy ones hand back what is
//! left of their jobs, and another pass shares that among all.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crossbeam_channel::Receiver;

use super::layout::Layout;
use super::walk::{Walk, Walked};
use crate::compile::space::Ranks;
use crate::gpu::layout::{Binding, Plot, RankJob, Settings, Tally, wide};
use crate::gpu::{Bank, Dispatcher, Order, Returned, Sabotage};
use crate::model::error::DeviceError;
use crate::runtime::devices::context::{Aborts, Member};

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

struct Walker<'a> {
    member: &'a Member,
    /// Its share of the device's memory.
    eighths: u64,
    banks: Vec<Bank>,
    /// What the banks were made for.
    layout: Option<Layout>,
    dispatcher: Option<Dispatcher>,
}

pub(crate) fn serve(member: &Member, walks: &Receiver<Walk>, eighths: u64) {
    let mut walker = Walker { member, eighths, banks: Vec::new(), layout: None, dispatcher: None };
    for walk in walks {
        let shift = member.clock.shift();
        let walked = walker.walk(&walk).map_err(|error| member.device.fail(error));
        drop(shift);
        (walk.reply)(walked.ok().flatten());
    }
}

impl Walker<'_> {
    /// `None` if it is withdrawn.
    fn walk(&mut self, walk: &Walk) -> Result<Option<Walked>, DeviceError> {
        let (member, kernel, mut aborts) = (self.member, walk.setup.kernel, Aborts::default());
        let mut dispatcher = match self.dispatcher.take().filter(|dispatcher| dispatcher.kernel() == kernel) {
            Some(dispatcher) => dispatcher,
            None => Dispatcher::new(Arc::clone(&member.device), kernel, member.card().pacing),
        };
        let (started, mut left) = (Instant::now(), walk.ranks.clone());
        let mut walked = Walked::new(&member.device, Vec::new());
        while !left.is_empty() && !walk.withdrawn.load(Ordering::Relaxed) {
            let layout = Layout::new(member.card().eighths(self.eighths), &walk.setup, member);
            let jobs = layout.jobs(&left);
            let banks = jobs.len().div_ceil(layout.plot.lanes as usize).min(layout.banks);
            if !self.open_banks(layout, banks)? {
                member.shrink()?;
                continue;
            }
            let room = walk.most_records.saturating_sub(walked.records.len());
            let pass = self.pass(&mut dispatcher, (walk, room), layout.plot, banks, jobs)?;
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
    fn open_banks(&mut self, layout: Layout, count: usize) -> Result<bool, DeviceError> {
        let mut old = Vec::new();
        if self.layout.replace(layout) != Some(layout) {
            old = std::mem::take(&mut self.banks);
            old.truncate(count);
        }
        while self.banks.len() < count {
            let Some(bank) = Bank::new(&self.member.device, layout.size, old.pop())? else {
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
        plot: Plot,
        banks: usize,
        jobs: Vec<Ranks>,
    ) -> Result<Option<Walked>, DeviceError> {
        let (device, banks) = (&self.member.device, &mut self.banks[..banks]);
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
            let orders: Vec<_> =
                open.map(|(nth, (bank, share))| order(walk, plot, nth, bank, share)).collect();
            if !orders.is_empty() && dispatcher.has_room() {
                dispatcher.submit(orders)?;
            } else if dispatcher.is_idle() {
                if device.sabotage == Some(Sabotage::Miscount) {
                    walked.tallies.swap(Tally::Stopped as usize, Tally::Halted as usize);
                }
                return Ok(Some(walked));
            } else if dispatcher.receive(|receipt| {
                let Share { jobs, waiting, running } = &mut shares[receipt.bank_number];
                (*waiting, *running) =
                    (jobs.saturating_sub(receipt.progress.taken[0]), receipt.progress.busy[0]);
                walked.add(&receipt, stride);
                banks[receipt.bank_number].follow(&receipt)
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

fn order<'a>(walk: &Walk, plot: Plot, bank_number: usize, bank: &'a mut Bank, share: &Share) -> Order<'a> {
    let mut settings = Settings { bars: walk.bars, plot_lanes: plot.lanes, ..walk.setup.settings };
    // No class may use more tape here than the CPU's walk would give it.
    settings.reserve_words += (2 * plot.capacity).saturating_sub(walk.setup.most_words);
    settings.ready[0][0] = share.jobs;
    if share.unfinished() > 0 {
        let is_open = share.waiting > 0 || 2 * share.running > plot.lanes;
        settings.plots[0] = Plot { is_open: is_open.into(), ..plot };
    }
    Order {
        bank_number,
        bank,
        settings,
        load: share.unfinished().min(plot.lanes),
        clear: Vec::new(),
        fetch: Vec::new(),
    }
}
