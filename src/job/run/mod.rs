//! A run: a batch of terms, or one program on many inputs.

mod columns;
mod execute;
mod record;
mod request;
mod rows;
mod sink;
mod table;

pub use columns::{RunColumn, Schema, echoed_name};
pub use execute::{Run, RunSummary};
pub use record::{Cause, Details, EchoFields, EffectFields, Record};
pub use request::{Inputs, RunJob};
pub use sink::{Console, RowFormat, RowSink};
pub use table::{RunTable, TableFormat};
