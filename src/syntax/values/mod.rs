//! Whole terms for a caller: built from parts, read from text or bytes, and written back.

mod bytes;
mod construct;
pub(super) mod text;
