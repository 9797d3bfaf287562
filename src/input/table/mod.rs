//! Tables whose rows each hold a term: CSV, TSV, JSON Lines and JSON.

mod delimited;
mod header;
mod json;
mod reader;
mod record;

pub(crate) use header::{Layout, TableKind};
pub(crate) use reader::{Table, TableReader};
