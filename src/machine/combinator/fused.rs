//! The step loop of a stream program: built-in and fused combinators, and no variables or result.
//!
//! The shaders run the fused combinators as rules.

use std::convert::Infallible;
use std::hint::cold_path;

use super::ports::{FALSE, PAIR, step_extra};
use super::pure::Pure;
use super::{Combinators, NoStep};
use crate::compile::BUILTIN_RESERVE;
use crate::compile::word::{Group, Tag, Token, Word};
use crate::machine::calculus::{Calculus, Context};
use crate::machine::observer::{Event, Observer};
use crate::machine::tape::Tape;
use crate::machine::trap::Trap;
use crate::machine::world::World;
use crate::term::{Fused, Port, Size};

const THRUSH: Word = Word::fused(Fused::Thrush);
const MOCK: Word = Word::fused(Fused::Mock);
const ROBIN: Word = Word::fused(Fused::Robin);
const DOVE: Word = Word::fused(Fused::Dove);
const PHOENIX: Word = Word::fused(Fused::Phoenix);
const BECARD: Word = Word::fused(Fused::Becard);
const CARDINAL: Word = Word::fused(Fused::Cardinal);
const TWICE: Word = Word::fused(Fused::Twice);

pub(in crate::machine) struct Streams<const LAZY: bool>;

impl<const LAZY: bool> Calculus for Streams<LAZY> {
    const LAZY: bool = LAZY;
    const IMAGE_ON_TAPE: bool = true;
    const REPEATS: bool = false;
    const SEARCHED: bool = false;
    const HAS_EFFECTS: bool = true;

    #[inline(always)]
    fn reduce(
        tape: &mut Tape<'_>,
        context: Context<'_>,
        steps: &mut u64,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Option<Trap> {
        loop {
            if let Some(trap) = combine::<LAZY>(tape, steps, observer) {
                return Some(trap);
            }
            let port = Port::from_bits(tape.at.head.0)?;
            match step_extra::<LAZY>(port, tape, context.program, steps, world) {
                Ok(()) => observer.see(Event::Reduced, tape.snapshot()),
                Err(NoStep::Trap(trap)) => return Some(trap),
                Err(NoStep::Stuck) if !LAZY || tape.at.mark == Word::NONE => return None,
                Err(NoStep::Stuck) => {
                    tape.write_back(false);
                    observer.see(Event::WroteBack, tape.snapshot());
                }
            }
        }
    }

    fn token(tape: &Tape<'_>) -> (Token, Size) {
        Combinators::<LAZY, Pure>::token(tape)
    }

    fn advance(tape: &mut Tape<'_>, code: &[Group]) -> bool {
        Combinators::<LAZY, Pure>::advance(tape, code)
    }
}

/// Why [`rewrite`] returned.
enum Stop {
    /// The head is a shared Nest that has no value yet, or an alias.
    Unevaluated,
    /// The head is a combinator that lacks arguments.
    Partial,
    Port,
    Trap(Trap),
}

/// Reduces until the head is a port or is stuck, unless it must pause first.
///
/// This function is not inlined and copies its state, so that the loop keeps that in registers.
#[inline(never)]
fn combine<const LAZY: bool>(
    saved: &mut Tape<'_>,
    saved_steps: &mut u64,
    observer: &mut impl Observer,
) -> Option<Trap> {
    fix_place_in_cache_line();
    let (tape, steps) = (&mut Tape { words: &mut *saved.words, at: saved.at }, &mut { *saved_steps });
    let trap = loop {
        let Err(stop) = rewrite::<LAZY>(tape, steps, observer);
        match stop {
            Stop::Trap(trap) => break Some(trap),
            _ if tape.room() < 2 * BUILTIN_RESERVE => break Some(Trap::TapeFull),
            Stop::Unevaluated => {
                let nest = tape.at.head;
                let Group { function, argument } = tape.group(nest.address());
                if function == Word::ALIAS {
                    tape.at.head = argument;
                } else {
                    tape.leave_mark(nest);
                    tape.put(function, [argument]);
                }
                observer.see(Event::Enter, tape.snapshot());
            }
            Stop::Partial if LAZY && tape.at.mark != Word::NONE => {
                tape.write_back(false);
                observer.see(Event::WroteBack, tape.snapshot());
            }
            Stop::Partial | Stop::Port => break None,
        }
    };
    (saved.at, *saved_steps) = (tape.at, *steps);
    trap
}

/// Makes the code that follows start in the middle of a cache line. Left to the linker, one build in
/// four puts the step loop where it takes 15% longer.
#[inline(always)]
#[allow(unsafe_code)]
fn fix_place_in_cache_line() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: these directives only pad the code with instructions that do nothing.
    unsafe {
        std::arch::asm!(".p2align 6", ".nops 32", options(nomem, nostack, preserves_flags));
    }
}

/// Enters Nests and takes steps for as long as no return mark is involved.
#[inline(always)]
fn rewrite<const LAZY: bool>(
    tape: &mut Tape<'_>,
    steps: &mut u64,
    observer: &mut impl Observer,
) -> Result<Infallible, Stop> {
    let copy = |word: Word| if LAZY { word.as_shared() } else { word };
    macro_rules! trap_if {
        ($condition:expr, $trap:ident) => {
            if $condition {
                cold_path();
                return Err(Stop::Trap(Trap::$trap));
            }
        };
    }
    // One rule: the arguments that it takes, the new head, and the arguments that it leaves. Most free as
    // many words as they fill, and the others say how many more they need.
    macro_rules! rule {
        ($($parameter:ident)* => $head:expr; $($argument:expr),* $(; $words:literal)?) => {{
            let arity = [$(stringify!($parameter)),*].len();
            if tape.at.top + arity > tape.at.base {
                cold_path();
                return Err(Stop::Partial);
            }
            $(trap_if!(tape.room() < $words, TapeFull);)?
            trap_if!(*steps == 0, StepsSpent);
            *steps -= 1;
            observer.see(Event::Fetch { arity }, tape.snapshot());
            let [$($parameter),*] = tape.take();
            let arguments = [$($argument),*];
            tape.put($head, arguments);
            observer.see(Event::Reduced, tape.snapshot());
        }};
    }
    loop {
        while tape.at.head.is_nest() {
            trap_if!(tape.room() == 0, TapeFull);
            let Group { function, argument } = tape.group(tape.at.head.address());
            if LAZY && !function.is_value() && !tape.at.head.has_tag(Tag::Owned) {
                cold_path();
                return Err(Stop::Unevaluated);
            }
            tape.put(function.without_value(), [argument]);
            observer.see(Event::Enter, tape.snapshot());
        }
        match tape.at.head {
            Word::B => rule!(x y z => x; tape.owned(y, z)),
            Word::C => rule!(x y z => x; z, y),
            Word::K => rule!(x _y => x;),
            Word::W => rule!(x y => x; copy(y), copy(y)),
            Word::S => rule!(x y z => x; copy(z), tape.owned(y, copy(z)); 1),
            Word::I => rule!(x => x;),
            PAIR => rule!(x y f => f; x, y),
            THRUSH => rule!(x f => f; x),
            MOCK => rule!(x => copy(x); copy(x)),
            FALSE => rule!(_x y => y;),
            ROBIN => rule!(x y z => y; z, x),
            DOVE => rule!(c f g x => c; f, tape.owned(g, x)),
            PHOENIX => rule!(c f g x => c; tape.owned(f, copy(x)), tape.owned(g, copy(x)); 2),
            BECARD => rule!(c f g x => c; { let inner = tape.owned(g, x); tape.owned(f, inner) }; 1),
            CARDINAL => rule!(c f g x => c; tape.owned(f, x), g),
            TWICE => rule!(f x => copy(f); tape.owned(copy(f), x); 1),
            _ => return Err(Stop::Port),
        }
    }
}
