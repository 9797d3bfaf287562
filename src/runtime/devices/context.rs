//! What the threads of one device share.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, Once};

use log::{Level, info};

use super::budget::DeviceBudget;
use crate::gpu::{Device, Kernel};
use crate::model::error::DeviceError;
use crate::runtime::tuning::Tuning;
use crate::system::clock::HostClock;
use crate::system::lock::lock;

/// A dispatch that is aborted this often in a row will never get through.
const MOST_ABORTS: u32 = 16;

/// What the host and the threads of one device share.
pub(crate) struct DeviceContext {
    pub device: Arc<Device>,
    pub tuning: Tuning,
    pub clock: HostClock,
    /// The device's lanes and memory. The memory shrinks if the device refuses some.
    pub budget: Mutex<DeviceBudget>,
    /// How many instances should be waiting for it.
    pub wanted_backlog: AtomicU64,
    /// The words of its output that the host has fetched and not yet made rows of.
    pub output_held: Arc<AtomicUsize>,
    /// The kernels whose banks the log has described.
    pub logged_kernels: Mutex<HashSet<Kernel>>,
    /// Completes when its thread for batches ends.
    pub batches_ended: Once,
}

impl DeviceContext {
    pub fn budget(&self) -> DeviceBudget {
        *lock(&self.budget)
    }

    /// Asks for half as much memory from now on, if that leaves enough.
    pub fn shrink(&self) -> Result<(), DeviceError> {
        let mut budget = lock(&self.budget);
        *budget = budget.halved().ok_or_else(|| DeviceError::new("the device is out of memory"))?;
        info!("{} has refused memory, so its budget is now {} MiB", self.device, budget.memory.0 >> 20);
        Ok(())
    }

    /// The level at which to describe the banks of `kernel`: info for the first time, and then debug.
    pub fn layout_level(&self, kernel: Kernel) -> Level {
        if lock(&self.logged_kernels).insert(kernel) { Level::Info } else { Level::Debug }
    }
}

/// Counts the aborts since a device last got something done.
#[derive(Default)]
pub(super) struct Aborts(u32);

impl Aborts {
    pub fn add(&mut self) -> Result<(), DeviceError> {
        self.0 += 1;
        let error = || {
            DeviceError::new(format!("the driver aborted {MOST_ABORTS} dispatches before any work was done"))
        };
        if self.0 < MOST_ABORTS { Ok(()) } else { Err(error()) }
    }
}
