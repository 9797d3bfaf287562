//! The open devices of a runner, and the threads that drive them.

mod batch;
mod budget;
mod context;
mod fleet;
mod search;
mod threads;

pub(crate) use batch::{
    Consignment, Finished, Notice, Parcel, Policy, Readout, Scratch, Setup, Shared, Ticket, Withdrawal,
};
pub(crate) use budget::Card;
pub(crate) use fleet::{Fleet, Room};
pub(crate) use search::{Walk, WalkSetup, Walked};
pub(crate) use threads::{Threads, any_thread_runs};
