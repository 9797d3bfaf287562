//! Keeps one device supplied with parcels, for as long as its fleet lives.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::bank_state::{LEAST_JOBS_A_LANE, Shelf};
use super::layout::Shape;
use super::queue::{Consignment, Depot};
use super::setup::Setup;
use crate::gpu::{Bank, Dispatcher, Returned};
use crate::model::error::DeviceError;
use crate::runtime::devices::context::{Aborts, Member};

struct Station<'a> {
    member: &'a Member,
    depot: &'a Depot,
    /// All shelves have this setup. It changes only when they are empty.
    setup: Arc<Setup>,
    shape: Shape,
    /// As many as the work so far has needed.
    shelves: Vec<Shelf>,
    /// Those of an earlier setup, to be used again.
    spare_banks: Vec<Bank>,
    /// Fewer than the shape has, if the device has refused one.
    most_banks: usize,
    dispatcher: Dispatcher,
    aborts: Aborts,
}

/// Returns when the depot closes or the device fails. What it holds then goes to the other devices.
pub(crate) fn serve(member: &Member, depot: &Depot) {
    let _on_duty = OnDuty(depot);
    let Some(setup) = depot.next_setup() else { return };
    let shape = Shape::new(member, setup.policy);
    let mut station = Station {
        member,
        depot,
        dispatcher: Dispatcher::new(Arc::clone(&member.device), setup.kernel, member.card().pacing),
        setup,
        shape,
        shelves: Vec::new(),
        spare_banks: Vec::new(),
        most_banks: shape.banks as usize,
        aborts: Aborts::default(),
    };
    if let Err(error) = station.work() {
        member.device.fail(error);
        station.clear_shelves();
    }
}

/// However a station ends, no parcel is left waiting for it.
struct OnDuty<'a>(&'a Depot);

impl Drop for OnDuty<'_> {
    fn drop(&mut self) {
        self.0.remove_station();
    }
}

impl Station<'_> {
    fn work(&mut self) -> Result<(), DeviceError> {
        while !self.depot.is_closed() {
            let _shift = self.member.clock.shift();
            if self.dispatcher.is_idle() && self.shelves.iter().all(Shelf::is_empty) {
                let Some(setup) = self.depot.next_setup() else { break };
                self.change_to(setup);
                // Parcels gather meanwhile, so that the first dispatch has work for all its lanes.
                self.dispatcher.compile()?;
            }
            self.member.device.check()?;
            self.stock_up()?;
            if self.dispatcher.has_room() && !self.shelves.iter().all(Shelf::is_empty) {
                self.submit()?;
            } else {
                self.receive()?;
            }
        }
        self.dispatcher.drain()
    }

    fn change_to(&mut self, setup: Arc<Setup>) {
        if setup != self.setup {
            self.clear_shelves();
            self.dispatcher =
                Dispatcher::new(Arc::clone(&self.member.device), setup.kernel, self.member.card().pacing);
        }
        self.setup = setup;
        self.reshape();
    }

    fn reshape(&mut self) {
        let shape = Shape::new(self.member, self.setup.policy);
        if shape != self.shape {
            self.clear_shelves();
            (self.shape, self.most_banks, self.spare_banks) = (shape, shape.banks as usize, Vec::new());
        }
    }

    /// Nothing may be in flight.
    fn clear_shelves(&mut self) {
        let mut unanswered = Vec::new();
        for shelf in self.shelves.drain(..) {
            let (bank, consignments) = shelf.dismantle();
            self.spare_banks.push(bank);
            unanswered.extend(consignments);
        }
        self.depot.put_back(unanswered);
    }

    fn stock_up(&mut self) -> Result<(), DeviceError> {
        while (self.shelves.len() < self.most_banks || self.shelves.iter().any(Shelf::is_hungry))
            && let Some(consignment) = self.depot.take(&self.setup)
        {
            match self.find_place(&consignment) {
                Ok(Some((shelf, origin))) => self.shelves[shelf].admit(self.member, consignment, origin)?,
                // It is too large even for an empty bank, and dropping it tells its sender.
                Ok(None) if self.shelves.iter().any(Shelf::is_empty) => {}
                no_place => {
                    self.depot.put_back(vec![consignment]);
                    no_place?;
                    break;
                }
            }
        }
        let unopened =
            (self.most_banks - self.shelves.len()) as u64 * u64::from(LEAST_JOBS_A_LANE * self.shape.lanes);
        let appetite = self.shelves.iter().map(|shelf| u64::from(shelf.appetite())).sum::<u64>() + unopened;
        self.member.appetite.store(appetite, Ordering::Relaxed);
        Ok(())
    }

    /// The hungriest shelf with room, and the place in it. A bank is opened only if the others have enough to do.
    fn find_place(&mut self, consignment: &Consignment) -> Result<Option<(usize, u32)>, DeviceError> {
        loop {
            let hungry = self.shelves.iter().enumerate().filter(|(_, shelf)| shelf.is_hungry());
            let places = hungry.filter_map(|(nth, shelf)| Some((nth, shelf.place_for(&consignment.parcel)?)));
            let best = places
                .min_by_key(|&(nth, _)| (self.shelves[nth].is_saturated(), self.shelves[nth].unstarted()));
            let needs_bank = best.is_none_or(|(nth, _)| self.shelves[nth].is_saturated());
            if !needs_bank
                || self.shelves.len() == self.most_banks
                || self.shelves.iter().any(Shelf::is_empty)
            {
                return Ok(best);
            }
            self.open_bank()?;
        }
    }

    fn open_bank(&mut self) -> Result<(), DeviceError> {
        let size = self.shape.bank_size(self.setup.template_bytes());
        match Bank::new(&self.member.device, size, self.spare_banks.pop())? {
            Some(_) if self.setup.resident.len() >= self.shape.image_groups as usize => {
                return Err(DeviceError::new("the device is out of memory"));
            }
            Some(bank) => {
                self.shelves.push(Shelf::new(self.member, bank, self.shape, Arc::clone(&self.setup))?)
            }
            None if self.shelves.is_empty() => {
                self.member.shrink()?;
                self.reshape();
            }
            None => self.most_banks = self.shelves.len(),
        }
        Ok(())
    }

    fn submit(&mut self) -> Result<(), DeviceError> {
        let stocked = self.shelves.iter_mut().enumerate().filter(|(_, shelf)| !shelf.is_empty());
        let orders = stocked.map(|(nth, shelf)| shelf.order(self.member, nth)).collect::<Result<_, _>>()?;
        self.dispatcher.submit(orders)
    }

    fn receive(&mut self) -> Result<(), DeviceError> {
        let returned = self.dispatcher.receive(|receipt| {
            if self.shelves[receipt.bank_number].receive(self.member, &receipt)? {
                self.aborts = Aborts::default();
            }
            Ok(())
        })?;
        if returned == Returned::Aborted {
            self.aborts.add()?;
            self.clear_shelves();
        }
        Ok(())
    }
}
