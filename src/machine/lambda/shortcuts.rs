//! Looks up large de Bruijn indices without walking the whole environment each time.
//!
//! A term with n binders and n variables would otherwise take n² moves, none of which is a step.

use rustc_hash::FxHashMap;

use crate::compile::word::{Address, Word};

/// The entries that the shortest shortcut passes. Each longer one is so many of the next shorter.
pub(super) const SHORTEST: u32 = 256;
const FACTOR: u32 = 8;

/// For an entry of an environment and a length, the entry that is so much further out. A collection would move them.
#[derive(Default)]
pub(super) struct Shortcuts(Option<Box<FxHashMap<(u32, u32), Address>>>);

fn walk(words: &[Word], entry: Address, length: u32) -> Address {
    (0..length).fold(entry, |entry, _| words[2 * entry.index() + 1].address())
}

impl Shortcuts {
    /// The value that comes `distance` entries after `entry`.
    #[cold]
    #[inline(never)]
    pub fn look_up(&mut self, words: &[Word], mut entry: Address, mut distance: u32) -> Word {
        while distance >= SHORTEST {
            let length = SHORTEST * FACTOR.pow((distance / SHORTEST).ilog(FACTOR));
            (entry, distance) = (self.take(words, entry, length), distance - length);
        }
        words[2 * walk(words, entry, distance).index()]
    }

    fn take(&mut self, words: &[Word], entry: Address, length: u32) -> Address {
        if let Some(&end) = self.0.as_ref().and_then(|known| known.get(&(entry.0, length))) {
            return end;
        }
        let end = match length {
            SHORTEST => walk(words, entry, length),
            _ => (0..FACTOR).fold(entry, |entry, _| self.take(words, entry, length / FACTOR)),
        };
        self.0.get_or_insert_default().insert((entry.0, length), end);
        end
    }
}
