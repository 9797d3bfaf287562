//! Known answers, and both lambda evaluators against the CPU machine.

use super::{GroupPrinter, GroupRewriter, Rewriter, by_substitution, run};
use crate::term::{Builder, DeBruijn, Language, Node, random_lambda_terms};
use crate::{Backend, Bytes, Options, Outcome, Runner, Size, Status, Steps, Strategy, Target, Term};

const OMEGA: &str = r"(\x. x x) (\x. x x)";
const EVALUATORS: [fn(&Term, &Options) -> Outcome; 2] =
    [|term, options| run(crate::model::options::Instance { term, input: &[] }, options), by_substitution];

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn with_fuel(fuel: u64) -> Options {
    Options {
        fuel: Some(Steps(fuel)),
        backend: Backend::Cpu,
        strategy: Strategy::Normal,
        ..Options::default()
    }
}

fn answer(outcome: &Outcome) -> (Status, Option<Size>, Option<&Term>) {
    (outcome.status, outcome.size, outcome.result.as_ref())
}

/// Each rule with the state after it; the first state has no rule.
fn groups_trace(term: &Term, options: &Options) -> Vec<(String, String)> {
    let (mut rewriter, mut printer) = (GroupRewriter::new(term, options).unwrap(), GroupPrinter::new(term));
    let (mut trace, mut rule) = (Vec::new(), String::new());
    loop {
        trace.push((rule, printer.state(&rewriter, usize::MAX).unwrap()));
        let Ok(rewrite) = rewriter.step() else { return trace };
        rule = printer.describe(rewrite);
    }
}

#[test]
fn the_examples_reach_their_results() {
    let rows = include_str!("../../tests/data/examples.tsv").lines();
    let mut checked = 0;
    for row in rows.map(|row| row.split('\t').collect::<Vec<_>>()) {
        let ["lambda" | "debruijn" | "groups", input, result, steps] = row[..] else { continue };
        for evaluate in EVALUATORS {
            assert_eq!(evaluate(&term(input), &Options::default()).result.unwrap().to_string(), result);
        }
        assert_eq!(by_substitution(&term(input), &Options::default()).steps.0.to_string(), steps, "{input}");
        checked += 1;
    }
    assert!(checked >= 18);
}

#[test]
fn groups_are_rewritten_by_the_expected_rules() {
    let table: [(&str, &[&str]); 7] = [
        (
            r"(\ 1) (\ 1 1) \ 1 a",
            &[
                r"root: STIH identity [h \ 1 a] h [\ 1 1]",
                r"root: STIH [x x] x [\ 1 a]",
                r"root: STIH single [x a] x [\ 1 a]",
                r"root: STIH single [a a]",
            ],
        ),
        (
            r"(\ 1 1) (\ 1) \ 1 a",
            &[
                r"root: DISSOCIATE [x \ 1 a] x [g h] g [\ 1 1] h [\ 1]",
                r"x: STIH single [x \ 1 a] x [h h] h [\ 1]",
                r"x: STIH identity [x \ 1 a] x [h] h [\ 1]",
                r"x: DEREF [x \ 1 a] x [\ 1]",
                r"root: STIH identity [\ 1 a]",
            ],
        ),
        (
            r"[g g g g] g [\ a 1]",
            &[r"root: DISSOCIATE [x g g] x [g g] g [\ a 1]", r"x: STIH single [x g g] x [a g] g [\ a 1]"],
        ),
        (
            r"(\p. p z) \q. w \w. w q z p",
            &[r"root: STIH [x z] x [\ w \ 1 2 z p]", r"root: STIH single [w \ 1 z z p]"],
        ),
        (
            r"\z. a ((\s. s q) \q. q z) \z. z z",
            &[r"g: STIH [\ a g \ 1 1] g [x q] x [\ 1 2]", r"g: STIH single [\ a g \ 1 1] g [q 1]"],
        ),
        (
            r"(\ 1) a b ((\ 1) c d)",
            &[r"root: STIH identity [a b h] h [j c d] j [\ 1]", r"h: STIH identity [a b h] h [c d]"],
        ),
        (
            r"(\y. a) b c",
            &[
                r"root: DISSOCIATE [x c] x [g b] g [\ a]",
                r"x: STIH single [x c] x [a]",
                "root: DEREF indirect [a c]",
            ],
        ),
    ];
    for (input, expected) in table {
        let trace = groups_trace(&term(input), &Options::default());
        let lines: Vec<_> = trace[1..].iter().map(|(rule, state)| format!("{rule} {state}")).collect();
        assert_eq!(lines, expected, "{input}");
    }
}

#[test]
fn a_group_under_different_binders_is_shown_for_each() {
    let trace = groups_trace(&term(r"\ (\ 1 \ 2) (1 1)"), &Options::default());
    assert_eq!(trace[1].1, r"[\ h \ h_2] h [1 1] h_2 [2 2]");
}

#[test]
fn group_names_avoid_free_names() {
    let trace = groups_trace(&term(r"(\ 1 1 g x) \ h y 1"), &Options::default());
    assert_eq!(trace[0].1, r"[j \ h y 1] j [\ 1 1 g x]");
    assert_eq!(trace[1].1, r"[z z g x] z [\ h y 1]");
}

#[test]
fn both_evaluators_agree_with_the_machine() {
    let terms: Vec<Term> = random_lambda_terms(24, "gx", 1).take(3000).collect();
    for (target, max_size) in [(Target::Normal, 5000), (Target::Normal, 120), (Target::Head, 300)] {
        let options = Options { target, max_size: Size(max_size), ..with_fuel(100) };
        let roomy = Options { fuel: Some(Steps(2000)), ..options.clone() };
        let outcomes = Runner::new(options.clone()).unwrap().run(&terms).outcomes;
        for (term, machine) in terms.iter().zip(&outcomes) {
            assert_eq!(by_substitution(term, &options), *machine, "{term}");
            if machine.status == Status::OutOfFuel {
                continue;
            }
            let groups = run(crate::model::options::Instance { term, input: &[] }, &roomy);
            if target == Target::Normal {
                assert_eq!(answer(&groups), answer(machine), "{term}");
            } else if let Some(head_form) = &groups.result {
                let again = by_substitution(head_form, &options);
                assert_eq!((again.steps, again.size), (Steps(0), groups.size), "{term}");
                assert_same_normal_form(term, head_form);
            }
        }
    }
}

fn assert_same_normal_form(term: &Term, reduct: &Term) {
    let options = Options { max_size: Size(5000), ..with_fuel(100) };
    if let Some(expected) = by_substitution(term, &options).result {
        assert_eq!(by_substitution(reduct, &with_fuel(10_000)).result, Some(expected), "{term} -> {reduct}");
    }
}

#[test]
fn every_state_that_is_shown_means_the_same() {
    for start in random_lambda_terms(16, "gx", 2).take(400) {
        let trace = groups_trace(&start, &with_fuel(30));
        assert_eq!(term(&trace[0].1), start);
        trace.iter().for_each(|(_, state)| assert_same_normal_form(&start, &term(state)));

        let options = with_fuel(10);
        let mut rewriter = Rewriter::new(&start, &options).unwrap();
        while let (Ok(_), Some(state)) = (rewriter.step(), rewriter.term(Size(5000))) {
            assert_eq!(state.size(), rewriter.size());
            assert_same_normal_form(&start, &state);
        }
    }
}

#[test]
fn each_limit_has_its_status() {
    let doubling = format!(r"\x. {}x{}", r"(\y. x y y) (".repeat(60), ")".repeat(60));
    let table = [
        (OMEGA, Status::OutOfFuel),
        (r"\z. (\x y. x x y) (\x y. x x y) z", Status::OutOfFuel),
        (r"(\x. x x x) (\x. x x x)", Status::OutOfMemory),
        (r"(\x y. x x) (\x y. x x)", Status::TooLarge),
        (&doubling, Status::TooLarge),
    ];
    let options = Options { memory: Bytes(64 << 10), max_size: Size(1000), ..with_fuel(100_000) };
    for evaluate in EVALUATORS {
        for (input, status) in table {
            assert_eq!(evaluate(&term(input), &options).status, status, "{input}");
        }
    }
}

#[test]
fn exact_limits_are_enough() {
    let input = term(r"(\f x. f (f x)) \f x. f (f x)");
    for evaluate in EVALUATORS {
        let whole = evaluate(&input, &Options::default());
        let (steps, size) = (whole.steps.0, whole.size.unwrap().0);
        let within = |steps, size| {
            evaluate(&input, &Options { max_size: Size(size), keep_results: false, ..with_fuel(steps) })
        };
        assert_eq!(within(steps, size), Outcome::halted(Steps(steps), Size(size), None));
        assert_eq!(within(steps - 1, size).status, Status::OutOfFuel);
        assert_eq!(within(steps, size - 1).status, Status::TooLarge);
    }
}

#[test]
fn a_head_normal_form_keeps_its_redexes() {
    let options = Options { target: Target::Head, ..Options::default() };
    for evaluate in EVALUATORS {
        for form in [format!(r"\y. {OMEGA}"), format!("f ({OMEGA})")] {
            assert_eq!(evaluate(&term(&format!(r"(\z. z) ({form})")), &options).result, Some(term(&form)));
        }
    }
}

#[test]
fn terms_may_be_a_million_deep() {
    const DEPTH: u32 = 1_000_000;
    let one = Node::index(DeBruijn(1));
    let layers: [fn(&mut Builder, Node, Node) -> Node; 3] = [
        |builder, inner, _| builder.bind(inner),
        |builder, inner, leaf| builder.apply(leaf, inner),
        |builder, inner, leaf| builder.apply(inner, leaf),
    ];
    for (layer, innermost) in layers.into_iter().zip([Node::index(DeBruijn(DEPTH + 1)), one, one]) {
        // `\ deep`, and `\ (\ deep) 1`, which copies it.
        let [normal, redex] = [false, true].map(|is_redex| {
            let mut builder = Builder::default();
            let deep = (0..DEPTH).fold(innermost, |inner, _| layer(&mut builder, inner, one));
            let mut root = builder.bind(deep);
            if is_redex {
                let body = builder.apply(root, one);
                root = builder.bind(body);
            }
            builder.finish_as(Language::Lambda, root)
        });
        for evaluate in EVALUATORS {
            assert!(evaluate(&redex, &Options::default()).result.as_ref() == Some(&normal));
        }
    }
}
