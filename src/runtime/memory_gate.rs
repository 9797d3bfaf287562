//! Lets an instance that was refused memory run while no other holds any.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Shared by the tasks of one pool of threads. None may wait for another while it has a permit.
#[derive(Default)]
pub(super) struct MemoryGate(RwLock<()>);

/// A task's leave to hold memory.
pub(super) struct MemoryPermit<'a> {
    memory_gate: &'a MemoryGate,
    shared: Option<RwLockReadGuard<'a, ()>>,
    alone: Option<RwLockWriteGuard<'a, ()>>,
}

impl MemoryGate {
    /// Waits while a task is alone.
    pub fn permit(&self) -> MemoryPermit<'_> {
        let shared = Some(self.0.read().unwrap_or_else(PoisonError::into_inner));
        MemoryPermit { memory_gate: self, shared, alone: None }
    }
}

impl MemoryPermit<'_> {
    pub fn is_alone(&self) -> bool {
        self.alone.is_some()
    }

    /// Waits until every other task has ended, or waits too.
    pub fn make_exclusive(&mut self) {
        (self.shared, self.alone) = (None, None);
        self.alone = Some(self.memory_gate.0.write().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn make_shared(&mut self) {
        (self.shared, self.alone) = (None, None);
        *self = self.memory_gate.permit();
    }
}
