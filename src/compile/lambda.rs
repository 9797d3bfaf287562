//! Lambda terms to code: read-only groups that closures point into.

use std::hint::select_unpredictable;

use super::word::{Address, Code, Group, Word};
use crate::term::{Node, Term};

/// The reach of a loose pair, a foreign leaf or a binder without a body: no term that has one is closed.
const ENDLESS: u32 = u32::MAX;

/// Writes a group for each pair of `term`, and returns the word of its root if it is closed.
pub(super) fn compile(term: &Term, groups: &mut [Group]) -> Option<Word> {
    // For each pair its word, and the most binders that its variables reach out past. The kinds of
    // nodes follow no pattern, so nothing branches on them: a leaf looks at the spare last entry.
    let mut compiled = vec![(Word::NONE, ENDLESS); groups.len() + 1];
    let of = |node: Node, compiled: &[(Word, u32)]| {
        let (place, as_leaf) = (node.pair_or_beyond(), (Word(node.bits()), node.reach_or(ENDLESS)));
        select_unpredictable(node.pair().is_some(), compiled[place.min(compiled.len() - 1)], as_leaf)
    };
    for (nth, (group, pair)) in groups.iter_mut().zip(term.pairs()).enumerate() {
        let ((function, function_reach), (argument, argument_reach)) =
            (of(pair.function, &compiled), of(pair.argument, &compiled));
        *group = Group { function, argument };
        let word = |code| Word::code(code, Address(nth as u32));
        let binder =
            select_unpredictable(argument_reach <= 1, word(Code::ClosedAbstraction), word(Code::Abstraction));
        compiled[nth] = select_unpredictable(
            pair.function == Node::LAMBDA,
            (binder, argument_reach.saturating_sub(1)),
            (word(Code::Application), function_reach.max(argument_reach)),
        );
    }
    let (root, reach) = of(term.root(), &compiled);
    (reach == 0).then_some(root)
}
