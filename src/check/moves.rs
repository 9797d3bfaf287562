//! Makes the moves of a claim.
//!
//! If the claim's term halted in n steps, the term after each move would halt in at most n. After a move that
//! counts as progress it would halt in fewer, so a term that comes back after progress cannot halt.

use super::prefix::{self, Symbol};
use super::rulebook::Rulebook;
use super::work::{Cause, Work, require};
use crate::model::certificate::{Move, Turn};
use crate::model::options::Target;

/// A term, and the target that it must not reach.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Goal {
    pub term: Vec<Symbol>,
    pub target: Target,
}

pub(super) struct Replay {
    pub goal: Goal,
    mark: Option<Goal>,
    has_progressed: bool,
}

impl Replay {
    pub fn new(goal: Goal, moves: &[Move], rulebook: &Rulebook, work: &mut Work) -> Result<Self, Cause> {
        let mut replay = Self { goal, mark: None, has_progressed: false };
        for (number, step) in (1u64..).zip(moves) {
            replay.make(step, rulebook, work).map_err(|cause| format!("move {number}: {cause}"))?;
        }
        Ok(replay)
    }

    pub fn require_repeat(&self) -> Result<(), Cause> {
        let mark = self.mark.as_ref().ok_or("the claim has no table and no mark")?;
        require!(mark.term == self.goal.term, "the last term is not the marked one");
        require!(mark.target == self.goal.target, "the last target is not the marked one");
        require!(self.has_progressed, "there is no progress after the mark");
        Ok(())
    }

    fn make(&mut self, step: &Move, rulebook: &Rulebook, work: &mut Work) -> Result<(), Cause> {
        work.spend(Work::LOOKUP + self.goal.term.len())?;
        match step {
            Move::Mark => {
                self.mark = Some(self.goal.clone());
                self.has_progressed = false;
            }
            Move::Reduce(path) => self.reduce(&path.0, rulebook, work)?,
            Move::Focus(path) => self.focus(&path.0, rulebook, work)?,
        }
        Ok(())
    }

    fn reduce(&mut self, path: &[Turn], rulebook: &Rulebook, work: &mut Work) -> Result<(), Cause> {
        let term = &mut self.goal.term;
        let redex = prefix::subterm(term, prefix::follow(term, path)?);
        let reduct = rulebook.contract(&term[redex.clone()])?;
        work.spend(redex.len() + reduct.len())?;
        term.splice(redex, reduct);
        self.has_progressed |= path.iter().all(|&turn| turn == Turn::Function);
        prefix::require_room(term.len())
    }

    fn focus(&mut self, path: &[Turn], rulebook: &Rulebook, work: &mut Work) -> Result<(), Cause> {
        let Goal { term, target } = &mut self.goal;
        let mut start = 0;
        for &turn in path {
            let (head, arguments) = prefix::spine(&term[start..]);
            work.spend(Work::LOOKUP + arguments)?;
            let is_rigid = rulebook.is_rigid(head, arguments);
            start = prefix::part(term, start, turn)?;
            if turn == Turn::Function {
                *target = if is_rigid { *target } else { Target::Head };
                continue;
            }
            require!(*target == Target::Normal, "the target `head` needs no argument and no body");
            require!(is_rigid || turn == Turn::Body, "only a rigid term needs its argument");
            self.has_progressed = true;
        }
        // What the binders on the path bound is free now.
        *term = prefix::opened(&term[prefix::subterm(term, start)]);
        Ok(())
    }
}
