//! Cheney's copying collector. Twin of `shaders/batch/collector.wgsl`.

use super::tape::{Registers, Tape};
use crate::compile::word::{Address, Word};

/// Copies what is live in `from` to `words`, which may have another length but must hold it all.
pub(super) fn collect(from: &mut Tape<'_>, words: &mut [Word]) -> Registers {
    let (old_end, end) = (from.words.len(), words.len());
    assert!(from.used() <= end);
    let depth = old_end - from.at.top;
    let at = Registers { free: 0, top: end - depth, base: end - (old_end - from.at.base), ..from.at };
    let mut to = Tape { words, at };
    to.at.head = evacuate(from, &mut to, at.head);
    to.at.mark = evacuate(from, &mut to, at.mark);
    to.at.environment = evacuate(from, &mut to, at.environment);
    for n in 0..depth {
        let word = evacuate(from, &mut to, from.argument(n));
        to.set_argument(n, word);
    }
    // Function words have been moved with their groups.
    let mut scanned = 1;
    while scanned < to.at.free {
        let word = to.words[scanned];
        to.words[scanned] = evacuate(from, &mut to, word);
        scanned += 2;
    }
    to.at
}

/// Moves the group that `word` points to, if it has not moved yet, and returns the new word.
///
/// The groups of its function follow it at once, since they are entered one after another.
#[inline(always)]
fn evacuate(from: &mut Tape<'_>, to: &mut Tape<'_>, word: Word) -> Word {
    let (first, mut moved) = forward(from, to, word);
    while let Some(address) = moved {
        let group = to.group(address);
        let function;
        (function, moved) = forward(from, to, group.function);
        to.set_group(address, function, group.argument);
    }
    first
}

/// The new word for `word`, and the address of its group if that has only now moved.
#[inline(always)]
fn forward(from: &mut Tape<'_>, to: &mut Tape<'_>, mut word: Word) -> (Word, Option<Address>) {
    while word.is_nest() {
        let group = from.group(word.address());
        match group.function {
            Word::ALIAS => word = group.argument.without_value(),
            Word::MOVED => return (word.with_address(Address(group.argument.0)), None),
            _ => {
                let address = to.allocate(group.function, group.argument.without_value());
                from.set_group(word.address(), Word::MOVED, Word(address.0));
                return (word.with_address(address), Some(address));
            }
        }
    }
    (word, None)
}
