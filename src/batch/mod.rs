//! Backend choice, tiers, ordering and verification.

mod balance;
mod device_feed;
mod harvest;
mod images;
mod runner;
mod session;
mod stats;
mod stream;
mod task;
mod tiers;
mod tuning;
mod verify;

pub(crate) use balance::{Balance, Turn};
pub use runner::{Error, Report, Runner};
pub(crate) use session::Terminal;
pub use stats::Stats;
pub(crate) use stream::{BLOCK_BYTES, Index, Source};
pub use tuning::Tuning;
