//! One instruction of a Core program. Twin of `shaders/dialects/instruction.wgsl`.

use super::integer::{arithmetic, is_in_order};
use crate::compile::core::instruction::{Instruction, Link, Opcode, Place};
use crate::compile::word::{Tag, Word};
use crate::machine::tape::Tape;
use crate::machine::trap::Trap;
use crate::model::outcome::Cause;
use crate::term::Constructor;

impl Tape<'_> {
    /// The constructor of data, the low limb of a long integer, or else the word itself.
    #[inline(always)]
    pub(super) fn first_word(&self, value: Word) -> Word {
        if value.has_tag(Tag::Stuck) { self.group(value.address()).function } else { value }
    }

    #[inline(always)]
    fn operand(&self, word: Word) -> Word {
        if word.has_tag(Tag::Slot) {
            self.argument(word.slot())
        } else {
            std::hint::select_unpredictable(word == Word::HEAD, self.at.head, word)
        }
    }

    /// The value that has been written back for `word`, if one has. An alias leads to one more at most.
    #[inline(always)]
    fn resolved(&self, mut word: Word) -> Word {
        while word.has_tag(Tag::Shared) && self.group(word.address()).function == Word::ALIAS {
            word = self.group(word.address()).argument;
        }
        word
    }

    #[inline(always)]
    fn integers(&self, instruction: &Instruction) -> Option<(i64, i64)> {
        let (left, right) = (self.operand(instruction.a), self.operand(instruction.b));
        if left.has_tag(Tag::Variable) && right.has_tag(Tag::Variable) {
            return Some((left.small().into(), right.small().into()));
        }
        std::hint::cold_path();
        self.integer(self.resolved(left)).zip(self.integer(self.resolved(right)))
    }

    #[inline(always)]
    fn leave_frame(&mut self, place: u32) {
        let base = Word::new(Tag::Slot, (self.words.len() - self.at.base) as u32);
        self.put(self.at.head, [Word::new(Tag::Slot, place), self.at.mark, base]);
        (self.at.mark, self.at.base) = (Word::NONE, self.at.top);
    }

    /// Returns to the frame on top of the spine.
    #[inline(always)]
    pub(super) fn return_to_frame(&mut self) -> Place {
        let [place, mark, base] = self.take();
        (self.at.mark, self.at.base) = (mark, self.words.len() - base.slot());
        Place(place.slot() as u32)
    }

    #[inline(always)]
    fn slide(&mut self, first: usize, instruction: &Instruction) {
        let mut nth = first + usize::from(instruction.modifier);
        while nth != first {
            nth -= 1;
            self.set_argument(nth + instruction.b.0 as usize, self.argument(nth));
        }
    }

    #[inline(always)]
    fn constructor(&self) -> Result<Constructor, Trap> {
        self.first_word(self.at.head).as_constructor().ok_or(Trap::Failed(Cause::NotData, 0))
    }
}

/// Returns the place of the next. An instruction that pauses for steps has changed nothing.
#[inline(always)]
pub(in crate::machine) fn execute(
    instruction: &Instruction,
    place: Place,
    tape: &mut Tape<'_>,
    steps: &mut u64,
) -> Result<Place, Trap> {
    let (next, target) = (Place(place.0 + 1), Place(instruction.c));
    let mut pay_for_step = || steps.checked_sub(1).map(|left| *steps = left).ok_or(Trap::StepsSpent);
    let not_a_number = Trap::Failed(Cause::NotANumber, 0);
    match instruction.opcode {
        Opcode::Header | Opcode::Jump => return Ok(target),
        Opcode::Load => tape.at.head = tape.operand(instruction.a),
        Opcode::Pair => {
            let (function, link) = (tape.operand(instruction.a), instruction.modifier);
            let function = if link == Link::Partial as u8 { function.as_value() } else { function };
            let group = tape.allocate(function, tape.operand(instruction.b));
            tape.at.head =
                Word::nest(if link == Link::Value as u8 { Tag::Stuck } else { Tag::Shared }, group);
        }
        Opcode::Fill => tape.set_group(tape.operand(instruction.a).address(), instruction.b, tape.at.head),
        Opcode::Constant => {
            let at = tape.words.len() - instruction.c as usize;
            if tape.words[at] == Word::NONE {
                tape.words[at] = Word::nest(Tag::Shared, tape.allocate(instruction.a, Word::NONE));
            }
            tape.at.head = tape.words[at];
        }
        Opcode::Force => {
            tape.at.head = tape.resolved(tape.operand(instruction.a));
            let lacks_fields = tape.at.head.as_constructor().is_some_and(|constructor| constructor.arity > 0);
            if tape.at.head.has_tag(Tag::Shared) || tape.at.head.has_tag(Tag::Code) || lacks_fields {
                tape.leave_frame(next.0);
                return Ok(Place::UNWINDING);
            }
            return Ok(next);
        }
        Opcode::SkipIfNumber => {
            return Ok(if tape.argument(instruction.a.slot()).has_tag(Tag::Variable) {
                target
            } else {
                next
            });
        }
        Opcode::KeepNumber if !tape.first_word(tape.at.head).has_tag(Tag::Variable) => {
            return Err(not_a_number);
        }
        Opcode::KeepNumber if instruction.a.has_tag(Tag::Slot) => {
            tape.set_argument(instruction.a.slot(), tape.at.head)
        }
        Opcode::KeepNumber => {}
        Opcode::Arithmetic => {
            let operands = tape.integers(instruction).ok_or(Cause::NotANumber);
            match operands.and_then(|(left, right)| arithmetic(instruction.modifier, left, right)) {
                Ok(value) => {
                    pay_for_step()?;
                    tape.at.head = tape.store_integer(value);
                }
                Err(_) if target != Place(0) => return Ok(target),
                Err(cause) => return Err(Trap::Failed(cause, 0)),
            }
        }
        Opcode::Compare => {
            let (left, right) = tape.integers(instruction).ok_or(not_a_number)?;
            pay_for_step()?;
            tape.at.head = Word::boolean(is_in_order(instruction.modifier, left, right));
        }
        Opcode::Branch => {
            let (left, right) = tape.integers(instruction).ok_or(not_a_number)?;
            pay_for_step()?;
            if is_in_order(instruction.modifier, left, right) {
                // A real branch lets the processor guess, where a conditional move would make it wait.
                tape.at.top += usize::from(instruction.pops);
                return Ok(target);
            }
        }
        Opcode::Test => {
            return match tape.constructor()? {
                Constructor { tag: tag @ (1 | 2), arity: 0 } => {
                    Ok(if tag - 1 == u16::from(instruction.modifier) { target } else { next })
                }
                Constructor { tag: tag @ (1 | 2), .. } => {
                    Err(Trap::Failed(Cause::WrongFieldCount, tag.into()))
                }
                Constructor { tag, .. } => Err(Trap::Failed(Cause::NoAlternative, tag.into())),
            };
        }
        Opcode::Match => {
            let (found, wanted) = (tape.constructor()?, Constructor::from_bits(instruction.a.0));
            if found.tag != wanted.tag {
                return Ok(target);
            } else if found.arity != wanted.arity {
                return Err(Trap::Failed(Cause::WrongFieldCount, found.tag.into()));
            } else if found.arity > 0 {
                tape.at.head = tape.group(tape.at.head.address()).argument;
            }
        }
        Opcode::NoMatch => return Err(Trap::Failed(Cause::NoAlternative, tape.constructor()?.tag.into())),
        Opcode::Field => {
            let group = tape.group(tape.at.head.address());
            tape.put(group.argument, [group.function]);
        }
        Opcode::Forget => {
            tape.set_argument(instruction.a.slot(), Word::number(0));
            tape.set_argument(instruction.b.slot(), Word::number(0));
        }
        Opcode::Frame => tape.leave_frame(instruction.c),
        Opcode::Slide => tape.slide(instruction.a.0 as usize, instruction),
        Opcode::Call => {
            pay_for_step()?;
            tape.slide(0, instruction);
            tape.at.top += instruction.b.0 as usize;
            return Ok(target);
        }
        Opcode::Leave => {
            tape.at.head = tape.operand(instruction.a);
            tape.slide(0, instruction);
            tape.at.top += instruction.b.0 as usize;
            // Most often an integer goes straight back to its caller.
            let is_alone =
                tape.at.head.has_tag(Tag::Variable) && tape.arguments() == 0 && tape.at.mark == Word::NONE;
            return Ok(if is_alone && tape.argument(0).has_tag(Tag::Slot) {
                tape.return_to_frame()
            } else {
                Place::UNWINDING
            });
        }
        Opcode::Begin => {
            tape.push(Word::NONE);
            tape.at.base = tape.at.top;
        }
    }
    tape.at.top += usize::from(instruction.pops);
    if instruction.pushes != 0 {
        tape.push(tape.at.head);
    }
    Ok(next)
}
