//! Reduces every term of a space: a census, its champions, or the shortest terms that meet goals.
//!
//! ```
//! use warpler::search::{Domain, Request, Search};
//! use warpler::{Options, Runner};
//!
//! let mut search = Search::new(Request::census(Domain::combinators("SK"), 1..=7))?;
//! search.run(&Runner::new(Options::default())?)?;
//! let (size, tally) = search.results().tallies().last().unwrap();
//! assert_eq!((size.0, tally.halted, tally.diverges), (7, 16894, 2));
//! # Ok::<(), warpler::Error>(())
//! ```

mod distribution;
mod driver;
mod explanation;
mod goal;
mod listing;
mod outlook;
mod plan;
mod request;
mod results;
mod run;
mod shard;
mod state;
mod tally;
mod update;

pub use distribution::Output;
pub use driver::Search;
pub use explanation::Explanation;
pub use outlook::Outlook;
pub use request::{Domain, Listed, Request, Sample};
pub use results::Results;
pub use shard::Shard;
pub(crate) use state::shard_file;
pub use tally::{Entry, Tally};
pub use update::Update;
