//! Follows leftmost-outermost reduction, simplifying the term after each step, until a needed term comes back.
//!
//! With `A = \ 1 \ 2 (2 \ 2)`, `A A` reduces to `A B`. Plain reduction never returns to `A A`, but `B` has the
//! normal form `A`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::history::{History, Position};
use super::store::{Code, Recursive, Store, TermId};
use crate::model::certificate::{End, Proof, Turn};
use crate::model::options::Target;
use crate::prove::budget::{Bounded, Exhausted, Work};

/// The largest term that a proof may pass through, since the checker writes terms out as trees.
const MOST_NODES: u32 = 20_000;

/// What becomes of a subterm that is not yet needed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Simplification {
    /// The subterm becomes its normal form, if that is found soon and is no larger.
    Shrink,
    /// The subterm becomes its normal form, if that is found soon.
    Normalise,
}

/// The budget for simplifying one subterm.
const SIMPLIFYING: Work = Work(1000);

/// A term that was needed, and whose reduction never ended.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub term: TermId,
    pub target: Target,
    pub reached: Position,
}

pub(super) enum Finding {
    Repeats(Proof),
    /// The term reaches its target.
    Halts,
    /// The work ran out with these goals open, the outermost first.
    Open(History, Vec<Goal>),
}

enum Stop {
    Repeat(Position),
    Exhausted,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

/// Reduces `term` until the store's budget ends. Fails only if the memory for a proof is refused.
pub(super) fn follow(
    store: &mut Store,
    term: TermId,
    target: Target,
    simplification: Simplification,
) -> Bounded<Finding> {
    let (history, goals, since, simplified, normal) = Default::default();
    let mut reducer = Reducer { store, simplification, history, goals, since, simplified, normal };
    Ok(match reducer.reach(term, target) {
        Ok(_) => Finding::Halts,
        Err(Stop::Repeat(mark)) => {
            let moves = reducer.history.moves_round(mark, reducer.store.guard)?;
            Finding::Repeats(Proof { moves, end: End::Repeat })
        }
        Err(Stop::Exhausted) => Finding::Open(reducer.history, reducer.goals),
    })
}

struct Reducer<'s, 'a> {
    store: &'s mut Store<'a>,
    simplification: Simplification,
    history: History,
    goals: Vec<Goal>,
    /// When each of the goals was reached.
    since: FxHashMap<(TermId, Target), Position>,
    /// The terms that simplifying leaves alone.
    simplified: FxHashSet<TermId>,
    /// Some terms without a redex.
    normal: FxHashSet<TermId>,
}

impl<'a> Recursive<'a> for Reducer<'_, 'a> {
    fn store(&mut self) -> &mut Store<'a> {
        self.store
    }
}

impl Reducer<'_, '_> {
    /// Returns the weak head normal form, once it has seen that the term reaches `target`.
    fn reach(&mut self, mut term: TermId, target: Target) -> Result<TermId, Stop> {
        let outer_goals = self.goals.len();
        let head = loop {
            term = self.simplify(term)?;
            let reached = self.history.now();
            if let Some(earlier) = self.since.insert((term, target), reached) {
                return Err(Stop::Repeat(earlier));
            }
            self.goals.push(Goal { term, target, reached });
            let Code::Apply(function, _, argument) = self.store.code(term) else { break term };
            if self.is_rigid(function)? {
                break term;
            }
            let function = self.within(Turn::Function, |this| this.reach(function, Target::Head))?;
            match self.store.body(function) {
                Some(body) => term = self.contract(body, argument)?,
                None => break self.store.apply(function, argument),
            }
        };
        if target == Target::Normal {
            self.normalise_parts(head)?;
        }
        for goal in self.goals.drain(outer_goals..) {
            self.since.remove(&(goal.term, goal.target));
        }
        Ok(head)
    }

    /// A part that halts is of no use to the proof, so its moves are forgotten.
    fn normalise_parts(&mut self, head: TermId) -> Result<(), Stop> {
        let before = self.history.now();
        let (turn, part) = match self.store.code(head) {
            Code::Free | Code::Index(_) => return Ok(()),
            Code::Abstract(body) => (Turn::Body, self.store.substitute(body, TermId::FREE)?),
            Code::Apply(function, _, argument) => {
                self.within(Turn::Function, |this| this.normalise_parts(function))?;
                self.history.rewind(before);
                (Turn::Argument, argument)
            }
        };
        if !self.normal.contains(&part) {
            self.within(turn, |this| this.reach(part, Target::Normal))?;
            self.history.rewind(before);
        }
        Ok(())
    }

    fn is_rigid(&mut self, mut term: TermId) -> Bounded<bool> {
        while let Code::Apply(function, ..) = self.store.code(term) {
            self.store.spend(Work(1))?;
            term = function;
        }
        Ok(self.store.body(term).is_none())
    }

    /// Simplifies the parts, and then the whole.
    fn simplify(&mut self, term: TermId) -> Bounded<TermId> {
        if self.simplified.contains(&term) {
            return Ok(term);
        }
        let term = self.map_parts(term, Self::simplify)?;
        if self.simplified.contains(&term) {
            return Ok(term);
        }
        let before = self.history.now();
        let normal = self.attempt(SIMPLIFYING, |this| this.normalise(term))?.filter(|&normal| {
            self.simplification == Simplification::Normalise
                || self.store.nodes(normal) <= self.store.nodes(term)
        });
        if normal.is_none() {
            self.history.rewind(before);
        }
        self.simplified.insert(normal.unwrap_or(term));
        Ok(normal.unwrap_or(term))
    }

    fn normalise(&mut self, term: TermId) -> Bounded<TermId> {
        if self.normal.contains(&term) {
            return Ok(term);
        }
        let head = self.head(term)?;
        let normal = self.map_parts(head, Self::normalise)?;
        self.normal.insert(normal);
        Ok(normal)
    }

    fn head(&mut self, mut term: TermId) -> Bounded<TermId> {
        while let Code::Apply(function, _, argument) = self.store.code(term) {
            let function = self.within(Turn::Function, |this| this.head(function))?;
            match self.store.body(function) {
                Some(body) => term = self.contract(body, argument)?,
                None => return Ok(self.store.apply(function, argument)),
            }
        }
        Ok(term)
    }

    fn map_parts(
        &mut self,
        term: TermId,
        change: fn(&mut Self, TermId) -> Bounded<TermId>,
    ) -> Bounded<TermId> {
        let code = self.store.code(term);
        let mut part = |turn, part| self.within(turn, |this| change(this, part));
        let code = match code {
            Code::Free | Code::Index(_) => return Ok(term),
            Code::Abstract(body) => Code::Abstract(part(Turn::Body, body)?),
            Code::Apply(function, times, argument) => {
                Code::Apply(part(Turn::Function, function)?, times, part(Turn::Argument, argument)?)
            }
        };
        let changed = self.store.add(code);
        self.small(changed)
    }

    fn contract(&mut self, body: TermId, argument: TermId) -> Bounded<TermId> {
        self.history.reduce()?;
        let reduct = self.store.substitute(body, argument)?;
        self.small(reduct)
    }

    fn small(&self, term: TermId) -> Bounded<TermId> {
        if self.store.nodes(term) > MOST_NODES { Err(Exhausted) } else { Ok(term) }
    }

    /// Does `work` in the part that `turn` leads to. If `work` fails, the history does not leave that part.
    fn within<T, E: From<Exhausted>>(
        &mut self,
        turn: Turn,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.history.enter(turn);
        let result = self.deeper(work)?;
        self.history.leave();
        Ok(result)
    }
}
