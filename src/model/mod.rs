//! What is asked and what comes back: options, outcomes, errors, messages and progress.

pub(crate) mod certificate;
pub(crate) mod error;
pub(crate) mod exact_size;
pub(crate) mod message;
pub(crate) mod monitor;
pub(crate) mod options;
pub(crate) mod outcome;
