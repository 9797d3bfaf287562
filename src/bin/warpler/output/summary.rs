//! What goes to stderr when a job ends.

use serde_json::json;
use warpler::{Backend, Options, Stats};

use crate::failure::{Exit, say};

/// Such as `in 0.52 s on the CPU`.
pub(crate) fn time_and_place(stats: &Stats) -> String {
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

/// Tells of a failed device and of what verification found, and gives the exit code they call for.
pub(crate) fn report_engines(stats: &Stats, options: &Options) -> Exit {
    if let Some(failure) = &stats.device_failure {
        say(format_args!("warning: a GPU failed, so the CPU or another GPU finished the job: {failure}"));
    }
    if stats.aborted_dispatches > 0 {
        say(format_args!(
            "note: the driver aborted {} dispatches, and their work was done again",
            stats.aborted_dispatches
        ));
    }
    if stats.unverified_for_memory > 0 {
        say(format_args!(
            "note: {} results could not be verified, because the system refused memory to the second engine",
            stats.unverified_for_memory
        ));
    }
    if stats.unverified > stats.unverified_for_memory {
        let by_proof = if options.settle { "they halt by a proof alone, or " } else { "" };
        say(format_args!(
            "note: {} results could not be verified, because {by_proof}the reference shares work and counts steps and memory in its own way",
            stats.unverified - stats.unverified_for_memory
        ));
    }
    if stats.mismatches > 0 {
        say(format_args!("error: a second engine disagrees on {} results", stats.mismatches));
    }
    let gpu_failed = stats.device_failure.is_some() && options.backend == Backend::Gpu;
    if gpu_failed || stats.mismatches > 0 { Exit::Engine } else { Exit::Success }
}

pub(super) fn print_stats(stats: &Stats) {
    print_stats_with(stats, None);
}

pub(crate) fn print_stats_with(stats: &Stats, more: Option<(&str, u64)>) {
    let mut fields = json!({
        "backend": stats.backend.to_string(),
        "adapter": stats.adapter,
        "software_adapter": stats.software_adapter,
        "instances": stats.instances,
        "steps": stats.steps.0,
        "seconds": stats.time.as_secs_f64(),
        "host_seconds": stats.host_time.as_secs_f64(),
        "finished_on_gpu": stats.finished_on_gpu,
        "dispatches": stats.dispatches,
        "aborted_dispatches": stats.aborted_dispatches,
        "gpu_collections": stats.gpu_collections,
        "lane_occupancy": stats.lane_occupancy,
        "worked_ticks": stats.worked_ticks,
        "longest_ticks": stats.longest_ticks,
        "dispatched_lanes": stats.dispatched_lanes,
        "bytes_to_gpu": stats.to_gpu.0,
        "bytes_from_gpu": stats.from_gpu.0,
        "mismatches": stats.mismatches,
        "unverified": stats.unverified,
    });
    more.into_iter().for_each(|(name, count)| fields[name] = count.into());
    say(fields);
}
