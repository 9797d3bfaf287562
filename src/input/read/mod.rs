//! Cuts bytes into statements, and gathers those into blocks that many threads can parse.

pub(crate) mod block;
pub(super) mod block_builder;
mod definition_forms;
pub(super) mod echo;
mod item;
mod list;
mod loader;
mod mode;
mod plain_lines;
pub(super) mod reader;
mod scanners;
mod statements;
mod term_ref;
#[cfg(test)]
mod tests;

pub(crate) use block::{Block, Names, Parsed};
pub(crate) use block_builder::ReaderSetup;
pub use echo::{Echo, Field};
pub(crate) use item::Item;
pub use list::List;
pub(crate) use list::{Items, ListReader};
pub(crate) use loader::{LOADER, parse_loaded};
pub(crate) use mode::ReadMode;
pub(crate) use reader::{ReadsBlocks, TextReader, find_upper_case};
pub(crate) use scanners::ReadAhead;
pub(crate) use statements::is_blank;
pub(crate) use term_ref::TermRef;
