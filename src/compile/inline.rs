//! Puts the closed values of a lambda term's `let`s where they are used, still shared.
//!
//! Bracket abstraction then has no need to pass them down to each use.

use rustc_hash::FxHashMap;

use crate::term::{Builder, DeBruijn, Language, Node, Term, View};

/// How many times its own size the work on a term may be. Shared parts that are open count for each use.
const MOST_GROWTH: usize = 16;

/// A finished part, and how many binders it needs around it.
type Part = (Node, u32);

/// What stands for a binder of the source.
#[derive(Clone, Copy)]
enum Binding {
    Value(Node),
    /// A binder that stays, with so many outside it.
    Level(u32),
}

enum InlineStep {
    Visit(Node),
    /// The argument of this function is done.
    Function(Node),
    Apply,
    Unbind,
    Remember(Node),
}

/// `None` if it would grow too large.
pub(super) fn inlined(term: &Term) -> Option<Term> {
    let reaches = term.reaches();
    let (mut out, mut closed) = (Builder::default(), FxHashMap::default());
    out.allow_sharing();
    let (mut pending, mut parts, mut bindings) =
        (vec![InlineStep::Visit(term.root())], Vec::<Part>::new(), Vec::new());
    let mut depth = 0;
    for _ in 0..MOST_GROWTH * (term.pairs().len() + 1) {
        let Some(step) = pending.pop() else { return Some(out.finish_as(Language::Lambda, parts.pop()?.0)) };
        match step {
            InlineStep::Visit(node) if closed.contains_key(&node) => parts.push((closed[&node], 0)),
            InlineStep::Visit(node) => {
                pending.extend(
                    node.pair().filter(|id| reaches[id.index()] == 0).map(|_| InlineStep::Remember(node)),
                );
                match term.view(node) {
                    View::Apply(function, argument) => {
                        pending.extend([InlineStep::Function(function), InlineStep::Visit(argument)])
                    }
                    View::Abstract(body) => {
                        bindings.push(Binding::Level(depth));
                        depth += 1;
                        pending.extend([InlineStep::Unbind, InlineStep::Visit(body)]);
                    }
                    View::Index(index) => parts.push(match bindings[bindings.len() - index.0 as usize] {
                        Binding::Value(value) => (value, 0),
                        Binding::Level(level) => (Node::index(DeBruijn(depth - level)), depth - level),
                    }),
                    View::Free(_) => parts.push((node, 0)),
                }
            }
            InlineStep::Function(function) => match (term.view(function), *parts.last()?) {
                (View::Abstract(body), (value, 0)) => {
                    parts.pop();
                    bindings.push(Binding::Value(value));
                    pending.extend([InlineStep::Unbind, InlineStep::Visit(body)]);
                }
                _ => pending.extend([InlineStep::Apply, InlineStep::Visit(function)]),
            },
            InlineStep::Apply => {
                let (function, argument) = (parts.pop()?, parts.pop()?);
                parts.push((out.apply(function.0, argument.0), function.1.max(argument.1)));
            }
            InlineStep::Unbind => {
                if let Binding::Level(_) = bindings.pop()? {
                    let (body, reach) = parts.pop()?;
                    depth -= 1;
                    parts.push((out.bind(body), reach.saturating_sub(1)));
                }
            }
            InlineStep::Remember(node) => {
                closed.insert(node, parts.last()?.0);
            }
        }
    }
    None
}
