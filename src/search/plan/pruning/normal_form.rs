//! What a pattern does: its normal form, with its holes as variables.

use crate::prove::conversion::{Exhausted, Head, Store};
use crate::term::{DeBruijn, Node, Shape};

/// When one term may stand in for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Equality {
    /// The rules alone convert them.
    Weak,
    /// The two are the same lambda term once reduced, as `S K K` and `S K S` are.
    Beta,
}

/// The heads of a normal form in reading order, each with its binders and its arguments. Holes are
/// numbered as they first occur, so patterns that only order or drop their holes differently have the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct NormalForm(Vec<(u16, Node, u16)>);

/// The variable for the nth hole of a pattern.
pub(super) fn hole(nth: u32) -> Node {
    Node::number(nth)
}

pub(super) fn of(store: &mut Store, pattern: Node, equality: Equality) -> Result<NormalForm, Exhausted> {
    let (mut normal_form, mut holes, mut pending) = (NormalForm::default(), Vec::new(), vec![(pattern, 0)]);
    while let Some((mut node, outside)) = pending.pop() {
        let mut binders = outside;
        loop {
            node = match store.step(node)? {
                Head::Reduces(next) => next,
                Head::Function if equality == Equality::Beta => {
                    binders += 1;
                    // Combinators bind nothing, so an index is free to stand for the binder at that level.
                    store.apply(node, Node::index(DeBruijn(binders)))?
                }
                Head::Function | Head::Variable | Head::Unknown => break,
            };
        }
        let (mut head, arguments) = store.outline(node);
        if let Shape::Number(_) = head.shape() {
            holes.extend((!holes.contains(&head)).then_some(head));
            head = hole(holes.iter().take_while(|&&other| other != head).count() as u32);
        }
        normal_form.0.push(((binders - outside) as u16, head, arguments as u16));
        pending.extend(store.parts(node).into_iter().rev().map(|part| (part, binders)));
    }
    Ok(normal_form)
}
