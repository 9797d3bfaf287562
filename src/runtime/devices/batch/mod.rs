//! The device's side of a batch.

mod bank_state;
mod executor;
mod images;
mod layout;
mod readout;
mod regions;
mod setup;
mod tiers;
mod upload;

pub(super) use bank_state::LEAST_JOBS_A_LANE;
pub(super) use executor::serve;
pub(super) use layout::BatchLayout;
pub(crate) use readout::{Finished, Readout, Scratch};
pub(crate) use setup::{Policy, Setup, Shared};
pub(crate) use upload::Upload;
