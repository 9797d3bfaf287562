//! The device's side of a search: walks and proofs.

mod executor;
mod layout;
mod proofs;
mod walk;

pub(crate) use layout::RangeSetup;
pub(crate) use proofs::ProofJob;
pub(super) use proofs::serve_proofs;
pub(super) use walk::serve_walks;
pub(crate) use walk::{Walk, Walked};
