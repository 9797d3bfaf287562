//! The device's side of a search: walks and proofs.

mod executor;
mod layout;
mod walk;

pub(super) use executor::serve;
pub(crate) use walk::{Walk, WalkSetup, Walked};
