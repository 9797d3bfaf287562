//! Has a device make the first attempts to prove the survivors of its walk.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::gpu::Device;
use crate::model::options::Backend;
use crate::prove::{Attempt, Listed, Listing, ON_DEVICE};
use crate::runtime::devices::{Client, ProofJob};
use crate::runtime::{Fallback, Runner, Work};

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
            let code = self.listing.with(open.iter().map(|it| it.1));
            let Some(left) = self.unproved(attempt, code, open.len()) else { break };
            open = left.into_iter().map(|nth| open[nth]).collect();
        }
        open.into_iter().for_each(|(nth, _)| proved[nth] = false);
        proved
    }

    /// The places of the terms without a proof, or `None` if the device gives no answer.
    fn unproved(&self, attempt: Attempt, code: Vec<u32>, terms: usize) -> Option<Vec<usize>> {
        let (Runner { options, devices, monitor, .. }, started) = (self.runner, Instant::now());
        let fleet = devices.fleet().filter(|_| terms > 0)?;
        let job = ProofJob { attempt, code, first_term: self.listing.first_term(), terms };
        let patience = GRACE + CPU_TIME_A_TERM * terms.div_ceil(self.runner.threads()) as u32;
        let is_in_time = || options.backend == Backend::Gpu || started.elapsed() < patience;
        let unproved =
            Client::run(fleet.proofs(&self.device), job, || !monitor.is_cancelled() && is_in_time());
        if unproved.is_none() && !monitor.is_cancelled() {
            let reason =
                if self.device.check().is_ok() { Fallback::Unanswered } else { Fallback::DeviceFailed };
            self.runner.count_fallback(Work::Proofs, reason, terms as u64);
        }
        unproved
    }
}
