//! Lambda terms to code: read-only groups that closures point into.

use super::word::{Address, Code, Group, Word};
use crate::term::{Node, Shape, Term};

/// The reach of a loose pair, a foreign leaf or a binder without a body: no term that has one is closed.
const ENDLESS: u32 = u32::MAX;

/// Writes a group for each pair of `term`, and returns the word of its root if it is closed.
pub(super) fn compile(term: &Term, groups: &mut [Group]) -> Option<Word> {
    // For each pair its word, and the most binders that its variables reach out past.
    let mut compiled: Vec<(Word, u32)> = Vec::with_capacity(groups.len());
    let of = |node: Node, compiled: &[(Word, u32)]| match node.shape() {
        Shape::Application(id) => compiled.get(id.index()).copied().unwrap_or((Word::NONE, ENDLESS)),
        Shape::Index(index) => (Word(node.bits()), index.0),
        Shape::Variable(_) => (Word(node.bits()), 0),
        _ => (Word(node.bits()), ENDLESS),
    };
    for (address, (group, pair)) in (0..).map(Address).zip(groups.iter_mut().zip(term.pairs())) {
        let ((function, function_reach), (argument, argument_reach)) =
            (of(pair.function, &compiled), of(pair.argument, &compiled));
        *group = Group { function, argument };
        compiled.push(match (pair.function, argument_reach) {
            (Node::LAMBDA, 0 | 1) => (Word::code(Code::ClosedAbstraction, address), 0),
            (Node::LAMBDA, reach) => (Word::code(Code::Abstraction, address), reach - 1),
            _ => (Word::code(Code::Application, address), function_reach.max(argument_reach)),
        });
    }
    let (root, reach) = of(term.root(), &compiled);
    (reach == 0).then_some(root)
}
