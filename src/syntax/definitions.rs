//! The `name = term` lines of one input, and those that several inputs share.

use std::collections::HashMap;
use std::sync::Arc;

use super::error::LineNumber;
use super::lexer::is_long;
use crate::term::{Builder, Language, Node};

/// The memory of one name in the table of meanings, with its allocations.
const ENTRY_BYTES: usize = 160;

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    /// A node of [`Dictionary::store`].
    Term(Node, Language),
    /// The definition on this line could not be read.
    Broken(LineNumber, Language),
}

/// How many definitions come before some text. Terms are parsed out of order on many threads, so each
/// look-up states which definitions it may see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DefinitionCount(u32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Dictionary {
    /// Every definition, sharing the ones before it.
    pub store: Builder,
    meanings: HashMap<String, Vec<(DefinitionCount, Meaning)>>,
    count: DefinitionCount,
    first_long_name: Option<DefinitionCount>,
    /// The bytes of all names, each counted once.
    name_bytes: usize,
}

impl Dictionary {
    pub fn define(&mut self, name: &str, meaning: Meaning) {
        let meanings = self.meanings.entry(name.to_owned()).or_default();
        self.name_bytes += if meanings.is_empty() { name.len() } else { 0 };
        meanings.push((self.count, meaning));
        if is_long(name) {
            self.first_long_name.get_or_insert(self.count);
        }
        self.count.0 = self.count.0.saturating_add(1);
    }

    pub fn count(&self) -> DefinitionCount {
        self.count
    }

    /// About how much memory the definitions take.
    pub fn bytes(&self) -> usize {
        let names = self.name_bytes + ENTRY_BYTES * self.meanings.len();
        size_of_val(self.store.pairs())
            + names
            + size_of::<(DefinitionCount, Meaning)>() * self.count.0 as usize
    }

    pub fn is_empty(&self) -> bool {
        self.meanings.is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.meanings.keys().map(String::as_str)
    }

    /// The last definition of `name` among the first so many.
    pub fn get(&self, name: &str, among: DefinitionCount) -> Option<Meaning> {
        let meanings = self.meanings.get(name)?;
        Some(meanings[..meanings.partition_point(|&(before, _)| before < among)].last()?.1)
    }

    pub fn has_long_names(&self, among: DefinitionCount) -> bool {
        self.first_long_name.is_some_and(|before| before < among)
    }
}

/// What the statements of an input so far suggest about those to come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    pub upper_case: bool,
    pub lambda: bool,
    pub lisp: bool,
}

/// Names for terms, which inputs and goals can use as if they began with these definitions.
/// [`input::definitions`](crate::input::definitions) reads them.
///
/// Two are equal if both are empty, or one is a clone of the other.
#[derive(Clone, Default)]
pub struct Definitions {
    pub(crate) dictionary: Arc<Dictionary>,
    pub(crate) conventions: Conventions,
}

impl Definitions {
    /// Whether no name is defined.
    pub fn is_empty(&self) -> bool {
        self.dictionary.is_empty()
    }
}

impl PartialEq for Definitions {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.dictionary, &other.dictionary) || (self.is_empty() && other.is_empty())
    }
}

impl Eq for Definitions {}

impl std::fmt::Debug for Definitions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.dictionary.names().collect::<std::collections::BTreeSet<_>>()).finish()
    }
}

/// How many pairs weigh as much as a byte of text, where a name or a number stands for a large term.
pub(crate) const PAIRS_A_BYTE: usize = 8;
