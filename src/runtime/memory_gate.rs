//! Lets an instance that was refused memory run while no other holds any.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Shared by the tasks of one pool of threads. None may wait for another while it has a seat.
#[derive(Default)]
pub(super) struct Floor(RwLock<()>);

/// A task's leave to hold memory.
pub(super) struct Seat<'a> {
    floor: &'a Floor,
    shared: Option<RwLockReadGuard<'a, ()>>,
    alone: Option<RwLockWriteGuard<'a, ()>>,
}

impl Floor {
    /// Waits while a task is alone.
    pub fn seat(&self) -> Seat<'_> {
        let shared = Some(self.0.read().unwrap_or_else(PoisonError::into_inner));
        Seat { floor: self, shared, alone: None }
    }
}

impl Seat<'_> {
    pub fn is_alone(&self) -> bool {
        self.alone.is_some()
    }

    /// Waits until every other task has ended, or waits too.
    pub fn take_floor(&mut self) {
        (self.shared, self.alone) = (None, None);
        self.alone = Some(self.floor.0.write().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn share_floor(&mut self) {
        (self.shared, self.alone) = (None, None);
        *self = self.floor.seat();
    }
}
