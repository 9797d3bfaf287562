//! A runner's devices, which are opened when they are first wanted.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};
use std::time::Duration;

use log::info;

use super::devices::{Fleet, Threads};
use super::fallback::{Fallback, Fallbacks};
use super::tuning::Tuning;
use crate::gpu::Activity;
use crate::model::error::DeviceError;
use crate::model::options::Options;
use crate::system::clock::HostClock;

/// A process that exits while a thread is in a driver may crash, so dropping the devices waits this
/// long for their threads.
const PATIENCE: Duration = Duration::from_secs(3);

struct Opening {
    options: Options,
    tuning: Tuning,
    clock: HostClock,
    threads: Threads,
    /// `None` if `auto` found no device worth using.
    fleet: OnceLock<Result<Option<Fleet>, DeviceError>>,
}

impl Opening {
    fn finish(&self) -> Result<Option<&Fleet>, DeviceError> {
        let open = || Fleet::open(&self.options, &self.tuning, &self.clock, &self.threads);
        self.fleet.get_or_init(open).as_ref().map(Option::as_ref).map_err(Clone::clone)
    }
}

struct JoinOnDrop {
    threads: Threads,
    waits: AtomicBool,
}

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        if *self.waits.get_mut() {
            self.threads.wait(PATIENCE);
        }
    }
}

pub(crate) struct Devices {
    /// Dropping it tells the threads to end, so it must come before `join_on_drop`.
    opening: Arc<Opening>,
    has_begun: Once,
    /// Why work has gone to the CPU, over all jobs so far.
    pub(super) fallbacks: Mutex<Fallbacks>,
    join_on_drop: JoinOnDrop,
}

impl Devices {
    pub(super) fn new(options: &Options, tuning: &Tuning, clock: &HostClock) -> Self {
        let threads = Threads::default();
        let (options, tuning, clock) = (options.clone(), tuning.clone(), clock.clone());
        Self {
            opening: Arc::new(Opening {
                options,
                tuning,
                clock,
                threads: threads.clone(),
                fleet: OnceLock::new(),
            }),
            has_begun: Once::new(),
            fallbacks: Mutex::default(),
            join_on_drop: JoinOnDrop { threads, waits: true.into() },
        }
    }

    /// Waits for them to open.
    pub fn open(&self) -> Result<Option<&Fleet>, DeviceError> {
        self.opening.finish()
    }

    /// Starts to open them, and does not wait.
    pub fn begin_opening(&self) {
        self.has_begun.call_once(|| {
            if self.opening.fleet.get().is_some() {
                return;
            }
            info!(
                "auto: the job has outlasted {:?}, so it looks for devices",
                self.opening.tuning.auto_delay
            );
            let opening = Arc::clone(&self.opening);
            if let Err(error) = self.opening.threads.spawn(move || drop(opening.finish())) {
                self.opening.fleet.set(Err(error)).ok();
            }
        });
    }

    /// The fleet, if it is open by now.
    pub fn fleet(&self) -> Option<&Fleet> {
        self.opening.fleet.get()?.as_ref().ok()?.as_ref()
    }

    /// Whether they have been looked for, and there is none that works.
    pub fn are_lacking(&self) -> bool {
        self.opening.fleet.get().is_some() && !self.fleet().is_some_and(Fleet::is_working)
    }

    /// Why a device is out of use, if one was tried and is.
    pub fn failure(&self) -> Option<DeviceError> {
        match self.opening.fleet.get()? {
            Ok(fleet) => fleet.as_ref()?.failure(),
            Err(error) => Some(error.clone()),
        }
    }

    /// Why they take no work, for a caller that has found none in use.
    pub fn why_absent(&self) -> Fallback {
        match self.opening.fleet.get() {
            Some(Ok(None)) => Fallback::NoDevice,
            _ if self.are_lacking() => Fallback::DeviceFailed,
            _ => Fallback::NotStarted,
        }
    }

    pub fn activity(&self) -> Activity {
        self.fleet().map(Fleet::activity).unwrap_or_default()
    }

    /// Dropping will not wait for a device that is still starting, or has stalled.
    pub fn never_wait(&self) {
        self.join_on_drop.waits.store(false, Ordering::Relaxed);
    }
}
