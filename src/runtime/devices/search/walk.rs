//! A walk as a device is given it, and as it comes back.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::executor::{RangeExecutor, RangeOutput};
use super::layout::{MOST_ITEMS, RangeSetup};
use crate::compile::space::{Rank, Ranks};
use crate::gpu::Device;
use crate::gpu::layout::{Record, Settings, TALLY_WORDS};
use crate::runtime::devices::budget::DeviceBudget;
use crate::runtime::devices::context::DeviceContext;
use crate::runtime::devices::queue::{Consumer, DeviceJob};

pub(crate) struct Walk {
    pub setup: Arc<RangeSetup>,
    /// At most [`Self::MOST_RANKS`] in all.
    pub ranks: Vec<Ranks>,
    /// The steps and the size of which a class must reach one, to be reported as a champion.
    pub bars: [u32; 2],
    /// The walk fails if its lanes send more records than this.
    pub most_records: usize,
}

impl Walk {
    pub const MOST_RANKS: u64 = MOST_ITEMS;
}

impl DeviceJob for Walk {
    type Output = Walked;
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

/// Runs one walk after another, until the queue closes.
pub(in crate::runtime::devices) fn serve_walks(context: &DeviceContext, queue: &Consumer<Walk>) {
    let mut executor = RangeExecutor::new(context, DeviceBudget::WALK_EIGHTHS);
    while let Some(submission) = queue.pop() {
        let (shift, started, walk) = (context.clock.shift(), Instant::now(), &submission.job);
        let settings = Settings { bars: walk.bars, ..walk.setup.settings };
        let ranges = walk.ranks.iter().map(|ranks| ranks.first.0..ranks.end().0).collect();
        let gives_up = |records| records > walk.most_records || submission.is_cancelled();
        let output = executor.run(&walk.setup, settings, ranges, gives_up);
        drop(shift);
        if let Some(RangeOutput { jobs, tallies, records }) = output {
            let ranks = |job: Range<u64>| Ranks { first: Rank(job.start), count: job.end - job.start };
            let (device, jobs) = (Arc::clone(&context.device), jobs.into_iter().map(ranks).collect());
            submission.finish(Walked { device, jobs, tallies, records, time: started.elapsed() });
        }
    }
}
