//! A way to watch the machine that costs nothing when nobody does.

use super::tape::Tape;

/// What the machine is doing when it shows its tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// It has entered a Nest.
    Enter,
    /// It is about to reduce the read head with this many arguments.
    Fetch { arity: usize },
    /// It has written the reduct in their place.
    Reduced,
    /// It has written a value, or a part of one, back for a return mark.
    WroteBack,
    /// It is about to emit the read head as part of the result.
    Emit,
}

pub(crate) trait Observer {
    fn see(&mut self, event: Event, tape: &Tape<'_>);
}

/// Watches nothing.
impl Observer for () {
    #[inline(always)]
    fn see(&mut self, _: Event, _: &Tape<'_>) {}
}
