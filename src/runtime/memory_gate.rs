//! Lets an instance that was refused memory run while no other holds any.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// A lock that the tasks of one thread pool share. No task may wait for another while it has a permit.
#[derive(Default)]
pub(super) struct MemoryGate(RwLock<()>);

/// A task's permission to hold memory.
pub(super) struct MemoryPermit<'a> {
    gate: &'a MemoryGate,
    shared: Option<RwLockReadGuard<'a, ()>>,
    exclusive: Option<RwLockWriteGuard<'a, ()>>,
}

impl MemoryGate {
    /// A shared permit, once no task has an exclusive one.
    pub fn permit(&self) -> MemoryPermit<'_> {
        let shared = Some(self.0.read().unwrap_or_else(PoisonError::into_inner));
        MemoryPermit { gate: self, shared, exclusive: None }
    }
}

impl MemoryPermit<'_> {
    pub fn is_exclusive(&self) -> bool {
        self.exclusive.is_some()
    }

    /// Waits until every other task has ended, or waits too.
    pub fn make_exclusive(&mut self) {
        self.release();
        self.exclusive = Some(self.gate.0.write().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn make_shared(&mut self) {
        self.release();
        *self = self.gate.permit();
    }

    fn release(&mut self) {
        self.shared = None;
        self.exclusive = None;
    }
}
