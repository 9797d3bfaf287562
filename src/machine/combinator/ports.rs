//! A stream program's ports. Twin of `shaders/dialects/ports.wgsl`.

use super::{NoStep, pay_for_step};
use crate::compile::Program;
use crate::compile::word::Word;
use crate::machine::tape::Tape;
use crate::machine::trap::Trap;
use crate::machine::world::World;
use crate::model::outcome::Cause;
use crate::term::{Effect, Fused, Io, Port};

pub(super) const PAIR: Word = Word::fused(Fused::Pair);
pub(super) const FALSE: Word = Word::fused(Fused::False);

const MALFORMED: NoStep = NoStep::Trap(Trap::Failed(Cause::MalformedOutput, 0));

/// Pays for a step, and takes its arguments.
#[inline(always)]
fn fetch<const N: usize>(tape: &mut Tape<'_>, steps: &mut u64) -> Result<[Word; N], NoStep> {
    pay_for_step(tape, N, steps).map(|()| tape.take())
}

fn boolean(bit: u8) -> Word {
    if bit & 1 == 0 { Word::K } else { FALSE }
}

pub(super) fn step_extra<const LAZY: bool>(
    port: Port,
    tape: &mut Tape<'_>,
    program: &Program,
    steps: &mut u64,
    world: &mut World,
) -> Result<(), NoStep> {
    let word = |port: Port| Word(port.bits());
    match port {
        Port::Input(position) => read_input::<LAZY>(position, tape, program, steps, world),
        Port::Numeral(0) => fetch(tape, steps).map(|[_, x]| tape.put(x, [])),
        Port::Numeral(number) => {
            let [f, x] = fetch(tape, steps)?;
            let f = if LAZY { f.as_shared() } else { f };
            let fewer = tape.owned(word(Port::Numeral(number - 1)), f);
            let rest = tape.owned(fewer, x);
            tape.put(f, [rest]);
            Ok(())
        }
        Port::Bits { count, byte } => {
            let rest = if count == 1 { FALSE } else { word(Port::Bits { count: count - 1, byte }) };
            fetch(tape, steps).map(|[f]| tape.put(f, [boolean(byte >> (count - 1)), rest]))
        }
        Port::Count | Port::Digit(_) | Port::Flush | Port::End => {
            write_output(port, tape, program, steps, world)
        }
    }
}

/// Unfolds the input by one symbol.
fn read_input<const LAZY: bool>(
    position: u32,
    tape: &mut Tape<'_>,
    program: &Program,
    steps: &mut u64,
    world: &mut World,
) -> Result<(), NoStep> {
    // With sharing each position is read once, so its number need not fit the word.
    let at = if LAZY { world.position } else { position as usize };
    let symbol = world.input.get(at).copied();
    if symbol.is_none() && !world.input_is_whole {
        return Err(NoStep::Trap(Trap::NeedsInput));
    } else if !LAZY && position == Port::POSITIONS - 1 {
        return Err(NoStep::Trap(Trap::TooLarge));
    }
    pay_for_step(tape, 0, steps)?;
    let first = match (program.io, symbol) {
        (Some(Io::Lazyk), _) => Word(Port::Numeral(symbol.map_or(Port::END_OF_FILE, u16::from)).bits()),
        (Some(Io::Bytes), Some(byte)) => Word(Port::Bits { count: 8, byte }.bits()),
        (_, Some(digit)) => boolean(digit),
        (_, None) => {
            tape.at.head = FALSE;
            return Ok(());
        }
    };
    world.position = at + usize::from(symbol.is_some());
    let rest = tape.owned(Word::I, Word(Port::Input(position + u32::from(symbol.is_some())).bits()));
    tape.put(PAIR, [first, rest]);
    Ok(())
}

#[inline(always)]
fn write_output(
    port: Port,
    tape: &mut Tape<'_>,
    program: &Program,
    steps: &mut u64,
    world: &mut World,
) -> Result<(), NoStep> {
    // What writes must be all that is left to do, however the marks divide the spine.
    if tape.arguments() < port.arity() {
        return Err(NoStep::Stuck);
    } else if port != Port::End && tape.words.len() - tape.at.top != port.arity() + Port::SPARE_ARGUMENTS {
        return Err(MALFORMED);
    }
    let ends = program.io == Some(Io::Lazyk) && world.symbol >= Port::END_OF_FILE.into();
    let is_whole = program.io.and_then(Io::width).map(|width| world.symbol >> width != 0);
    match port {
        Port::Digit(_) if is_whole == Some(true) => return Err(MALFORMED),
        Port::Flush if is_whole == Some(false) => return Err(MALFORMED),
        Port::End => return Err(NoStep::Trap(Trap::Halted)),
        Port::Flush if ends => return Err(NoStep::Trap(Trap::Halted)),
        Port::Flush if world.written == program.limits.max_size.0 => {
            return Err(NoStep::Trap(Trap::TooLarge));
        }
        _ => {}
    }
    [tape.at.head] = fetch(tape, steps)?;
    world.symbol = match port {
        Port::Count => world.symbol.saturating_add(1),
        Port::Digit(bit) => world.symbol.max(1) << 1 | u32::from(bit),
        _ => {
            let is_bit = program.io == Some(Io::Bits);
            world.output.push(if is_bit { Effect::digit(world.symbol & 1 == 1) } else { world.symbol as u8 });
            world.written += 1;
            0
        }
    };
    Ok(())
}
