//! Shows one reduction step by step.
//!
//! ```
//! use std::ops::ControlFlow;
//! use warpler::Options;
//! use warpler::trace::{State, View, trace};
//!
//! let mut lines = Vec::new();
//! let outcome = trace(&"S K K x".parse()?, View::Term, &Options::default(), |frame| {
//!     if let State::Term(term) = frame.state {
//!         lines.push(format!("{} {term}", frame.action));
//!     }
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!(lines, [" S K K x", "S K x (K x)", "K x"]);
//! assert_eq!(outcome.unwrap().steps.0, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod frame;
mod growth;
mod tape;
mod views;

pub use frame::{Frame, LARGEST_SHOWN, State, View};
pub use growth::{Growth, growth};
pub use views::trace;
