//! Interned names, so that a leaf is one word and a term prints without a context.

use std::collections::HashMap;
use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

/// The letters that need no table. The built-in combinators come first, in [`super::Builtin`] order.
const LETTERS: &str = "BCKWSIADEFGHJLMNOPQRTUVXYZabcdefghijklmnopqrstuvwxyz";

/// A combinator's or variable's name. Names live as long as the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(u32);

#[derive(Default)]
struct Table {
    names: HashMap<&'static str, Name>,
    spellings: Vec<&'static str>,
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(RwLock::default);

impl Name {
    /// How many different names a process can hold.
    pub const LIMIT: u32 = 1 << 24;

    /// Returns `None` once [`Self::LIMIT`] names exist.
    pub fn new(spelling: &str) -> Option<Self> {
        if let Some(name) = Self::find(spelling) {
            return Some(name);
        }
        let mut table = TABLE.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = table.names.get(spelling) {
            return Some(name);
        }
        let name = Self((LETTERS.len() + table.spellings.len()) as u32);
        if name.0 >= Self::LIMIT {
            return None;
        }
        let spelling: &'static str = String::leak(spelling.to_owned());
        table.names.insert(spelling, name);
        table.spellings.push(spelling);
        Some(name)
    }

    /// The name with this spelling, if there is one already.
    pub fn find(spelling: &str) -> Option<Self> {
        if let [letter] = spelling.as_bytes()
            && let Some(name) = Self::letter(*letter)
        {
            return Some(name);
        }
        let table = TABLE.read().unwrap_or_else(PoisonError::into_inner);
        table.names.get(spelling).copied()
    }

    pub fn letter(letter: u8) -> Option<Self> {
        memchr::memchr(letter, LETTERS.as_bytes()).map(|index| Self(index as u32))
    }

    /// The spelling of a name that is one ASCII letter.
    pub fn as_letter(self) -> Option<u8> {
        LETTERS.as_bytes().get(self.0 as usize).copied()
    }

    /// Whether combinator text reads it as a variable: it has one letter, in lower case.
    pub fn is_combinator_variable(self) -> bool {
        let mut letters = self.as_str().chars();
        letters.next().is_some_and(char::is_lowercase) && !letters.any(char::is_alphabetic)
    }

    /// A variable that stands for an unknown term. An engine that needs to know it gives up.
    pub const fn opaque(number: u32) -> Self {
        Self(Self::LIMIT | number)
    }

    pub const fn is_opaque(self) -> bool {
        self.0 >= Self::LIMIT
    }

    pub const fn from_index(index: u32) -> Self {
        Self(index)
    }

    pub const fn index(self) -> u32 {
        self.0
    }

    pub fn as_str(self) -> &'static str {
        let index = self.0 as usize;
        LETTERS.get(index..=index).unwrap_or_else(|| {
            let table = TABLE.read().unwrap_or_else(PoisonError::into_inner);
            table.spellings.get(index - LETTERS.len()).copied().unwrap_or("?")
        })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
