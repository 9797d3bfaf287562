//! Runs the machine of each view, and shows its frames.

use std::ops::ControlFlow;

use super::frame::{Frame, LARGEST_SHOWN, State, View};
use super::tape::TapeView;
use crate::compile::Program;
use crate::machine::{Allowance, FIRST_TAPE_WORDS, Lane};
use crate::model::error::Error;
use crate::model::options::{Instance, Options};
use crate::model::outcome::Outcome;
use crate::reference::template::TemplateMachine;
use crate::reference::{GroupPrinter, GroupRewriter, Rewriter};
use crate::term::Term;

/// The most heap nodes, or entries of one list, that a state of the template machine shows.
const MOST_SHOWN: usize = 100;

type Show<'a> = &'a mut dyn FnMut(Frame) -> ControlFlow<()>;

/// `Err` once the machine has stopped, and `Ok` if the caller has.
type Traced = Result<(), Outcome>;

/// Reduces `term` on this thread, and shows each frame from the first. The outcome is `None` if `show` breaks.
pub fn trace(
    term: &Term,
    view: View,
    options: &Options,
    mut show: impl FnMut(Frame) -> ControlFlow<()>,
) -> Result<Option<Outcome>, Error> {
    let options = &Options { keep_results: true, ..options.clone() };
    options.check()?;
    if !View::of(term.language()).contains(&view) {
        return Err(Error::Term(format!("the {view} view is not for {}", term.language().noun()).into()));
    }
    let machine = match view {
        View::Term => rewrite_term,
        View::Tape => run_tape,
        View::Groups => rewrite_groups,
        View::Template => instantiate_templates,
    };
    Ok(machine(term, options, &mut show).err())
}

fn rewrite_term(term: &Term, options: &Options, show: Show<'_>) -> Traced {
    let (mut rewriter, mut action) = (Rewriter::new(term, options)?, String::new());
    for step in 0.. {
        let state = rewriter.term(LARGEST_SHOWN).map_or(State::TooLarge, State::Term);
        if show(Frame { step, action, state }).is_break() {
            break;
        }
        action = rewriter.step()?.to_string();
    }
    Ok(())
}

fn rewrite_groups(term: &Term, options: &Options, show: Show<'_>) -> Traced {
    let mut rewriter = GroupRewriter::new(term, options)?;
    let (mut printer, mut action) = (GroupPrinter::new(term), String::new());
    for step in 0.. {
        let state = printer.state(&rewriter, LARGEST_SHOWN.0 as usize).map_or(State::TooLarge, State::Text);
        if show(Frame { step, action, state }).is_break() {
            break;
        }
        action = printer.describe(rewriter.step()?);
    }
    Ok(())
}

fn instantiate_templates(term: &Term, options: &Options, show: Show<'_>) -> Traced {
    let program = options.core.as_ref().ok_or_else(Outcome::without_program)?;
    let (mut machine, mut action) = (TemplateMachine::new(term, program, options)?, "start");
    for step in 0.. {
        if show(Frame { step, action: action.to_owned(), state: State::Parts(machine.state(MOST_SHOWN)) })
            .is_break()
        {
            break;
        }
        action = machine.step()?.as_str();
    }
    Ok(())
}

fn run_tape(term: &Term, options: &Options, show: Show<'_>) -> Traced {
    let program = Program::new(options);
    let mut lane = Lane::new(&program, FIRST_TAPE_WORDS);
    lane.start(Instance { term, input: &options.input_digits() })?;
    let mut view = TapeView::new(&program, lane.snapshot(), options.gives_effects(term));
    loop {
        let outcome = lane.resume(&mut Allowance(1), &mut view);
        if view.take_frames().try_for_each(&mut *show).is_break() {
            return Ok(());
        }
        outcome.map_or(Ok(()), Err)?;
    }
}
