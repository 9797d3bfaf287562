//! Runs, searches and traces, as the command and the Python package both offer them.
//!
//! A front end fills a job with its arguments. The job checks them, does the work, and gives
//! typed columns, notes and a [`Summary`]. The front end only writes those in its own way.
//!
//! This module is for the package's own front ends, and may change in any release.

mod adapters;
mod certificates;
mod check;
mod client;
mod column;
mod files;
pub mod parse;
mod run;
mod search;
mod settings;
mod summary;
mod table;
mod trace;

pub use crate::model::message::Place;
pub use adapters::adapter_fields;
pub use check::check;
pub use client::{Client, Level, OutputFile, Reporter};
pub use column::{Fields, Layout, Value};
pub use files::{Files, Role};
pub use run::{
    Cause, Console, Details, EchoFields, EffectFields, Inputs, Record, RowFormat, RowSink, Run, RunColumn,
    RunJob, RunSummary, RunTable, Schema, TableFormat, echoed_name,
};
pub use search::{
    Board, Findings, RunningSearch, SearchColumn, SearchJob, SearchRow, SearchTable, TermSpeller, exact_size,
    max_exact_size, merge, mixed_provers, standing,
};
pub use settings::{CellContent, Settings, check_basis};
pub use summary::{Summary, Verdict};
pub use table::{Cells, Spelling, Table};
pub use trace::{ExplainJob, Trace, TraceJob};
