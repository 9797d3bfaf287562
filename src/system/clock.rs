//! The CPU time of the product's own threads, which leaves out a software adapter's.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use cpu_time::ThreadTime;

thread_local! {
    static IS_TIMED: Cell<bool> = const { Cell::new(false) };
}

/// Adds up the time of the work that threads show it.
#[derive(Clone, Debug, Default)]
pub(crate) struct HostClock(Arc<AtomicU64>);

/// Counts its thread's time until it is dropped, unless an outer one does.
pub(crate) struct Shift<'a>(&'a HostClock, Option<ThreadTime>);

impl HostClock {
    pub fn shift(&self) -> Shift<'_> {
        let start = (!IS_TIMED.get()).then(|| ThreadTime::try_now().ok()).flatten();
        IS_TIMED.set(IS_TIMED.get() || start.is_some());
        Shift(self, start)
    }

    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Ordering::Relaxed))
    }
}

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        if let Some(start) = self.1 {
            self.0.0.fetch_add(start.try_elapsed().unwrap_or_default().as_nanos() as u64, Ordering::Relaxed);
            IS_TIMED.set(false);
        }
    }
}
