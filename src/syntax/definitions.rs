//! The `name = term` lines of one input.

use std::collections::HashMap;

use super::error::LineNumber;
use super::lexer::is_long;
use crate::term::{Builder, Language, Node};

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    /// A node of [`Definitions::store`].
    Term(Node, Language),
    /// The definition on this line could not be read.
    Broken(LineNumber, Language),
}

/// Terms are parsed out of order on many threads, so each look-up says which line it is for.
#[derive(Debug, Default)]
pub(super) struct Definitions {
    /// Every definition, sharing the ones before it.
    pub store: Builder,
    meanings: HashMap<String, Vec<(LineNumber, Meaning)>>,
    first_long_name: Option<LineNumber>,
}

impl Definitions {
    pub fn define(&mut self, name: &str, line: LineNumber, meaning: Meaning) {
        self.meanings.entry(name.to_owned()).or_default().push((line, meaning));
        if is_long(name) {
            self.first_long_name.get_or_insert(line);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.meanings.is_empty()
    }

    /// The last definition of `name` above `line`.
    pub fn get(&self, name: &str, line: LineNumber) -> Option<Meaning> {
        let meanings = self.meanings.get(name)?;
        let above = meanings.partition_point(|&(defined, _)| defined < line);
        Some(meanings[..above].last()?.1)
    }

    pub fn has_long_names(&self, line: LineNumber) -> bool {
        self.first_long_name.is_some_and(|first| first < line)
    }
}
