//! Checks one certificate after another, and each table only once.

use std::collections::HashMap;
use std::sync::Arc;

use super::automaton::Automaton;
use super::closures::Closures;
use super::moves::{Goal, Replay};
use super::prefix;
use super::refusal::Refusal;
use super::rulebook::Rulebook;
use super::work::{Cause, Work, require};
use crate::model::certificate::{Certificate, End, Proof, Table};
use crate::model::options::Target;
use crate::term::{Rules, Term};

/// How many tables a checker remembers before it looks for those that nobody else holds.
const FEW_TABLES: usize = 256;

enum ValidTable {
    Combinators(Automaton),
    Lambda(Closures),
}

/// Checks proofs under one set of rules.
pub(crate) struct Checker {
    rulebook: Rulebook,
    /// The valid tables, keyed by address. Holding the `Arc` keeps any other table from getting that address.
    valid: HashMap<usize, (Arc<Table>, ValidTable)>,
    sweep_at: usize,
}

impl Checker {
    pub fn new(rules: &Rules) -> Self {
        Self { rulebook: Rulebook::new(rules), valid: HashMap::new(), sweep_at: FEW_TABLES }
    }

    /// Whether `term`, written out, is within the limit on a claim.
    pub fn has_room_for(term: &Term) -> bool {
        prefix::flatten(term).is_ok()
    }

    pub fn check(&mut self, certificate: &Certificate) -> Result<(), Refusal> {
        self.check_proof(certificate.term(), certificate.target(), certificate.proof())
    }

    /// The term may have opaque variables. The proof must then hold whatever they stand for.
    pub fn check_proof(&mut self, term: &Term, target: Target, proof: &Proof) -> Result<(), Refusal> {
        self.claim(term, target, proof).map_err(Refusal::new)
    }

    fn claim(&mut self, term: &Term, target: Target, proof: &Proof) -> Result<(), Cause> {
        let (goal, mut work) = (Goal { term: prefix::flatten(term)?, target }, Work::new());
        let replay = Replay::new(goal, &proof.moves, &self.rulebook, &mut work)?;
        let End::Table { table, ignored } = &proof.end else { return replay.require_repeat() };
        self.admit(table).map_err(|cause| format!("in its table: {cause}"))?;
        let Goal { term, target } = &replay.goal;
        match &self.valid[&Arc::as_ptr(table).addr()].1 {
            ValidTable::Combinators(automaton) => {
                automaton.require_endless(term, *target, ignored, &mut work)
            }
            ValidTable::Lambda(closures) => {
                require!(ignored.is_empty(), "only a table for combinators can ignore a subterm");
                closures.require_endless(term, *target)
            }
        }
    }

    /// Validates `table`, unless that has been done.
    pub(super) fn admit(&mut self, table: &Arc<Table>) -> Result<(), Cause> {
        let address = Arc::as_ptr(table).addr();
        if self.valid.contains_key(&address) {
            return Ok(());
        }
        if self.valid.len() >= self.sweep_at {
            self.valid.retain(|_, (table, _)| Arc::strong_count(table) > 1);
            self.sweep_at = FEW_TABLES.max(2 * self.valid.len());
        }
        let valid = match &**table {
            Table::Combinators(table) => ValidTable::Combinators(Automaton::validate(table, &self.rulebook)?),
            Table::Lambda(table) => ValidTable::Lambda(Closures::validate(table)?),
        };
        self.valid.insert(address, (Arc::clone(table), valid));
        Ok(())
    }

    pub(super) fn forget(&mut self, table: &Arc<Table>) {
        self.valid.remove(&Arc::as_ptr(table).addr());
    }
}

impl Certificate {
    /// Whether it proves that its term, under `rules`, never reaches its target.
    pub fn check(&self, rules: &Rules) -> Result<(), Refusal> {
        Checker::new(rules).check(self)
    }
}
