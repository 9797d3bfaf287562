//! Whether the members of a class halt within the memory limit, as the class has.
//!
//! A hole that is never opened changes no step. But it runs as one variable, and in a member it holds groups.

use super::Plan;
use crate::compile::word::Group;
use crate::machine::Lane;
use crate::model::options::{Backend, Bytes, Instance, Options, Steps};
use crate::model::outcome::Status;
use crate::reference;
use crate::runtime::Runner;
use crate::term::Term;

impl Plan {
    /// Whether a member could run out of memory where its class halts in `steps`. In a census, a short run on
    /// the machine is safe: its memory is never measured, and the plan has checked that every term loads.
    pub fn may_meet_memory_limit(&self, steps: Steps, backend: Backend) -> bool {
        steps > self.program.audit_period() || !self.goals.is_empty() || backend == Backend::Reference
    }

    /// Whether the runs of `class` halt even if all that its holes take in `member` stays live.
    pub fn has_room_for_holes(&self, class: &Term, member: &Term, runner: &Runner) -> bool {
        self.questions(class).zip(self.questions(member)).all(|(open, filled)| {
            let hole_groups = filled.pairs().len().saturating_sub(open.pairs().len());
            let instance = Instance { term: &open, input: &[] };
            let halts = || {
                let outcome = if runner.options.backend == Backend::Reference {
                    let memory =
                        self.options.memory.0.saturating_sub((hole_groups * size_of::<Group>()) as u64);
                    reference::run(instance, &Options { memory: Bytes(memory), ..self.options.clone() })
                } else {
                    Lane::new(&self.program, runner.tuning.cpu_tape_words).sparing(hole_groups).run(instance)
                };
                outcome.status == Status::Halted
            };
            hole_groups == 0 || (self.program.dialect_of(&filled).is_some() && halts())
        })
    }
}
