//! What the host and the shaders share: buffer layouts and codes, defined here for both.

mod codes;
mod structs;

pub(crate) use codes::*;
pub(crate) use structs::*;
