//! What `settle` says of particular terms.

use super::{around_loop, assert_accepted, index};
use crate::model::certificate::End;
use crate::prove::{Prover, Settlement};
use crate::term::{Name, Node, Term};
use crate::{Monitor, Options, Target};

fn settle(term: &Term, target: Target) -> Option<Settlement> {
    Prover::default().settle(term, &Options { target, ..Options::default() }, &Monitor::default()).unwrap()
}

/// The settlement as a word or a size. A proof of divergence is checked too.
fn verdict(term: &Term, target: Target) -> String {
    match settle(term, target) {
        None => "unknown".into(),
        Some(Settlement::Halts(None)) => "halts".into(),
        Some(Settlement::Halts(Some(size))) => size.to_string(),
        Some(Settlement::Diverges(proof)) => {
            assert_accepted(term, target, &proof);
            if proof.end == End::Repeat { "repeat" } else { "table" }.into()
        }
    }
}

fn check(target: Target, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(verdict(&text.parse().unwrap(), target), *expected, "{text}");
    }
}

/// The sizes at 34 to 36 bits are those of John Tromp's `BB/BB.txt`.
#[test]
fn busy_beavers_get_their_sizes() {
    let at_36_bits = "578960446186580977117854925043439539266349923328202820197287920039565648199686";
    let cases = [
        (r"(\ 1 1 1 1) \ \ 2 (2 1)", "327686"),
        (r"(\ 1 1 1) \ \ 2 (2 (1 2))", "4186155666"),
        (r"(\ 1 1 1) \ \ 2 (2 (2 1))", "38127987424941"),
        (r"(\ 1 1) \ 1 (1 \ \ 2 (2 1))", at_36_bits),
        (r"(\ 1 1 1 1 1) \ \ 2 (2 1)", "5*2^65536+6"),
        (r"(\ 1 (1 1) 1) \ \ 2 (2 (2 1))", "5*3^19683+6"),
    ];
    check(Target::Normal, &cases);
}

#[test]
fn a_huge_numeral_may_be_used() {
    let cases = [
        (r"(\ 1 1 1 1 1) (\ \ 2 (2 1)) (\ 1) a", "2"),
        (r"(\ 1 1 1 1 1) (\ \ 2 (2 1)) (\ \ \ 3 1 2) (\ \ 2)", "7"),
        (r"(\ 1 1 1) (\ \ 2 (2 (2 1))) (\ \ \ 3 1 2) (\ \ 2)", "6"),
        // Each of 65,536 layers doubles the term.
        (r"(\ 1 1 1 1) (\ \ 2 (2 1)) (\ 1 1) a", "2^65538-2"),
        (r"(\ 1 ((\ 1 1) (\ 1 1)) ((\ 1 1 1) (\ \ 2 (2 (2 1))))) (\ \ 1)", "38127987424941"),
    ];
    check(Target::Normal, &cases);
}

#[test]
fn a_recursive_function_gets_its_size() {
    let fix = r"(\f. (\x. f (x x)) (\x. f (x x)))";
    let predecessor = r"(\n f x. n (\g h. h (g f)) (\u. x) (\u. u))";
    let factorial = format!(r"{fix} (\r n. n (\u f. n (r ({predecessor} n) f)) (\f x. f x))");
    let of_six = format!(r"{factorial} (\f x. f (f (f (f (f (f x))))))");
    check(Target::Normal, &[(&of_six, &(5 * 720 + 6).to_string())]);
}

#[test]
fn towers_halt_without_a_size() {
    let cases = [r"(\ 1 1 1 1) \ \ 2 (2 (2 1))", r"(\ 1 1) \ 1 (1 (1 \ \ 2 (2 1)))"];
    check(Target::Normal, &cases.map(|text| (text, "halts")));
}

#[test]
fn terms_that_the_quick_prover_leaves_diverge() {
    let cases = [
        (r"(\ 1 1) \ 1 \ 2 (2 \ 2)", "repeat"),
        (r"\ a 1 ((\ 1 1 1) \ 1 \ 2 (2 \ 2)) 1", "repeat"),
        (r"(\ 1 1) \ 1 (1 \ \ 3 ((\ 1) 1))", "repeat"),
        (r"(\ 1 1) \ 1 \ 2 (1 (\ \ 1) 1)", "table"),
        (r"(\ 1 1) \ 1 (1 \ \ 3 (2 1))", "table"),
        (r"(\ 1 1) \ 1 (\ 1) 1 \ 2 (2 1)", "table"),
    ];
    for (text, _) in cases {
        assert!(!Prover::default().diverges(&text.parse().unwrap(), &Options::default()).unwrap(), "{text}");
    }
    check(Target::Normal, &cases);
}

#[test]
fn a_weak_head_normal_form_gets_no_size() {
    let cases = [
        (r"(\ 1 1) \ 1 \ 2 (2 \ 2)", "repeat"),
        (r"\ (\ 1 1) \ 1 \ 2 (2 \ 2)", "halts"),
        (r"(\ 1 1 1 1 1) (\ \ 2 (2 1)) (\ 1) (a ((\ 1 1) (\ 1 1)))", "halts"),
    ];
    check(Target::Head, &cases);
}

#[test]
fn an_opaque_part_or_a_cancellation_gives_no_answer() {
    let opaque = around_loop(|builder, it| builder.apply(Node::variable(Name::opaque(0)), it));
    assert!(settle(&opaque, Target::Normal).is_none());
    let monitor = Monitor::default();
    monitor.cancel();
    assert!(
        Prover::default().settle(&around_loop(|_, it| it), &Options::default(), &monitor).unwrap().is_none()
    );
}

#[test]
fn huge_terms_take_bounded_work() {
    let deep = around_loop(|builder, it| (0..1_000_000).fold(it, |body, _| builder.bind(body)));
    assert_eq!(verdict(&deep, Target::Normal), "unknown");
    let far = around_loop(|builder, _| (0..50_000).fold(index(50_000), |body, _| builder.bind(body)));
    assert_eq!(verdict(&far, Target::Normal), "150001");
    let shared = around_loop(|builder, _| {
        let body = (0..100).fold(index(1), |half, _| builder.apply(half, half));
        builder.bind(body)
    });
    assert_eq!(verdict(&shared, Target::Normal), (1u128 << 102).to_string());
}

#[test]
fn an_argument_may_be_used_under_many_binders() {
    for binders in 60..70 {
        let text = format!(r"(\ {} {}) \ 1", r"\ ".repeat(binders), binders + 1);
        assert_eq!(verdict(&text.parse().unwrap(), Target::Normal), (2 * binders + 4).to_string());
    }
}
