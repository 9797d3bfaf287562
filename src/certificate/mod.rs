//! Certificates as plain data: all that provers and the checker have in common.
//!
//! `docs/certificates.md` says what makes one valid.

mod proof;
mod table;

pub(crate) use proof::{End, Move, Path, Proof, Turn};
pub(crate) use table::{
    Application, Closure, Code, CodeId, CombinatorTable, FormId, LambdaTable, Leaf, Members, Partial, SetId,
    Table,
};
