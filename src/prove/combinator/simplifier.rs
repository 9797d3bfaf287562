//! Builds terms with every application reduced that takes only a few steps.
//!
//! Such steps cannot change whether a term halts, and they make many terms the same.

use rustc_hash::FxHashMap;

use super::rulebook::{Body, Build, Operand, Rulebook, Symbol};
use super::s_terms::Class;
use super::store::{Head, Store, TermId};
use crate::model::certificate::{Move, Path, Turn};
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::Footprint;
use crate::term::Builtin;

/// The steps, and the applications that they build, which one simplification may take.
const MOST_WORK: Work = Work(64);

/// A checker writes terms out in full, so a step must not make them large.
const MOST_LEAVES: u32 = 256;

const K: TermId = TermId::leaf(Rulebook::built_in(Builtin::K));

/// What a redex gave, and the work that took. A later use pays the same work, so a memo changes no answer.
#[derive(Clone, Copy)]
enum Memo {
    Gave(TermId, Work),
    NeedsMoreThan(Work),
}

/// The moves that make the same steps.
#[derive(Default)]
struct Log {
    path: Path,
    moves: Vec<Move>,
}

pub(super) struct Simplifier {
    pub store: Store,
    memos: FxHashMap<[TermId; 2], Memo>,
    /// The arguments of the steps that are under way.
    arguments: Vec<TermId>,
    budget: Budget,
    log: Option<Log>,
}

/// Builds with a [`Simplifier`].
pub(super) struct Simplifying<'a>(pub &'a mut Simplifier, pub &'a Rulebook);

impl Build for Simplifying<'_> {
    type Part = TermId;

    fn leaf(&mut self, symbol: Symbol) -> TermId {
        TermId::leaf(symbol)
    }

    fn apply(&mut self, function: TermId, argument: TermId) -> TermId {
        let Self(simplifier, book) = self;
        let made = simplifier.log.as_ref().map_or(0, |log| log.moves.len());
        simplifier.budget = Budget::new(MOST_WORK);
        simplifier.reduced(book, function, argument).unwrap_or_else(|| {
            simplifier.log.iter_mut().for_each(|log| log.moves.truncate(made));
            simplifier.store.apply(function, argument)
        })
    }
}

impl Footprint for Simplifying<'_> {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl Footprint for Simplifier {
    fn bytes(&self) -> usize {
        self.store.bytes() + self.memos.bytes()
    }
}

impl Simplifier {
    pub fn new(book: &Rulebook) -> Self {
        let (store, memos) = (Store::new(book), FxHashMap::default());
        Self { store, memos, arguments: Vec::new(), budget: Budget::default(), log: None }
    }

    pub fn len(&self) -> usize {
        self.store.len() + self.memos.len()
    }

    /// The moves that lead from a small term to what [`Simplifying`] builds of it.
    pub fn moves(&mut self, book: &Rulebook, term: &Body) -> Vec<Move> {
        self.log = Some(Log::default());
        self.replay(book, term, term.root);
        self.log.take().map_or_else(Vec::new, |log| log.moves)
    }

    fn replay(&mut self, book: &Rulebook, term: &Body, part: Operand) -> TermId {
        match part {
            Operand::Leaf(symbol) => TermId::leaf(symbol),
            Operand::Parameter(_) => unreachable!("only a rule has parameters"),
            Operand::Pair(nth) => {
                let [function, argument] = term.pairs[nth as usize];
                let function = self.below(Turn::Function, |this| this.replay(book, term, function));
                let argument = self.below(Turn::Argument, |this| this.replay(book, term, argument));
                Simplifying(self, book).apply(function, argument)
            }
        }
    }

    fn below<T>(&mut self, turn: Turn, work: impl FnOnce(&mut Self) -> T) -> T {
        self.log.iter_mut().for_each(|log| log.path.0.push(turn));
        let result = work(self);
        self.log.iter_mut().for_each(|log| _ = log.path.0.pop());
        result
    }

    fn log_step(&mut self) {
        self.log.iter_mut().for_each(|log| log.moves.push(Move::Reduce(log.path.clone())));
    }

    fn reduced(&mut self, book: &Rulebook, function: TermId, argument: TermId) -> Option<TermId> {
        let (left, right) = (self.store[function], self.store[argument]);
        match left.head {
            Head::Open => return None,
            _ if left.leaves.saturating_add(right.leaves) > MOST_LEAVES => return None,
            Head::Lacking(1) => {}
            Head::Lacking(_) | Head::Variable => return Some(self.store.apply(function, argument)),
        }
        let allowance = self.budget.left();
        match self.memos.get(&[function, argument]) {
            _ if Class::of_application(left.class, right.class) == Some(Class::ENDLESS) => return None,
            Some(&Memo::Gave(result, cost)) if self.log.is_none() => {
                return self.budget.spend(cost).ok().map(|()| result);
            }
            Some(&Memo::NeedsMoreThan(tried)) if allowance <= tried => return None,
            _ => {}
        }
        self.budget.spend(Work(1)).ok()?;
        self.log_step();
        let first = self.arguments.len();
        let head = self.store.unwind(function, &mut self.arguments);
        self.arguments.push(argument);
        let body = &book.rule(head).expect("it lacks an argument").body;
        let result = self.evaluated(book, body, body.root, first);
        self.arguments.truncate(first);
        let gave = |result| Memo::Gave(result, Work(allowance.0 - self.budget.left().0));
        self.memos.insert([function, argument], result.map_or(Memo::NeedsMoreThan(allowance), gave));
        result
    }

    /// A part of a rule's body, whose arguments start at `first`.
    fn evaluated(&mut self, book: &Rulebook, body: &Body, part: Operand, first: usize) -> Option<TermId> {
        let [function, argument] = match part {
            Operand::Leaf(symbol) => return Some(TermId::leaf(symbol)),
            Operand::Parameter(nth) => return Some(self.arguments[first + nth as usize]),
            Operand::Pair(nth) => body.pairs[nth as usize],
        };
        self.budget.spend(Work(1)).ok()?;
        let function = self.below(Turn::Function, |this| this.evaluated(book, body, function, first))?;
        // K x y -> x, however long y would take.
        if let Some([K, kept]) = self.store[function].sides {
            self.log_step();
            return Some(kept);
        }
        let argument = self.below(Turn::Argument, |this| this.evaluated(book, body, argument, first))?;
        self.reduced(book, function, argument)
    }
}
