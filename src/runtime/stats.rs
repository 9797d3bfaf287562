//! How a run went.

use std::time::Duration;

use crate::gpu::{Activity, Traffic};
use crate::model::error::DeviceError;
use crate::model::options::{Backend, Bytes, Steps};
use crate::model::outcome::Status;

/// Totals for one run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The engine that ran. Under [`Backend::Auto`] it is `Gpu` if a GPU took part, else `Cpu`.
    pub backend: Backend,
    /// The adapter that took part, if one did. Several are joined by ` + `.
    pub adapter: Option<String>,
    /// Whether such an adapter is software, so that the time is no GPU's.
    pub software_adapter: bool,
    /// How many instances there were. A run that is stopped counts those that it has reduced, delivered or not.
    pub instances: u64,
    /// The steps of all outcomes together.
    pub steps: Steps,
    /// The time from start to end.
    pub time: Duration,
    /// The CPU time of the runner's own threads meanwhile, so without a software adapter's.
    pub host_time: Duration,
    /// How many instances got their outcome from the shader.
    pub finished_on_gpu: u64,
    /// How many times the shader was dispatched.
    pub dispatches: u64,
    /// How many dispatches the driver aborted. Their work was done again.
    pub aborted_dispatches: u64,
    /// How many queues of instances the shader worked through: one each time that work comes to an idle tier.
    pub passes: u64,
    /// How many collections the shader made.
    pub gpu_collections: u64,
    /// The share of lane ticks that did work, from 0 to 1, if the shader ran.
    pub lane_occupancy: Option<f64>,
    /// How many outcomes a second engine contradicted, or the checker. Each has a message that says how.
    pub mismatches: u64,
    /// How many outcomes could not be verified, because only one of the engines met a limit, because
    /// they halt by a proof alone, or because the system refused the second engine memory.
    pub unverified: u64,
    /// How many of those are unverified because the system refused memory.
    pub unverified_for_memory: u64,
    /// Why the GPU was given up, if it was. The CPU then finished its instances.
    pub device_failure: Option<DeviceError>,
    /// How many kernels were compiled, which a runner does once for each kind of job.
    pub compilations: u64,
    /// The ticks in which lanes worked. A tick is one action of one lane.
    pub worked_ticks: u64,
    /// The ticks of each dispatch's longest lane, added up.
    pub longest_ticks: u64,
    /// The lanes of each dispatch, added up.
    pub dispatched_lanes: u64,
    /// What was sent to the devices.
    pub to_gpu: Bytes,
    /// What was fetched from them.
    pub from_gpu: Bytes,
    /// The engine that checked a search, if one did.
    pub second_engine: Option<Backend>,
    /// The term of a search whose proof the checker refused, and why. That is a mismatch.
    pub refused_proof: Option<String>,
    /// Whether a [`Monitor`](crate::Monitor) stopped the run before its end.
    pub cancelled: bool,
    /// How many instances ended with each of [`Status::ALL`].
    pub(super) statuses: [u64; Status::ALL.len()],
    pub(super) activity: Activity,
}

impl Stats {
    /// Each status that instances of a batch ended with, and how many did.
    pub fn statuses(&self) -> impl Iterator<Item = (Status, u64)> {
        Status::ALL.into_iter().zip(self.statuses).filter(|&(_, count)| count > 0)
    }

    /// What metered kernels have counted.
    #[doc(hidden)]
    pub fn traffic(&self) -> Traffic {
        self.activity.traffic
    }

    #[inline]
    pub(super) fn count(&mut self, status: Status, steps: Steps) {
        self.instances += 1;
        self.statuses[status as usize] += 1;
        self.steps.0 = self.steps.0.saturating_add(steps.0);
    }

    /// Counts outcomes for whose verification the system had no memory.
    pub(crate) fn count_refused_checks(&mut self, outcomes: u64) {
        self.unverified += outcomes;
        self.unverified_for_memory += outcomes;
    }

    pub(crate) fn add_counts(&mut self, other: &Self) {
        self.instances += other.instances;
        self.steps.0 = self.steps.0.saturating_add(other.steps.0);
        self.finished_on_gpu += other.finished_on_gpu;
        self.mismatches += other.mismatches;
        self.unverified += other.unverified;
        self.unverified_for_memory += other.unverified_for_memory;
        self.statuses.iter_mut().zip(other.statuses).for_each(|(count, more)| *count += more);
    }

    /// Adds a run that came after this one.
    pub fn add_run(&mut self, next: &Self) {
        self.add_counts(next);
        self.set_activity(self.activity + next.activity);
        self.cancelled |= next.cancelled;
        self.time += next.time;
        self.host_time += next.host_time;
        self.device_failure = self.device_failure.take().or_else(|| next.device_failure.clone());
        if next.adapter.is_some() {
            self.backend = next.backend;
            self.adapter = next.adapter.clone();
            self.software_adapter = next.software_adapter;
        }
    }

    pub(super) fn set_activity(&mut self, activity: Activity) {
        self.activity = activity;
        self.dispatches = activity.dispatches;
        self.aborted_dispatches = activity.aborted_dispatches;
        self.compilations = activity.compilations;
        self.worked_ticks = activity.worked_ticks;
        self.longest_ticks = activity.longest_ticks;
        self.dispatched_lanes = activity.dispatched_lanes;
        self.to_gpu = Bytes(activity.bytes_up);
        self.from_gpu = Bytes(activity.bytes_down);
        self.passes = activity.passes;
        self.gpu_collections = activity.collections;
        self.lane_occupancy =
            (activity.held_ticks > 0).then(|| activity.worked_ticks as f64 / activity.held_ticks as f64);
    }
}
