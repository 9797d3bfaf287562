//! Verifies [`Certificate`](crate::Certificate)s. It searches for nothing, and shares no code with a
//! prover or a machine.

mod automaton;
mod checker;
mod closures;
mod moves;
mod prefix;
mod refusal;
mod rulebook;
mod sets;
mod work;

pub(crate) use checker::Checker;
pub use refusal::Refusal;
