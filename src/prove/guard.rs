//! What stops a prover besides its budget: a cancellation, or a system that has no more memory.
//!
//! Neither says anything of the term. A prover that is stopped gives up as if its budget had run out, and may
//! try its other methods, which stop too. [`Guard::finish`] then turns whatever it found into the refusal.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};

use super::budget::{Bounded, Budget, Exhausted, Work};
use crate::model::monitor::Monitor;
use crate::system::headroom::{Refused, Reservation};
use crate::system::stack;

const BETWEEN_CHECKS: Work = Work(1 << 10);

/// A prover takes this much without asking, so that a quick proof of a small term makes no system call.
const UNASKED_BYTES: usize = 4 << 20;

/// Watches over the work on one question.
pub(super) struct Guard<'a> {
    monitor: Option<&'a Monitor>,
    until_check: Cell<Budget>,
    reservation: RefCell<Reservation>,
    was_refused: Cell<bool>,
}

/// A guard for work that is too short to need cancelling.
impl Default for Guard<'_> {
    #[inline]
    fn default() -> Self {
        Self {
            monitor: None,
            until_check: Budget::new(BETWEEN_CHECKS).into(),
            reservation: RefCell::default(),
            was_refused: false.into(),
        }
    }
}

impl<'a> Guard<'a> {
    pub fn new(monitor: &'a Monitor) -> Self {
        Self { monitor: Some(monitor), ..Self::default() }
    }

    /// Whether the prover has been stopped. A failure to find a proof must then not be remembered.
    pub fn has_stopped(&self) -> bool {
        self.was_refused.get() || self.monitor.is_some_and(Monitor::is_cancelled)
    }

    /// Call it after each `work`. Now and then it looks for a cancellation, and reserves room for `held` bytes.
    #[inline]
    pub fn poll(&self, work: Work, held: impl FnOnce() -> usize) -> Bounded<()> {
        let mut until_check = self.until_check.get();
        if until_check.spend(work).is_err() {
            return self.check(held);
        }
        self.until_check.set(until_check);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn check(&self, held: impl FnOnce() -> usize) -> Bounded<()> {
        if self.has_stopped() {
            self.until_check.set(Budget::default());
            return Err(Exhausted);
        }
        self.until_check.set(Budget::new(BETWEEN_CHECKS));
        self.reserve(held())
    }

    /// Makes sure that what holds so many bytes can go on growing.
    #[inline]
    pub fn reserve(&self, held: usize) -> Bounded<()> {
        if held <= UNASKED_BYTES { Ok(()) } else { self.note(self.reservation.borrow_mut().cover(held)) }
    }

    /// Makes a recursive call, on a new piece of stack if it needs one.
    #[inline]
    pub fn recurse<T>(&self, call: impl FnOnce() -> T) -> Bounded<T> {
        self.note(stack::try_with_room(call))
    }

    /// Stops the prover if `result` is a refusal.
    #[inline]
    pub fn note<T>(&self, result: Result<T, Refused>) -> Bounded<T> {
        result.map_err(|Refused| {
            self.was_refused.set(true);
            self.until_check.set(Budget::default());
            Exhausted
        })
    }

    /// `answer`, unless memory was refused on the way to it. Even a proof is dropped then, since with more
    /// memory an earlier method might have given another, or the size of the normal form.
    #[inline]
    pub fn finish<T>(&self, answer: T) -> Result<T, Refused> {
        if self.was_refused.get() { Err(Refused) } else { Ok(answer) }
    }
}

/// Tables that a [`Guard`] reserves room for.
pub(super) trait Footprint {
    /// An estimate of the bytes in use. Spare capacity is left out, so that earlier questions do not count.
    fn bytes(&self) -> usize;
}

impl<T> Footprint for Vec<T> {
    fn bytes(&self) -> usize {
        self.len() * size_of::<T>()
    }
}

/// A hash table counts twice, since it keeps its old buckets while it fills the new ones.
impl<K, V, S> Footprint for HashMap<K, V, S> {
    fn bytes(&self) -> usize {
        2 * self.len() * (size_of::<(K, V)>() + 1)
    }
}

impl<K, S> Footprint for HashSet<K, S> {
    fn bytes(&self) -> usize {
        2 * self.len() * (size_of::<K>() + 1)
    }
}

/// The digits of a big integer, with what the allocator adds.
pub(super) fn bytes_of_number(bits: u64) -> usize {
    bits as usize / 8 + 24
}

#[cfg(test)]
impl Guard<'_> {
    /// A guard that has asked for more than any system has.
    pub fn refused() -> Self {
        let guard = Self::default();
        assert!(guard.reserve(usize::MAX / 2).is_err());
        guard
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_stops_all_later_work_and_replaces_the_answer() {
        let guard = Guard::default();
        assert!(guard.poll(Work(2000), || 2 * UNASKED_BYTES).is_ok());
        assert_eq!(guard.finish("proof"), Ok("proof"));
        assert!(guard.poll(Work(2000), || usize::MAX / 2).is_err());
        assert!(guard.poll(Work(1), || 0).is_err() && guard.has_stopped());
        assert_eq!(guard.finish("proof"), Err(Refused));
    }
}
