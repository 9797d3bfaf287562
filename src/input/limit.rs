//! The limit on what is held in memory for a whole run, where everything else streams.

use std::io;

/// The most memory for a list of arguments, for the definitions of a source, or for the input of one run.
/// Unit tests reach a smaller limit.
const MAX_HELD_BYTES: usize = if cfg!(test) { 1 << 20 } else { 1 << 30 };

/// Refuses more than the limit. `what` is the subject of the message, such as "its definitions".
pub(super) fn check_held(bytes: usize, what: &str) -> io::Result<()> {
    if bytes <= MAX_HELD_BYTES {
        return Ok(());
    }
    let most = MAX_HELD_BYTES >> 20;
    Err(io::Error::other(format!("{what} would take more than the limit of {most} MiB of memory")))
}
