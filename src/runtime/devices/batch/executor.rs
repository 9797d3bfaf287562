//! Keeps one device supplied with uploads, for as long as its fleet lives.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use log::{info, log};

use super::bank_state::{BankState, LEAST_JOBS_A_LANE};
use super::layout::BatchLayout;
use super::setup::Setup;
use super::tiers::Tier;
use super::upload::Upload;
use crate::gpu::{Bank, Dispatcher, Returned};
use crate::model::error::DeviceError;
use crate::runtime::devices::context::{Aborts, DeviceContext};
use crate::runtime::devices::queue::{Consumer, Submission};

struct Executor<'a> {
    context: &'a DeviceContext,
    queue: &'a Consumer<Upload>,
    /// The setup of all banks. It changes only when they are empty.
    setup: Arc<Setup>,
    layout: BatchLayout,
    /// The open banks: as many as the work so far has needed.
    banks: Vec<BankState>,
    /// The banks of an earlier setup, whose buffers can be used again.
    spare_banks: Vec<Bank>,
    /// The most banks to open: fewer than the layout has, if the device has refused one.
    most_banks: usize,
    dispatcher: Dispatcher,
    aborts: Aborts,
}

/// Returns when the queue closes or the device fails. What it holds then goes to the other devices.
pub(in crate::runtime::devices) fn serve(context: &DeviceContext, queue: &Consumer<Upload>) {
    let Some(setup) = next_setup(queue) else { return };
    let layout = BatchLayout::new(context, setup.policy);
    let mut executor = Executor {
        context,
        queue,
        dispatcher: Dispatcher::new(Arc::clone(&context.device), setup.kernel, context.budget().pacing),
        setup,
        layout,
        banks: Vec::new(),
        spare_banks: Vec::new(),
        most_banks: layout.banks as usize,
        aborts: Aborts::default(),
    };
    if let Err(error) = executor.work() {
        context.device.fail(error);
        executor.clear_banks();
    }
}

/// Waits for an upload, and gives its setup. `None` once the queue is closed.
fn next_setup(queue: &Consumer<Upload>) -> Option<Arc<Setup>> {
    queue.peek(|upload| Arc::clone(&upload.setup))
}

impl Executor<'_> {
    fn work(&mut self) -> Result<(), DeviceError> {
        while !self.queue.is_closed() {
            let _shift = self.context.clock.shift();
            if self.dispatcher.is_idle() && self.banks.iter().all(BankState::is_empty) {
                let Some(setup) = next_setup(self.queue) else { break };
                self.change_to(setup);
                // Uploads gather meanwhile, so that the first dispatch has work for all its lanes.
                self.dispatcher.compile()?;
            }
            self.context.device.check()?;
            self.refill()?;
            if self.dispatcher.has_room() && !self.banks.iter().all(BankState::is_empty) {
                self.submit()?;
            } else {
                self.receive()?;
            }
        }
        self.dispatcher.drain()
    }

    fn change_to(&mut self, setup: Arc<Setup>) {
        if setup != self.setup {
            self.clear_banks();
            self.dispatcher =
                Dispatcher::new(Arc::clone(&self.context.device), setup.kernel, self.context.budget().pacing);
        }
        self.setup = setup;
        self.update_layout();
    }

    fn update_layout(&mut self) {
        let layout = BatchLayout::new(self.context, self.setup.policy);
        if layout != self.layout {
            self.clear_banks();
            self.layout = layout;
            self.most_banks = layout.banks as usize;
            self.spare_banks = Vec::new();
        }
    }

    /// Empties the banks, and puts their unanswered uploads back in the queue. No dispatch may be in flight.
    fn clear_banks(&mut self) {
        let mut unanswered = Vec::new();
        for bank in self.banks.drain(..) {
            let (bank, submissions) = bank.into_parts();
            self.spare_banks.push(bank);
            unanswered.extend(submissions);
        }
        self.queue.put_back(unanswered);
    }

    fn refill(&mut self) -> Result<(), DeviceError> {
        while (self.banks.len() < self.most_banks || self.banks.iter().any(BankState::wants_work))
            && let Some(submission) = self.queue.take(|upload| upload.setup == self.setup)
        {
            match self.find_place(&submission) {
                Ok(Some((bank, origin))) => self.banks[bank].admit(self.context, submission, origin)?,
                // It is too large even for an empty bank, and dropping it tells its client.
                Ok(None) if self.banks.iter().any(BankState::is_empty) => {}
                no_place => {
                    self.queue.put_back(vec![submission]);
                    no_place?;
                    break;
                }
            }
        }
        let unopened =
            (self.most_banks - self.banks.len()) as u64 * u64::from(LEAST_JOBS_A_LANE * self.layout.lanes);
        let wanted_backlog =
            self.banks.iter().map(|bank| u64::from(bank.wanted_backlog())).sum::<u64>() + unopened;
        self.context.wanted_backlog.store(wanted_backlog, Ordering::Relaxed);
        Ok(())
    }

    /// The bank with room and the least work, and the place in it.
    /// A bank is opened only if the others have enough to do.
    fn find_place(&mut self, submission: &Submission<Upload>) -> Result<Option<(usize, u32)>, DeviceError> {
        loop {
            let wanting = self.banks.iter().enumerate().filter(|(_, bank)| bank.wants_work());
            let places = wanting.filter_map(|(nth, bank)| Some((nth, bank.place_for(&submission.job)?)));
            let best =
                places.min_by_key(|&(nth, _)| (self.banks[nth].is_saturated(), self.banks[nth].unstarted()));
            let needs_bank = best.is_none_or(|(nth, _)| self.banks[nth].is_saturated());
            if !needs_bank
                || self.banks.len() == self.most_banks
                || self.banks.iter().any(BankState::is_empty)
            {
                return Ok(best);
            }
            self.open_bank()?;
        }
    }

    fn open_bank(&mut self) -> Result<(), DeviceError> {
        let size = self.layout.bank_size(self.setup.template_bytes());
        match Bank::new(&self.context.device, size, self.spare_banks.pop())? {
            Some(_) if self.setup.resident.len() >= self.layout.image_groups as usize => {
                return Err(DeviceError::new("the device is out of memory"));
            }
            Some(bank) => {
                let tiers = Tier::ladder(&self.layout, &self.setup, &self.context.tuning);
                if self.banks.is_empty() {
                    self.log_layout(&tiers);
                }
                self.banks.push(BankState::new(
                    self.context,
                    bank,
                    self.layout,
                    tiers,
                    Arc::clone(&self.setup),
                )?);
            }
            None if self.banks.is_empty() => {
                self.context.shrink()?;
                self.update_layout();
            }
            None => {
                self.most_banks = self.banks.len();
                info!(
                    "{} has memory for only {} of {} banks",
                    self.context.device, self.most_banks, self.layout.banks
                );
            }
        }
        Ok(())
    }

    fn log_layout(&self, tiers: &[Tier]) {
        let BatchLayout { banks, lanes, slots, .. } = self.layout;
        let (device, kernel) = (&self.context.device, self.setup.kernel);
        let describe = |tier: &Tier| format!("{} x {}", tier.bank_lanes().min(lanes), tier.capacity);
        log!(
            self.context.layout_level(kernel),
            "{device} runs `{}` in up to {banks} banks, each of {lanes} lanes, {slots} slots and {} MiB; \
             tiers, as lanes x groups: {}",
            kernel.name(),
            self.layout.bank_size(self.setup.template_bytes()).total().0 >> 20,
            tiers.iter().map(describe).collect::<Vec<_>>().join(", ")
        );
    }

    fn submit(&mut self) -> Result<(), DeviceError> {
        let occupied = self.banks.iter_mut().enumerate().filter(|(_, bank)| !bank.is_empty());
        let commands =
            occupied.map(|(nth, bank)| bank.command(self.context, nth)).collect::<Result<_, _>>()?;
        self.dispatcher.submit(commands)
    }

    fn receive(&mut self) -> Result<(), DeviceError> {
        let returned = self.dispatcher.receive(|report| {
            if self.banks[report.bank_number].receive(self.context, &report)? {
                self.aborts = Aborts::default();
            }
            Ok(())
        })?;
        if returned == Returned::Aborted {
            self.aborts.add()?;
            self.clear_banks();
        }
        Ok(())
    }
}
