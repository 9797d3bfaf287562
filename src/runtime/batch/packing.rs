//! Packs what is left to ask about a block into the next upload.
//!
//! One upload usually settles a block. It takes more if the block mixes dialects, if a device
//! declines a form, or if long runs stop for a proof that then fails.

use std::cell::LazyCell;
use std::sync::Arc;
use std::time::Duration;

use super::attempts::{Attempts, Sent};
use super::block::Block;
use super::run::{Engines, Run};
use crate::compile::Dialect;
use crate::gpu::layout::StopCode;
use crate::model::options::{Backend, Steps};
use crate::runtime::devices::{Fleet, Policy, Setup, Shared, Upload};
use crate::runtime::runner::Runner;
use crate::system::lock::lock;

/// How often the stop codes of a slow upload are fetched, if the CPU or a stream's reader may be
/// waiting for them.
const OFTEN: Duration = Duration::from_millis(50);
/// How often they are fetched otherwise.
const NOW_AND_THEN: Duration = Duration::from_secs(1);

impl Runner {
    pub(super) fn policy(&self, engines: Engines) -> Policy {
        let (auto, threads) = (self.options.backend == Backend::Auto, self.threads());
        Policy {
            is_beside_walk: engines == Engines::BesideWalk,
            // A lane is far slower than a core.
            least_lanes: if auto { (self.tuning.auto_lanes * threads) as u32 } else { 0 },
            // The CPU takes over the oldest, and should not repeat what is done.
            watched: if auto { 4 * threads } else { 1 },
            watch_period: if auto || self.options.io.is_some() { OFTEN } else { NOW_AND_THEN },
        }
    }
}

impl<B: Block> Run<'_, B> {
    fn setup(&self, fleet: &Fleet, dialect: Dialect) -> Arc<Setup> {
        let new = || {
            let policy = self.runner.policy(self.engines);
            Setup::new(&self.runner.program, dialect, self.shared, policy, fleet.capacity(policy).bank_groups)
                .into()
        };
        Arc::clone(lock(&self.setups).entry(dialect).or_insert_with(new))
    }

    /// How far an instance runs before a proof is tried.
    fn first_fuel(&self, dialect: Dialect) -> Steps {
        let Runner { options, program, tuning, .. } = self.runner;
        match dialect {
            Dialect::Combinators | Dialect::Lambda if options.proves_early() => {
                program.limits.fuel.min(tuning.proof_cost)
            }
            Dialect::Combinators | Dialect::Lambda | Dialect::Effects | Dialect::Stream | Dialect::Core => {
                program.limits.fuel
            }
        }
    }
}

impl Attempts {
    /// The upload to send now that the last has come back whole, if any is worth sending.
    pub fn next_upload<B: Block>(&mut self, run: &Run<'_, B>, fleet: &Fleet, block: &B) -> Option<Upload> {
        let (program, count) = (&run.runner.program, block.instances());
        let items = LazyCell::new(|| block.open(&run.runner.options));
        let instance = |nth: usize| block.instance(&items, nth, &run.input).ok();
        let setup_for = |dialect| run.setup(fleet, dialect);
        let with_first_fuel = |upload: Upload| {
            let fuel = run.first_fuel(upload.dialect());
            upload.with_fuel(fuel)
        };
        if self.sent == Sent::Nothing {
            if let Some(upload) = block.upload(program, setup_for) {
                self.sent = Sent::Unopened;
                return Some(with_first_fuel(upload));
            }
            self.unsent.extend(0..count);
        } else if let Some(last) = self.readouts.last().filter(|_| self.sent != Sent::Unproved) {
            let mut prover = run.runner.provers.lend();
            for nth in (0..count).filter(|&nth| last.status(nth, &program.limits).is_none()) {
                if last.stop_code(nth) == StopCode::Declined && self.sent == Sent::Unopened {
                    self.unsent.push(nth);
                } else if last.stop_code(nth) == StopCode::OutOfFuel
                    && run.first_fuel(last.dialect) < program.limits.fuel
                {
                    let tried =
                        instance(nth).map_or(Ok(None), |it| run.runner.quick_proof(prover.get(), it.term));
                    self.unproved.extend((!matches!(tried, Ok(Some(_)))).then_some(nth));
                    // After a refusal of memory, the task that finishes the instance tries again.
                    self.proofs.extend(tried.map(|proof| (nth, proof)));
                }
            }
        }
        let shared = if let Shared::Term(term) = run.shared { Some(term) } else { None };
        let pack =
            |wanted: &mut Vec<usize>| Upload::of_images(program, count, wanted, instance, shared, setup_for);
        self.sent = Sent::Images;
        pack(&mut self.unsent).map(with_first_fuel).or_else(|| {
            self.sent = Sent::Unproved;
            Some(pack(&mut self.unproved)?.with_fuel(program.limits.fuel))
        })
    }
}
