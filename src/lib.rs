//! Reduces millions of independent small programs at once, on any GPU that wgpu reaches, with the
//! same answers as on the CPU.
//!
//! ```
//! use warpler::{Options, Runner, Status, Term};
//!
//! let terms: Vec<Term> = vec!["S K K x".parse()?, "W W W".parse()?];
//! let outcomes = Runner::new(Options::default())?.run(&terms).outcomes;
//! assert_eq!(outcomes[0].result, Some("x".parse()?));
//! assert_eq!(outcomes[1].status, Status::OutOfFuel);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - A [`Runner`] reduces [`Term`]s under some [`Options`], and its [`Monitor`] watches and cancels it.
//! - [`input`] reads files, and a [`Batch`] streams any number of instances.
//! - [`search`] goes through every term of a size, and [`trace`] through every step of a term.
//! - [`device`] lists the GPUs.
//!
//! `docs/library.md` is the guide.

pub mod check;
mod compile;
mod gpu;
pub mod input;
#[doc(hidden)]
pub mod job;
mod machine;
mod model;
mod picture;
mod prove;
mod reference;
mod runtime;
pub mod search;
mod syntax;
mod system;
mod term;
pub mod trace;

pub use check::certificate::writer::CertificateWriter;
pub use input::batch::Batch;
pub use input::row::{Chunk, Pair, Row};
pub use model::certificate::Certificate;
pub use model::error::{DeviceError, Error};
pub use model::exact_size::ExactSize;
pub use model::message::{Message, Setting};
pub use model::monitor::{Monitor, Progress};
pub use model::options::{Backend, Bytes, Gpus, Options, Steps, Strategy, Target};
pub use model::outcome::{Effects, Outcome, Status};
pub use runtime::batch::Report;
pub use runtime::{Runner, Stats, device};
pub use syntax::printer::Printer;
pub use syntax::translation::Basis;
pub use syntax::{Notation, SyntaxError};
pub use system::atomic_file::AtomicFile;
pub use system::choice::Choice;
pub use term::{Cell, CoreProgram, Effect, Form, Io, Language, Rules, Size, Subterm, Term};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;

/// For this package's own tests, benchmarks and tools. It may change in any release.
#[doc(hidden)]
pub mod internals;
