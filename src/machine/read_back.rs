//! Streams a normal form out, a head at a time. Its cache is the twin of `shaders/repeats.wgsl`.
//!
//! With sharing, a few steps can make a normal form exponentially large. So a shared group that has
//! been read back whole is marked as measured, and from then on is passed over at once. This is
//! only a cache: it holds nothing alive, and a collection clears it.

use super::calculus::{Calculus, Context};
use super::observer::{Event, Observer};
use super::tape::Tape;
use super::world::World;
use super::{Budget, Pause};
use crate::compile::word::{Address, Tag, Token};
use crate::options::Target;
use crate::outcome::Cause;
use crate::term::Size;

/// Smaller results are quicker to read again than to look up.
const MEASURE_FROM: Size = Size(64);

/// Where in the result a group has been read back.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: Size,
    length: Size,
}

/// The innermost shared group being read back. An outer one is measured the next time it is met.
#[derive(Clone, Copy, Debug)]
struct Measuring {
    group: Address,
    start: Size,
    /// The top of the spine when the group is done.
    top: usize,
}

#[derive(Debug, Default)]
pub(super) struct ReadBack {
    pub size: Size,
    pub tokens: Vec<Token>,
    measuring: Option<Measuring>,
    /// By address. An entry holds only if its group is marked as measured.
    spans: Vec<Span>,
}

impl ReadBack {
    pub fn restart(&mut self) {
        self.size = Size(0);
        self.tokens.clear();
        self.measuring = None;
    }

    pub fn forget_addresses(&mut self) {
        self.measuring = None;
    }

    /// Reduces and reads back until something needs the lane's attention.
    ///
    /// It stands apart and works on copies, so that the step loop keeps them in registers.
    #[inline(never)]
    pub fn run<C: Calculus>(
        &mut self,
        saved: &mut Tape<'_>,
        context: Context<'_>,
        saved_budget: &mut Budget,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Pause {
        let (mut tape, mut budget) = (Tape { words: &mut *saved.words, at: saved.at }, *saved_budget);
        let pause = self.run_on::<C>(&mut tape, context, &mut budget, world, observer);
        (saved.at, *saved_budget) = (tape.at, budget);
        pause
    }

    #[inline(always)]
    fn run_on<C: Calculus>(
        &mut self,
        tape: &mut Tape<'_>,
        mut context: Context<'_>,
        budget: &mut Budget,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Pause {
        loop {
            context.frozen = context.program.target == Target::Head && self.size.0 > 0;
            let before = if context.frozen { 0 } else { budget.steps };
            let mut steps = before;
            let pause = C::reduce(tape, context, &mut steps, world, observer);
            budget.steps -= before - steps;
            if C::REPEATS && steps != before && !context.program.templates().is_empty() {
                // A rule without parameters takes a step each time it is read back, so it is not passed over.
                self.forget_addresses();
            }
            match pause {
                Some(Pause::StepsSpent) if context.frozen => {}
                Some(pause) => return pause,
                // A stream program ends at a port, never in a normal form.
                None if context.program.io.is_some() => return Pause::Failed(Cause::MalformedOutput, 0),
                None => {}
            }
            if budget.heads == 0 {
                return Pause::HeadsSpent;
            }
            budget.heads -= 1;
            observer.see(Event::Emit, tape.snapshot());
            if let Err(pause) = self.emit::<C>(tape, context) {
                return pause;
            }
        }
    }

    /// Adds the stuck head to the result, and turns to the next part of it.
    #[inline(always)]
    fn emit<C: Calculus>(&mut self, tape: &mut Tape<'_>, context: Context<'_>) -> Result<(), Pause> {
        let (mut token, mut length) = C::token(tape);
        loop {
            if length.0 > context.program.limits.max_size.0 - self.size.0 || token.head.is_opaque() {
                return Err(Pause::TooLarge);
            }
            self.size.0 += length.0;
            if context.program.keep_results {
                self.tokens.push(token);
            }
            let measures = C::REPEATS && self.size >= MEASURE_FROM;
            if measures && let Some(done) = self.measuring.take_if(|measuring| measuring.top == tape.at.top) {
                tape.set_measured(done.group);
                self.record(done);
            }
            if !C::advance(tape, context.code) {
                return Err(Pause::Halted);
            }
            if !measures || !tape.at.head.is_nest() || tape.at.head.is(Tag::Owned) {
                return Ok(());
            }
            let group = tape.at.head.address();
            if !tape.is_measured(group) {
                self.measuring = Some(Measuring { group, start: self.size, top: tape.at.top });
                return Ok(());
            }
            let span = self.spans[group.index()];
            (token, length) = (Token::repeat(span.start, span.length), span.length);
        }
    }

    #[inline(never)]
    fn record(&mut self, done: Measuring) {
        if self.spans.len() <= done.group.index() {
            self.spans.resize(done.group.index() + 1, Span::default());
        }
        self.spans[done.group.index()] = Span { start: done.start, length: Size(self.size.0 - done.start.0) };
    }
}
