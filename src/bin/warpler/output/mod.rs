//! Writes what a job gives: rows, tables, progress, summaries and reports.

pub(super) mod bulletin;
mod cells;
pub(super) mod census;
pub(super) mod comment;
pub(super) mod console;
pub(super) mod converted;
pub(super) mod destination;
mod echo;
mod encoder;
pub(super) mod format;
pub(super) mod picture;
pub(super) mod rendering;
pub(super) mod report;
pub(super) mod run;
pub(super) mod summary;
mod table;
pub(super) mod text_row;
pub(super) mod trace_goals;
