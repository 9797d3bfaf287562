//! The open devices of a runner, and the threads that drive them.

mod batch;
mod budget;
mod context;
mod fleet;
mod search;
mod threads;

pub(crate) use batch::{
    Finished, JobId, Policy, Readout, Reply, Scratch, Setup, Shared, Submission, Upload, Withdrawal,
};
pub(crate) use budget::DeviceBudget;
pub(crate) use fleet::{Capacity, Fleet};
pub(crate) use search::{Walk, WalkSetup, Walked};
pub(crate) use threads::{Threads, any_thread_runs};
