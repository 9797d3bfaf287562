//! Writes the states of a reduction in the `groups` notation, with names that last from one to the next.

use std::collections::VecDeque;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rewriter::{GroupRewriter, Rewrite};
use super::store::{GroupId, Mention, Serial, Store, Symbol};
use crate::term::{Name, Term};

/// The letters for the term's own groups, and for those that rules make. Digits follow when they run out.
const FIRST_LETTERS: &str = "ghjkmnpqrstuvw";
const LATER_LETTERS: &str = "xyzuvwrst";

/// A group as one of its mentions sees it. The notation has no shifts, so each is written out.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Appearance {
    group: GroupId,
    /// What each of the group's free indices becomes.
    indices: Vec<u32>,
}

impl Appearance {
    fn index(&self, index: u32, binders: u32) -> u32 {
        if index <= binders { index } else { self.indices[(index - binders - 1) as usize] + binders }
    }

    fn of_mention(&self, store: &Store, Mention { group, shift }: Mention, binders: u32) -> Self {
        let indices = (1..=store[group].reach).map(|index| self.index(index + shift, binders)).collect();
        Self { group, indices }
    }
}

pub(crate) struct GroupPrinter {
    free_names: FxHashSet<&'static str>,
    letters: &'static str,
    /// The groups of the last state that was written.
    names: FxHashMap<Serial, String>,
}

impl GroupPrinter {
    pub fn new(term: &Term) -> Self {
        let free_names = term.variables().map(Name::as_str);
        Self { free_names: free_names.collect(), letters: FIRST_LETTERS, names: FxHashMap::default() }
    }

    /// The rule, after the name that its group had in the last state written.
    pub fn describe(&self, rewrite: Rewrite) -> String {
        let group = self.names.get(&rewrite.group).map_or("?", String::as_str);
        format!("{group}: {}", rewrite.rule.as_str())
    }

    /// The root and every group that it reaches, unless they have more than `most` symbols and free indices.
    pub fn state(&mut self, rewriter: &GroupRewriter<'_>, most: usize) -> Option<String> {
        let store = &rewriter.store;
        let mut names = FxHashMap::from_iter([(store[rewriter.root].serial, "root".to_owned())]);
        // A name rests for one state before it is used again, so that no line seems to rewrite a dead group.
        let last_names: FxHashSet<&str> = self.names.values().map(String::as_str).collect();
        let is_unused = |name: &String| !self.free_names.contains(&**name) && !last_names.contains(&**name);
        let mut fresh = candidates(self.letters).filter(is_unused);
        let mut times_seen: FxHashMap<GroupId, u32> = FxHashMap::default();
        let mut labels: FxHashMap<Appearance, String> = FxHashMap::default();
        let mut label = |appearance: &Appearance| {
            let serial = store[appearance.group].serial;
            let name = names.entry(serial).or_insert_with(|| {
                self.names.get(&serial).cloned().or_else(|| fresh.next()).expect("the names never run out")
            });
            let seen = times_seen.entry(appearance.group).or_default();
            loop {
                *seen += 1;
                let label = if *seen == 1 { name.clone() } else { format!("{name}_{seen}") };
                if !self.free_names.contains(&*label) {
                    return label;
                }
            }
        };

        let (mut text, mut room) = (String::new(), most);
        let mut queue = VecDeque::from([Appearance { group: rewriter.root, indices: vec![] }]);
        while let Some(appearance) = queue.pop_front() {
            if let Some(label) = labels.get(&appearance) {
                write!(text, " {label} ").ok()?;
            }
            let mut binders = 0;
            for (nth, symbol) in store.symbols(appearance.group.into()).enumerate() {
                room = room.checked_sub(1)?;
                text.push(if nth == 0 { '[' } else { ' ' });
                match symbol {
                    Symbol::Lambda => {
                        text.push('\\');
                        binders += 1;
                    }
                    Symbol::Index(index) => write!(text, "{}", appearance.index(index.0, binders)).ok()?,
                    Symbol::Free(name) => text.push_str(name.as_str()),
                    Symbol::Group(mention) => {
                        room = room.checked_sub(store[mention.group].reach as usize)?;
                        let mentioned = labels.entry(appearance.of_mention(store, mention, binders));
                        text.push_str(mentioned.or_insert_with_key(|new| {
                            queue.push_back(new.clone());
                            label(new)
                        }));
                    }
                }
            }
            text.push(']');
        }
        drop(fresh);
        self.names = names;
        self.letters = LATER_LETTERS;
        Some(text)
    }
}

/// Each letter, then each with a 1, then each with a 2, and so on.
fn candidates(letters: &'static str) -> impl Iterator<Item = String> {
    let suffixes = std::iter::once(String::new()).chain((1u64..).map(|number| number.to_string()));
    suffixes.flat_map(move |suffix| letters.chars().map(move |letter| format!("{letter}{suffix}")))
}
