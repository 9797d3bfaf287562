//! Where parcels wait for whichever device first has room.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crossbeam_channel::Sender;

use super::readout::Readout;
use super::setup::Setup;
use super::upload::Parcel;
use crate::system::lock::lock;

/// What a sender calls a parcel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(pub u64);

pub(crate) enum Notice {
    /// A device has taken it in. If that one fails, another may.
    Admitted,
    /// The last notice, if it is whole.
    Found(Readout),
    /// No device can run it.
    Refused,
}

/// Dropping it tells the devices that their work is no longer wanted.
#[derive(Default)]
pub(crate) struct Withdrawal(Arc<AtomicBool>);

impl Withdrawal {
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }
}

impl Drop for Withdrawal {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A parcel, and the way back to its sender.
pub(crate) struct Consignment {
    pub(super) parcel: Parcel,
    ticket: Ticket,
    notices: Sender<(Ticket, Notice)>,
    withdrawn: Arc<AtomicBool>,
    is_answered: bool,
}

impl Consignment {
    pub fn new(parcel: Parcel, ticket: Ticket, notices: Sender<(Ticket, Notice)>) -> (Self, Withdrawal) {
        let withdrawal = Withdrawal::default();
        (Self { parcel, ticket, notices, withdrawn: withdrawal.flag(), is_answered: false }, withdrawal)
    }

    pub(super) fn is_withdrawn(&self) -> bool {
        self.withdrawn.load(Ordering::Relaxed)
    }

    pub(super) fn tell(&mut self, notice: Notice) {
        self.is_answered |= matches!(notice, Notice::Found(Readout { is_whole: true, .. }));
        self.notices.send((self.ticket, notice)).ok();
    }
}

/// However a parcel is lost, its sender hears of it.
impl Drop for Consignment {
    fn drop(&mut self) {
        if !self.is_answered && !self.is_withdrawn() {
            self.tell(Notice::Refused);
        }
    }
}

#[derive(Default)]
struct Stock {
    waiting: VecDeque<Consignment>,
    stations: usize,
    is_closed: bool,
}

#[derive(Default)]
pub(crate) struct Depot {
    stock: Mutex<Stock>,
    changed: Condvar,
}

impl Depot {
    fn change(&self, change: impl FnOnce(&mut Stock)) {
        let mut stock = lock(&self.stock);
        change(&mut stock);
        if stock.stations == 0 || stock.is_closed {
            stock.waiting.clear();
        }
        self.changed.notify_all();
    }

    pub fn put(&self, consignment: Consignment) {
        self.change(|stock| stock.waiting.push_back(consignment));
    }

    /// Makes these the next to be taken, in order.
    pub fn put_back(&self, consignments: Vec<Consignment>) {
        self.change(|stock| consignments.into_iter().rev().for_each(|it| stock.waiting.push_front(it)));
    }

    pub fn add_station(&self) {
        self.change(|stock| stock.stations += 1);
    }

    pub fn remove_station(&self) {
        self.change(|stock| stock.stations -= 1);
    }

    pub fn close(&self) {
        self.change(|stock| stock.is_closed = true);
    }

    pub fn is_closed(&self) -> bool {
        lock(&self.stock).is_closed
    }

    /// Waits for a parcel, and gives its setup. `None` once the depot is closed.
    pub fn next_setup(&self) -> Option<Arc<Setup>> {
        let is_empty = |stock: &mut Stock| {
            stock.waiting.retain(|consignment| !consignment.is_withdrawn());
            stock.waiting.is_empty() && !stock.is_closed
        };
        let stock =
            self.changed.wait_while(lock(&self.stock), is_empty).unwrap_or_else(PoisonError::into_inner);
        stock.waiting.front().map(|consignment| Arc::clone(&consignment.parcel.setup))
    }

    /// The first parcel for `setup`.
    pub fn take(&self, setup: &Arc<Setup>) -> Option<Consignment> {
        let waiting = &mut lock(&self.stock).waiting;
        while waiting.pop_front_if(|consignment| consignment.is_withdrawn()).is_some() {}
        let position = waiting.iter().position(|consignment| consignment.parcel.setup == *setup)?;
        waiting.remove(position)
    }
}
