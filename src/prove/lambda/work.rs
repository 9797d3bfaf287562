//! The bound on a slow prover's time and stack.

use crate::model::monitor::Monitor;
use crate::prove::budget::{Bounded, Budget, Exhausted, Work};

const DEEPEST: u32 = 100_000;
const BETWEEN_POLLS: Work = Work(1 << 12);

pub(super) struct Meter<'a> {
    monitor: &'a Monitor,
    budget: Budget,
    until_poll: Budget,
    depth: u32,
}

impl<'a> Meter<'a> {
    pub fn new(limit: Work, monitor: &'a Monitor) -> Self {
        Self { monitor, budget: Budget::new(limit), until_poll: Budget::default(), depth: 0 }
    }

    pub fn spend(&mut self, work: Work) -> Bounded<()> {
        if self.until_poll.spend(work).is_err() {
            if self.monitor.is_cancelled() {
                return Err(Exhausted);
            }
            self.until_poll = Budget::new(BETWEEN_POLLS);
        }
        self.budget.spend(work)
    }
}

/// Something that recurses under a [`Meter`].
pub(super) trait Metered<'a>: Sized {
    fn meter(&mut self) -> &mut Meter<'a>;

    /// Makes a recursive call, at the cost of a step.
    fn deeper<T, E: From<Exhausted>>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.meter().spend(Work(1))?;
        if self.meter().depth == DEEPEST {
            return Err(Exhausted.into());
        }
        self.meter().depth += 1;
        let result = crate::system::stack::with_room(|| call(self));
        self.meter().depth -= 1;
        result
    }

    /// Gives `None` if the attempt fails within its `allowance`, and there is work left for something else.
    fn attempt<T>(
        &mut self,
        allowance: Work,
        attempt: impl FnOnce(&mut Self) -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        let withheld = self.meter().budget.restrict(allowance);
        let result = attempt(self);
        self.meter().budget.restore(withheld);
        self.meter().spend(Work(1))?;
        Ok(result.ok())
    }
}
