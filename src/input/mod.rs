//! Reads files and text: terms with their definitions, tables of terms, programs, and rules.
//!
//! ```
//! use warpler::input::{Input, ReadOptions, Source};
//!
//! let text = Source::text("example", "twice = S B I\ntwice f x\nK (");
//! let mut input = Input::open([text], ReadOptions::default(), |note| eprintln!("note: {note}"))?;
//! let entries = input.entries().collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(entries[0].term, "S B I f x".parse());
//! assert_eq!(entries[1].term.as_ref().unwrap_err().line(), 3);
//! # Ok::<(), warpler::Error>(())
//! ```
//!
//! To reduce what is read, make a [`Batch`](crate::Batch) of it.

mod arguments;
pub(crate) mod batch;
mod block;
mod definitions;
mod document;
mod entry;
mod executable;
mod instance;
mod limit;
mod program_inputs;
pub(crate) mod read;
pub(crate) mod row;
mod row_writer;
mod sections;
mod source;
mod stream_io;
mod table;
#[cfg(test)]
mod tests;

pub use crate::syntax::Definitions;
pub use crate::syntax::count::{bytes, count, scaled};
pub use arguments::Arguments;
pub use definitions::definitions;
pub use document::ReadOptions;
pub use entry::{Converted, Entry, Framing};
pub use executable::Executable;
pub use read::{Echo, Field, List};
pub use sections::{Input, Section};
pub use source::{Source, bits, extension, is_packed, is_zipped, pack, rules};
