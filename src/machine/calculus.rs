//! What differs between the languages that the machine runs.

use super::observer::Observer;
use super::tape::Tape;
use super::trap::Trap;
use super::world::World;
use crate::compile::Program;
use crate::compile::blocks::Block;
use crate::compile::word::{Group, Token};
use crate::term::Size;

/// What a step loop reads but never changes.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub program: &'a Program,
    /// A lambda term's code.
    pub code: &'a [Group],
    /// That code compiled to blocks; empty until the run has proved long.
    pub blocks: &'a [Block],
    /// The head normal form has been reached, and its parts are only read back.
    pub frozen: bool,
}

/// A language under a strategy.
pub(super) trait Calculus {
    /// Whether copies share their work.
    const LAZY: bool;
    /// Whether the term's own groups are on the tape, rather than apart as code.
    const IMAGE_ON_TAPE: bool;
    /// Whether a shared group reads back the same wherever and whenever it is met.
    const REPEATS: bool;
    /// Whether a search can run it. No other is compiled for a walk.
    const SEARCHED: bool = true;
    const HAS_EFFECTS: bool = false;

    /// Reduces to weak head normal form or a hole, unless it must pause first.
    fn reduce(
        tape: &mut Tape<'_>,
        context: Context<'_>,
        steps: &mut u64,
        world: &mut World,
        observer: &mut impl Observer,
    ) -> Option<Trap>;

    /// The stuck head as part of the result, and how much it adds to the size.
    fn token(tape: &Tape<'_>) -> (Token, Size);

    /// Turns to the next part that awaits read-back. Returns `false` if there is none.
    fn advance(tape: &mut Tape<'_>, code: &[Group]) -> bool;
}
