//! Progress and cancellation, from any thread.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::options::Steps;
use crate::system::lock::lock;

/// How long a thread that waits for a device goes without looking for a cancellation.
pub(crate) const CANCEL_POLL: Duration = Duration::from_millis(100);

/// How far a job has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The rows that are ready, the terms that a search has counted, or the symbols that a stream program has written.
    pub done: u64,
    /// How many there will be, if that is known. A search for goals may end with any size, so it counts those begun.
    pub total: Option<u64>,
    /// The share of a batch's input that has been read, from 0 to 1, if its length is known.
    pub share_read: Option<f64>,
    /// The steps so far of the longest run that is under way on the CPU, once it has taken some milliseconds.
    pub longest_run: Option<Steps>,
    /// The share of its fuel that this run has spent, from 0 to 1, if it has a limit.
    pub share_of_fuel: Option<f64>,
}

/// Watches and stops the jobs of one [`Runner`](crate::Runner). Its clones are the same monitor.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    shared: Arc<Shared>,
    latch: Option<Arc<Latch>>,
}

/// What stops one job alone, and for good.
#[derive(Debug)]
struct Latch {
    /// Any change from this count is a cancellation, even one that has been reset since.
    changes: u64,
    is_stopped: AtomicBool,
}

#[derive(Debug, Default)]
struct Shared {
    /// Counts cancellations and resets, so it is odd while jobs are stopped.
    changes: AtomicU64,
    progress: Mutex<Progress>,
    /// The steps and the fuel of each [`LongRun`] that has been shown, by its number.
    long_runs: Mutex<BTreeMap<u64, (Steps, Steps)>>,
}

/// One instance's part in the progress, until it is dropped.
pub(crate) struct LongRun<'a> {
    shared: &'a Shared,
    fuel: Steps,
    number: Option<u64>,
}

impl LongRun<'_> {
    pub fn show(&mut self, steps: Steps) {
        let mut runs = lock(&self.shared.long_runs);
        let unused = runs.last_key_value().map_or(0, |(last, _)| last + 1);
        runs.insert(*self.number.get_or_insert(unused), (steps, self.fuel));
    }
}

impl Drop for LongRun<'_> {
    fn drop(&mut self) {
        self.number.and_then(|number| lock(&self.shared.long_runs).remove(&number));
    }
}

impl Monitor {
    /// Makes the runner's jobs return soon with what they have, and with [`cancelled`](crate::Stats::cancelled)
    /// set. So do its later jobs, until [`Self::reset`].
    ///
    /// A job still waits for a read that is under way.
    pub fn cancel(&self) {
        self.shared.changes.fetch_or(1, Ordering::SeqCst);
    }

    /// Lets jobs run again. One that has not noticed the cancellation yet may then go on.
    pub fn reset(&self) {
        let next_even = |changes: u64| Some(changes.next_multiple_of(2));
        self.shared.changes.fetch_update(Ordering::SeqCst, Ordering::SeqCst, next_even).ok();
    }

    /// Whether jobs are being stopped.
    pub fn is_cancelled(&self) -> bool {
        let changes = self.shared.changes.load(Ordering::SeqCst);
        changes % 2 == 1
            || self
                .latch
                .as_ref()
                .is_some_and(|latch| latch.changes != changes || latch.is_stopped.load(Ordering::SeqCst))
    }

    /// That of the job which is running, or of the last. Jobs that run at once need a runner each:
    /// see [`Runner::with_options`](crate::Runner::with_options).
    pub fn progress(&self) -> Progress {
        let longest = lock(&self.shared.long_runs).values().copied().max();
        let limited = longest.filter(|&(_, fuel)| fuel < Steps(u64::MAX));
        Progress {
            longest_run: longest.map(|(steps, _)| steps),
            share_of_fuel: limited.map(|(steps, fuel)| steps.0 as f64 / fuel.0.max(1) as f64),
            ..*lock(&self.shared.progress)
        }
    }

    pub(crate) fn long_run(&self, fuel: Steps) -> LongRun<'_> {
        LongRun { shared: &self.shared, fuel, number: None }
    }

    /// One that stays cancelled, for a job whose threads must all agree that it has been.
    pub(crate) fn latched(&self) -> Self {
        let latch = Latch { changes: self.shared.changes.load(Ordering::SeqCst), is_stopped: false.into() };
        Self { shared: Arc::clone(&self.shared), latch: Some(latch.into()) }
    }

    /// Cancels the job of a latched monitor, and no other.
    pub(crate) fn stop_job(&self) {
        self.latch.iter().for_each(|latch| latch.is_stopped.store(true, Ordering::SeqCst));
    }

    pub(crate) fn report(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut lock(&self.shared.progress));
    }
}
