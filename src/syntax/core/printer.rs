//! Writes Core terms and results.

use std::fmt::Write;

use crate::term::{Node, Shape, Term};

enum Pending {
    Argument(Node),
    Closer,
}

/// Writes `term` with the fewest parentheses.
pub(crate) fn print(term: &Term, out: &mut String) {
    let mut pending = Vec::new();
    write_head(term, term.root(), &mut pending, out);
    while let Some(next) = pending.pop() {
        let Pending::Argument(node) = next else {
            out.push(')');
            continue;
        };
        out.push(' ');
        if term.number(node).map_or(node.pair().is_some(), i64::is_negative) {
            out.push('(');
            pending.push(Pending::Closer);
        }
        write_head(term, node, &mut pending, out);
    }
}

/// Writes the head of `node`, and leaves its arguments pending.
fn write_head(term: &Term, mut node: Node, pending: &mut Vec<Pending>, out: &mut String) {
    let written = loop {
        if let Some(number) = term.number(node) {
            break out.write_str(itoa::Buffer::new().format(number));
        }
        break match node.shape() {
            Shape::Application(id) => {
                pending.push(Pending::Argument(term.pair(id).argument));
                node = term.pair(id).function;
                continue;
            }
            Shape::Constructor(constructor) => {
                write!(out, "Pack{{{},{}}}", constructor.tag, constructor.arity)
            }
            Shape::Combinator(name) => out.write_str(name.as_str()),
            Shape::Function => out.write_str("<function>"),
            Shape::Unevaluated => out.write_str("_"),
            other => unreachable!("a Core term has no {other:?}"),
        };
    };
    written.expect("a string takes any text");
}
