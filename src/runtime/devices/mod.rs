//! The open devices of a runner, and the threads that drive them.

mod batch;
mod budget;
mod client;
mod context;
mod fleet;
mod queue;
mod search;
mod threads;

pub(crate) use batch::{Finished, Policy, Readout, Scratch, Setup, Shared, Upload};
pub(crate) use budget::DeviceBudget;
pub(crate) use client::Client;
pub(crate) use fleet::{Capacity, Fleet};
pub(crate) use queue::{JobId, Reply};
pub(crate) use search::{ProofJob, RangeSetup, Walk, Walked};
pub(crate) use threads::{Threads, any_thread_runs};
