//! Measures what a runner's threads and devices do during one job.

use std::time::{Duration, Instant};

use log::{Level, log};

use super::fallback::Fallbacks;
use super::runner::Runner;
use super::stats::Stats;
use crate::gpu::Activity;
use crate::model::options::Backend;
use crate::system::clock::Shift;
use crate::system::lock::lock;

pub(crate) struct Stopwatch<'a> {
    runner: &'a Runner,
    pub started: Instant,
    host_time: Duration,
    activity: Activity,
    fallbacks: Fallbacks,
    shift: Shift<'a>,
}

impl Runner {
    pub(crate) fn stopwatch(&self) -> Stopwatch<'_> {
        Stopwatch {
            runner: self,
            started: Instant::now(),
            host_time: self.clock.total(),
            activity: self.devices.activity(),
            fallbacks: lock(&self.devices.fallbacks).clone(),
            shift: self.clock.shift(),
        }
    }
}

impl Stopwatch<'_> {
    /// Adds the times and the devices' activity to `counts`, and logs a summary of the job.
    pub fn stop(self, counts: Stats) -> Stats {
        self.stop_at(Level::Info, counts)
    }

    /// As [`Self::stop`], with the summary at this level.
    pub fn stop_at(self, level: Level, counts: Stats) -> Stats {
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
            stats.backend = Backend::Gpu;
            stats.adapter = Some(names.join(" + "));
            stats.software_adapter = fleet.devices().any(|device| device.adapter.is_software());
        }
        if log::log_enabled!(level) {
            self.runner.log_summary(level, &stats, &self.fallbacks);
        }
        stats
    }
}

impl Runner {
    fn log_summary(&self, level: Level, stats: &Stats, earlier: &Fallbacks) {
        let Stats { instances, finished_on_gpu, time, dispatches, aborted_dispatches, .. } = stats;
        let (backend, threads) = (self.options.backend, self.threads());
        log!(
            level,
            "{instances} instances in {time:.2?} with backend {backend} and {threads} threads, {finished_on_gpu} on devices"
        );
        if let Some(occupancy) = stats.lane_occupancy {
            log!(
                level,
                "{dispatches} dispatches and {aborted_dispatches} aborted, lane occupancy {occupancy:.2}"
            );
        }
        for device in self.devices.fleet().into_iter().flat_map(|fleet| fleet.devices()) {
            log!(level, "{device} holds {} MiB", device.held().0 >> 20);
        }
        let fallbacks = lock(&self.devices.fallbacks).clone();
        fallbacks.log_since(earlier, level);
    }
}
