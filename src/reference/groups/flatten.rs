//! Terms to groups: one for each pair of parentheses, and one for each shared subterm.

use rustc_hash::FxHashMap;

use super::store::{GroupId, Store, Symbol};
use crate::term::{Node, Shape, Term, View};

/// Adds the groups of `term` to `store`, and returns the root.
pub(super) fn flatten(term: &Term, store: &mut Store) -> GroupId {
    let mut parents = vec![0u8; term.pairs().len()];
    for id in term.nodes().filter_map(Node::pair) {
        parents[id.index()] = parents[id.index()].saturating_add(1);
    }
    let is_shared = |node: Node| node.pair().is_some_and(|id| parents[id.index()] > 1);

    let mut rows: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
    let mut pending = vec![term.root()];
    while let Some(node) = pending.pop() {
        rows.entry(node).or_insert_with(|| {
            let row = row(term, node, |part| part == node || !is_shared(part));
            pending.extend(row.iter().filter(|part| part.pair().is_some()));
            row
        });
    }

    // A pair refers only to earlier pairs, so in this order each group follows those it mentions.
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_unstable_by_key(|&(node, _)| node);
    let mut groups: FxHashMap<Node, GroupId> = FxHashMap::default();
    for (node, row) in rows {
        let symbols = row.into_iter().map(|part| match part.shape() {
            Shape::Lambda => Symbol::Lambda,
            Shape::Index(index) => Symbol::Index(index),
            Shape::Variable(name) | Shape::Combinator(name) => Symbol::Free(name),
            Shape::Application(_) => groups[&part].into(),
            _ => unreachable!("a lambda term has no other leaf"),
        });
        let group = store.add(symbols.collect());
        groups.insert(node, group);
    }
    groups[&term.root()]
}

/// The parts of `node` that can be written in a row without parentheses.
fn row(term: &Term, mut node: Node, may_open: impl Fn(Node) -> bool) -> Vec<Node> {
    let opened = |node: Node| may_open(node).then(|| term.view(node));
    let mut row = Vec::new();
    loop {
        while let Some(View::Abstract(body)) = opened(node) {
            row.push(Node::LAMBDA);
            node = body;
        }
        let start = row.len();
        while let Some(View::Apply(function, argument)) = opened(node) {
            row.push(argument);
            node = function;
        }
        row.push(node);
        row[start..].reverse();
        match row.pop_if(|last| matches!(opened(*last), Some(View::Abstract(_)))) {
            Some(abstraction) => node = abstraction,
            None => return row,
        }
    }
}
