//! Certificates as plain data, and as lines of a file: all that provers and the checker have in common.
//!
//! `docs/certificates.md` has the format, and says what makes one valid.

mod claim;
mod format;
mod proof;
mod table;
mod table_line;

pub use claim::Certificate;
pub(crate) use format::{
    ClaimLine, HeaderLine, Line, MAX_LINE_BYTES, MAX_NODES, MAX_TABLE_BYTES, TableNumber, Unreadable,
};
pub(crate) use proof::{End, Move, Path, Proof, Turn};
pub(crate) use table::{
    Application, Closure, Code, CodeId, CombinatorTable, FormId, LambdaTable, Leaf, Members, Partial, SetId,
    Table,
};
pub(crate) use table_line::TableLine;
