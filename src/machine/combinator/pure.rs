//! Combinators without effects: the dialect that adds nothing. Twin of `shaders/dialects/pure.wgsl`.

use super::{Extension, NoStep};
use crate::compile::Program;
use crate::machine::tape::Tape;
use crate::machine::world::World;

pub(in crate::machine) struct Pure;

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
