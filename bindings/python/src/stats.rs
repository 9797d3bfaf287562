//! How a job went, by the names of the command line's `--stats`.

use pyo3::prelude::*;
use warpler::{Choice, Stats};

use crate::job::Watch;

#[derive(IntoPyObject)]
pub struct StatsFields {
    backend: &'static str,
    adapter: Option<String>,
    software_adapter: bool,
    instances: u64,
    steps: u64,
    seconds: f64,
    host_seconds: f64,
    finished_on_gpu: u64,
    dispatches: u64,
    aborted_dispatches: u64,
    compilations: u64,
    gpu_collections: u64,
    lane_occupancy: Option<f64>,
    worked_ticks: u64,
    longest_ticks: u64,
    dispatched_lanes: u64,
    bytes_to_gpu: u64,
    bytes_from_gpu: u64,
    mismatches: u64,
    unverified: u64,
}

impl StatsFields {
    /// It also gives the notes that they call for.
    pub fn new(stats: Stats, watch: &Watch) -> Self {
        if let Some(failure) = &stats.device_failure {
            watch.note(format!("a GPU failed, so the CPU or another GPU finished the job: {failure}"));
        }
        if let Some(refusal) = &stats.refused_proof {
            watch.note(format!("the checker refuses the proof for {refusal}"));
        }
        if stats.unverified > 0 {
            watch.note(format!("{} results could not be verified by a second engine", stats.unverified));
        }
        Self {
            backend: stats.backend.name(),
            software_adapter: stats.software_adapter,
            instances: stats.instances,
            steps: stats.steps.0,
            seconds: stats.time.as_secs_f64(),
            host_seconds: stats.host_time.as_secs_f64(),
            finished_on_gpu: stats.finished_on_gpu,
            dispatches: stats.dispatches,
            aborted_dispatches: stats.aborted_dispatches,
            compilations: stats.compilations,
            gpu_collections: stats.gpu_collections,
            lane_occupancy: stats.lane_occupancy,
            worked_ticks: stats.worked_ticks,
            longest_ticks: stats.longest_ticks,
            dispatched_lanes: stats.dispatched_lanes,
            bytes_to_gpu: stats.to_gpu.0,
            bytes_from_gpu: stats.from_gpu.0,
            mismatches: stats.mismatches,
            unverified: stats.unverified,
            adapter: stats.adapter,
        }
    }
}
