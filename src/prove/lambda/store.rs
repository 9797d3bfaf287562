//! Lambda terms that are each stored once, so that equal terms have equal ids and substitution can be remembered.
//!
//! All free variables are one and the same: their names affect neither termination nor size.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::model::exact_size::ExactSize;
use crate::prove::budget::{Bounded, Budget, Exhausted, Work};
use crate::prove::guard::{Footprint, Guard, bytes_of_number};
use crate::prove::interner::{DenseId, Interner, dense_ids};
use crate::term::{Builder, DeBruijn, Language, Name, Node, Term, View};

/// How many recursive calls may be under way.
const DEEPEST: u32 = 100_000;

/// Room for what the provers remember of each term, such as its normal form.
const MEMO_BYTES: usize = 48;

/// A term's parts have lower ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TermId(pub u32);

impl TermId {
    pub const FREE: Self = Self(0);
    /// Index 1.
    pub const INNERMOST: Self = Self(1);
}

/// A stored number, which is at least 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Exponent(u32);

dense_ids!(TermId, Exponent);

impl Exponent {
    pub const ONCE: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Free,
    Index(u32),
    Abstract(TermId),
    /// `f (f (... (f x)))`.
    Apply(TermId, Exponent, TermId),
}

#[derive(Clone, Copy)]
struct Entry {
    code: Code,
    /// The greatest free index, or 0.
    max_free_index: u32,
    /// The free indices, with bit 0 for index 1. After an index above 64, a bit may be set for an unused one.
    uses: u64,
    /// Node count as a tree, with each [`Code::Apply`] as one node; saturates at `u32::MAX`.
    nodes: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Change {
    /// Adds to each free index.
    Shift(u32),
    /// Puts a term for the least free index, and lowers the others.
    Substitute(TermId),
}

pub(super) struct Store<'a> {
    pub budget: Budget,
    pub guard: &'a Guard<'a>,
    /// Memory beside the tables: the digits of the numbers, and what a prover keeps beyond [`MEMO_BYTES`].
    pub other_bytes: usize,
    /// The recursive calls under way.
    depth: u32,
    entries: Interner<Code, TermId, Entry>,
    numbers: Interner<BigUint, Exponent, BigUint>,
    /// The results of [`Self::change`], keyed by its arguments.
    changed: FxHashMap<(TermId, u32, Change), TermId>,
}

/// A prover that recurses over the terms of a [`Store`], on the store's budget.
pub(super) trait Recursive<'a>: Sized {
    fn store(&mut self) -> &mut Store<'a>;

    /// Makes a recursive call, at the cost of a step.
    fn deeper<T, E: From<Exhausted>>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.store().spend(Work(1))?;
        if self.store().depth == DEEPEST {
            return Err(Exhausted.into());
        }
        self.store().depth += 1;
        let guard = self.store().guard;
        let result = guard.recurse(|| call(self));
        self.store().depth -= 1;
        result?
    }

    /// Gives `None` if the attempt fails within its `allowance`, and there is work left for something else.
    fn attempt<T>(
        &mut self,
        allowance: Work,
        attempt: impl FnOnce(&mut Self) -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        let withheld = self.store().budget.restrict(allowance);
        let result = attempt(self);
        self.store().budget.restore(withheld);
        self.store().spend(Work(1))?;
        Ok(result.ok())
    }
}

impl<'a> Recursive<'a> for Store<'a> {
    fn store(&mut self) -> &mut Store<'a> {
        self
    }
}

impl Footprint for Store<'_> {
    fn bytes(&self) -> usize {
        let memos = self.entries.values().len() * MEMO_BYTES;
        self.entries.bytes() + self.numbers.bytes() + self.changed.bytes() + memos + self.other_bytes
    }
}

impl<'a> Store<'a> {
    /// A store that has only `term`, with its id.
    pub fn of(term: &Term, limit: Work, guard: &'a Guard<'a>) -> Bounded<(Self, TermId)> {
        let mut store = Self {
            budget: Budget::new(limit),
            guard,
            other_bytes: 0,
            depth: 0,
            entries: Interner::default(),
            numbers: Interner::default(),
            changed: FxHashMap::default(),
        };
        store.numbers.intern(1u8.into(), |one, _| one.clone());
        store.add(Code::Free);
        store.add(Code::Index(1));
        let root = store.import(term, term.root(), &mut FxHashMap::default())?;
        store.other_bytes = 0;
        Ok((store, root))
    }

    #[inline]
    pub fn spend(&mut self, work: Work) -> Bounded<()> {
        self.guard.poll(work, || self.bytes())?;
        self.budget.spend(work)
    }

    fn import(&mut self, term: &Term, node: Node, imported: &mut FxHashMap<Node, TermId>) -> Bounded<TermId> {
        if let Some(&id) = imported.get(&node) {
            return Ok(id);
        }
        let mut part = |part| self.deeper(|store| store.import(term, part, imported));
        let code = match term.view(node) {
            View::Free(_) => Code::Free,
            View::Index(index) => Code::Index(index.0),
            View::Abstract(body) => Code::Abstract(part(body)?),
            View::Apply(function, argument) => Code::Apply(part(function)?, Exponent::ONCE, part(argument)?),
        };
        let id = self.add(code);
        imported.insert(node, id);
        self.other_bytes = imported.bytes();
        Ok(id)
    }

    /// `id` must have no free index, and no application but single ones.
    pub fn export(&mut self, id: TermId) -> Bounded<Term> {
        let mut builder = Builder::default();
        let root = self.build(id, &mut builder, &mut FxHashMap::default())?;
        Ok(builder.finish_as(Language::Lambda, root))
    }

    fn build(
        &mut self,
        id: TermId,
        builder: &mut Builder,
        built: &mut FxHashMap<TermId, Node>,
    ) -> Bounded<Node> {
        if let Some(&node) = built.get(&id) {
            return Ok(node);
        }
        let code = self.code(id);
        let mut part = |part| self.deeper(|store| store.build(part, builder, built));
        let (function, argument) = match code {
            Code::Free => return Ok(Node::variable(Name::letter(b'x').expect("it is a letter"))),
            Code::Index(index) => return Ok(Node::index(DeBruijn(index))),
            Code::Abstract(body) => (Node::LAMBDA, part(body)?),
            Code::Apply(function, times, argument) => {
                assert!(times == Exponent::ONCE, "a term has no iterated application");
                (part(function)?, part(argument)?)
            }
        };
        let node = builder.apply(function, argument);
        built.insert(id, node);
        Ok(node)
    }

    pub fn add(&mut self, code: Code) -> TermId {
        self.entries.intern(code, |_, entries| {
            let (max_free_index, uses, below) = match code {
                Code::Free => (0, 0, 0),
                Code::Index(index) => (index, 1u64.checked_shl(index - 1).unwrap_or(0), 0),
                Code::Abstract(body) => {
                    let Entry { max_free_index, uses, nodes, .. } = entries[body.index()];
                    (
                        max_free_index.saturating_sub(1),
                        (uses >> 1) | (u64::from(max_free_index > u64::BITS) << 63),
                        nodes,
                    )
                }
                Code::Apply(function, _, argument) => {
                    let [left, right] = [function, argument].map(|side| entries[side.index()]);
                    let nodes = left.nodes.saturating_add(right.nodes);
                    (left.max_free_index.max(right.max_free_index), left.uses | right.uses, nodes)
                }
            };
            Entry { code, max_free_index, uses, nodes: below.saturating_add(1) }
        })
    }

    pub fn apply(&mut self, function: TermId, argument: TermId) -> TermId {
        self.add(Code::Apply(function, Exponent::ONCE, argument))
    }

    pub fn code(&self, id: TermId) -> Code {
        self.entries[id].code
    }

    pub fn body(&self, id: TermId) -> Option<TermId> {
        match self.code(id) {
            Code::Abstract(body) => Some(body),
            _ => None,
        }
    }

    pub fn nodes(&self, id: TermId) -> u32 {
        self.entries[id].nodes
    }

    /// Whether index 1 is certainly not free in it.
    pub fn ignores_innermost(&self, id: TermId) -> bool {
        self.entries[id].uses & 1 == 0
    }

    pub fn number(&self, times: Exponent) -> &BigUint {
        &self.numbers[times]
    }

    /// `number` must not be 0.
    pub fn times(&mut self, number: BigUint) -> Bounded<Exponent> {
        self.pay_for(number.bits())?;
        Ok(self.numbers.intern(number, |number, _| {
            self.other_bytes += 2 * bytes_of_number(number.bits());
            number.clone()
        }))
    }

    /// Pays for the arithmetic that makes a number of so many bits.
    pub fn pay_for(&mut self, bits: u64) -> Bounded<()> {
        if bits > ExactSize::MOST_BITS { Err(Exhausted) } else { self.spend(Work::of(1 + bits / 64)) }
    }

    /// The reduct of `(\ body) argument`.
    pub fn substitute(&mut self, body: TermId, argument: TermId) -> Bounded<TermId> {
        self.change(body, 0, Change::Substitute(argument))
    }

    /// The same term, moved under more binders.
    pub fn shift(&mut self, id: TermId, binders: u32) -> Bounded<TermId> {
        if binders == 0 { Ok(id) } else { self.change(id, 0, Change::Shift(binders)) }
    }

    fn change(&mut self, id: TermId, binders: u32, change: Change) -> Bounded<TermId> {
        let Entry { code, max_free_index, .. } = self.entries[id];
        if max_free_index <= binders {
            return Ok(id);
        }
        if let Some(&changed) = self.changed.get(&(id, binders, change)) {
            return Ok(changed);
        }
        let mut part = |part, binders| self.deeper(|store| store.change(part, binders, change));
        let code = match (code, change) {
            (Code::Free, _) => code,
            (Code::Index(index), Change::Shift(by)) => Code::Index(index.checked_add(by).ok_or(Exhausted)?),
            (Code::Index(index), Change::Substitute(argument)) if index == binders + 1 => {
                return self.shift(argument, binders);
            }
            (Code::Index(index), Change::Substitute(_)) => Code::Index(index - 1),
            (Code::Abstract(body), _) => Code::Abstract(part(body, binders + 1)?),
            (Code::Apply(function, times, argument), _) => {
                Code::Apply(part(function, binders)?, times, part(argument, binders)?)
            }
        };
        let changed = self.add(code);
        self.changed.insert((id, binders, change), changed);
        Ok(changed)
    }
}
