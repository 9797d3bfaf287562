//! Core's 64-bit integers on the tape. Twin of `shaders/dialects/integer.wgsl`.

use crate::compile::word::{PAYLOAD_MASK, Tag, Word};
use crate::machine::tape::Tape;
use crate::model::outcome::Cause;
use crate::term::LIMB_BITS;
use crate::term::module::Operation;

const ADD: u8 = Operation::Add as u8;
const SUBTRACT: u8 = Operation::Subtract as u8;
const MULTIPLY: u8 = Operation::Multiply as u8;
const DIVIDE: u8 = Operation::Divide as u8;

impl Tape<'_> {
    /// `None` if the word is no integer.
    #[inline(always)]
    pub(in crate::machine) fn integer(&self, mut word: Word) -> Option<i64> {
        if word.has_tag(Tag::Variable) {
            return Some(word.small().into());
        }
        let (mut low, mut shift) = (0, 0);
        while word.has_tag(Tag::Stuck) {
            let group = self.group(word.address());
            if !group.function.has_tag(Tag::Variable) {
                return None;
            }
            low |= i64::from(group.function.0 & PAYLOAD_MASK) << shift;
            (word, shift) = (group.argument, shift + LIMB_BITS);
        }
        (shift > 0).then(|| i64::from(word.small()) << shift | low)
    }

    #[inline(always)]
    pub(super) fn store_integer(&mut self, value: i64) -> Word {
        if Word::fits_number(value) {
            return Word::number(value as u32);
        }
        let mut rest = Word::number((value >> LIMB_BITS) as u32);
        if !Word::fits_number(value >> LIMB_BITS) {
            rest =
                Word::nest(Tag::Stuck, self.allocate(rest, Word::number((value >> (2 * LIMB_BITS)) as u32)));
        }
        Word::nest(Tag::Stuck, self.allocate(Word::number(value as u32), rest))
    }
}

#[inline(always)]
pub(super) fn arithmetic(operation: u8, left: i64, right: i64) -> Result<i64, Cause> {
    match operation {
        ADD => left.checked_add(right),
        SUBTRACT => left.checked_sub(right),
        MULTIPLY => left.checked_mul(right),
        // Halving is common, and a shift rounds down as it should.
        _ if right > 0 && right & (right - 1) == 0 => {
            Some(if operation == DIVIDE { left >> right.trailing_zeros() } else { left & (right - 1) })
        }
        _ if right == 0 => return Err(Cause::DivisionByZero),
        _ if right == -1 => {
            if operation == DIVIDE {
                left.checked_neg()
            } else {
                Some(0)
            }
        }
        _ => {
            let (quotient, remainder) = (left / right, left % right);
            let rounded_up = remainder != 0 && (remainder < 0) != (right < 0);
            Some(if operation == DIVIDE {
                quotient - i64::from(rounded_up)
            } else {
                remainder + if rounded_up { right } else { 0 }
            })
        }
    }
    .ok_or(Cause::Overflow)
}

/// Whether the order of two integers is one of those in `mask`.
#[inline(always)]
pub(super) fn is_in_order(mask: u8, left: i64, right: i64) -> bool {
    mask >> (left.cmp(&right) as i8 + 1) & 1 == 1
}
