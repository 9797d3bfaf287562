//! A way to watch the machine that costs nothing when nobody does.

use super::tape::{Registers, Tape};
use crate::compile::word::{Address, Group, Word};

/// What the machine is doing when it shows its tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The machine has entered a Nest.
    Enter,
    /// The machine is about to reduce the read head with this many arguments.
    Fetch { arity: usize },
    /// The machine has written the reduct in place of the head and those arguments.
    Reduced,
    /// The machine has written a value, or a part of one, back for a return mark.
    WroteBack,
    /// The machine is about to emit the read head as part of the result.
    Emit,
}

/// A tape as it stands between two actions. It only reads, and checks its bounds.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    words: &'a [Word],
    at: Registers,
}

impl<'a> Snapshot<'a> {
    #[inline(always)]
    pub(super) fn new(words: &'a [Word], at: Registers) -> Self {
        Self { words, at }
    }

    /// The word under the read head.
    pub fn head(self) -> Word {
        self.at.head
    }

    /// From the top down.
    pub fn spine(self) -> &'a [Word] {
        &self.words[self.at.top..]
    }

    /// How many words of the spine are the read head's arguments.
    pub fn arguments(self) -> usize {
        self.at.base - self.at.top
    }

    /// The newest return mark, or [`Word::NONE`].
    pub fn mark(self) -> Word {
        self.at.mark
    }

    /// Panics unless the tape has such a group.
    pub fn group(self, address: Address) -> Group {
        bytemuck::cast_slice(&self.words[..self.at.free])[address.index()]
    }
}

impl Tape<'_> {
    #[inline(always)]
    pub(super) fn snapshot(&self) -> Snapshot<'_> {
        Snapshot::new(self.words, self.at)
    }
}

pub(crate) trait Observer {
    /// Otherwise the machine may do several actions in one.
    const WATCHES: bool = true;

    fn see(&mut self, event: Event, tape: Snapshot<'_>);
}

/// Watches nothing.
impl Observer for () {
    const WATCHES: bool = false;

    #[inline(always)]
    fn see(&mut self, _: Event, _: Snapshot<'_>) {}
}
