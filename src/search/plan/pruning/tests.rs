use rustc_hash::FxHashMap;

use super::*;
use crate::compile::sieve::Traits;
use crate::compile::space::{Rank, Ranks};
use crate::machine::Walker;
use crate::model::options::{Instance, Options, Steps};
use crate::reference;
use crate::search::plan::Plan;
use crate::search::request::{Domain, Request};
use crate::term::{Builder, Name, Size, Term};

/// Every term of up to that size, shortest first.
fn terms(plan: &Plan) -> Vec<Term> {
    let mut terms = Vec::new();
    for (size, space) in plan.sizes().filter_map(|size| Some((size, plan.space(size)?))) {
        let all = Ranks { first: Rank(0), count: plan.total(size) };
        Walker::new(&plan.program, &space).walk(all, |class, unranker, _| {
            terms.extend(unranker.clone().members(&plan.program).take(class.ranks.count as usize));
        });
    }
    terms
}

fn traits_of<T: Traits>(traits: &T, plan: &Plan, term: &Term, node: Node) -> Option<T::Of> {
    let Some(pair) = node.pair().map(|id| term.pair(id)) else {
        return Some(traits.of_leaf(plan.program.word(node)));
    };
    let [function, _] = traits.by_role(&traits_of(traits, plan, term, pair.function)?);
    let [_, argument] = traits.by_role(&traits_of(traits, plan, term, pair.argument)?);
    traits.of_application(&function, &argument)
}

/// Checks that each shortest term for a normal form is kept, and returns the share of all terms that are.
fn kept_share(plan: &Plan, traits: &impl Traits, arguments: &str, only_variables: bool) -> f64 {
    let options = Options { fuel: Some(Steps(100)), max_size: Size(200), ..Options::default() };
    let (terms, mut shortest, mut kept) = (terms(plan), FxHashMap::default(), 0);
    for term in &terms {
        let is_kept = traits_of(traits, plan, term, term.root()).is_some();
        kept += u32::from(is_kept);
        let mut builder = Builder::default();
        let mut root = builder.graft(term, |_, leaf| leaf);
        for letter in arguments.bytes() {
            root = builder.apply(root, Node::variable(Name::letter(letter).unwrap()));
        }
        let question = builder.finish_as(term.language(), root);
        let answer = reference::run(Instance { term: &question, input: &[] }, &options).result;
        let is_plain =
            |answer: &Term| answer.nodes().all(|node| node != Node::LAMBDA && !node.is_combinator());
        if let Some(answer) = answer.filter(|answer| !only_variables || is_plain(answer)) {
            assert!(*shortest.entry(answer).or_insert(term.size()) < term.size() || is_kept, "{term}");
        }
    }
    f64::from(kept) / terms.len() as f64
}

#[test]
fn long_patterns_keep_every_shortest_term() {
    for (basis, size, length) in [("SK", 8, 6), ("BCKW", 5, 5)] {
        let plan = Plan::new(Request::census(Domain::combinators(basis), 1..=size)).unwrap();
        let leaves = crate::syntax::parse_basis(basis, &Rules::default()).unwrap();
        let [weak, beta] = [(Equality::Weak, "x"), (Equality::Beta, "xyzw")].map(|(equality, arguments)| {
            let matcher = patterns::wasteful(&leaves, &Rules::default(), equality, length, &plan.program);
            kept_share(&plan, &matcher, arguments, equality == Equality::Beta)
        });
        assert!(beta < weak && weak < 0.7, "{basis}: {beta} and {weak}");
    }
}

#[test]
fn redexes_keep_every_shortest_term() {
    let plan = Plan::new(Request::census(Domain::Lambda, 1..=27)).unwrap();
    let [beta, eta] = [(false, ""), (true, "xyz")]
        .map(|(with_eta, arguments)| kept_share(&plan, &lambda::Redexes { with_eta }, arguments, with_eta));
    assert!(eta < beta && beta < 0.6, "{eta} and {beta}");
}
