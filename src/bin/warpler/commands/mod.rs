//! One file a subcommand.

pub(super) mod bench;
pub(super) mod check;
pub(super) mod completions;
pub(super) mod convert;
pub(super) mod devices;
pub(super) mod merge;
pub(super) mod run;
pub(super) mod search;
pub(super) mod trace;
