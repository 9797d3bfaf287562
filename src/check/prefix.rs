//! The checker's terms: their nodes in prefix order, so that a subterm is a slice and nothing recurses.

use std::ops::Range;

use super::certificate::MAX_NODES;
use super::work::{Cause, require};
use crate::model::certificate::Turn;
use crate::term::{Language, Node, Shape, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    /// The function follows, and then the argument.
    Apply,
    /// The body follows.
    Abstract,
    /// A bound variable, or a parameter of a rule, from 1.
    Index(u32),
    /// Any free variable of a lambda term.
    Free,
    /// A combinator, an effect, a variable among combinators, or an opaque variable.
    Leaf(Node),
}

impl Symbol {
    fn parts(self) -> usize {
        match self {
            Self::Apply => 2,
            Self::Abstract => 1,
            Self::Index(_) | Self::Free | Self::Leaf(_) => 0,
        }
    }
}

pub(super) fn require_room(nodes: usize) -> Result<(), Cause> {
    require!(nodes <= MAX_NODES, "the term has more than {MAX_NODES} nodes");
    Ok(())
}

/// Writes `term` out, with a copy for each use of a shared part.
pub(super) fn flatten(term: &Term) -> Result<Vec<Symbol>, Cause> {
    let has_one_variable = match term.language() {
        Language::Combinators => false,
        Language::Lambda => true,
        Language::Core => return Err("Core has no certificates".to_owned()),
    };
    let (mut symbols, mut pending) = (Vec::new(), vec![term.root()]);
    while let Some(node) = pending.pop() {
        symbols.push(match node.shape() {
            Shape::Application(id) if term.pair(id).function == Node::LAMBDA => {
                pending.push(term.pair(id).argument);
                Symbol::Abstract
            }
            Shape::Application(id) => {
                pending.extend([term.pair(id).argument, term.pair(id).function]);
                Symbol::Apply
            }
            Shape::Index(index) => Symbol::Index(index.0),
            Shape::Variable(name) if has_one_variable && !name.is_opaque() => Symbol::Free,
            _ => Symbol::Leaf(node),
        });
        require_room(symbols.len())?;
    }
    Ok(symbols)
}

/// The place of the subterm that starts at `start`.
pub(super) fn subterm(term: &[Symbol], start: usize) -> Range<usize> {
    let (mut end, mut missing) = (start, 1);
    while missing > 0 {
        missing = missing + term[end].parts() - 1;
        end += 1;
    }
    start..end
}

/// Where the part starts that `turn` leads to, from the subterm that starts at `start`.
pub(super) fn part(term: &[Symbol], start: usize, turn: Turn) -> Result<usize, Cause> {
    match (term[start], turn) {
        (Symbol::Apply, Turn::Function) | (Symbol::Abstract, Turn::Body) => Ok(start + 1),
        (Symbol::Apply, Turn::Argument) => Ok(subterm(term, start + 1).end),
        _ => Err("the term has no such path".to_owned()),
    }
}

/// Where the subterm at `path` starts.
pub(super) fn follow(term: &[Symbol], path: &[Turn]) -> Result<usize, Cause> {
    path.iter().try_fold(0, |start, &turn| part(term, start, turn))
}

/// The head of the term that `term` starts with, and how many arguments it has.
pub(super) fn spine(term: &[Symbol]) -> (Symbol, usize) {
    let arguments = term.iter().take_while(|&&symbol| symbol == Symbol::Apply).count();
    (term[arguments], arguments)
}

/// Each symbol, with the number of abstractions around it.
fn with_depths(term: &[Symbol]) -> impl Iterator<Item = (Symbol, u32)> {
    let (mut next, mut arguments) = (0, Vec::new());
    term.iter().map(move |&symbol| {
        let depth = next;
        match symbol {
            Symbol::Apply => arguments.push(depth),
            Symbol::Abstract => next += 1,
            _ => next = arguments.pop().unwrap_or(0),
        }
        (symbol, depth)
    })
}

/// The `body` of an abstraction, with `argument` for its variable.
pub(super) fn substitute(body: &[Symbol], argument: &[Symbol]) -> Result<Vec<Symbol>, Cause> {
    let mut result = Vec::with_capacity(body.len());
    for (symbol, depth) in with_depths(body) {
        match symbol {
            Symbol::Index(index) if index == depth + 1 => {
                result.extend(with_depths(argument).map(|(symbol, inner)| match symbol {
                    Symbol::Index(index) if index > inner => Symbol::Index(index + depth),
                    _ => symbol,
                }));
                require_room(result.len())?;
            }
            Symbol::Index(index) if index > depth => result.push(Symbol::Index(index - 1)),
            _ => result.push(symbol),
        }
    }
    Ok(result)
}

/// A subterm on its own: the indices that point out of it become free variables.
pub(super) fn opened(subterm: &[Symbol]) -> Vec<Symbol> {
    let symbols = with_depths(subterm).map(|(symbol, depth)| match symbol {
        Symbol::Index(index) if index > depth => Symbol::Free,
        _ => symbol,
    });
    symbols.collect()
}
