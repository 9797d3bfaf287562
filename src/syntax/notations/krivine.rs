//! Prints the `krivine` notation, in which the function of each application has the parentheses: `\f.(f)(g)x`.
//!
//! [`super::lambda`] reads it.

use super::render::FreshNames;
use crate::term::{Node, Term, View};

pub(crate) fn print(term: &Term, out: &mut String) {
    let mut names = FreshNames::for_binders(term);
    // The arguments whose functions are being printed, each with the binders around it.
    let mut pending: Vec<(Node, usize)> = Vec::new();
    let (mut node, mut depth) = (term.root(), 0);
    loop {
        let leaf = match term.view(node) {
            View::Apply(function, argument) => {
                out.push('(');
                pending.push((argument, depth));
                node = function;
                continue;
            }
            View::Abstract(body) => {
                out.extend(["\\", names.nth(depth), "."]);
                node = body;
                depth += 1;
                continue;
            }
            View::Index(index) => names.nth(depth - index.0 as usize),
            View::Free(name) => name.as_str(),
        };
        out.push_str(leaf);
        let Some(argument) = pending.pop() else { return };
        out.push(')');
        (node, depth) = argument;
    }
}
