//! The self-delimiting code for terms of S, K, Q, 0 and 1.
//!
//! A term's bits are its backtick text reversed, leaf by leaf, with `0` for a backtick. One more
//! `0`, for which there are no two terms to join, closes it.

use super::{Builtin, Effect, Node, Term};

pub(crate) const CODES: [(Node, &str); 5] = [
    (Node::builtin(Builtin::K), "11"),
    (Node::builtin(Builtin::S), "100"),
    (Node::effect(Effect::Input), "1010"),
    (Node::effect(Effect::Output(false)), "10110"),
    (Node::effect(Effect::Output(true)), "10111"),
];

pub(crate) fn code(leaf: Node) -> Option<&'static str> {
    CODES.iter().find(|(known, _)| *known == leaf).map(|&(_, code)| code)
}

/// The bits of `term` without the closing one, or the first leaf that has no code.
pub(crate) fn serialised(term: &Term) -> Result<String, Node> {
    let (mut bits, mut pending) = (String::new(), vec![term.root()]);
    while let Some(node) = pending.pop() {
        match node.pair().map(|id| term.pair(id)) {
            Some(pair) => pending.extend([Node::NONE, pair.function, pair.argument]),
            None if node == Node::NONE => bits.push('0'),
            None => bits.push_str(code(node).ok_or(node)?),
        }
    }
    Ok(bits)
}
