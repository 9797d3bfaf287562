//! The combinator step: fetch, reduce, write back. Twin of `shaders/dialects/combinator.wgsl`.

pub(super) mod effects;
pub(super) mod fused;
mod ports;
pub(super) mod pure;

use std::marker::PhantomData;

use super::calculus::{Calculus, Context};
use super::observer::{Event, Observer};
use super::tape::Tape;
use super::trap::Trap;
use super::world::World;
use crate::compile::Program;
use crate::compile::unwound::Unwound;
use crate::compile::word::{Address, Group, Tag, Token, Word};
use crate::term::Size;

/// Why no step was taken.
pub(super) enum NoStep {
    /// The head is no combinator, or lacks arguments.
    Stuck,
    Trap(Trap),
}

/// The combinators of a dialect besides the built-in ones and the user's.
pub(super) trait Extension {
    /// Whether return marks can be dropped, so that they must leave their groups whole.
    const MARKS_APART: bool;
    const PURE: bool = false;

    fn step_extra<const LAZY: bool>(
        tape: &mut Tape<'_>,
        program: &Program,
        steps: &mut u64,
        world: &mut World,
    ) -> Result<(), NoStep>;
}

/// Pays for a step that takes `arity` arguments.
#[inline(always)]
pub(super) fn pay_for_step(tape: &Tape<'_>, arity: usize, steps: &mut u64) -> Result<(), NoStep> {
    if tape.arguments() < arity {
        return Err(NoStep::Stuck);
    }
    *steps = steps.checked_sub(1).ok_or(NoStep::Trap(Trap::StepsSpent))?;
    Ok(())
}

pub(super) struct Combinators<const LAZY: bool, X>(PhantomData<X>);

impl<const LAZY: bool, X: Extension> Calculus for Combinators<LAZY, X> {
    const LAZY: bool = LAZY;
    const IMAGE_ON_TAPE: bool = true;
    const REPEATS: bool = LAZY && X::PURE;
    const HAS_EFFECTS: bool = !X::PURE;

    #[inline(always)]
    fn reduce(
        tape: &mut Tape<'_>,
        context: Context<'_>,
        steps: &mut u64,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Option<Trap> {
        let (program, frozen) = (context.program, context.frozen);
        let reserve = 2 * program.reserve();
        let copy = |word: Word| if LAZY { word.as_shared() } else { word };
        'actions: loop {
            if tape.room() < reserve {
                std::hint::cold_path();
                break Some(Trap::TapeFull);
            }
            let head = tape.at.head;
            if head.is_nest() && !(LAZY && head.has_tag(Tag::Stuck) && tape.at.mark != Word::NONE) {
                enter::<LAZY, X>(tape, frozen);
                observer.see(Event::Enter, tape.snapshot());
                continue;
            }

            'stuck: {
                // Pays for one step, or leaves the block if the head lacks arguments.
                macro_rules! pay_for_step {
                    ($arity:expr) => {{
                        if tape.arguments() < $arity {
                            break 'stuck;
                        }
                        if *steps == 0 {
                            std::hint::cold_path();
                            break 'actions Some(Trap::StepsSpent);
                        }
                        *steps -= 1;
                        observer.see(Event::Fetch { arity: $arity }, tape.snapshot());
                    }};
                }
                // One rule: the arguments that it takes, the new head, and the arguments that it leaves.
                macro_rules! rule {
                    ($($parameter:ident)* => $head:expr; $($argument:expr),*) => {{
                        pay_for_step!([$(stringify!($parameter)),*].len());
                        let [$($parameter),*] = tape.take();
                        let arguments = [$($argument),*];
                        tape.put($head, arguments);
                    }};
                }
                match head {
                    // B x y z -> x (y z)
                    Word::B => rule!(x y z => x; tape.owned(y, z)),
                    // C x y z -> x z y
                    Word::C => rule!(x y z => x; z, y),
                    // K x y -> x
                    Word::K => rule!(x _y => x;),
                    // W x y -> x y y
                    Word::W => rule!(x y => x; copy(y), copy(y)),
                    // S x y z -> x z (y z)
                    Word::S => rule!(x y z => x; copy(z), tape.owned(y, copy(z))),
                    // I x -> x
                    Word::I => rule!(x => x;),
                    _ if head.is_rule() => {
                        pay_for_step!(head.rule_arity());
                        // With so much room, entering the spine's groups would not have filled the tape.
                        match program
                            .unwound(head)
                            .filter(|_| !watches(observer) && tape.room() >= 3 * reserve)
                        {
                            Some(body) => instantiate_unwound(tape, body),
                            None => instantiate(tape, program),
                        }
                    }
                    // A result stores a repeat once, with an owned Nest for each use. If it is run again,
                    // one of them may lead to what has been written back for a copy of another.
                    _ if LAZY && X::PURE && (head.is_value() || head == Word::ALIAS) => {
                        std::hint::cold_path();
                        tape.at.head = if head == Word::ALIAS { tape.pop() } else { head.without_value() };
                        continue 'actions;
                    }
                    _ if frozen => break 'stuck,
                    _ => match X::step_extra::<LAZY>(tape, program, steps, world) {
                        Ok(()) => {}
                        Err(NoStep::Stuck) => break 'stuck,
                        Err(NoStep::Trap(trap)) => break 'actions Some(trap),
                    },
                }
                observer.see(Event::Reduced, tape.snapshot());
                continue 'actions;
            }

            if !LAZY || tape.at.mark == Word::NONE || head.has_tag(Tag::Slot) {
                break None;
            }
            tape.write_back(X::MARKS_APART);
            observer.see(Event::WroteBack, tape.snapshot());
        }
    }

    #[inline(always)]
    fn token(tape: &Tape<'_>) -> (Token, Size) {
        (Token { head: tape.at.head, arguments: tape.arguments() as u32 }, Size(1))
    }

    #[inline(always)]
    fn advance(tape: &mut Tape<'_>, _: &[Group]) -> bool {
        let more_to_come = tape.at.top != tape.words.len();
        if more_to_come {
            tape.at.head = tape.pop();
            tape.at.base = tape.at.top;
        }
        more_to_come
    }
}

/// Puts the words of the Nest at the read head on the spine.
#[inline(always)]
fn enter<const LAZY: bool, X: Extension>(tape: &mut Tape<'_>, frozen: bool) {
    let nest = tape.at.head;
    let mut group = tape.group(nest.address());
    // A group that is kept still has its owned Nests, though they may have been copied since.
    if LAZY && (X::MARKS_APART || !nest.has_tag(Tag::Owned)) {
        if group.function.is_value() {
            group.function = group.function.without_value();
        } else if group.function == Word::ALIAS {
            tape.at.head = group.argument.without_value();
            return;
        } else if !frozen && !X::MARKS_APART {
            tape.leave_mark(nest);
        } else if !frozen && !nest.has_tag(Tag::Owned) {
            tape.leave_mark_apart(nest);
        }
    }
    tape.push(if LAZY && X::PURE { group.argument.without_value() } else { group.argument });
    tape.at.head = group.function;
}

/// Replaces the user rule at the read head, and its arguments, with its body.
#[inline(always)]
pub(super) fn instantiate(tape: &mut Tape<'_>, program: &Program) {
    let rule = tape.at.head;
    let template = &program.templates()[rule.template().index()..];
    let header = template[0];
    let first = tape.next_address();
    for group in &template[1..][..header.function.0 as usize] {
        tape.allocate(operand(tape, group.function, first), operand(tape, group.argument, first));
    }
    tape.at.head = operand(tape, header.argument, first);
    tape.at.top += rule.rule_arity();
}

#[inline(always)]
fn watches<O: Observer>(_: &O) -> bool {
    O::WATCHES
}

/// As [`instantiate`], and also enters the groups of the body's spine. It takes as much tape as that
/// does, since ranks depend on the amount.
#[inline(always)]
fn instantiate_unwound(tape: &mut Tape<'_>, body: &Unwound) {
    let (first, free) = (tape.next_address(), tape.at.free);
    for (nth, &word) in body.words.iter().enumerate() {
        tape.set_word_at(free + nth, operand(tape, word, first));
    }
    let arity = tape.at.head.rule_arity();
    tape.at.head = operand(tape, body.head, first);
    tape.at.top += arity;
    for nth in body.words.len() - body.arguments..body.words.len() {
        tape.push(tape.word_at(free + nth));
    }
    tape.at.free += 2 * body.groups;
}

/// A template's word as it goes on the tape, where the body's groups start at `first`.
#[inline(always)]
fn operand(tape: &Tape<'_>, word: Word, first: Address) -> Word {
    if word.has_tag(Tag::Slot) {
        // The VALUE bit of a parameter says that the body copies it.
        let argument = tape.argument(word.without_value().slot());
        if word.is_value() { argument.as_shared() } else { argument }
    } else if word.is_nest() {
        Word(word.0 + first.0)
    } else {
        word
    }
}
