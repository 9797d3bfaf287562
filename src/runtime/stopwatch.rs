//! Measures what a runner's threads and devices do during one job.

use std::time::{Duration, Instant};

use super::runner::Runner;
use super::stats::Stats;
use crate::gpu::Activity;
use crate::model::options::Backend;
use crate::system::clock::Shift;

pub(crate) struct Stopwatch<'a> {
    runner: &'a Runner,
    pub started: Instant,
    host_time: Duration,
    activity: Activity,
    shift: Shift<'a>,
}

impl Runner {
    pub(crate) fn stopwatch(&self) -> Stopwatch<'_> {
        Stopwatch {
            runner: self,
            started: Instant::now(),
            host_time: self.clock.total(),
            activity: self.devices.activity(),
            shift: self.clock.shift(),
        }
    }
}

impl Stopwatch<'_> {
    /// Completes the instances, steps and verification of `counts`.
    pub fn stop(self, counts: Stats) -> Stats {
        let Runner { options, clock, devices, .. } = self.runner;
        drop(self.shift);
        let mut stats = Stats {
            backend: if options.backend == Backend::Auto { Backend::Cpu } else { options.backend },
            time: self.started.elapsed(),
            host_time: clock.total() - self.host_time,
            device_failure: devices.failure(),
            ..counts
        };
        stats.set_activity(devices.activity() - self.activity);
        if let Some(fleet) =
            devices.fleet().filter(|_| stats.dispatches > 0 || options.backend == Backend::Gpu)
        {
            let names: Vec<&str> = fleet.devices().map(|device| device.adapter.name.as_str()).collect();
            (stats.backend, stats.adapter) = (Backend::Gpu, Some(names.join(" + ")));
            stats.software_adapter = fleet.devices().any(|device| device.adapter.is_software());
        }
        stats
    }
}
