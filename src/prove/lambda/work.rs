//! The bound on a slow prover's time and stack.

use crate::model::monitor::Monitor;

/// The work has run out, or the job has been cancelled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spent;

pub(super) type Bounded<T> = Result<T, Spent>;

/// Steps of roughly one hash table access each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Work(pub u64);

const DEEPEST: u32 = 100_000;
const STEPS_BETWEEN_POLLS: u64 = 1 << 12;

pub(super) struct Meter<'a> {
    monitor: &'a Monitor,
    done: u64,
    limit: u64,
    next_poll: u64,
    depth: u32,
}

impl<'a> Meter<'a> {
    pub fn new(limit: Work, monitor: &'a Monitor) -> Self {
        Self { monitor, done: 0, limit: limit.0, next_poll: 0, depth: 0 }
    }

    pub fn spend(&mut self, work: Work) -> Bounded<()> {
        self.done = self.done.saturating_add(work.0);
        if self.done > self.next_poll {
            if self.monitor.is_cancelled() {
                return Err(Spent);
            }
            self.next_poll = self.done.saturating_add(STEPS_BETWEEN_POLLS);
        }
        if self.done > self.limit { Err(Spent) } else { Ok(()) }
    }
}

/// Something that recurses under a [`Meter`].
pub(super) trait Metered<'a>: Sized {
    fn meter(&mut self) -> &mut Meter<'a>;

    /// Makes a recursive call, at the cost of a step.
    fn deeper<T, E: From<Spent>>(&mut self, call: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        self.meter().spend(Work(1))?;
        if self.meter().depth == DEEPEST {
            return Err(Spent.into());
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
        let Meter { done, limit, .. } = *self.meter();
        self.meter().limit = limit.min(done.saturating_add(allowance.0));
        let result = attempt(self);
        self.meter().limit = limit;
        self.meter().spend(Work(1))?;
        Ok(result.ok())
    }
}
