//! Verifies [`Certificate`](crate::Certificate)s. It searches for nothing, and shares no code with a
//! prover or a machine.
//!
//! [`file()`] checks what a [`CertificateWriter`](crate::CertificateWriter) has written.

mod automaton;
pub(crate) mod certificate;
mod checker;
mod closures;
mod coq;
mod file;
mod moves;
mod prefix;
mod refusal;
mod rulebook;
mod section;
mod sets;
#[cfg(test)]
mod tests;
mod work;

pub(crate) use checker::Checker;
pub use file::{Remark, Summary, file};
pub use refusal::Refusal;
