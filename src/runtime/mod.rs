//! The runner: its threads and devices, and the engines that a thread uses.

mod balance;
pub(crate) mod batch;
pub mod device;
pub(crate) mod devices;
mod floor;
mod lazy_devices;
mod proving;
mod runner;
mod stats;
mod stopwatch;
mod toolbox;
pub(crate) mod tuning;
mod verify;
mod worker;

pub(crate) use balance::{Balance, Turn};
pub use runner::Runner;
pub use stats::Stats;
pub(crate) use toolbox::Loan;
pub(crate) use verify::{Claim, second_engine};
