//! Certificates as the lines of a file.
//!
//! `docs/certificates.md` has the format, and says what makes one valid.

mod format;
mod table_line;
pub(crate) mod writer;

pub(crate) use format::{
    ClaimLine, HeaderLine, Line, MAX_LINE_BYTES, MAX_NODES, MAX_TABLE_BYTES, TableNumber, Unreadable,
};
pub(crate) use table_line::TableLine;
