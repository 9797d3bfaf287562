//! How a run went.

use std::time::Duration;

use crate::gpu::{Activity, Adapter, DeviceError, Traffic};
use crate::options::{Backend, Steps};

/// Totals for one run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The engine that ran. Under [`Backend::Auto`] it is `Gpu` if a GPU took part, else `Cpu`.
    pub backend: Backend,
    /// The adapter that took part, if one did.
    pub adapter: Option<String>,
    /// Whether that adapter is software, so that the time is no GPU's.
    pub software_adapter: bool,
    /// How many instances there were.
    pub instances: u64,
    /// The steps of all outcomes together.
    pub steps: Steps,
    /// The time from start to end.
    pub time: Duration,
    /// How many instances got their outcome from the shader.
    pub finished_on_gpu: u64,
    /// How many times the shader was dispatched.
    pub dispatches: u64,
    /// How many queues of instances the shader worked through: one for each tier of each batch.
    pub passes: u64,
    /// How many collections the shader made.
    pub gpu_collections: u64,
    /// The share of lane ticks that did work, from 0 to 1, if the shader ran.
    pub lane_occupancy: Option<f64>,
    /// How many outcomes a second engine contradicted. Each has a message that says how.
    pub mismatches: u64,
    /// How many outcomes could not be verified, because only one of the engines met a limit.
    pub unverified: u64,
    /// Why the GPU was given up, if it was. The CPU then finished its instances.
    pub device_failure: Option<DeviceError>,
    pub(crate) activity: Activity,
}

impl Stats {
    /// What the kernels of a metered runner have counted.
    #[doc(hidden)]
    pub fn traffic(&self) -> Traffic {
        self.activity.traffic
    }

    pub(crate) fn add_counts(&mut self, other: &Self) {
        self.instances += other.instances;
        self.steps.0 = self.steps.0.saturating_add(other.steps.0);
        self.finished_on_gpu += other.finished_on_gpu;
        self.mismatches += other.mismatches;
        self.unverified += other.unverified;
    }

    /// Adds a run that came after this one.
    pub(crate) fn add_run(&mut self, next: &Self) {
        self.add_counts(next);
        self.add_engine_work(next);
        self.time += next.time;
        self.device_failure = self.device_failure.take().or_else(|| next.device_failure.clone());
        if next.adapter.is_some() {
            (self.backend, self.adapter, self.software_adapter) =
                (next.backend, next.adapter.clone(), next.software_adapter);
        }
    }

    /// Records work that `adapter` has done.
    pub(crate) fn add_activity(&mut self, activity: Activity, adapter: &Adapter) {
        self.set_activity(self.activity + activity);
        (self.backend, self.adapter, self.software_adapter) =
            (Backend::Gpu, Some(adapter.name.clone()), adapter.is_software());
    }

    /// Adds the device's work in `other`, a run that was a part of this one.
    pub(crate) fn add_engine_work(&mut self, other: &Self) {
        self.set_activity(self.activity + other.activity);
    }

    fn set_activity(&mut self, activity: Activity) {
        self.activity = activity;
        self.dispatches = activity.dispatches;
        self.passes = activity.passes;
        self.gpu_collections = activity.collections;
        self.lane_occupancy =
            (activity.held_ticks > 0).then(|| activity.worked_ticks as f64 / activity.held_ticks as f64);
    }
}
