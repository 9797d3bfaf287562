//! Searches, and what they store and report.

mod census;
mod cluster;
mod goals;
mod owned_files;
mod report;
mod settle;
mod stored;
