//! Tables whose rows each hold a term: CSV, TSV, JSON Lines and JSON.

mod delimited;
mod header;
mod json;
mod reader;
mod record;
mod start;

pub(crate) use header::{Layout, TableKind};
pub(crate) use reader::{Table, TableReader};
pub(crate) use start::{START_BYTES, Start};
