//! One attempt at the flow analysis of some terms, on a device.

use super::executor::{RangeExecutor, RangeOutput};
use super::layout::RangeSetup;
use crate::gpu::Kernel;
use crate::gpu::layout::{Settings, Tally};
use crate::model::error::DeviceError;
use crate::prove::{ADDRESS_BITS, Attempt};
use crate::runtime::devices::budget::DeviceBudget;
use crate::runtime::devices::context::DeviceContext;
use crate::runtime::devices::queue::{Consumer, DeviceJob};

/// About what an analysis takes of a tape for each task.
const GROUPS_A_TASK: u32 = 4;

pub(crate) struct ProofJob {
    pub attempt: Attempt,
    /// The rules and the terms, as `shaders/proofs/proofs.wgsl` reads them.
    pub code: Vec<u32>,
    /// Where the table of the terms starts in `code`.
    pub first_term: u32,
    pub terms: usize,
}

impl DeviceJob for ProofJob {
    /// The places of the terms that have no proof, in order.
    type Output = Vec<usize>;
}

/// Runs one job after another, until the queue closes.
pub(in crate::runtime::devices) fn serve_proofs(context: &DeviceContext, queue: &Consumer<ProofJob>) {
    let mut executor = RangeExecutor::new(context, DeviceBudget::PROOFS_EIGHTHS);
    while let Some(submission) = queue.pop() {
        let (_shift, job) = (context.clock.shift(), &submission.job);
        let (setup, terms) = (job.setup(context.tuning.round_ticks), 0..job.terms as u64);
        let output = executor.run(&setup, setup.settings, vec![terms], |_| submission.is_cancelled());
        match output.map(|output| job.unproved(&output)) {
            Some(Ok(unproved)) => submission.finish(unproved),
            Some(Err(error)) => drop(context.device.fail(error)),
            None => {}
        }
    }
}

impl ProofJob {
    fn setup(&self, round_ticks: u32) -> RangeSetup {
        let Attempt { precision, budget, .. } = self.attempt;
        // With few different lengths, the device can keep its buffer.
        let mut tables = vec![[0; 4]; self.code.len().div_ceil(4).next_power_of_two()];
        tables.as_flattened_mut()[..self.code.len()].copy_from_slice(&self.code);
        let capacity = (GROUPS_A_TASK * budget.0).next_power_of_two().min(1 << ADDRESS_BITS);
        RangeSetup {
            kernel: Kernel::PROOFS,
            settings: Settings {
                outline: [precision.whole, precision.depth as u32, precision.stride as u32, 0],
                first_context: self.first_term,
                fuel: budget.0,
                round_ticks,
                ..bytemuck::Zeroable::zeroed()
            },
            templates: Vec::new(),
            tables,
            least_capacity: capacity,
            capacity,
            most_words: u32::MAX,
        }
    }

    /// Fails unless every term is accounted for.
    fn unproved(&self, output: &RangeOutput) -> Result<Vec<usize>, DeviceError> {
        let places = output.records.iter().filter_map(|record| {
            let job = output.jobs.get(record.job as usize)?;
            let place = job.start + u64::from(record.first);
            job.contains(&place).then_some(place as usize)
        });
        let mut places: Vec<usize> = places.collect();
        places.sort_unstable();
        places.dedup();
        let is_whole = output.tallies[Tally::Diverges as usize] + places.len() as u64 == self.terms as u64;
        is_whole
            .then_some(places)
            .ok_or_else(|| DeviceError::new("the device proved other terms than it was given"))
    }
}
