//! Chooses the sieve for a search: which parts no shortest match can have.
//!
//! If a part of a match has a shorter equal, then putting that in its place gives a shorter match.
//! What counts as equal depends on the goals.

mod lambda;
mod matcher;
mod normal_form;
mod patterns;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use crate::compile::Program;
use crate::compile::grammar::Grammar;
use crate::compile::sieve::Sieve;
use crate::search::goal::Goal;
use crate::term::{Language, Node, Rules};
use normal_form::Equality;

/// A size may try one pattern for each 500 of its terms, within these bounds. That decides the patterns' length.
const TERMS_A_PATTERN: u64 = 500;
const FEWEST_PATTERNS: u64 = 1000;
const MOST_PATTERNS: u64 = 700_000;

/// Longer patterns are too many with any basis.
const LONGEST_PATTERN: usize = 9;

#[derive(Debug)]
pub(super) struct Pruning {
    method: Method,
    /// The sieve for each length of pattern, made when a size first needs it.
    sieves: [OnceLock<Option<Sieve>>; LONGEST_PATTERN + 1],
}

#[derive(Debug)]
enum Method {
    Patterns { leaves: Vec<Node>, rules: Rules, equality: Equality },
    Redexes(lambda::Redexes),
}

impl Pruning {
    pub fn new(language: Language, goals: &[Goal], leaves: &[Node], rules: &Rules) -> Self {
        // An answer of variables alone shows no function, so it cannot tell two that behave alike apart.
        let is_extensional = goals.iter().all(Goal::answers_with_variables);
        let method = if language.has_binders() {
            Method::Redexes(lambda::Redexes { with_eta: is_extensional })
        } else {
            let equality = if is_extensional { Equality::Beta } else { Equality::Weak };
            Method::Patterns { leaves: leaves.to_vec(), rules: rules.clone(), equality }
        };
        Self { method, sieves: Default::default() }
    }

    /// The sieve for a size that has this many `terms`.
    pub fn sieve(&self, terms: u64, grammar: &Grammar, program: &Program) -> Option<&Sieve> {
        match &self.method {
            Method::Redexes(redexes) => self.sieves[0].get_or_init(|| Sieve::new(grammar, redexes)).as_ref(),
            Method::Patterns { leaves, rules, equality } => {
                let most = (terms / TERMS_A_PATTERN).clamp(FEWEST_PATTERNS, MOST_PATTERNS);
                let length = patterns::longest_within(most, leaves.len()).min(LONGEST_PATTERN);
                let find = |length| patterns::wasteful(leaves, rules, *equality, length, program);
                (1..=length).rev().find_map(|length| {
                    let make = || {
                        let sieve = Sieve::new(grammar, &find(length));
                        let fate = if sieve.is_some() { "are used" } else { "are too many for a sieve" };
                        log::debug!("patterns up to length {length}, by {equality:?} equality, {fate}");
                        sieve
                    };
                    self.sieves[length].get_or_init(make).as_ref()
                })
            }
        }
    }
}
