//! Terms and rules to what the tape machine runs.

mod abstraction;
mod basis;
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
mod spell;
mod stream_program;
mod translate;
mod untranslatable;
pub(crate) mod unwound;
pub(crate) mod word;

pub use basis::Basis;
pub(crate) use program::{BUILTIN_RESERVE, Dialect, Program, Start, image_is_on_tape};
pub(crate) use spell::spell;
pub(crate) use stream_program::{stream_options, stream_program};
pub(crate) use translate::translate;
