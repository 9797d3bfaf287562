//! A walk as a device is given it, and as it comes back.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::compile::space::{Rank, Ranks};
use crate::compile::word::Group;
use crate::gpu::layout::{Record, Settings, TALLY_WORDS, TOPIC_SHIFT, Topic, from_wide};
use crate::gpu::{BankReport, Device, Kernel};

/// One size of a search, as a device takes it.
pub(crate) struct WalkSetup {
    pub kernel: Kernel,
    pub settings: Settings,
    pub templates: Vec<Group>,
    pub tables: Vec<[u32; 4]>,
    /// The groups that a tape must have, and that it had better have.
    pub least_capacity: u32,
    pub capacity: u32,
    /// The most words that the CPU's walk would give a class.
    pub most_words: u32,
}

pub(crate) struct Walk {
    pub setup: Arc<WalkSetup>,
    /// At most [`Self::MOST_RANKS`] in all.
    pub ranks: Vec<Ranks>,
    /// A class is reported as a champion only if it reaches one of these.
    pub bars: [u32; 2],
    /// The device gives the walk up if it comes to more.
    pub most_records: usize,
    pub withdrawn: Arc<AtomicBool>,
    /// Gets `None` if the device has failed or given up, or the walk was withdrawn.
    pub reply: Box<dyn FnOnce(Option<Walked>) + Send>,
}

impl Walk {
    pub const MOST_RANKS: u64 = 1 << 44;
}

pub(crate) struct Walked {
    pub device: Arc<Device>,
    pub jobs: Vec<Ranks>,
    /// By [`Tally`](crate::gpu::layout::Tally).
    pub tallies: [u64; TALLY_WORDS / 2],
    /// Those of one job are in order.
    pub records: Vec<Record>,
    pub time: Duration,
}

impl Walked {
    pub(super) fn new(device: &Arc<Device>, jobs: Vec<Ranks>) -> Self {
        Self { device: Arc::clone(device), jobs, tallies: [0; _], records: Vec::new(), time: Duration::ZERO }
    }

    /// Adds a pass, and returns the ranks that its lanes handed back, in order.
    pub(super) fn append(&mut self, mut pass: Self) -> Vec<Ranks> {
        let mut rests = Vec::new();
        for record in &mut pass.records {
            let done = u64::from(record.first);
            if record.kind >> TOPIC_SHIFT == Topic::Rest as u32
                && let Some(job) = pass.jobs.get_mut(record.job as usize)
                && (1..job.count).contains(&done)
            {
                rests.push(Ranks { first: Rank(job.first.0 + done), count: job.count - done });
                job.count = done;
            }
            record.job = record.job.saturating_add(self.jobs.len() as u32);
        }
        self.jobs.append(&mut pass.jobs);
        self.records.append(&mut pass.records);
        self.tallies.iter_mut().zip(pass.tallies).for_each(|(sum, more)| *sum = sum.saturating_add(more));
        rests.sort_unstable();
        rests
    }

    pub(super) fn add(&mut self, report: &BankReport<'_>, banks: usize) {
        for (sum, &words) in self.tallies.iter_mut().zip(report.progress.tallies.as_chunks().0) {
            *sum = sum.saturating_add(from_wide(words));
        }
        let in_walk = |record: &Record| Record {
            job: record.job.saturating_mul(banks as u32).saturating_add(report.bank_number as u32),
            ..*record
        };
        self.records.extend(bytemuck::cast_slice(report.output).iter().map(in_walk));
    }
}
