//! Cells, and bits in and out. Twin of `shaders/dialects/effects.wgsl`.

use super::{Extension, NoStep, instantiate, pay_for_step};
use crate::compile::Program;
use crate::compile::word::{Address, Word};
use crate::machine::tape::Tape;
use crate::machine::trap::Trap;
use crate::machine::world::World;
use crate::model::outcome::Cause;
use crate::term::{Cell, Effect};

pub(in crate::machine) struct Effects;

impl Extension for Effects {
    const MARKS_APART: bool = true;

    #[inline(always)]
    fn step_extra<const LAZY: bool>(
        tape: &mut Tape<'_>,
        program: &Program,
        steps: &mut u64,
        world: &mut World,
    ) -> Result<(), NoStep> {
        let effect = Effect::from_bits(tape.at.head.0).ok_or(NoStep::Stuck)?;
        if effect == Effect::Input
            && tape.arguments() >= effect.arity()
            && world.position == world.input.len()
        {
            return Err(NoStep::Trap(Trap::NeedsInput));
        }
        pay_for_step(tape, effect.arity(), steps)?;
        tape.drop_marks();
        let filled = |contents: Word, cause, detail| {
            if contents == Word::NONE { Err(NoStep::Trap(Trap::Failed(cause, detail))) } else { Ok(contents) }
        };
        let contents = |tape: &Tape<'_>, cell| {
            filled(tape.group(entry(tape, cell)).argument, Cause::EmptyCell, cell.number())
        };
        match effect {
            // Q a b -> a or b
            Effect::Input => {
                let choices: [Word; 2] = tape.take();
                tape.at.head = choices[usize::from(world.input[world.position] & 1)];
                world.position += 1;
                return Ok(());
            }
            // @n -> what cell n holds
            Effect::Contents(cell) => {
                tape.at.head = contents(tape, cell)?;
                instantiate(tape, program);
                return Ok(());
            }
            Effect::Output(bit) => world.output.push(Effect::digit(bit)),
            Effect::Read(cell) => world.held = contents(tape, cell)?,
            Effect::Write(cell) => {
                let held = filled(world.held, Cause::EmptyRegister, 0)?;
                tape.set_group(entry(tape, cell), Word(Effect::Contents(cell).bits()), held);
            }
        }
        // The other three go on as their argument.
        tape.at.head = tape.pop();
        Ok(())
    }
}

/// The entry of each cell, from the list in the environment register.
pub(in crate::machine) fn entries(tape: &Tape<'_>) -> impl Iterator<Item = Address> {
    let link = |word: Word| word.is_nest().then(|| tape.group(word.address()));
    std::iter::successors(link(tape.at.environment), move |before| link(before.argument))
        .map(|link| link.function.address())
}

fn entry(tape: &Tape<'_>, cell: Cell) -> Address {
    let key = Word(Effect::Contents(cell).bits());
    entries(tape)
        .find(|&entry| tape.group(entry).function == key)
        .expect("the list has every cell that is named")
}
