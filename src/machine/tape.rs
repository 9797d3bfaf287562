//! One instance's memory. Twin of `shaders/common/tape.wgsl`.
//!
//! Nothing here checks bounds, so nothing here may be seen outside [the machine](super#safety).

use crate::compile::word::{Address, Group, Tag, Word};

/// The positions that change at every step. Offsets count words from the left end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Registers {
    /// The word under the read head.
    pub head: Word,
    /// The word at which the next group goes: twice [`Tape::next_address`].
    pub free: usize,
    /// The top word of the spine.
    pub top: usize,
    /// The read head's arguments end here: at a return mark, or at what awaits read-back.
    pub base: usize,
    /// The shared Nest whose value is being found, or [`Word::NONE`].
    pub mark: Word,
    /// The values of a lambda term's variables, innermost first; or the list of cells.
    pub environment: Word,
    /// How many binders read-back is under; in Core, the next instruction.
    pub depth: u32,
}

impl Registers {
    /// For a tape of `end` words whose first `free` are taken.
    pub fn start(head: Word, free: usize, end: usize) -> Self {
        Self { head, free, top: end, base: end, mark: Word::NONE, environment: Word::NONE, depth: 0 }
    }
}

/// Groups grow from the left end of `words` and the spine from the right.
///
/// The tape is a short-lived view, so that a step loop keeps all of it in machine registers.
pub(super) struct Tape<'a> {
    pub words: &'a mut [Word],
    pub at: Registers,
}

impl Tape<'_> {
    /// Unchecked access makes long runs 10 to 25% faster. The read is volatile so that no two are
    /// merged into one wide read, which would stall on the narrow writes just before it.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn word_at(&self, offset: usize) -> Word {
        debug_assert!(offset < self.words.len());
        // SAFETY: see `set_word_at`.
        unsafe { self.words.as_ptr().add(offset).read_volatile() }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn set_word_at(&mut self, offset: usize, word: Word) {
        debug_assert!(offset < self.words.len());
        // SAFETY: an offset is that of a Nest's group, of the next group, or of a word of the spine. The
        // invariant in the parent module's documentation puts all three within `words`. Only that module
        // can name a tape, and it checks whatever it is handed before any of it reaches one.
        unsafe { *self.words.get_unchecked_mut(offset) = word }
    }

    #[inline(always)]
    pub fn group(&self, address: Address) -> Group {
        Group { function: self.word_at(2 * address.index()), argument: self.word_at(2 * address.index() + 1) }
    }

    /// Word 0 or 1 of a group.
    #[inline(always)]
    pub fn group_word(&self, address: Address, nth: usize) -> Word {
        self.word_at(2 * address.index() + nth)
    }

    #[inline(always)]
    pub fn is_measured(&self, address: Address) -> bool {
        self.group(address).argument.is_value()
    }

    #[inline(always)]
    pub fn set_measured(&mut self, address: Address) {
        self.set_word_at(2 * address.index() + 1, self.group(address).argument.as_value());
    }

    #[inline(always)]
    pub fn set_group(&mut self, address: Address, function: Word, argument: Word) {
        self.set_word_at(2 * address.index(), function);
        self.set_word_at(2 * address.index() + 1, argument);
    }

    #[inline(always)]
    pub fn next_address(&self) -> Address {
        Address((self.at.free / 2) as u32)
    }

    #[inline(always)]
    pub fn allocate(&mut self, function: Word, argument: Word) -> Address {
        let address = self.next_address();
        self.set_word_at(self.at.free, function);
        self.set_word_at(self.at.free + 1, argument);
        self.at.free += 2;
        address
    }

    /// The only Nest to a new group.
    #[inline(always)]
    pub fn owned(&mut self, function: Word, argument: Word) -> Word {
        Word::nest(Tag::Owned, self.allocate(function, argument))
    }

    /// The nth word of the spine, from 0 at the top.
    #[inline(always)]
    pub fn argument(&self, n: usize) -> Word {
        self.word_at(self.at.top + n)
    }

    #[inline(always)]
    pub fn set_argument(&mut self, n: usize, word: Word) {
        self.set_word_at(self.at.top + n, word);
    }

    #[inline(always)]
    pub fn push(&mut self, word: Word) {
        self.at.top -= 1;
        self.set_argument(0, word);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Word {
        self.take::<1>()[0]
    }

    /// Takes the top words off the spine.
    #[inline(always)]
    pub fn take<const N: usize>(&mut self) -> [Word; N] {
        let words = std::array::from_fn(|n| self.argument(n));
        self.at.top += N;
        words
    }

    /// Puts a reduct under the read head.
    #[inline(always)]
    pub fn put<const N: usize>(&mut self, head: Word, arguments: [Word; N]) {
        self.at.head = head;
        self.at.top -= N;
        for (n, word) in arguments.into_iter().enumerate() {
            self.set_argument(n, word);
        }
    }

    /// How many arguments the read head has.
    #[inline(always)]
    pub fn arguments(&self) -> usize {
        self.at.base - self.at.top
    }

    /// The words between the two ends.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.at.top - self.at.free
    }

    pub fn used(&self) -> usize {
        self.words.len() - self.room()
    }
}
