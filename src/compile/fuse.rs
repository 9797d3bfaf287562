//! Replaces common runs of combinators with single ones. No replacement loses or adds sharing.

use crate::term::built_in::{B, C, I, K, S, W};
use crate::term::{Builder, Fused, Node, Term};

/// The runs that need two arguments go first, since those that need one would hide them.
pub(super) fn fused(term: &Term) -> Term {
    rebuilt(&rebuilt(term, Fuser::apply), Fuser::apply_first)
}

fn rebuilt(term: &Term, apply: fn(&mut Fuser, Node, Node) -> Node) -> Term {
    let mut fuser = Fuser(Builder::default());
    let mut done: Vec<Node> = Vec::with_capacity(term.pairs().len());
    let of = |node: Node, done: &[Node]| node.pair().map_or(node, |id| done[id.index()]);
    for pair in term.pairs() {
        done.push(apply(&mut fuser, of(pair.function, &done), of(pair.argument, &done)));
    }
    fuser.0.finish_reached(of(term.root(), &done))
}

struct Fuser(Builder);

impl Fuser {
    /// The arguments of `node`, if it is `head` with exactly so many.
    fn arguments<const N: usize>(&self, mut node: Node, head: Node) -> Option<[Node; N]> {
        let mut arguments = [Node::NONE; N];
        for argument in arguments.iter_mut().rev() {
            let pair = self.0.pairs()[node.pair()?.index()];
            node = pair.function;
            *argument = pair.argument;
        }
        (node == head).then_some(arguments)
    }

    fn apply(&mut self, function: Node, y: Node) -> Node {
        if let Some([x]) = self.arguments(function, S) {
            self.share(x, y)
        } else if let Some([x]) = self.arguments(function, B) {
            self.compose(x, y)
        } else if let Some([x]) = self.arguments(function, C) {
            self.flip(x, y)
        } else {
            match (function, y) {
                (C, I) => Fused::Thrush.node(),
                (C, C) => Fused::Robin.node(),
                (B, B) => Fused::Dove.node(),
                (K, I) | (S, K) => Fused::False.node(),
                (W, I) => Fused::Mock.node(),
                (W, B) => Fused::Twice.node(),
                (I, _) => y,
                _ if function == Fused::False.node() => I,
                _ => self.0.apply(function, y),
            }
        }
    }

    fn apply_first(&mut self, function: Node, x: Node) -> Node {
        if let Some(value) = self.constant(x).filter(|_| function == S) {
            return self.0.apply(B, value);
        }
        let fused = match function {
            S => Fused::Phoenix,
            B => Fused::Becard,
            C => Fused::Cardinal,
            _ => return self.0.apply(function, x),
        };
        match self.composition(x) {
            Some([c, f]) => self.0.group(&[fused.node(), c, f]),
            None => self.0.apply(function, x),
        }
    }

    /// What `node` always gives, if it is a constant function.
    fn constant(&self, node: Node) -> Option<Node> {
        self.arguments(node, K).map(|[value]| value).or((node == Fused::False.node()).then_some(I))
    }

    /// `node` as `B outer inner`.
    fn composition(&mut self, node: Node) -> Option<[Node; 2]> {
        if let Some([c, f, g]) = self.arguments(node, Fused::Becard.node()) {
            return Some([c, self.0.group(&[B, f, g])]);
        }
        let dove = self.arguments(node, Fused::Dove.node()).map(|[inner]| [B, inner]);
        self.arguments(node, B).or(dove)
    }

    /// `S x y`
    fn share(&mut self, x: Node, y: Node) -> Node {
        if let Some(x) = self.constant(x) {
            self.compose(x, y)
        } else if let Some(y) = self.constant(y) {
            self.flip(x, y)
        } else if y == I {
            self.apply(W, x)
        } else if let Some([c, f]) = self.composition(x) {
            self.0.group(&[Fused::Phoenix.node(), c, f, y])
        } else {
            self.0.group(&[S, x, y])
        }
    }

    /// `B x y`
    fn compose(&mut self, x: Node, y: Node) -> Node {
        if x == I || y == I {
            if x == I { y } else { x }
        } else if (x, y) == (C, Fused::Thrush.node()) {
            Fused::Pair.node()
        } else if x == B {
            self.0.apply(Fused::Dove.node(), y)
        } else if let Some([f, g]) = self.arguments(y, B) {
            self.0.group(&[Fused::Becard.node(), x, f, g])
        } else if let Some([c, f]) = self.arguments(x, B) {
            self.0.group(&[Fused::Becard.node(), c, f, y])
        } else {
            self.0.group(&[B, x, y])
        }
    }

    /// `C x y`
    fn flip(&mut self, x: Node, y: Node) -> Node {
        if x == I || x == C {
            let flipped = self.apply(C, x);
            self.0.apply(flipped, y)
        } else if let Some([first]) = self.arguments(x, Fused::Thrush.node()) {
            self.0.group(&[Fused::Pair.node(), first, y])
        } else if let Some([c, f]) = self.composition(x) {
            self.0.group(&[Fused::Cardinal.node(), c, f, y])
        } else {
            self.0.group(&[C, x, y])
        }
    }
}
