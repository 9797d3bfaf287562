//! What the flow analysis says at its default budget.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{around_loop, assert_accepted, index};
use crate::prove::Prover;
use crate::term::{Builder, Language, Name, Node, Term};
use crate::{Backend, Options, Runner, Size, Status, Steps, Target};

fn diverges(term: &Term, target: Target) -> bool {
    Prover::default().diverges(term, &Options { target, ..Options::default() }).unwrap()
}

/// Checks which targets each term is proved never to reach.
fn check(texts: &[&str], unreachable: &[Target]) {
    for text in texts {
        for target in [Target::Normal, Target::Head] {
            let proved = diverges(&text.parse().unwrap(), target);
            assert_eq!(proved, unreachable.contains(&target), "{text} to {target:?}");
        }
    }
}

#[test]
fn terms_without_a_weak_head_normal_form() {
    let texts = [
        // A redex recurs.
        r"(\ 1 1) (\ 1 1)",
        r"(\ 1 1 1) (\ 1 1 1)",
        r"(\ 1 1 a) (\ 1 1 a)",
        // The redex grows.
        r"(\ 1 1) (\ 1 (1 1))",
        r"(\ 1 1 1) (\ \ 2 1 (2 1))",
        r"(\ 1 (\ 2)) (\ 1 1 (\ 1 2))",
        // One function is used both on a term that halts and on one that loops.
        r"(\ 1 1) (\ 1 (1 (\ 1) 1) 1)",
        r"(\ 1 1) (\ 1 (1 (\ 2)) (\ 2))",
        r"(\ 1 1) (\ 1 (1 (\ 1 (\ \ 4))))",
        // Three negations of false choose the loop.
        r"(\f x. f (f (f x))) (\p a b. p b a) (\a b. b) ((\x. x x) (\x. x x)) z",
    ];
    check(&texts, &[Target::Normal, Target::Head]);
}

#[test]
fn terms_with_only_a_weak_head_normal_form() {
    let texts = [
        r"\ (\ 1 1) (\ 1 1)",
        r"a b ((\ 1 1) (\ 1 1)) c",
        r"(\ 1 a) (\ b 1 ((\ 1 1) (\ 1 1)))",
        // The normal form would be infinite.
        r"\f. (\x. f (x x)) (\x. f (x x))",
        r"(\ 1 1) (\ \ 2 2)",
        r"(\ 1 1) (\ 1 (\ a (2 1)))",
        r"(\ 1 1) (\ 1 (\ \ 1 (3 2)))",
    ];
    check(&texts, &[Target::Normal]);
}

#[test]
fn near_misses_that_halt() {
    let texts = [
        r"\ 1 1",
        r"(\ 1 1) (\ 1)",
        r"(\ 1 1) (\ a 1 1)",
        r"(\ 1 1) (\ 1 (\ 2))",
        r"(\ a) ((\ 1 1) (\ 1 1))",
        r"(\ 1 (\ \ 1)) (\ 1 ((\ 1 1) (\ 1 1)) a)",
        r"(\ a (1 b) (1 b)) (\ 1 1)",
        r"(\f. (\x. f (x x)) (\x. f (x x))) (\r. a)",
        r"(\f x. f (f x)) (\p a b. p b a) (\a b. b) ((\x. x x) (\x. x x)) z",
        // Normal forms of 327,686 bits, and of a tower of exponents.
        r"(\ 1 1 1 1) (\ \ 2 (2 1))",
        r"(\ 1 1) (\ 1 (1 (\ \ 2 (2 1))))",
    ];
    check(&texts, &[]);
}

#[test]
fn an_opaque_part_may_be_passed_but_not_run() {
    let hole = Node::variable(Name::opaque(0));
    assert!(diverges(&around_loop(|builder, it| builder.apply(it, hole)), Target::Normal));
    assert!(!diverges(&around_loop(|builder, it| builder.apply(hole, it)), Target::Normal));
}

#[test]
fn huge_terms_take_bounded_work() {
    let deep = around_loop(|builder, it| (0..1_000_000).fold(it, |body, _| builder.bind(body)));
    assert!(!diverges(&deep, Target::Normal));
    let shared = around_loop(|builder, it| (0..100).fold(it, |half, _| builder.apply(half, half)));
    assert!(diverges(&shared, Target::Normal));
    for (binders, proved) in [(64, true), (65, false)] {
        let far = around_loop(|builder, it| {
            let body = builder.apply(index(binders), it);
            (0..binders).fold(body, |body, _| builder.bind(body))
        });
        assert_eq!(diverges(&far, Target::Normal), proved);
    }
}

fn random_node(builder: &mut Builder, random: &mut Pcg64Mcg, leaves: u32, binders: u32) -> Node {
    if random.random_range(0..2 * binders + 2) < 1 + u32::from(leaves < 6 && binders == 0) {
        let body = random_node(builder, random, leaves, binders + 1);
        builder.bind(body)
    } else if leaves > 1 {
        let left = random.random_range(1..leaves);
        let [function, argument] =
            [left, leaves - left].map(|leaves| random_node(builder, random, leaves, binders));
        builder.apply(function, argument)
    } else if random.random_ratio(1, 16) {
        Node::variable(Name::letter(b'a').unwrap())
    } else {
        index(random.random_range(1..=binders))
    }
}

#[test]
fn random_terms_are_proved_only_if_they_do_not_halt() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let random_term = |number: u32| {
        let mut builder = Builder::default();
        let root = random_node(&mut builder, &mut random, 6 + number % 14, 0);
        builder.finish_as(Language::Lambda, root)
    };
    let terms: Vec<Term> = (0..10_000).map(random_term).collect();
    for target in [Target::Normal, Target::Head] {
        let (backend, fuel, max_size) = (Backend::Cpu, Some(Steps(2000)), Size(20_000));
        let options = Options { target, backend, fuel, max_size, keep_results: false, ..Options::default() };
        let outcomes = Runner::new(options.clone()).unwrap().run(&terms).outcomes;
        let mut prover = Prover::default();
        let (mut proved, mut unfinished) = (0, 0);
        for (term, outcome) in terms.iter().zip(outcomes) {
            let (halted, diverges) =
                (outcome.status == Status::Halted, prover.diverges(term, &options).unwrap());
            assert!(!(halted && diverges), "{term} to {target:?}");
            let proof = prover.proof(term, &options).unwrap();
            assert_eq!(proof.is_some(), diverges, "{term} to {target:?}");
            assert_eq!(proof, Prover::default().proof(term, &options).unwrap(), "{term} to {target:?}");
            proof.iter().for_each(|proof| assert_accepted(term, target, proof));
            proved += u32::from(diverges);
            unfinished += u32::from(!halted);
        }
        assert!(unfinished > 100 && proved * 10 > unfinished * 8, "{proved} of {unfinished} to {target:?}");
    }
}
