//! Certificates as plain data: all that the provers and the checker have in common.

pub(crate) mod claim;
pub(crate) mod proof;
pub(crate) mod table;

pub use claim::Certificate;
pub(crate) use proof::{End, Move, Path, Proof, Turn};
pub(crate) use table::{
    Application, Closure, Code, CodeId, CombinatorTable, FormId, LambdaTable, Leaf, Members, Partial, SetId,
    Table,
};
