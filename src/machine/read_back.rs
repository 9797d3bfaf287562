//! Streams a normal form out, a head at a time. Twin of `shaders/batch/read_back.wgsl`.

use super::calculus::{Calculus, Context};
use super::observer::{Event, Observer};
use super::repeats::Repeats;
use super::tape::Tape;
use super::trap::{Budget, Trap};
use super::world::World;
use crate::compile::word::Token;
use crate::model::options::Target;
use crate::model::outcome::Cause;
use crate::term::Size;

/// Smaller results are quicker to read again than to look up.
const MEASURE_FROM: Size = Size(64);

#[derive(Debug, Default)]
pub(super) struct ReadBack {
    pub size: Size,
    pub tokens: Vec<Token>,
    pub repeats: Repeats,
}

impl ReadBack {
    pub fn restart(&mut self) {
        self.size = Size(0);
        self.tokens.clear();
        self.repeats.forget_addresses();
    }

    /// Reduces and reads back until something needs the lane's attention.
    ///
    /// This function is not inlined and copies its state, so that the step loop keeps that in registers.
    #[inline(never)]
    pub fn run<C: Calculus>(
        &mut self,
        saved: &mut Tape<'_>,
        context: Context<'_>,
        saved_budget: &mut Budget,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Trap {
        let (mut tape, mut budget) = (Tape { words: &mut *saved.words, at: saved.at }, *saved_budget);
        let trap = self.run_on::<C>(&mut tape, context, &mut budget, world, observer);
        (saved.at, *saved_budget) = (tape.at, budget);
        trap
    }

    #[inline(always)]
    fn run_on<C: Calculus>(
        &mut self,
        tape: &mut Tape<'_>,
        mut context: Context<'_>,
        budget: &mut Budget,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Trap {
        loop {
            context.frozen = context.program.target == Target::Head && self.size.0 > 0;
            let before = if context.frozen { 0 } else { budget.steps };
            let mut steps = before;
            let trap = C::reduce(tape, context, &mut steps, world, observer);
            budget.steps -= before - steps;
            if C::REPEATS && steps != before && !context.program.templates().is_empty() {
                // A rule without parameters takes a step each time it is read back, so it is not passed over.
                self.repeats.forget_addresses();
            }
            match trap {
                Some(Trap::StepsSpent) if context.frozen => {}
                Some(trap) => return trap,
                // A stream program ends at a port, never in a normal form.
                None if context.program.io.is_some() => return Trap::Failed(Cause::MalformedOutput, 0),
                None => {}
            }
            if budget.heads == 0 {
                return Trap::HeadsSpent;
            }
            budget.heads -= 1;
            observer.see(Event::Emit, tape.snapshot());
            if let Err(trap) = self.emit::<C>(tape, context) {
                return trap;
            }
        }
    }

    /// Adds the stuck head to the result, and turns to the next part of it.
    #[inline(always)]
    fn emit<C: Calculus>(&mut self, tape: &mut Tape<'_>, context: Context<'_>) -> Result<(), Trap> {
        let (mut token, mut length) = C::token(tape);
        loop {
            if length.0 > context.program.limits.max_size.0 - self.size.0 || token.head.is_opaque() {
                return Err(Trap::TooLarge);
            }
            self.size.0 += length.0;
            if context.program.keep_results {
                self.tokens.push(token);
            }
            let measures = C::REPEATS && self.size >= MEASURE_FROM;
            if measures && self.repeats.has_ended_a_group(tape) {
                self.repeats.end_measuring(tape, self.size);
            }
            if !C::advance(tape, context.code) {
                return Err(Trap::Halted);
            }
            if !measures || !self.repeats.passes_over(tape, self.size) {
                return Ok(());
            }
            (token, length) = self.repeats.repeat(tape);
        }
    }
}
