//! The combinator rules, on trees.

use super::tree::Tree;
use crate::term::{Builtin, Name, Node, Rules};

/// Takes the combinator's arguments, which are last first, and returns its reduct.
pub(super) fn contract(name: Name, rules: &Rules, arguments: &mut Vec<Tree>) -> Tree {
    let mut take = || arguments.pop().expect("a redex has its arguments");
    if let Some(rule) = rules.get(name) {
        let values: Vec<_> = rule.parameters.iter().map(|&name| (Node::variable(name), take())).collect();
        return Tree::from_term(&rule.body, |leaf| {
            let value = values.iter().find(|(parameter, _)| *parameter == leaf);
            value.map_or(Tree::Leaf(leaf), |(_, value)| value.clone())
        });
    }
    let apply = Tree::apply;
    let x = take();
    match Builtin::named(name).expect("a redex has a rule") {
        // B x y z -> x (y z)
        Builtin::B => apply(x, apply(take(), take())),
        // C x y z -> x z y
        Builtin::C => {
            let (y, z) = (take(), take());
            apply(apply(x, z), y)
        }
        // K x y -> x
        Builtin::K => {
            take();
            x
        }
        // W x y -> x y y
        Builtin::W => {
            let y = take();
            apply(apply(x, y.clone()), y)
        }
        // S x y z -> x z (y z)
        Builtin::S => {
            let (y, z) = (take(), take());
            apply(apply(x, z.clone()), apply(y, z))
        }
        // I x -> x
        Builtin::I => x,
    }
}
