//! A walk as a device is given it, and as it comes back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::executor::{RangeExecutor, RangeOutput};
use super::layout::{MOST_ITEMS, RangeSetup};
use crate::compile::space::{Rank, Ranks};
use crate::gpu::Device;
use crate::gpu::layout::{Record, Settings, TALLY_WORDS};
use crate::runtime::devices::budget::DeviceBudget;
use crate::runtime::devices::context::DeviceContext;

/// Dropping it tells the device that its walk is no longer wanted.
#[derive(Default)]
pub(crate) struct Withdrawal(Arc<AtomicBool>);

impl Withdrawal {
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }
}

impl Drop for Withdrawal {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub(crate) struct Walk {
    pub setup: Arc<RangeSetup>,
    /// At most [`Self::MOST_RANKS`] in all.
    pub ranks: Vec<Ranks>,
    /// The steps and the size of which a class must reach one, to be reported as a champion.
    pub bars: [u32; 2],
    /// The walk fails if its lanes send more records than this.
    pub most_records: usize,
    pub withdrawn: Arc<AtomicBool>,
    /// Gets `None` if the device has failed or given up, or the walk was withdrawn.
    pub reply: Box<dyn FnOnce(Option<Walked>) + Send>,
}

pub(crate) struct Walked {
    pub device: Arc<Device>,
    /// The ranks of each job, which a record names by its place here.
    pub jobs: Vec<Ranks>,
    /// The count of each [`Tally`](crate::gpu::layout::Tally).
    pub tallies: [u64; TALLY_WORDS / 2],
    /// What the lanes have sent. The records of one job are in order.
    pub records: Vec<Record>,
    pub time: Duration,
}

/// Runs one walk after another, for as long as the fleet lives.
pub(in crate::runtime::devices) fn serve_walks(context: &DeviceContext, walks: &Receiver<Walk>) {
    let mut executor = RangeExecutor::new(context, DeviceBudget::WALK_EIGHTHS);
    for walk in walks {
        let walked = walk.run(context, &mut executor, || walk.withdrawn.load(Ordering::Relaxed));
        (walk.reply)(walked);
    }
}

impl Walk {
    pub const MOST_RANKS: u64 = MOST_ITEMS;

    fn run(
        &self,
        context: &DeviceContext,
        executor: &mut RangeExecutor<'_>,
        is_cancelled: impl Fn() -> bool,
    ) -> Option<Walked> {
        let (_shift, started) = (context.clock.shift(), Instant::now());
        let settings = Settings { bars: self.bars, ..self.setup.settings };
        let ranges = self.ranks.iter().map(|ranks| ranks.first.0..ranks.end().0).collect();
        let gives_up = |records| records > self.most_records || is_cancelled();
        let output = executor.run(&self.setup, settings, ranges, gives_up);
        let RangeOutput { jobs, tallies, records } =
            output.map_err(|error| context.device.fail(error)).ok()??;
        let jobs = jobs
            .into_iter()
            .map(|job| Ranks { first: Rank(job.start), count: job.end - job.start })
            .collect();
        Some(Walked { device: Arc::clone(&context.device), jobs, tallies, records, time: started.elapsed() })
    }
}
