//! Turns accepted claims into Coq theorems. Coq checks them afresh, so only their statements are trusted.

mod development;
mod numerals;
mod statement;

pub(super) use development::{Development, Origin};
