//! How many ranks an engine takes at once: enough to keep it busy, and few enough to save often.

use std::time::Duration;

use super::chunk::Effort;
use crate::model::options::Backend;
use crate::runtime::Runner;
use crate::runtime::devices::Walk;
use crate::search::plan::Plan;

/// The first chunk of the CPU, and of a device for each of its lanes.
const FIRST_CHUNK: u64 = 1 << 8;
const FIRST_RANKS_A_LANE: u64 = 16;

/// A chunk of long runs shrinks only as far as leaves so many for each thread, or for a device.
const RUNS_A_THREAD: usize = 4;
const RUNS_A_DEVICE: usize = 1024;

/// Each walk ends with most lanes idle, so a device takes this many times as long as the CPU.
const DEVICE_CHUNKS: u32 = 6;

/// The most that a chunk grows at once, for the CPU and for a device.
const GROWTH: f64 = 4.0;
const DEVICE_GROWTH: f64 = 16.0;

/// The longest chunk whose terms may all have to be held.
const LONGEST_LISTED_CHUNK: u64 = 1 << 20;

/// How many terms a chunk should list at most, if it lists as densely as the last: on the CPU, and on a device.
const LISTED_A_CHUNK: u64 = 1 << 16;
const LISTED_A_WALK: u64 = LONGEST_LISTED_CHUNK;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    pub ranks: u64,
    wanted: Duration,
    growth: f64,
    least_runs: usize,
    least_proofs: usize,
    longest: u64,
    most_listed: u64,
    /// With pruning, the ranks and the time of all chunks so far.
    so_far: Option<(f64, Duration)>,
}

impl Stride {
    pub fn of_cpu(plan: &Plan, runner: &Runner) -> Self {
        let holds_terms = plan.request.list.is_some() || runner.options.backend == Backend::Reference;
        Self {
            ranks: FIRST_CHUNK,
            wanted: runner.tuning.chunk_time,
            growth: GROWTH,
            least_runs: RUNS_A_THREAD * runner.threads(),
            least_proofs: RUNS_A_THREAD * runner.threads(),
            longest: if holds_terms { LONGEST_LISTED_CHUNK } else { Walk::MOST_RANKS },
            most_listed: LISTED_A_CHUNK,
            so_far: plan.prunes().then_some((0.0, Duration::ZERO)),
        }
    }

    /// The stride of a device that joins the CPU now. It starts small, so that a slow device soon shows itself.
    pub fn of_device(self, lanes: u32) -> Self {
        Self {
            ranks: (FIRST_RANKS_A_LANE * u64::from(lanes)).min(self.longest),
            most_listed: LISTED_A_WALK,
            wanted: self.wanted * DEVICE_CHUNKS,
            growth: DEVICE_GROWTH,
            so_far: self.so_far.map(|_| (0.0, Duration::ZERO)),
            least_runs: RUNS_A_DEVICE.max(lanes as usize / 4),
            ..self
        }
    }

    /// Shortens the stride after a device has given up a chunk, as it does if there are too many survivors.
    pub fn shrink(&mut self) {
        self.ranks = (self.ranks / DEVICE_GROWTH as u64).max(FIRST_CHUNK);
    }

    /// Sizes the next chunk by one that has taken `time`.
    pub fn follow(&mut self, effort: Effort, time: Duration) {
        let survivors = Some(effort.survivors).filter(|_| effort.settling > effort.walk);
        let least_factor = match effort.slow_terms {
            0 => survivors.map_or(0.0, |runs| self.least_runs as f64 / runs as f64).clamp(0.25, 1.0),
            // A chunk with fewer of these than threads leaves some idle, however long it takes.
            terms => (self.least_proofs as f64 / terms as f64).clamp(0.25, 2.0),
        };
        let factor = self.wanted.div_duration_f64(time).clamp(least_factor, self.growth);
        let ranks = ((effort.count as f64 * factor) as u64).clamp(self.least_runs as u64, self.longest);
        // The last chunk of a size is short, which says nothing against a longer one.
        self.ranks = if factor < 1.0 { ranks } else { ranks.max(self.ranks) };
        if let Some(most) = effort.count.saturating_mul(self.most_listed).checked_div(effort.listed as u64) {
            self.ranks = self.ranks.min(most.max(self.least_runs as u64));
        }
        // A stretch that is pruned whole takes no time, and says nothing of the next.
        if let Some((all, spent)) = &mut self.so_far {
            *all += effort.count as f64;
            *spent += time;
            let most = GROWTH * *all * self.wanted.div_duration_f64(*spent);
            self.ranks = self.ranks.min((most as u64).max(self.least_runs as u64));
        }
    }
}
