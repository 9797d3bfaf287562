//! Terms and rules to what the tape machine runs.

pub(crate) mod blocks;
mod cells;
pub(crate) mod core;
mod fuse;
pub(crate) mod grammar;
mod inline;
mod lambda;
mod program;
pub(crate) mod script;
pub(crate) mod sieve;
pub(crate) mod space;
pub(crate) mod spell;
pub(crate) mod stream_program;
pub(crate) mod unwound;
pub(crate) mod word;

pub(crate) use program::{BUILTIN_RESERVE, Dialect, Program, Start, image_is_on_tape};
pub(crate) use spell::spell;
pub(crate) use stream_program::{stream_options, stream_program};
