//! Combinators without effects: the dialect that adds nothing. Twin of `shaders/pure.wgsl`.

use super::combinator::{Extension, NoStep};
use super::tape::Tape;
use super::world::World;
use crate::compile::Program;

pub(super) struct Pure;

impl Extension for Pure {
    const MARKS_APART: bool = false;
    const PURE: bool = true;

    #[inline(always)]
    fn step_extra<const LAZY: bool>(
        _: &mut Tape<'_>,
        _: &Program,
        _: &mut u64,
        _: &mut World,
    ) -> Result<(), NoStep> {
        Err(NoStep::Stuck)
    }
}
