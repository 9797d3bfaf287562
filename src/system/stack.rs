//! Lets a recursion go as deep as its input.

const MARGIN: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;

/// Does `work` on a new piece of stack if this one is nearly used up.
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(MARGIN, SEGMENT, work)
}
