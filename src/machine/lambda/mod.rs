//! The lambda step: closures on the tape, over read-only code. Twin of `shaders/dialects/lambda.wgsl`.
//!
//! A closure is a group (code, environment), and an environment a group (value, the rest). To go
//! under a binder the machine binds a *level*, a variable that counts binders from the outside.

pub(super) mod blocks;
mod shortcuts;

use super::calculus::{Calculus, Context};
use super::observer::Observer;
use super::tape::Tape;
use super::trap::Trap;
use super::world::World;
use crate::compile::word::{Code, Group, Tag, Token, Word};
use crate::term::{DeBruijn, Measure, Size};
use shortcuts::{SHORTEST, Shortcuts};

pub(super) struct Lambdas<const LAZY: bool>;

impl<const LAZY: bool> Calculus for Lambdas<LAZY> {
    const LAZY: bool = LAZY;
    const IMAGE_ON_TAPE: bool = false;
    /// A closure's size depends on the binders around it.
    const REPEATS: bool = false;

    #[inline(always)]
    fn reduce(
        tape: &mut Tape<'_>,
        context: Context<'_>,
        steps: &mut u64,
        _: &mut World,
        _: &mut impl Observer,
    ) -> Option<Trap> {
        let (reserve, mut shortcuts) = (2 * context.program.reserve(), Shortcuts::default());
        // Each part falls through to the one that most often follows it.
        'actions: loop {
            while tape.at.head.is_abstraction() {
                if tape.at.head.is_code(Code::ClosedAbstraction) {
                    tape.at.environment = Word::NONE;
                }
                while tape.arguments() == 0 {
                    if !LAZY || tape.at.mark == Word::NONE {
                        break 'actions (tape.room() < reserve).then_some(Trap::TapeFull);
                    }
                    tape.return_to_mark(tape.at.head, tape.at.environment, false);
                }
                if tape.room() < reserve || *steps == 0 {
                    std::hint::cold_path();
                    break 'actions Some(if tape.room() < reserve {
                        Trap::TapeFull
                    } else {
                        Trap::StepsSpent
                    });
                }
                // (\ body) value -> body, with the value as index 1
                *steps -= 1;
                let value = tape.pop();
                bind(tape, value, context.code);
            }
            loop {
                if tape.room() < reserve {
                    std::hint::cold_path();
                    break 'actions Some(Trap::TapeFull);
                } else if !tape.at.head.is_code(Code::Application) {
                    break;
                }
                let group = context.code[tape.at.head.operand()];
                let argument = suspend(tape, group.argument, &mut shortcuts);
                tape.put(group.function, [argument]);
            }
            let head = tape.at.head;
            if head.is_code(Code::Index) {
                tape.at.head = look_up(tape, head, &mut shortcuts);
                if tape.at.head.has_tag(Tag::Shared) {
                    enter::<LAZY>(tape, context.frozen);
                }
            } else if head.is_abstraction() {
                continue;
            } else if head.is_nest() && !(head.has_tag(Tag::Stuck) && tape.at.mark != Word::NONE) {
                enter::<LAZY>(tape, context.frozen);
            } else if LAZY && tape.at.mark != Word::NONE && !head.has_tag(Tag::Slot) {
                tape.write_back(false);
            } else {
                break None;
            }
        }
    }

    #[inline(always)]
    fn token(tape: &Tape<'_>) -> (Token, Size) {
        let (head, arguments) = (tape.at.head, tape.arguments() as u32);
        let (token, bits) = match head.level() {
            _ if head.is_abstraction() => {
                (Token { head: Word::LAMBDA, arguments: arguments + 1 }, Measure::BITS.lambda)
            }
            Some(level) => {
                let index = tape.at.depth - level;
                (Token { head: Word::index(index), arguments }, Measure::BITS.of_index(DeBruijn(index)))
            }
            None => (Token { head, arguments }, Measure::BITS.of_free_variable()),
        };
        // No limit allows so much, which keeps levels within their bits.
        let too_deep = tape.at.depth == Word::MAX_DEPTH;
        let bits = u64::from(bits) + u64::from(Measure::BITS.apply) * u64::from(arguments);
        (token, Size(if too_deep { u64::MAX } else { bits }))
    }

    #[inline(always)]
    fn advance(tape: &mut Tape<'_>, code: &[Group]) -> bool {
        let more_to_come = tape.at.top != tape.words.len();
        if tape.at.head.is_abstraction() {
            // What awaits read-back lies outside this binder, and a slot on the spine keeps its depth.
            if more_to_come && !tape.argument(0).has_tag(Tag::Slot) {
                tape.push(Word::new(Tag::Slot, tape.at.depth));
            }
            bind(tape, Word::at_level(tape.at.depth), code);
            tape.at.depth += 1;
        } else if more_to_come {
            tape.at.head = tape.pop();
            if tape.at.head.has_tag(Tag::Slot) {
                tape.at.depth = tape.at.head.slot() as u32;
                tape.at.head = tape.pop();
            }
        } else {
            return false;
        }
        tape.at.base = tape.at.top;
        true
    }
}

/// Goes into the abstraction at the read head.
#[inline(always)]
fn bind(tape: &mut Tape<'_>, value: Word, code: &[Group]) {
    tape.at.environment = Word::nest(Tag::Owned, tape.allocate(value, tape.at.environment));
    tape.at.head = code[tape.at.head.operand()].argument;
}

#[inline(always)]
fn look_up(tape: &Tape<'_>, index: Word, shortcuts: &mut Shortcuts) -> Word {
    let (mut entry, mut distance) = (tape.at.environment.address(), index.0 - Word::index(1).0);
    if distance >= SHORTEST {
        return shortcuts.look_up(tape.words, entry, distance);
    }
    while distance != 0 {
        (entry, distance) = (tape.group_word(entry, 1).address(), distance - 1);
    }
    tape.group_word(entry, 0)
}

/// The value of an argument. A variable passes its own on, so that no chain of closures forms.
#[inline(always)]
fn suspend(tape: &mut Tape<'_>, argument: Word, shortcuts: &mut Shortcuts) -> Word {
    if argument.is_code(Code::Index) {
        look_up(tape, argument, shortcuts)
    } else if argument.is_code(Code::ClosedAbstraction) || argument.has_tag(Tag::Variable) {
        argument
    } else {
        Word::nest(Tag::Shared, tape.allocate(argument, tape.at.environment))
    }
}

/// Opens the closure, or the stuck application, at the read head.
#[inline(always)]
fn enter<const LAZY: bool>(tape: &mut Tape<'_>, frozen: bool) {
    let nest = tape.at.head;
    let Group { function, argument } = tape.group(nest.address());
    if LAZY && !function.is_abstraction() {
        if function.is_value() {
            tape.push(argument);
            return tape.at.head = function.without_value();
        } else if function == Word::ALIAS {
            return tape.at.head = argument;
        } else if !frozen {
            tape.leave_mark(nest);
        }
    }
    (tape.at.head, tape.at.environment) = (function, argument);
}
