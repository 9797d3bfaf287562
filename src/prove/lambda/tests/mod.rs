mod against_runs;
mod quick;
mod slow;

use crate::check::Checker;
use crate::model::certificate::Proof;
use crate::term::{Builder, DeBruijn, Language, Node, Term};
use crate::{Rules, Target};

fn assert_accepted(term: &Term, target: Target, proof: &Proof) {
    if let Err(refusal) = Checker::new(&Rules::default()).check_proof(term, target, proof) {
        panic!("{term} to {target:?}: {refusal}");
    }
}

fn index(number: u32) -> Node {
    Node::index(DeBruijn(number))
}

/// The term that `build` makes from `(\ 1 1) (\ 1 1)`.
fn around_loop(build: impl FnOnce(&mut Builder, Node) -> Node) -> Term {
    let mut builder = Builder::default();
    builder.allow_sharing();
    let twice = builder.apply(index(1), index(1));
    let half = builder.bind(twice);
    let whole = builder.apply(half, half);
    let root = build(&mut builder, whole);
    builder.finish_as(Language::Lambda, root)
}
