//! Passes over shared groups that have been read back already. Twin of `shaders/dialects/repeats.wgsl`.
//!
//! With sharing, a few steps can make a normal form exponentially large. So a shared group that has
//! been read back whole is marked as measured, and from then on is passed over at once. This is
//! only a cache: it holds nothing alive, and a collection clears it.

use super::tape::Tape;
use crate::compile::word::{Address, Tag, Token};
use crate::term::Size;

/// Where in the result a group has been read back.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: Size,
    length: Size,
}

/// The innermost shared group being read back. An outer one is measured the next time it is met.
#[derive(Clone, Copy, Debug)]
struct Measuring {
    group: Address,
    start: Size,
    /// The top of the spine when the group is done.
    top: usize,
}

#[derive(Debug, Default)]
pub(super) struct Repeats {
    measuring: Option<Measuring>,
    /// By address. An entry holds only if its group is marked as measured.
    spans: Vec<Span>,
}

impl Repeats {
    /// Whether the read head, a whole argument, has been measured. If it has not, and may occur again,
    /// it is measured now. `size` is that of the result so far.
    #[inline(always)]
    pub fn passes_over(&mut self, tape: &Tape<'_>, size: Size) -> bool {
        if !tape.at.head.is_nest() || tape.at.head.has_tag(Tag::Owned) {
            return false;
        }
        let group = tape.at.head.address();
        let is_measured = tape.is_measured(group);
        if !is_measured {
            self.measuring = Some(Measuring { group, start: size, top: tape.at.top });
        }
        is_measured
    }

    pub fn forget_addresses(&mut self) {
        self.measuring = None;
    }

    /// The token for the measured Nest at the read head, and how much it adds to the size.
    #[inline(always)]
    pub fn repeat(&self, tape: &Tape<'_>) -> (Token, Size) {
        let span = self.spans[tape.at.head.address().index()];
        (Token::repeat(span.start, span.length), span.length)
    }

    #[inline(always)]
    pub fn has_ended_a_group(&self, tape: &Tape<'_>) -> bool {
        self.measuring.is_some_and(|measuring| measuring.top == tape.at.top)
    }

    /// Records the span of the group being measured, which ends at `size`.
    #[inline(always)]
    pub fn end_measuring(&mut self, tape: &mut Tape<'_>, size: Size) {
        if let Some(Measuring { group, start, .. }) = self.measuring.take() {
            tape.set_measured(group);
            self.record(group, Span { start, length: Size(size.0 - start.0) });
        }
    }

    #[inline(never)]
    fn record(&mut self, group: Address, span: Span) {
        if self.spans.len() <= group.index() {
            self.spans.resize(group.index() + 1, Span::default());
        }
        self.spans[group.index()] = span;
    }
}
