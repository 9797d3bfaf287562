//! Searches, and what they store and report.

mod census;
mod cluster;
mod goals;
mod report;
mod settle;
mod stored;
