//! Runs batches: chooses the engines, keeps rows in order, and verifies them.

mod attempts;
mod balance;
mod conversation;
mod dealer;
mod devices;
mod execute;
mod feed;
mod floor;
mod packing;
mod pipeline;
mod proving;
mod run;
mod runner;
mod slice;
mod stats;
mod stopwatch;
mod task;
mod toolbox;
mod verify;
mod worker;

pub(crate) use balance::{Balance, Turn};
pub(crate) use conversation::Terminal;
pub(crate) use feed::{BLOCK_BYTES, BLOCK_INSTANCES, Feed, Outline, Place};
pub(crate) use run::Engines;
pub use runner::Runner;
pub use slice::Report;
pub(crate) use slice::text_bytes;
pub use stats::Stats;
pub(crate) use toolbox::Loan;
pub(crate) use verify::{Claim, second_engine};
