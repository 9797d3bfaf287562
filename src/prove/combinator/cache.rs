//! Finds the needed parts of a term, and remembers what was proved of each.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attempts::{self, Attempt, Classification, ON_DEVICE, Order};
use super::flow::{Family, Flow};
use super::outline::Outlines;
use super::rulebook::{Body, Rulebook};
use super::s_terms::{self, Class};
use super::simplifier::{Simplifier, Simplifying};
use super::store::{Head, TermId};
use super::strict::Strict;
use super::values::Values;
use super::{normal_size, table};
use crate::model::certificate::{End, Move, Path, Proof, Table, Turn};
use crate::model::options::Target;
use crate::prove::Settlement;
use crate::prove::guard::{Footprint, Guard};
use crate::system::headroom::Reservation;
use crate::term::{Builtin, Name, Node, Rules, Size, Term};

/// A larger term is analysed as it is written.
const LARGEST_SIMPLIFIED: Size = Size(512);

/// The sizes at which the whole cache, its scratch terms and its tables are forgotten.
const MOST_TERMS: usize = 1 << 19;
const MOST_SCRATCH_TERMS: usize = 1 << 15;
const MOST_TABLES: usize = 1 << 12;

/// How a needed part was proved to diverge.
#[derive(Clone, Copy)]
enum Method {
    OnlyS,
    Flow(Attempt),
}

/// What has been learnt under one set of rules, of one target. It saves time and changes no answer.
pub(super) struct ProofCache {
    pub book: Rulebook,
    target: Target,
    simplifier: Simplifier,
    methods: FxHashMap<(TermId, Order), Option<Method>>,
    slow_methods: FxHashMap<TermId, Option<Method>>,
    /// Certificate tables, keyed by the needed part and the term's free variables.
    tables: FxHashMap<(TermId, Vec<Node>), Arc<Table>>,
    table_bytes: usize,
    /// Room for all that is kept from one term to the next.
    reservation: Reservation,
    /// Holds the terms that analyses meet on their way.
    scratch: Simplifier,
    flow: Flow,
    outlines: Outlines,
    values: Values,
}

impl ProofCache {
    pub fn new(rules: &Rules, target: Target) -> Self {
        let book = Rulebook::new(rules);
        Self {
            simplifier: Simplifier::new(&book),
            scratch: Simplifier::new(&book),
            book,
            target,
            methods: FxHashMap::default(),
            slow_methods: FxHashMap::default(),
            tables: FxHashMap::default(),
            table_bytes: 0,
            reservation: Reservation::default(),
            flow: Flow::default(),
            outlines: Outlines::default(),
            values: Values::default(),
        }
    }

    pub fn is_for(&self, rules: &Rules, target: Target) -> bool {
        self.target == target && self.book.is_for(rules)
    }

    /// Whether the cache has room for more. One that has none is forgotten, so a refusal here costs only time.
    pub fn may_grow(&mut self) -> bool {
        let held =
            self.simplifier.bytes() + self.methods.bytes() + self.slow_methods.bytes() + self.table_bytes;
        self.simplifier.len() <= MOST_TERMS && self.reservation.cover(held).is_ok()
    }

    pub fn diverges(&mut self, term: &Term, order: Order, guard: &Guard) -> bool {
        let Ok(body) = self.book.guarded_body(term, guard) else { return false };
        let parts = self.needed_parts(term, &body);
        parts.iter().any(|&(part, _)| self.quick_method(part, order, guard).is_some())
            || self.as_written(term, &body, guard).is_some()
    }

    pub fn proof(&mut self, term: &Term, guard: &Guard) -> Option<Proof> {
        let body = self.book.guarded_body(term, guard).ok()?;
        self.proof_by_part(term, &body, guard, |this, part| this.quick_method(part, Order::Usual, guard))
            .or_else(|| {
                let root = self.as_written(term, &body, guard)?;
                Some(self.proof_as_written(term, &body, root))
            })
    }

    pub fn settle(&mut self, term: &Term, guard: &Guard) -> Option<Settlement> {
        let body = self.book.guarded_body(term, guard).ok()?;
        if self.target == Target::Normal
            && let Some(size) = normal_size::of(&self.book, &body, guard)
        {
            return Some(Settlement::Halts(size));
        }
        let proof = if term.size() > LARGEST_SIMPLIFIED {
            let root = self.first_success(&body, attempts::slow(), guard)?.1;
            self.proof_as_written(term, &body, root)
        } else {
            self.proof_by_part(term, &body, guard, |this, part| this.slow_method(part, guard))?
        };
        Some(Settlement::Diverges(proof))
    }

    /// Simplifies a small term, and lists the parts of the result that must all halt for the term to halt.
    fn needed_parts(&mut self, term: &Term, body: &Body) -> Vec<(TermId, Path)> {
        let (mut pending, mut parts) = (Vec::new(), Vec::new());
        if term.size() <= LARGEST_SIMPLIFIED {
            let simple = body.build(&mut Simplifying(&mut self.simplifier, &self.book), &mut Vec::new());
            pending.push((simple, Path::default()));
        }
        while let Some((part, path)) = pending.pop() {
            let entry = self.simplifier.store[part];
            if entry.head == Head::Open {
                parts.push((part, path));
            } else if let Some([function, argument]) = entry.sides.filter(|_| self.target == Target::Normal) {
                for (side, turn) in [(argument, Turn::Argument), (function, Turn::Function)] {
                    if !self.simplifier.store[side].is_normal {
                        pending.push((side, Path([&path.0[..], &[turn]].concat())));
                    }
                }
            }
        }
        parts
    }

    fn quick_method(&mut self, part: TermId, order: Order, guard: &Guard) -> Option<Method> {
        match (self.simplifier.store[part].class, self.target) {
            (Some(Class::ENDLESS), Target::Normal) => Some(Method::OnlyS),
            (Some(class), _) if class != Class::ENDLESS => None,
            _ => self.methods.get(&(part, order)).copied().unwrap_or_else(|| {
                let method = self.first_method(part, attempts::quick(order), guard);
                self.methods.extend((!guard.has_stopped()).then_some(((part, order), method)));
                method
            }),
        }
    }

    fn slow_method(&mut self, part: TermId, guard: &Guard) -> Option<Method> {
        self.slow_methods.get(&part).copied().unwrap_or_else(|| {
            let method = self.first_method(part, attempts::slow(), guard);
            self.slow_methods.extend((!guard.has_stopped()).then_some((part, method)));
            method
        })
    }

    fn first_method(
        &mut self,
        part: TermId,
        attempts: impl IntoIterator<Item = Attempt>,
        guard: &Guard,
    ) -> Option<Method> {
        let body = self.simplifier.store.body(part);
        self.first_success(&body, attempts, guard).map(|(attempt, _)| Method::Flow(attempt))
    }

    /// The first attempt that proves that `term` diverges, and the family that it gives the term.
    fn first_success(
        &mut self,
        term: &Body,
        attempts: impl IntoIterator<Item = Attempt>,
        guard: &Guard,
    ) -> Option<(Attempt, Family)> {
        let mut attempts = attempts.into_iter().take_while(|_| !guard.has_stopped());
        attempts.find_map(|attempt| Some((attempt, self.analyse(term, attempt, guard)?)))
    }

    /// Analyses `term` unsimplified. A small one gets a device's attempts, so that both prove the same terms.
    fn as_written(&mut self, term: &Term, body: &Body, guard: &Guard) -> Option<Family> {
        // The automaton has already said all that can be said.
        if self.target == Target::Normal
            && body.has_only(Rulebook::built_in(Builtin::S))
            && term.size() <= LARGEST_SIMPLIFIED
        {
            return None;
        }
        let attempts = if term.size() > LARGEST_SIMPLIFIED { &attempts::QUICK[..] } else { &ON_DEVICE };
        self.first_success(body, attempts.iter().copied(), guard).map(|(_, root)| root)
    }

    pub fn analyse(
        &mut self,
        term: &Body,
        Attempt { classification, precision, budget }: Attempt,
        guard: &Guard,
    ) -> Option<Family> {
        if self.scratch.len() > MOST_SCRATCH_TERMS {
            self.scratch = Simplifier::new(&self.book);
        }
        let question = (&self.book, self.target);
        match classification {
            Classification::ByOutline => {
                self.flow.prove(question, term, &mut self.outlines.classifier(precision), budget, guard)
            }
            Classification::ByValue => {
                let terms = Simplifying(&mut self.scratch, &self.book);
                self.flow.prove(question, term, &mut self.values.classifier(terms, precision), budget, guard)
            }
            Classification::Strict => {
                let classifier =
                    self.values.classifier(Simplifying(&mut self.scratch, &self.book), precision);
                self.flow.prove(
                    question,
                    term,
                    &mut Strict::new(&self.book, term, classifier, budget, guard)?,
                    budget,
                    guard,
                )
            }
        }
    }

    fn proof_by_part(
        &mut self,
        term: &Term,
        body: &Body,
        guard: &Guard,
        mut method: impl FnMut(&mut Self, TermId) -> Option<Method>,
    ) -> Option<Proof> {
        let mut parts = self.needed_parts(term, body).into_iter();
        let (part, path, method) = parts.find_map(|(part, path)| Some((part, path, method(self, part)?)))?;
        let table = match method {
            Method::OnlyS => s_terms::table(),
            Method::Flow(attempt) => self.table(part, attempt, variables(term), guard)?,
        };
        let mut moves = self.simplifier.moves(&self.book, body);
        moves.extend((!path.0.is_empty()).then_some(Move::Focus(path)));
        Some(Proof { moves, end: End::Table { table, ignored: self.simplifier.store.unknowns(part) } })
    }

    /// Repeats an attempt that has succeeded, so it fails only if `guard` stops it.
    fn table(
        &mut self,
        part: TermId,
        attempt: Attempt,
        variables: Vec<Node>,
        guard: &Guard,
    ) -> Option<Arc<Table>> {
        let key = (part, variables);
        if let Some(table) = self.tables.get(&key) {
            return Some(Arc::clone(table));
        } else if self.tables.len() >= MOST_TABLES {
            self.tables.clear();
            self.table_bytes = 0;
        }
        let root = self.analyse(&self.simplifier.store.body(part), attempt, guard)?;
        let table = self.last_table(root, &key.1);
        self.table_bytes += self.flow.table_bytes();
        Some(Arc::clone(self.tables.entry(key).or_insert(table)))
    }

    fn last_table(&self, root: Family, variables: &[Node]) -> Arc<Table> {
        Table::Combinators(table::of(&self.flow, (&self.book, self.target), root, variables)).into()
    }

    /// The proof that the last analysis has found for the whole of `term`.
    pub fn proof_as_written(&mut self, term: &Term, body: &Body, root: Family) -> Proof {
        let store = &mut self.simplifier.store;
        // Effects need no ignoring, and only the small terms of a search have opaque parts.
        let whole = term.variables().any(Name::is_opaque).then(|| body.build(store, &mut Vec::new()));
        let ignored = whole.map_or_else(Vec::new, |whole| store.unknowns(whole));
        Proof {
            moves: Vec::new(),
            end: End::Table { table: self.last_table(root, &variables(term)), ignored },
        }
    }
}

/// The free variables, each once, in the order in which the term stores them.
fn variables(term: &Term) -> Vec<Node> {
    let mut seen = rustc_hash::FxHashSet::default();
    term.variables().filter(|&name| !name.is_opaque() && seen.insert(name)).map(Node::variable).collect()
}
