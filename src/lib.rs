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

mod atomic_file;
mod batch;
mod certificate;
mod certificate_writer;
pub mod check;
mod choice;
mod clock;
mod compile;
mod construct;
pub mod device;
mod error;
mod exact_size;
mod fleet;
mod gpu;
mod headroom;
pub mod input;
mod lock;
mod machine;
mod message;
mod monitor;
mod options;
mod outcome;
mod picture;
mod printer;
mod prove;
mod reference;
pub mod search;
mod stack;
mod stored_term;
mod syntax;
mod term;
pub mod trace;
mod tuning;

pub use atomic_file::AtomicFile;
pub use batch::{Report, Runner, Stats};
pub use certificate::Certificate;
pub use certificate_writer::CertificateWriter;
pub use choice::Choice;
pub use compile::Basis;
pub use error::Error;
pub use exact_size::ExactSize;
pub use gpu::DeviceError;
pub use input::batch::Batch;
pub use input::row::{Chunk, Pair, Row};
pub use message::{Message, Setting};
pub use monitor::{Monitor, Progress};
pub use options::{Backend, Bytes, Gpus, Options, Steps, Strategy, Target};
pub use outcome::{Effects, Outcome, Status};
pub use printer::Printer;
pub use syntax::{Notation, SyntaxError};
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
