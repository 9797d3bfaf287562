//! What each leaf does: the built-in rules, stated afresh, and the user's.

use std::collections::HashMap;

use super::prefix::{self, Symbol};
use super::work::Cause;
use crate::term::built_in::{B, C, I, K, S, W};
use crate::term::{Effect, Node, Rules, Shape};

pub(super) struct Rewrite {
    pub arity: usize,
    /// The right side of the rule, with an index for each parameter.
    pub body: Vec<Symbol>,
}

/// Each leaf with its arity and its body, in which a backtick applies and a digit is a parameter.
const BUILT_IN: [(Node, usize, &str); 8] = [
    (B, 3, "`1`23"),
    (C, 3, "``132"),
    (K, 2, "1"),
    (W, 2, "``122"),
    (S, 3, "``13`23"),
    (I, 1, "1"),
    (Node::effect(Effect::Output(false)), 1, "1"),
    (Node::effect(Effect::Output(true)), 1, "1"),
];

/// A leaf that has no rewrite here and is no variable might do anything.
pub(super) struct Rulebook(HashMap<Node, Rewrite>);

impl Rulebook {
    pub fn new(rules: &Rules) -> Self {
        let spelt = |letter: char| letter.to_digit(10).map_or(Symbol::Apply, Symbol::Index);
        let built_in = BUILT_IN
            .map(|(leaf, arity, body)| (leaf, Rewrite { arity, body: body.chars().map(spelt).collect() }));
        let own = rules.0.iter().map(|rule| {
            let numbered = |symbol| {
                let mut parameters = (1..).zip(&rule.parameters);
                let found = parameters.find(|&(_, &name)| symbol == Symbol::Leaf(Node::variable(name)));
                found.map_or(symbol, |(index, _)| Symbol::Index(index))
            };
            let body = prefix::flatten(&rule.body).expect("a rule's body is a small combinator term");
            let body = body.into_iter().map(numbered).collect();
            (Node::combinator(rule.name), Rewrite { arity: rule.parameters.len(), body })
        });
        // The user's come last, and so replace those of the same name.
        Self(built_in.into_iter().chain(own).collect())
    }

    pub fn get(&self, leaf: Node) -> Option<&Rewrite> {
        self.0.get(&leaf)
    }

    /// Whether a head with so many arguments stays the head, whatever is reduced.
    pub fn is_rigid(&self, head: Symbol, arguments: usize) -> bool {
        match head {
            Symbol::Free | Symbol::Index(_) => true,
            Symbol::Leaf(leaf) => is_variable(leaf) || self.get(leaf).is_some_and(|it| arguments < it.arity),
            Symbol::Apply | Symbol::Abstract => false,
        }
    }

    /// What `redex` becomes in one step.
    pub fn contract(&self, redex: &[Symbol]) -> Result<Vec<Symbol>, Cause> {
        let (head, count) = prefix::spine(redex);
        let mut next = count;
        let mut take = || {
            let part = prefix::subterm(redex, next);
            next = part.end;
            &redex[part]
        };
        let function = take();
        let arguments: Vec<_> = (0..count).map(|_| take()).collect();
        match (head, &arguments[..]) {
            (Symbol::Abstract, [argument]) => prefix::substitute(&function[1..], argument),
            (Symbol::Leaf(leaf), _) if let Some(rewrite) = self.get(leaf).filter(|it| it.arity == count) => {
                let mut reduct = Vec::new();
                for &symbol in &rewrite.body {
                    match symbol {
                        Symbol::Index(index) => reduct.extend_from_slice(arguments[index as usize - 1]),
                        _ => reduct.push(symbol),
                    }
                    prefix::require_room(reduct.len())?;
                }
                Ok(reduct)
            }
            _ => Err("there is no redex at that path".to_owned()),
        }
    }
}

/// Whether `leaf` is a free variable. An opaque variable is not, since it stands for any term.
pub(super) fn is_variable(leaf: Node) -> bool {
    matches!(leaf.shape(), Shape::Variable(name) if !name.is_opaque())
}
