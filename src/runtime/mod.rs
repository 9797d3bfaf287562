//! The runner: its threads and devices, and the engines that a thread uses.

pub(crate) mod batch;
pub mod device;
pub(crate) mod devices;
mod fallback;
mod lazy_devices;
mod memory_gate;
mod object_pool;
mod proving;
mod runner;
mod speed_check;
mod stats;
mod stopwatch;
pub(crate) mod tuning;
mod verify;
mod worker;

pub(crate) use fallback::{Fallback, Work};
pub(crate) use object_pool::Loan;
pub use runner::Runner;
pub(crate) use speed_check::{SpeedCheck, SpeedSample};
pub use stats::Stats;
pub(crate) use verify::{Claim, second_engine};
