//! The checker's word for a proof that does not hold.

/// Why a certificate, or a line of a file, is not accepted. It prints as its cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Refusal {
    cause: String,
}

impl Refusal {
    pub(super) fn new(cause: String) -> Self {
        // A cause may quote the file, which must not start a line of its own or drive a terminal.
        Self { cause: cause.replace(char::is_control, "\u{fffd}") }
    }
}
