//! The argument for one term: moves that lead to another term, and why that one never ends.

use std::sync::Arc;

use super::table::Table;

/// One step from a term down to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Turn {
    Function,
    Argument,
    Body,
}

/// The way from the root to a subterm.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Path(pub Vec<Turn>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    /// Contracts the redex there.
    Reduce(Path),
    /// Goes on with the subterm there, which the reduction needs.
    Focus(Path),
    /// Remembers the term, for [`End::Repeat`].
    Mark,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The marked term has come back.
    Repeat,
    /// The table puts the term in an endless set, whatever its `ignored` subterms are.
    Table { table: Arc<Table>, ignored: Vec<Path> },
}

/// Why a term diverges. If the term has opaque variables, the proof holds whatever stands in their places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Proof {
    pub moves: Vec<Move>,
    pub end: End,
}
