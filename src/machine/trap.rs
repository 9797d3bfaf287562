//! What a lane and its step loop tell each other.

use crate::model::outcome::Cause;

/// What a step loop may spend before it must return to its lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub steps: u64,
    pub heads: u64,
}

/// Why a step loop has returned to its lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trap {
    Halted,
    /// The next action is a step.
    StepsSpent,
    /// The next action adds to the result.
    HeadsSpent,
    TooLarge,
    TapeFull,
    /// The next action reads past the input.
    NeedsInput,
    /// With the tag or the cell that the cause names.
    Failed(Cause, u32),
}
