//! Faults to cause on purpose, so that tests and benchmarks can meet them without a faulty card.

use std::time::Duration;

use crate::machine::mix_bits;
use crate::model::options::Bytes;

/// A fault of the best adapter in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// Destroys the device after this many submissions.
    LoseDevice(u64),
    /// Asks for a buffer that no device has.
    FailAllocation,
    /// Refuses memory beyond this, as a small card would.
    LimitMemory(Bytes),
    /// Aborts submissions at random points.
    Abort {
        /// What the choice depends on.
        seed: u64,
        /// How rare an abort is.
        one_in: u64,
    },
    /// Sleeps after each dispatch, so that the device makes only so many ticks a second.
    Slow(u64),
    /// Answers no more after this many submissions, for so long.
    Stall(u64, Duration),
    /// Gives the first instance of each upload a step too many, and swaps two tallies of a walk.
    Miscount,
}

/// How far an aborted submission gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AbortPoint {
    /// All lanes run, but only so many of each region save themselves.
    Lanes(u32),
    /// The copies run without the dispatch.
    Dispatch,
    /// Nothing runs, so the read-back buffer keeps what it had.
    Everything,
}

impl Sabotage {
    pub(super) fn abort_point(self, serial: u32, region_lanes: u32) -> Option<AbortPoint> {
        let Self::Abort { seed, one_in } = self else { return None };
        let draw = mix_bits(mix_bits(seed) ^ u64::from(serial));
        draw.is_multiple_of(one_in).then(|| match mix_bits(draw) % 4 {
            0 => AbortPoint::Dispatch,
            1 => AbortPoint::Everything,
            _ => AbortPoint::Lanes((mix_bits(draw) >> 32) as u32 % region_lanes.max(1)),
        })
    }
}
