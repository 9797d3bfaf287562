//! Runs one size of a search, a chunk of ranks at a time, on the CPU and the devices.

mod candidate;
pub(super) mod certificates;
pub(super) mod chunk;
mod device;
mod device_proofs;
mod findings;
pub(super) mod match_probe;
mod proofs;
mod recognition;
pub(super) mod schedule;
mod stride;
mod survivors;
