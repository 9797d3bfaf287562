//! Runs batches: chooses the engines, keeps rows in order, and verifies them.

mod attempts;
mod block;
mod conversation;
mod execute;
mod packing;
mod pipeline;
mod run;
mod scheduler;
mod slice;
mod task;

pub(crate) use block::{BLOCK_BYTES, BLOCK_INSTANCES, Block, Place};
pub(crate) use conversation::Terminal;
pub(crate) use run::Engines;
pub use slice::Report;
pub(crate) use slice::text_bytes;
