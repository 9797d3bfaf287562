//! Finds every weak head normal form that a lambda term might reach.
//!
//! These rules define normal-order evaluation. *Stuck* means a free variable applied to arguments
//! that all have normal forms, or to any arguments if the target is a weak head normal form.
//!
//! - An abstraction gives itself, a free variable gives stuck, and an index gives what it refers to.
//! - `f a` gives what the body gives with `a` bound, if `f` gives an abstraction. It gives stuck if
//!   `f` does and `a` has a normal form.
//! - A term has a normal form if it gives stuck, or an abstraction whose body has one.
//!
//! Here they are applied to [`Closures`], with an index referring to any member of a family, until
//! nothing new follows. A real evaluation that ends is a finite tree of these rules, and by
//! induction on it each of its results is found. So a term for which none is found diverges.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::closures::{Closure, Closures, Family, Precision};
use crate::model::options::Target;
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::{Footprint, Guard};
use crate::prove::interner::{DenseId, dense_ids};
use crate::term::{Term, View};

/// Larger terms are not even read.
const MOST_PAIRS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CellId(u32);

dense_ids!(CellId);

/// The cell that gets a value if the term might reach its target.
const ANSWER: CellId = CellId(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Abstraction(Closure),
    Stuck,
}

/// What is done with each value of a cell, and which cell gets the results.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    Return(CellId),
    Apply(Family, CellId),
    /// Gives stuck if the value has a normal form.
    Normalise(CellId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fact {
    Gives(CellId, Value),
    Demanded(CellId, Demand),
    /// The cell gives all that the closure does.
    Holds(CellId, Closure),
}

/// The facts of one kind about a cell. There are few, so a search beats a hash.
struct Known<T> {
    all: Vec<T>,
    /// How many of `all` have had their consequences derived. The others are still pending.
    followed: usize,
}

impl<T> Default for Known<T> {
    fn default() -> Self {
        Self { all: Vec::new(), followed: 0 }
    }
}

impl<T: Copy + PartialEq> Known<T> {
    /// Returns whether it is new.
    #[inline(always)]
    fn add(&mut self, fact: T) -> bool {
        let is_new = !self.all.contains(&fact);
        if is_new {
            self.all.push(fact);
        }
        is_new
    }

    fn clear(&mut self) {
        self.all.clear();
        self.followed = 0;
    }
}

/// What is known of one closure or family.
#[derive(Default)]
struct Cell {
    values: Known<Value>,
    demands: Known<Demand>,
    held: Known<Closure>,
    /// The closures that the cell holds, until the first demand has them evaluated.
    unevaluated: Vec<Closure>,
}

/// Keeps its tables from one analysis to the next.
#[derive(Default)]
pub(super) struct Flow {
    pub closures: Closures,
    of_closures: FxHashMap<Closure, CellId>,
    of_families: Vec<CellId>,
    /// The cells after the first `cells_in_use` are kept for their allocations.
    cells: Vec<Cell>,
    cells_in_use: usize,
    pending: VecDeque<Fact>,
    /// Pays for each fact that is derived, repeats included.
    budget: Budget,
}

impl Footprint for Flow {
    fn bytes(&self) -> usize {
        // A cell's vectors take about as much again as the cell.
        let cells = 2 * self.cells_in_use * size_of::<Cell>();
        cells + self.pending.len() * size_of::<Fact>() + self.of_closures.bytes() + self.closures.bytes()
    }
}

impl Flow {
    /// Returns `None` if `term` cannot be analysed.
    pub fn load(&mut self, term: &Term) -> Option<()> {
        if term.pairs().len() > MOST_PAIRS { None } else { self.closures.load(term) }
    }

    /// Whether the loaded `term` certainly never reaches `target`.
    pub fn diverges(
        &mut self,
        term: &Term,
        target: Target,
        precision: Precision,
        limit: Work,
        guard: &Guard,
    ) -> bool {
        self.closures.restart(precision);
        self.of_closures.clear();
        self.of_families.clear();
        self.pending.clear();
        self.budget = Budget::new(limit);
        self.cells_in_use = ANSWER.index();
        self.new_cell();
        let free = self.family_cell(Family::FREE);
        self.derive(Fact::Gives(free, Value::Stuck));
        let demand = if target == Target::Head { Demand::Return(ANSWER) } else { Demand::Normalise(ANSWER) };
        self.demand(term, Closure::whole(term), demand);
        while let Some(fact) = self.pending.pop_front() {
            let may_go_on = self.budget.check().is_ok() && guard.poll(Work(1), || self.bytes()).is_ok();
            if !may_go_on || self.follow(term, target, fact).is_none() {
                return false;
            }
        }
        true
    }

    /// All that a cell gives, once the analysis has ended. `None` if that was never worked out.
    pub fn values(&self, id: CellId) -> Option<&[Value]> {
        let cell = &self.cells[id.index()];
        (cell.demands.followed + cell.values.followed > 0).then_some(&cell.values.all)
    }

    /// The cell that an abstraction or an application was evaluated into: its own, or else its family's.
    pub fn result_cell(&mut self, term: &Term, closure: Closure) -> CellId {
        self.of_closures.get(&closure).copied().unwrap_or_else(|| {
            let family = self.family(term, closure);
            self.family_cell(family)
        })
    }

    /// Derives what follows from a new fact. Returns `None` if the term may halt.
    fn follow(&mut self, term: &Term, target: Target, fact: Fact) -> Option<()> {
        match fact {
            Fact::Gives(ANSWER, _) => return None,
            Fact::Gives(id, value) => {
                self.cells[id.index()].values.followed += 1;
                for nth in 0..self.cells[id.index()].demands.followed {
                    self.meet(term, target, value, self.cells[id.index()].demands.all[nth]);
                }
            }
            Fact::Demanded(id, demand) => {
                self.cells[id.index()].demands.followed += 1;
                for nth in 0..self.cells[id.index()].values.followed {
                    self.meet(term, target, self.cells[id.index()].values.all[nth], demand);
                }
                while let Some(closure) = self.cells[id.index()].unevaluated.pop() {
                    self.evaluate(term, closure, id)?;
                }
            }
            Fact::Holds(id, closure) if self.cells[id.index()].demands.followed == 0 => {
                self.cells[id.index()].unevaluated.push(closure)
            }
            Fact::Holds(id, closure) => self.evaluate(term, closure, id)?,
        }
        Some(())
    }

    /// Returns `None` for an opaque variable, which might give anything.
    fn evaluate(&mut self, term: &Term, closure: Closure, into: CellId) -> Option<()> {
        match term.view(closure.code) {
            View::Free(name) if name.is_opaque() => return None,
            View::Free(_) => self.derive(Fact::Gives(into, Value::Stuck)),
            View::Abstract(_) => self.derive(Fact::Gives(into, Value::Abstraction(closure))),
            View::Index(_) => self.demand(term, closure, Demand::Return(into)),
            View::Apply(function, argument) => {
                let [function, argument] = [function, argument].map(|code| self.closures.part(closure, code));
                let family = self.family(term, argument);
                self.demand(term, function, Demand::Apply(family, into));
            }
        }
        Some(())
    }

    fn meet(&mut self, term: &Term, target: Target, value: Value, demand: Demand) {
        let (abstraction, argument, demand) = match (value, demand) {
            (_, Demand::Return(into)) | (Value::Stuck, Demand::Normalise(into)) => {
                return self.derive(Fact::Gives(into, value));
            }
            (Value::Stuck, Demand::Apply(_, into)) if target == Target::Head => {
                return self.derive(Fact::Gives(into, value));
            }
            (Value::Stuck, Demand::Apply(argument, into)) => {
                let argument = self.family_cell(argument);
                return self.derive(Fact::Demanded(argument, Demand::Normalise(into)));
            }
            (Value::Abstraction(it), Demand::Apply(argument, into)) => (it, argument, Demand::Return(into)),
            (Value::Abstraction(it), Demand::Normalise(_)) => (it, Family::FREE, demand),
        };
        let View::Abstract(body) = term.view(abstraction.code) else { unreachable!("it is a value") };
        let body = self.closures.enter(abstraction, body, argument);
        self.demand(term, body, demand);
    }

    /// The family that `argument` is passed as. A variable is passed on as it is, so no chains form.
    pub fn family(&mut self, term: &Term, argument: Closure) -> Family {
        if let View::Index(_) = term.view(argument.code) {
            return self.closures.referent(argument);
        }
        let family = match self.closures.precision.looks_ahead {
            true => self.closures.family_ahead(term, argument),
            false => self.closures.family(argument),
        };
        let id = self.family_cell(family);
        self.derive(Fact::Holds(id, argument));
        family
    }

    fn demand(&mut self, term: &Term, closure: Closure, demand: Demand) {
        let id = match term.view(closure.code) {
            View::Index(_) => self.family_cell(self.closures.referent(closure)),
            _ => self.closure_cell(closure),
        };
        self.derive(Fact::Demanded(id, demand));
    }

    #[inline(always)]
    fn derive(&mut self, fact: Fact) {
        self.budget.charge(Work(1));
        let is_new = match fact {
            Fact::Gives(id, value) => self.cells[id.index()].values.add(value),
            Fact::Demanded(id, demand) => self.cells[id.index()].demands.add(demand),
            Fact::Holds(id, closure) => self.cells[id.index()].held.add(closure),
        };
        if is_new {
            self.pending.push_back(fact);
        }
    }

    /// Families are numbered as they are made.
    #[inline]
    pub fn family_cell(&mut self, family: Family) -> CellId {
        while self.of_families.len() <= family.index() {
            let id = self.new_cell();
            self.of_families.push(id);
        }
        self.of_families[family.index()]
    }

    fn closure_cell(&mut self, closure: Closure) -> CellId {
        let unused = CellId(self.cells_in_use as u32);
        let id = *self.of_closures.entry(closure).or_insert(unused);
        if id == unused {
            self.new_cell();
            self.cells[id.index()].unevaluated.push(closure);
        }
        id
    }

    fn new_cell(&mut self) -> CellId {
        let id = CellId(self.cells_in_use as u32);
        self.cells_in_use += 1;
        if self.cells.len() == id.index() {
            self.cells.push(Cell::default());
        }
        let Cell { values, demands, held, unevaluated } = &mut self.cells[id.index()];
        values.clear();
        demands.clear();
        held.clear();
        unevaluated.clear();
        id
    }
}
