//! Whole terms, rules and goals for a caller: built from parts, read from text or bytes, and written back.

mod bytes;
mod construct;
pub(super) mod goal;
pub(super) mod rule;
pub(super) mod text;
