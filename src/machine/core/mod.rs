//! Core: finds the value of the read head, and reads values back. Twin of `shaders/dialects/core.wgsl`.
//!
//! The depth register holds the place of the next instruction. Below the arguments on the spine lies
//! a frame to return to, the fields that await read-back with their number, or an empty word.

mod instruction;
mod integer;

use super::calculus::{Calculus, Context};
use super::observer::Observer;
use super::tape::{Registers, Tape};
use super::trap::Trap;
use super::world::World;
use crate::compile::BUILTIN_RESERVE;
use crate::compile::core::instruction::{Instruction, Place};
use crate::compile::word::{Group, Tag, Token, Word};
use crate::model::outcome::Cause;
use crate::term::{Node, Size};
use instruction::execute;

pub(super) struct Core;

/// What unwinding has found.
enum Found {
    /// Look again, once there is room.
    More,
    Code(Place),
    Result,
}

impl Calculus for Core {
    const LAZY: bool = true;
    const IMAGE_ON_TAPE: bool = true;
    const REPEATS: bool = false;
    const SEARCHED: bool = false;

    #[inline(always)]
    fn reduce(
        tape: &mut Tape<'_>,
        context: Context<'_>,
        steps: &mut u64,
        _: &mut World,
        _: &mut impl Observer,
    ) -> Option<Trap> {
        if context.frozen {
            tape.at.head = Word::UNEVALUATED;
            return None;
        }
        let (mut copy, mut left) = (Tape { words: &mut *tape.words, at: tape.at }, *steps);
        let trap = evaluate(&mut copy, context.program.code(), &mut left);
        (tape.at, *steps) = (copy.at, left);
        trap
    }

    #[inline(always)]
    fn token(tape: &Tape<'_>) -> (Token, Size) {
        let head = tape.first_word(tape.at.head);
        let (node, arguments, size) = match head.as_constructor() {
            Some(constructor) => (Node::constructor(constructor), constructor.arity.into(), 1),
            None if head == Word::FUNCTION => (Node::FUNCTION, 0, 1),
            None if head == Word::UNEVALUATED => (Node::UNEVALUATED, 0, 1),
            None if head == tape.at.head => (Node::number(head.0), 0, 1),
            None => (Node::limb(head.0), 1, 0),
        };
        (Token { head: Word(node.bits()), arguments }, Size(size))
    }

    #[inline(always)]
    fn advance(tape: &mut Tape<'_>, _: &[Group]) -> bool {
        let (mut count, mut fields) = (Self::token(tape).0.arguments, Word::NONE);
        if count > 0 {
            fields = tape.group(tape.at.head.address()).argument;
        } else if tape.argument(0) != Word::NONE {
            (count, fields) = (tape.pop().small() as u32, tape.pop());
        }
        tape.at.head = fields;
        if count > 1 {
            let group = tape.group(fields.address());
            tape.put(group.function, [Word::number(count - 1), group.argument]);
        }
        tape.at.base = tape.at.top;
        count > 0
    }
}

/// This function is not inlined and copies its state, so that the loop keeps that in registers.
#[inline(never)]
fn evaluate(saved: &mut Tape<'_>, code: &[Instruction], saved_steps: &mut u64) -> Option<Trap> {
    let (tape, steps) = (&mut Tape { words: &mut *saved.words, at: saved.at }, &mut { *saved_steps });
    let mut place = Place(tape.at.depth);
    let trap = loop {
        if tape.room() < 2 * BUILTIN_RESERVE {
            std::hint::cold_path();
            break Some(Trap::TapeFull);
        }
        let next = match code.get(place.0 as usize) {
            Some(instruction) => execute(instruction, place, tape, steps),
            None => match unwind(tape, code, steps) {
                Ok(Found::More) => continue,
                Ok(Found::Code(next)) => Ok(next),
                Ok(Found::Result) => break None,
                Err(trap) => Err(trap),
            },
        };
        match next {
            Ok(next) => place = next,
            Err(trap) => {
                std::hint::cold_path();
                break Some(trap);
            }
        }
    };
    (saved.at, *saved_steps) = (Registers { depth: place.0, ..tape.at }, *steps);
    trap
}

#[inline(always)]
fn unwind(tape: &mut Tape<'_>, code: &[Instruction], steps: &mut u64) -> Result<Found, Trap> {
    let (head, arguments, marked) = (tape.at.head, tape.arguments(), tape.at.mark != Word::NONE);
    let is_function = if head.has_tag(Tag::Shared) {
        return enter(tape).map(|()| Found::More);
    } else if head.has_tag(Tag::Code) {
        let header = &code[head.slot()];
        if arguments >= header.c as usize {
            *steps = steps.checked_sub(header.modifier.into()).ok_or(Trap::StepsSpent)?;
            return Ok(Found::Code(Place(head.slot() as u32 + 1)));
        }
        true
    } else if let Some(constructor) = head.as_constructor().filter(|constructor| constructor.arity > 0) {
        if arguments >= constructor.arity.into() {
            construct(tape, constructor.arity.into());
            return Ok(Found::More);
        }
        true
    } else {
        head.has_tag(Tag::Folding)
    };
    if arguments > 0 && !is_function {
        let is_number = tape.first_word(head).has_tag(Tag::Variable);
        return Err(Trap::Failed(if is_number { Cause::NumberApplied } else { Cause::DataApplied }, 0));
    } else if marked && arguments > 0 {
        fold(tape);
        return Ok(Found::More);
    } else if marked {
        tape.return_to_mark(Word::ALIAS, head, false);
        return Ok(Found::More);
    } else if is_function {
        (tape.at.head, tape.at.top) = (Word::FUNCTION, tape.at.base);
    }
    if !tape.argument(0).has_tag(Tag::Slot) {
        return Ok(Found::Result);
    }
    Ok(Found::Code(tape.return_to_frame()))
}

#[inline(always)]
fn enter(tape: &mut Tape<'_>) -> Result<(), Trap> {
    let nest = tape.at.head;
    let group = tape.group(nest.address());
    if group.function == Word::ALIAS {
        tape.at.head = group.argument;
        return Ok(());
    } else if group.function.has_tag(Tag::Slot) {
        return Err(Trap::Failed(Cause::SelfDependent, 0));
    } else if !group.function.is_value() {
        tape.leave_mark(nest);
    }
    tape.put(group.function.without_value(), [group.argument]);
    Ok(())
}

/// Takes one argument of a function that lacks others into the value for the newest mark.
#[inline(always)]
fn fold(tape: &mut Tape<'_>) {
    let head = tape.at.head;
    let function =
        if head.has_tag(Tag::Folding) { Word::nest(Tag::Shared, head.address()) } else { head }.as_value();
    let argument = tape.pop();
    tape.at.head = match tape.arguments() {
        0 => Word::nest(Tag::Shared, tape.return_to_mark(function, argument, false)),
        _ => Word::nest(Tag::Folding, tape.allocate(function, argument)),
    };
}

/// Joins the last two fields of the constructor at the head, or when one is left makes the data.
///
/// The joined fields take one argument's place, and the environment register counts those that
/// are still apart, so that a collection can come in between.
#[inline(always)]
fn construct(tape: &mut Tape<'_>, arity: usize) {
    let apart = if tape.at.environment == Word::NONE { arity } else { tape.at.environment.small() as usize };
    let fields = tape.argument(arity - 1);
    if apart == 1 {
        let data = tape.allocate(tape.at.head, fields);
        (tape.at.head, tape.at.environment) = (Word::nest(Tag::Stuck, data), Word::NONE);
        tape.at.top += arity;
    } else {
        let joined = tape.allocate(tape.argument(apart - 2), fields);
        tape.set_argument(arity - 1, Word::nest(Tag::Stuck, joined));
        tape.at.environment = Word::number(apart as u32 - 1);
    }
}
