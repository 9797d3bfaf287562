//! A search: a census, a sample, or the shortest terms that meet goals.

mod columns;
mod execute;
mod findings;
mod summary;

pub use columns::{Board, SearchColumn, SearchRow, SearchTable, TermSpeller, exact_size, max_exact_size};
pub(super) use execute::require_goals;
pub use execute::{RunningSearch, SearchJob, merge};
pub use findings::Findings;
pub use summary::{mixed_provers, standing};
