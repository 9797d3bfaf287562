//! `warpler trace --view template`: each state of Core's reference machine, under the rule that made it.

use super::failure::Failure;
use super::output::Output;
use crate::reference::template::TemplateMachine;
use crate::{CoreProgram, Options, Outcome, Term};

/// The most heap nodes, or entries of one list, that a state shows.
const MOST_SHOWN: usize = 100;

pub(super) fn trace(
    term: &Term,
    program: &CoreProgram,
    options: &Options,
    output: &mut Output,
) -> Result<Outcome, Failure> {
    let mut machine = match TemplateMachine::new(term, program, options) {
        Ok(machine) => machine,
        Err(outcome) => return Ok(outcome),
    };
    let (mut rule, mut transitions) = ("start", 0u64);
    loop {
        let lines =
            machine.state(MOST_SHOWN).into_iter().map(|(label, text)| format!("      {label:<6} {text}\n"));
        output.write(format!("{transitions:>4}  {rule}\n{}", lines.collect::<String>()))?;
        match machine.step() {
            Ok(applied) => (rule, transitions) = (applied.as_str(), transitions + 1),
            Err(outcome) => return Ok(outcome),
        }
    }
}
