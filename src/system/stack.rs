//! Lets a recursion go as deep as its input.

use super::headroom::{self, Refused};

const MARGIN: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;

/// Does `work` on a new piece of stack if this one is nearly used up. Panics if the system has none.
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(MARGIN, SEGMENT, work)
}

/// As [`with_room`], but asks the system before it takes a new piece.
#[inline]
pub(crate) fn try_with_room<T>(work: impl FnOnce() -> T) -> Result<T, Refused> {
    if stacker::remaining_stack().is_some_and(|left| left >= MARGIN) {
        Ok(work())
    } else if headroom::has_room(SEGMENT) {
        Ok(stacker::grow(SEGMENT, work))
    } else {
        Err(Refused)
    }
}
