//! The table of storage words a step, which metered kernels count as they run.

use warpler::Stats;
use warpler::internals::Traffic;

use crate::Fallible;
use crate::workloads::WORKLOADS;

/// Runs the workloads whose names contain `wanted`.
pub fn print(wanted: &str) -> Fallible<()> {
    let chosen = WORKLOADS.iter().filter(|workload| workload.name.contains(wanted));
    for (nth, workload) in chosen.enumerate() {
        let stats = (workload.run)().map_err(|error| format!("{}: {error}", workload.name))?;
        if let Some(failure) = &stats.device_failure {
            return Err(format!("{}: {failure}", workload.name).into());
        }
        if nth == 0 {
            print_heading(&stats);
        }
        let Traffic { steps, tape, other } = stats.traffic();
        print!("{:20} {:13} {steps:11}", workload.name, stats.steps.0);
        for words in [tape.read, tape.written, other.read, other.written] {
            print!(" {:13.2}", words as f64 / steps as f64);
        }
        println!(" {:9.3}", stats.lane_occupancy.unwrap_or(0.0));
    }
    Ok(())
}

fn print_heading(stats: &Stats) {
    let kind = if stats.software_adapter { ", a software adapter" } else { "" };
    let adapter = stats.adapter.as_deref().unwrap_or_default();
    println!("Storage words for each step taken, counted on {adapter}{kind}:\n");
    print!("{:20} {:>13} {:>11}", "workload", "outcome steps", "steps taken");
    for column in ["tape read", "tape written", "other read", "other written"] {
        print!(" {column:>13}");
    }
    println!(" occupancy");
}
