//! The bound on a prover's work. It is a count and never a time, so that no answer depends on the machine.

/// An amount of work, in units of roughly one hash table access. Each prover says what it counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work(pub u32);

impl Work {
    /// One unit for each of `count` things; saturates at `u32::MAX`.
    #[inline]
    pub(super) fn of(count: impl TryInto<u32>) -> Self {
        Self(count.try_into().unwrap_or(u32::MAX))
    }
}

/// A prover has given up: its work has run out, a term or a number has grown past a limit, or its
/// [guard](super::guard) has stopped it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exhausted;

pub(super) type Bounded<T> = Result<T, Exhausted>;

/// The work that a prover may still do.
#[derive(Clone, Copy, Default)]
pub(super) struct Budget {
    /// Negative once the budget is overdrawn.
    left: i64,
}

impl Budget {
    #[inline]
    pub fn new(limit: Work) -> Self {
        Self { left: limit.0.into() }
    }

    /// Counts `work` without a check, for code that cannot stop.
    #[inline]
    pub fn charge(&mut self, work: Work) {
        self.left -= i64::from(work.0);
    }

    /// Fails if more than the limit has been charged.
    #[inline]
    pub fn check(self) -> Bounded<()> {
        if self.left < 0 { Err(Exhausted) } else { Ok(()) }
    }

    #[inline]
    pub fn spend(&mut self, work: Work) -> Bounded<()> {
        self.charge(work);
        self.check()
    }

    #[inline]
    pub fn left(self) -> Work {
        Work(self.left.max(0) as u32)
    }

    /// Takes out all but `allowance`, and returns that for [`Self::restore`].
    pub fn restrict(&mut self, allowance: Work) -> Work {
        let withheld = Work(self.left().0.saturating_sub(allowance.0));
        self.charge(withheld);
        withheld
    }

    pub fn restore(&mut self, withheld: Work) {
        self.left += i64::from(withheld.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_limit_may_be_spent_and_no_more() {
        let mut budget = Budget::new(Work(3));
        assert!(budget.spend(Work(3)).is_ok());
        assert!(budget.spend(Work(1)).is_err() && budget.check().is_err());
    }

    #[test]
    fn what_overdraws_an_allowance_comes_out_of_the_whole() {
        for (allowance, is_enough) in [(2, false), (5, true), (100, true)] {
            let mut budget = Budget::new(Work(10));
            let withheld = budget.restrict(Work(allowance));
            assert_eq!(budget.spend(Work(5)).is_ok(), is_enough);
            budget.restore(withheld);
            assert_eq!(budget.left(), Work(5));
        }
    }
}
