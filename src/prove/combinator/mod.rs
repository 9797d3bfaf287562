//! Proofs about combinator terms.
//!
//! A term is simplified first, and what is left to prove is one of its needed parts. Many terms have
//! the same parts, so each is proved once: by the automaton of [`s_terms`], or by a [`flow`] analysis.

mod attempts;
mod flow;
mod listing;
mod lists;
mod outline;
mod rulebook;
mod s_terms;
mod simplifier;
mod size;
mod store;
mod strict;
mod table;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

use attempts::Sorting;
pub(crate) use attempts::{Attempt, ON_DEVICE, Order};
use flow::{Family, Flow};
pub(crate) use listing::{ADDRESS_BITS, Listed, Listing, MOST_PARTS};
pub(crate) use outline::KEY_MASK;
use outline::Outlines;
pub(crate) use rulebook::Symbol;
use rulebook::{Body, Rulebook};
use rustc_hash::FxHashMap;
pub(crate) use s_terms::{CLASSES, Class};
use simplifier::{Simplifier, Simplifying};
use store::{Head, TermId};
use strict::Strict;
use values::Values;

use super::Settlement;
use crate::certificate::{End, Move, Path, Proof, Table, Turn};
use crate::monitor::Monitor;
use crate::options::Target;
use crate::term::{Builtin, Name, Node, Rules, Size, Term};

/// A larger term is analysed as it is written.
const LARGEST_SIMPLIFIED: Size = Size(512);

/// What has been learnt is forgotten at so many terms, or tables.
const MOST_TERMS: usize = 1 << 19;
const MOST_TABLES: usize = 1 << 12;

#[derive(Default)]
pub(super) struct CombinatorProver(Option<Knowledge>);

/// How a needed part was proved to diverge.
#[derive(Clone, Copy)]
enum Reason {
    OnlyS,
    Flow(Attempt),
}

/// What has been learnt under one set of rules, of one target. It saves time and changes no answer.
struct Knowledge {
    book: Rulebook,
    target: Target,
    simplifier: Simplifier,
    reasons: FxHashMap<(TermId, Order), Option<Reason>>,
    /// By needed part, and free variables.
    tables: FxHashMap<(TermId, Vec<Node>), Arc<Table>>,
    flow: Flow,
    outlines: Outlines,
    values: Values,
}

impl CombinatorProver {
    fn knowledge(&mut self, rules: &Rules, target: Target) -> &mut Knowledge {
        self.0
            .take_if(|it| it.target != target || !it.book.is_for(rules) || it.simplifier.len() > MOST_TERMS);
        self.0.get_or_insert_with(|| Knowledge::new(Rulebook::new(rules), target))
    }

    pub fn diverges(&mut self, term: &Term, rules: &Rules, target: Target, order: Order) -> bool {
        let knowledge = self.knowledge(rules, target);
        let body = knowledge.book.body(term);
        let parts = knowledge.needed_parts(term, &body);
        parts.iter().any(|&(part, _)| knowledge.quick_reason(part, order).is_some())
            || knowledge.as_written(term, &body).is_some()
    }

    pub fn proof(&mut self, term: &Term, rules: &Rules, target: Target) -> Option<Proof> {
        let knowledge = self.knowledge(rules, target);
        let body = knowledge.book.body(term);
        knowledge
            .proof_by_part(term, &body, |knowledge, part| knowledge.quick_reason(part, Order::Usual))
            .or_else(|| {
                let root = knowledge.as_written(term, &body)?;
                Some(knowledge.proof_as_written(term, &body, root))
            })
    }

    pub fn settle(
        &mut self,
        term: &Term,
        rules: &Rules,
        target: Target,
        monitor: &Monitor,
    ) -> Option<Settlement> {
        let knowledge = self.knowledge(rules, target);
        let body = knowledge.book.body(term);
        if target == Target::Normal
            && let Some(size) = size::of_normal_form(&knowledge.book, &body, monitor)
        {
            return Some(Settlement::Halts(size));
        }
        let slow = || attempts::slow().take_while(|_| !monitor.is_cancelled());
        let proof = if term.size() > LARGEST_SIMPLIFIED {
            let root = slow().find_map(|attempt| knowledge.analyse(&body, attempt))?;
            knowledge.proof_as_written(term, &body, root)
        } else {
            knowledge.proof_by_part(term, &body, |knowledge, part| knowledge.first_reason(part, slow()))?
        };
        Some(Settlement::Diverges(proof))
    }
}

impl Knowledge {
    fn new(book: Rulebook, target: Target) -> Self {
        let (reasons, tables, flow, outlines, values) = Default::default();
        Self { simplifier: Simplifier::new(&book), book, target, reasons, tables, flow, outlines, values }
    }

    /// Simplifies a small term. It reaches its target only if all these parts of the result do.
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

    fn quick_reason(&mut self, part: TermId, order: Order) -> Option<Reason> {
        match (self.simplifier.store[part].class, self.target) {
            (Some(Class::ENDLESS), Target::Normal) => Some(Reason::OnlyS),
            (Some(class), _) if class != Class::ENDLESS => None,
            _ => self.reasons.get(&(part, order)).copied().unwrap_or_else(|| {
                let reason = self.first_reason(part, attempts::quick(order));
                *self.reasons.entry((part, order)).or_insert(reason)
            }),
        }
    }

    fn first_reason(&mut self, part: TermId, attempts: impl IntoIterator<Item = Attempt>) -> Option<Reason> {
        let body = self.simplifier.store.body(part);
        attempts.into_iter().find(|&attempt| self.analyse(&body, attempt).is_some()).map(Reason::Flow)
    }

    /// A small term gets the attempts that a device makes, so that both prove the same.
    fn as_written(&mut self, term: &Term, body: &Body) -> Option<Family> {
        // The automaton has already said all that can be said.
        if self.target == Target::Normal
            && body.has_only(Rulebook::built_in(Builtin::S))
            && term.size() <= LARGEST_SIMPLIFIED
        {
            return None;
        }
        let attempts = if term.size() > LARGEST_SIMPLIFIED { &attempts::QUICK[..] } else { &ON_DEVICE };
        attempts.iter().find_map(|&attempt| self.analyse(body, attempt))
    }

    fn analyse(&mut self, term: &Body, Attempt { sorting, precision, budget }: Attempt) -> Option<Family> {
        let question = (&self.book, self.target);
        match sorting {
            Sorting::ByOutline => {
                self.flow.prove(question, term, &mut self.outlines.sorter(precision), budget)
            }
            Sorting::ByValue => {
                let terms = Simplifying(&mut self.simplifier, &self.book);
                self.flow.prove(question, term, &mut self.values.sorter(terms, precision), budget)
            }
            Sorting::Strict => {
                let sorter = self.values.sorter(Simplifying(&mut self.simplifier, &self.book), precision);
                self.flow.prove(question, term, &mut Strict::new(&self.book, term, sorter, budget)?, budget)
            }
        }
    }

    fn proof_by_part(
        &mut self,
        term: &Term,
        body: &Body,
        mut reason: impl FnMut(&mut Self, TermId) -> Option<Reason>,
    ) -> Option<Proof> {
        let mut parts = self.needed_parts(term, body).into_iter();
        let (part, path, reason) = parts.find_map(|(part, path)| Some((part, path, reason(self, part)?)))?;
        let table = match reason {
            Reason::OnlyS => s_terms::table(),
            Reason::Flow(attempt) => self.table(part, attempt, variables(term)),
        };
        let mut moves = self.simplifier.moves(&self.book, body);
        moves.extend((!path.0.is_empty()).then_some(Move::Focus(path)));
        Some(Proof { moves, end: End::Table { table, ignored: self.simplifier.store.unknowns(part) } })
    }

    fn table(&mut self, part: TermId, attempt: Attempt, variables: Vec<Node>) -> Arc<Table> {
        let key = (part, variables);
        if let Some(table) = self.tables.get(&key) {
            return Arc::clone(table);
        } else if self.tables.len() >= MOST_TABLES {
            self.tables.clear();
        }
        let root = self.analyse(&self.simplifier.store.body(part), attempt).expect("it has succeeded before");
        let table = self.last_table(root, &key.1);
        Arc::clone(self.tables.entry(key).or_insert(table))
    }

    fn last_table(&self, root: Family, variables: &[Node]) -> Arc<Table> {
        Table::Combinators(table::of(&self.flow, (&self.book, self.target), root, variables)).into()
    }

    /// From the last analysis.
    fn proof_as_written(&mut self, term: &Term, body: &Body, root: Family) -> Proof {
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
