//! Finds the name that a slip of one letter was meant for.

use rustc_hash::FxHashMap;

use crate::syntax::lexer::is_long;

/// Shorter names all look alike, and longer ones would have too many variants.
const LENGTHS: std::ops::RangeInclusive<usize> = 3..=40;

/// Names, by each of their variants. Two with a variant in common differ by a letter, a swap or their case.
#[derive(Default)]
pub(super) struct NearNames(FxHashMap<String, String>);

/// In lower case: the name, and the name without each one of its characters.
fn variants(name: &str) -> impl Iterator<Item = String> {
    let name = name.to_lowercase();
    let without = |(at, c): (usize, char)| [&name[..at], &name[at + c.len_utf8()..]].concat();
    let shorter: Vec<String> = name.char_indices().map(without).collect();
    [name].into_iter().chain(shorter)
}

fn is_comparable(name: &str) -> bool {
    LENGTHS.contains(&name.len()) && is_long(name)
}

impl NearNames {
    pub fn add(&mut self, name: &str) {
        if is_comparable(name) {
            for variant in variants(name) {
                self.0.entry(variant).or_insert_with(|| name.to_owned());
            }
        }
    }

    pub fn find(&self, name: &str) -> Option<&str> {
        // Of three letters, two in common say too little.
        let is_close = |found: &&str| found.len().max(name.len()) > 3 || differ_by_order_or_case(found, name);
        let mut found =
            is_comparable(name).then(|| variants(name))?.filter_map(|variant| self.0.get(&variant));
        found.find_map(|found| Some(found.as_str()).filter(is_close))
    }
}

fn differ_by_order_or_case(first: &str, second: &str) -> bool {
    let sorted = |name: &str| {
        let mut letters = name.to_lowercase().into_bytes();
        letters.sort_unstable();
        letters
    };
    sorted(first) == sorted(second)
}
