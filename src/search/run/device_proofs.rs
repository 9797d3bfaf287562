//! Has a device make the first attempts to prove the survivors of its walk.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::RecvTimeoutError;

use crate::compile::space::{Rank, Ranks};
use crate::gpu::layout::{Settings, Tally};
use crate::gpu::{Device, Kernel};
use crate::model::error::DeviceError;
use crate::model::monitor::CANCEL_POLL;
use crate::model::options::Backend;
use crate::prove::{ADDRESS_BITS, Attempt, Listed, Listing, ON_DEVICE};
use crate::runtime::Runner;
use crate::runtime::devices::{Walk, WalkSetup, Walked, Withdrawal};

/// About what an analysis takes of a tape for each task.
const GROUPS_A_TASK: u32 = 4;

/// Under `auto`, a device may take this long, and as long again as the CPU would.
const GRACE: Duration = Duration::from_millis(200);
const CPU_TIME_A_TERM: Duration = Duration::from_micros(20);

pub(super) struct DeviceProver<'a> {
    runner: &'a Runner,
    device: Arc<Device>,
    pub listing: Listing,
}

impl<'a> DeviceProver<'a> {
    /// `None` if a rule is too long for the shader.
    pub fn new(runner: &'a Runner, device: Arc<Device>) -> Option<Self> {
        Some(Self { runner, device, listing: Listing::new(&runner.options.rules)? })
    }

    /// For each term, whether the device has proved that it diverges. The CPU's provers would say so too.
    pub fn prove(&self, terms: &[Option<Listed>]) -> Vec<bool> {
        let mut open: Vec<_> =
            terms.iter().enumerate().filter_map(|(nth, it)| Some((nth, it.as_ref()?))).collect();
        let mut proved: Vec<bool> = terms.iter().map(Option::is_some).collect();
        for attempt in ON_DEVICE {
            let words = self.listing.with(open.iter().map(|it| it.1));
            let Some(left) = self.unproved(attempt, words, open.len()) else { break };
            open = left.into_iter().map(|nth| open[nth]).collect();
        }
        open.into_iter().for_each(|(nth, _)| proved[nth] = false);
        proved
    }

    /// The places of the terms without a proof, or `None` if the device gives no answer.
    fn unproved(&self, attempt: Attempt, words: Vec<u32>, terms: usize) -> Option<Vec<usize>> {
        let (Runner { options, devices, monitor, .. }, started) = (self.runner, Instant::now());
        let fleet = devices.fleet().filter(|_| terms > 0)?;
        let ((reply, replies), withdrawal) = (crossbeam_channel::bounded(1), Withdrawal::default());
        let walk = Walk {
            setup: self.setup(attempt, words).into(),
            ranks: vec![Ranks { first: Rank(0), count: terms as u64 }],
            bars: [0; 2],
            most_records: usize::MAX,
            withdrawn: withdrawal.flag(),
            reply: Box::new(move |walked| drop(reply.send(walked))),
        };
        fleet.prove(&self.device, walk);
        let patience = GRACE + CPU_TIME_A_TERM * terms.div_ceil(self.runner.threads()) as u32;
        while !monitor.is_cancelled() && (options.backend == Backend::Gpu || started.elapsed() < patience) {
            match replies.recv_timeout(CANCEL_POLL) {
                Ok(walked) => return decode(&walked?, terms).map_err(|error| self.device.fail(error)).ok(),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        None
    }

    fn setup(&self, Attempt { precision, budget, .. }: Attempt, mut words: Vec<u32>) -> WalkSetup {
        // Few lengths let the device keep its buffer.
        words.resize(words.len().next_power_of_two(), 0);
        let capacity = (GROUPS_A_TASK * budget.0).next_power_of_two().min(1 << ADDRESS_BITS);
        WalkSetup {
            kernel: Kernel::PROOFS,
            settings: Settings {
                outline: [precision.whole, precision.depth as u32, precision.stride as u32, 0],
                first_context: self.listing.first_term(),
                fuel: budget.0,
                round_ticks: self.runner.tuning.round_ticks,
                ..bytemuck::Zeroable::zeroed()
            },
            templates: Vec::new(),
            tables: words.as_chunks().0.to_vec(),
            least_capacity: capacity,
            capacity,
            most_words: u32::MAX,
        }
    }
}

/// Fails unless every term is accounted for.
fn decode(walked: &Walked, terms: usize) -> Result<Vec<usize>, DeviceError> {
    let places = walked.records.iter().filter_map(|record| {
        let job = walked.jobs.get(record.job as usize).filter(|job| u64::from(record.first) < job.count)?;
        Some(job.first.0 as usize + record.first as usize)
    });
    let mut places: Vec<usize> = places.collect();
    places.sort_unstable();
    places.dedup();
    let is_whole = walked.tallies[Tally::Diverges as usize] + places.len() as u64 == terms as u64;
    is_whole
        .then_some(places)
        .ok_or_else(|| DeviceError::new("the device proved other terms than it was given"))
}
