//! The bound on what one claim, or one table, may cost.

/// Why something does not hold, as the end of a sentence for the user.
pub(super) type Cause = String;

/// What is left of the allowance, in units of about one node that is read or copied.
pub(super) struct Work(u64);

impl Work {
    const ALLOWANCE: u64 = 1 << 32;

    /// What looking something up in a table costs.
    pub const LOOKUP: usize = 32;

    pub fn new() -> Self {
        Self(Self::ALLOWANCE)
    }

    pub fn spend(&mut self, units: usize) -> Result<(), Cause> {
        self.0 = (self.0.checked_sub(units as u64))
            .ok_or_else(|| format!("checking it takes more than {} units of work", Self::ALLOWANCE))?;
        Ok(())
    }
}

/// Refuses with the formatted cause, unless the condition holds.
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {
        if !$condition {
            return Err(format!($($cause)+));
        }
    };
}

pub(super) use require;
