//! How a kernel that works through ranges divides a device's memory, and cuts its ranges into jobs.

use std::ops::Range;

use crate::compile::word::Group;
use crate::gpu::layout::{RankJob, Region, Settings};
use crate::gpu::{BankSize, Kernel};
use crate::model::options::Bytes;
use crate::runtime::devices::budget::{DeviceBudget, GROUP_BYTES, power_of_two_within, whole_workgroups};
use crate::runtime::devices::context::DeviceContext;

/// The most ranks of a walk, or terms to prove.
pub(super) const MOST_ITEMS: u64 = 1 << 44;

/// How many jobs each lane gets, so that all finish at about the same time.
const JOBS_A_LANE: u64 = 128;

/// A job this short would spend most of its time finding its first term.
const LEAST_JOB: u64 = 64;

/// A job's length fits a word.
const LONGEST_JOB: u64 = 1 << 31;

/// The most jobs that ranges are cut into by choice.
const MOST_JOBS: u64 = 1 << 21;

/// Where memory is short, tapes shrink to this part of their length before lanes are given up.
const LEAST_TAPE_SHARE: u32 = 4;

/// A kernel, with its settings and tables.
pub(crate) struct RangeSetup {
    pub kernel: Kernel,
    pub settings: Settings,
    pub templates: Vec<Group>,
    pub tables: Vec<[u32; 4]>,
    /// The groups that a tape must have.
    pub least_capacity: u32,
    /// The groups that a tape gets where memory allows.
    pub capacity: u32,
    /// The most words of a tape that a lane may use, so that it stops where the CPU would.
    pub most_words: u32,
}

/// The banks of one pass, which are all alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RangeLayout {
    pub banks: usize,
    pub region: Region,
    most_jobs: u64,
    pub size: BankSize,
}

impl RangeLayout {
    /// Of sixteen parts of the memory, tapes get fourteen, and output and jobs up to half of one each.
    pub fn new(budget: DeviceBudget, setup: &RangeSetup, context: &DeviceContext) -> Self {
        let tape_bytes = |capacity: u32| u64::from(capacity + setup.settings.idle_groups) * GROUP_BYTES;
        let wanted = u64::from(budget.lanes) * tape_bytes(setup.capacity);
        let (banks, tapes) = budget.banks(wanted.min(budget.memory.0 / 16 * 14));
        let lanes = u64::from(budget.lanes.div_ceil(banks));
        let least = setup.least_capacity.max(setup.capacity / LEAST_TAPE_SHARE);
        let capacity = ((tapes / lanes).saturating_sub(tape_bytes(0)) / GROUP_BYTES) as u32;
        let capacity = capacity.clamp(least, setup.capacity);
        let lanes = whole_workgroups((tapes / tape_bytes(capacity)).clamp(1, lanes) as u32);
        let small_part = budget.part(1, banks) / 2;
        let most_jobs = (JOBS_A_LANE * u64::from(lanes))
            .min(MOST_JOBS / u64::from(banks))
            .min(small_part / size_of::<RankJob>() as u64);
        // Each lane's rest can add a job, and so can each range of a shard and each of the longest.
        let jobs = most_jobs + u64::from(lanes) + 512 + MOST_ITEMS / LONGEST_JOB;
        let output_words = power_of_two_within((small_part / 4).min(u64::from(lanes) << 12));
        let size = BankSize {
            templates: Bytes(size_of_val(&setup.templates[..]) as u64),
            images: Bytes(size_of_val(&setup.tables[..]) as u64),
            jobs: Bytes(jobs * size_of::<RankJob>() as u64),
            tapes: Bytes(u64::from(lanes) * tape_bytes(capacity)),
            lanes: Bytes(u64::from(lanes) * setup.kernel.lane_bytes() as u64),
            slots: Bytes(0),
            output: Bytes(4 * u64::from(output_words.min(context.tuning.output_words))),
        };
        Self {
            banks: banks as usize,
            region: Region { tier: 0, capacity, lanes, is_open: 1 },
            most_jobs,
            size,
        }
    }

    pub fn jobs(&self, ranges: &[Range<u64>]) -> Vec<Range<u64>> {
        let total: u64 = ranges.iter().map(|range| range.end - range.start).sum();
        let banks = self.banks as u64;
        let useful = (total / LEAST_JOB).max(2 * banks * u64::from(self.region.lanes));
        let length = total.div_ceil(useful.min(banks * self.most_jobs)).clamp(1, LONGEST_JOB);
        let pieces = |&Range { start, end }: &Range<u64>| {
            (start..end).step_by(length as usize).map(move |first| first..first + length.min(end - first))
        };
        ranges.iter().flat_map(pieces).collect()
    }
}
