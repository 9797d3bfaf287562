//! How a job went: its statistics, its closing lines, and what its engines have to report.

use super::client::{Level, Reporter};
use super::column::{Fields, Value};
use crate::model::options::{Backend, Options};
use crate::runtime::Stats;
use crate::system::choice::Choice;

/// Whether a finished job's result can be relied on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Sound,
    /// Some instance was invalid or an error, or its certificate could not be written.
    BadInstance,
    /// The GPU was asked for and failed. The result is whole, but the CPU finished it.
    DeviceFailed,
    /// Verification has found a wrong result. The text says how many.
    Mismatch(String),
}

/// The end of a job.
#[derive(Clone, Debug)]
pub struct Summary {
    /// What a reader should know of the result, such as `3 halted; 12 steps in 0.001 s on the CPU`.
    pub lines: Vec<String>,
    pub statistics: Fields,
    pub verdict: Verdict,
}

impl Summary {
    /// Also tells of a failed device, and of results that could not be verified.
    pub(super) fn new(stats: &Stats, options: &Options, lines: Vec<String>, reporter: &Reporter) -> Self {
        report_engines(stats, options, reporter);
        let verdict = if stats.mismatches > 0 {
            Verdict::Mismatch(format!("a second engine disagrees on {}", counted(stats.mismatches, "result")))
        } else if stats.device_failure.is_some() && options.backend == Backend::Gpu {
            Verdict::DeviceFailed
        } else {
            Verdict::Sound
        };
        Self { lines, statistics: statistics(stats), verdict }
    }
}

/// Such as `1 step` or `2 steps`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as `in 0.52 s on the CPU`.
pub(super) fn time_and_place(stats: &Stats) -> String {
    let place = match (&stats.adapter, stats.backend) {
        (Some(adapter), _) => {
            let software = if stats.software_adapter { ", a software adapter," } else { "" };
            format!("{adapter}{software} which finished {}", stats.finished_on_gpu)
        }
        (None, Backend::Reference) => "the reference".to_owned(),
        (None, _) => "the CPU".to_owned(),
    };
    format!("in {:.3} s on {place}", stats.time.as_secs_f64())
}

fn report_engines(stats: &Stats, options: &Options, reporter: &Reporter) {
    if let Some(failure) = &stats.device_failure {
        reporter.tell(
            Level::Warning,
            format!("a GPU failed, so the CPU or another GPU finished the job: {failure}"),
        );
    }
    if stats.aborted_dispatches > 0 {
        let count = stats.aborted_dispatches;
        reporter.tell(
            Level::Note,
            format!("the driver aborted {count} dispatches, and their work was done again"),
        );
    }
    let by_proof = if options.settle { "they halt by a proof alone, or " } else { "" };
    let unverified = [
        (stats.unverified_for_memory, "the system refused memory to the second engine".to_owned()),
        (
            stats.unverified - stats.unverified_for_memory,
            format!("{by_proof}the reference shares work and counts steps and memory in its own way"),
        ),
    ];
    for (count, cause) in unverified.into_iter().filter(|&(count, _)| count > 0) {
        reporter.tell(Level::Note, format!("{count} results could not be verified, because {cause}"));
    }
}

fn statistics(stats: &Stats) -> Fields {
    vec![
        ("backend", Value::Label(stats.backend.name())),
        ("adapter", Value::text(stats.adapter.clone())),
        ("software_adapter", Value::Flag(stats.software_adapter)),
        ("instances", Value::Count(stats.instances)),
        ("steps", Value::Count(stats.steps.0)),
        ("seconds", Value::Real(stats.time.as_secs_f64())),
        ("host_seconds", Value::Real(stats.host_time.as_secs_f64())),
        ("finished_on_gpu", Value::Count(stats.finished_on_gpu)),
        ("dispatches", Value::Count(stats.dispatches)),
        ("aborted_dispatches", Value::Count(stats.aborted_dispatches)),
        ("compilations", Value::Count(stats.compilations)),
        ("gpu_collections", Value::Count(stats.gpu_collections)),
        ("lane_occupancy", stats.lane_occupancy.map_or(Value::Null, Value::Real)),
        ("worked_ticks", Value::Count(stats.worked_ticks)),
        ("longest_ticks", Value::Count(stats.longest_ticks)),
        ("dispatched_lanes", Value::Count(stats.dispatched_lanes)),
        ("bytes_to_gpu", Value::Count(stats.to_gpu.0)),
        ("bytes_from_gpu", Value::Count(stats.from_gpu.0)),
        ("mismatches", Value::Count(stats.mismatches)),
        ("unverified", Value::Count(stats.unverified)),
    ]
}
