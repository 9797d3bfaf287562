//! The storage words that metered kernels have moved.

use std::ops::Add;

use super::layout::{Counters, Meter};

/// 32-bit words of storage buffers, as the WGSL asks for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Words {
    /// How many were read.
    pub read: u64,
    /// How many were written.
    pub written: u64,
}

/// What metered kernels have counted. It is all zero for the usual ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// The steps that lanes took: again in each tier, and once for a whole class of a search.
    pub steps: u64,
    /// The lanes' own tapes.
    pub tape: Words,
    /// Images, templates, code, tables, jobs, records, counters and saved lanes.
    pub other: Words,
}

impl From<&Counters> for Traffic {
    fn from(counters: &Counters) -> Self {
        let count = |meter: Meter| u64::from(counters.traffic[meter as usize]);
        Self {
            steps: count(Meter::Steps),
            tape: Words { read: count(Meter::TapeRead), written: count(Meter::TapeWritten) },
            other: Words { read: count(Meter::OtherRead), written: count(Meter::OtherWritten) },
        }
    }
}

impl Add for Words {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { read: self.read + other.read, written: self.written + other.written }
    }
}

impl Add for Traffic {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self { steps: self.steps + next.steps, tape: self.tape + next.tape, other: self.other + next.other }
    }
}
