//! What a trace shows.

use crate::system::choice::choices;
use crate::term::{Language, Size, Term};

/// A larger term is not worth showing, and may be far too large to write out.
pub const LARGEST_SHOWN: Size = Size(100_000);

choices! {
    /// The machine whose states a trace shows.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum View {
        /// The whole term after each leftmost-outermost step, whatever the strategy
        Term = "term",
        /// For combinators: the tape and its read head, at each fetch, reduction and write-back
        Tape = "tape",
        /// For lambda terms: the flat groups after each rule, and the group that it rewrote
        Groups = "groups",
        /// For Core: the stack, the dump and the heap after each rule
        Template = "template",
    }
}

impl View {
    /// The views that a language has, the usual one first.
    pub fn of(language: Language) -> &'static [Self] {
        match language {
            Language::Combinators => &[Self::Term, Self::Tape],
            Language::Lambda => &[Self::Term, Self::Groups],
            Language::Core => &[Self::Template],
        }
    }
}

/// One moment of a reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// How many steps the view's machine has taken.
    pub step: u64,
    /// What it has just done, such as `K` or `write-back`.
    pub action: String,
    /// How it stands now.
    pub state: State,
}

/// How a machine stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// The whole term.
    Term(Term),
    /// A tape or flat groups, on one line.
    Text(String),
    /// Lines with labels, such as `stack`.
    Parts(Vec<(&'static str, String)>),
    /// The state is larger than [`LARGEST_SHOWN`].
    TooLarge,
}
