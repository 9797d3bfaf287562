//! Return marks: how the copies of a Nest share its value. Twin of `shaders/common/marks.wgsl`.
//!
//! A shared group's words move to the spine when it is entered, so the group itself holds the
//! mark: the previous base, and the previous mark. Where an effect may drop the mark, the group must
//! stay whole, and the mark stands *apart*: (the previous base, (the group, the previous mark)).

use super::tape::Tape;
use crate::compile::word::{Address, Tag, Word};

impl Tape<'_> {
    /// Makes `nest`, whose words the caller has taken, wait for the value of the read head.
    #[inline(always)]
    pub(super) fn leave_mark(&mut self, nest: Word) {
        if self.arguments() == 0 {
            // A real branch lets the processor guess, where conditional moves would make it wait.
            std::hint::cold_path();
            if self.at.mark != Word::NONE {
                // Both groups will have one value. One mark for both keeps tail calls in constant space.
                return self.set_group(nest.address(), Word::ALIAS, self.at.mark);
            }
        }
        let depth = Word::new(Tag::Slot, (self.words.len() - self.at.base) as u32);
        self.set_group(nest.address(), depth, self.at.mark);
        self.at.mark = nest;
        self.at.base = self.at.top;
    }

    #[inline(always)]
    pub(super) fn leave_mark_apart(&mut self, nest: Word) {
        let depth = Word::new(Tag::Slot, (self.words.len() - self.at.base) as u32);
        let link = Word::nest(Tag::Owned, self.allocate(nest, self.at.mark));
        self.at.mark = Word::nest(Tag::Owned, self.allocate(depth, link));
        self.at.base = self.at.top;
    }

    /// Forgets the marks that stand apart, since the values that they await now involve an effect.
    pub(super) fn drop_marks(&mut self) {
        while self.at.mark != Word::NONE {
            self.take_mark(true);
        }
    }

    /// Returns to the mark before the newest, and gives the group that awaits the value.
    #[inline(always)]
    fn take_mark(&mut self, apart: bool) -> Address {
        let saved = self.group(self.at.mark.address());
        let (nest, previous) = if apart {
            let link = self.group(saved.argument.address());
            (link.function, link.argument)
        } else {
            (self.at.mark, saved.argument)
        };
        (self.at.base, self.at.mark) = (self.words.len() - saved.function.slot(), previous);
        nest.address()
    }

    /// Overwrites the newest mark's group with its value, and returns to the mark before it.
    #[inline(always)]
    pub(super) fn return_to_mark(&mut self, function: Word, argument: Word, apart: bool) -> Address {
        let address = self.take_mark(apart);
        self.set_group(address, function, argument);
        address
    }

    /// Gives the newest return mark the value at the read head.
    #[inline(always)]
    pub(super) fn write_back(&mut self, apart: bool) {
        let head = self.at.head;
        let arguments = self.arguments();
        if arguments == 0 {
            self.return_to_mark(Word::ALIAS, head, apart);
        } else if head.has_tag(Tag::Operator) {
            // It is stuck for lack of arguments, so the reserve has room for those that it has.
            debug_assert!(2 * arguments <= self.room());
            // The arguments stay on the spine, for the combinator may find the rest beyond the mark.
            let mut function = head;
            for n in 0..arguments {
                let argument = self.argument(n).as_shared();
                self.set_argument(n, argument);
                if n + 1 < arguments {
                    function = Word::nest(Tag::Shared, self.allocate(function.as_value(), argument));
                } else {
                    self.return_to_mark(function.as_value(), argument, apart);
                }
            }
        } else {
            // A variable may have any number of arguments, so they are taken in one at a time.
            let argument = self.pop().as_shared();
            let group = match arguments {
                1 => self.return_to_mark(head.as_value(), argument, apart),
                _ => self.allocate(head.as_value(), argument),
            };
            self.at.head = Word::nest(Tag::Stuck, group);
        }
    }
}
