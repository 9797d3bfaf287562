use super::TemplateMachine;
use crate::model::options::{Bytes, Options, Steps, Target};
use crate::model::outcome::{Cause, Outcome, Status};
use crate::term::{CoreProgram, Size, Term, random_core_programs};

fn run(term: &Term, program: &CoreProgram, options: &Options) -> Outcome {
    let machine = TemplateMachine::new(term, program, options);
    crate::reference::to_the_end(machine, TemplateMachine::step, |_| Ok::<_, ()>(())).unwrap()
}

fn outcome(text: &str, arguments: &[i64], options: &Options) -> Outcome {
    let program: CoreProgram = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
    run(&program.main(arguments), &program, options)
}

/// The result, the message or the status.
fn verdict(text: &str, arguments: &[i64], options: &Options) -> String {
    let outcome = outcome(text, arguments, options);
    let mut shown = outcome.message.unwrap_or_default();
    match outcome.result {
        Some(result) => crate::syntax::core::print(&result, &mut shown),
        None if shown.is_empty() => shown = outcome.status.to_string(),
        None => {}
    }
    shown
}

#[test]
fn programs_have_their_values() {
    for (body, expected) in [
        ("twice twice twice (S K K) 3", "3"),
        ("twice negate 3; compose = 0", "3"),
        ("K 1 (1 / 0)", "1"),
        ("3 * 5 / 2", "6"),
        ("Pack{1,4} (-7 / 2) (7 / -2) (-7 % 2) (7 % -2)", "Pack{1,4} (-4) (-4) 1 (-1)"),
        ("-9223372036854775808 % -1", "0"),
        ("negate 9223372036854775807", "-9223372036854775807"),
        ("cons 1 (cons (-3) nil)", "Pack{2,2} 1 (Pack{2,2} (-3) Pack{1,0})"),
        ("Pack{1,3} (cons 1) if (\\x. x)", "Pack{1,3} <function> <function> <function>"),
        ("Pack{1,3} (1 < 2 & 5) (1 < 2 | 1 / 0) (2 < 1 & 1 / 0)", "Pack{1,3} 5 Pack{2,0} Pack{1,0}"),
        ("1 + if (1 > 2) 10 20", "21"),
        ("let a = 1; b = 2 in (\\x. \\y. a - x * y + b) 3 4", "-9"),
        ("let a = 5 in K (case cons 1 2 of <2> x y -> \\z. a * y - z) 0 x; x = 3", "7"),
        ("letrec a = cons 1 b; b = cons 2 a in case b of <2> x r -> case r of <2> y s -> x - y", "1"),
        ("letrec a = b; b = a; c = 1 in c", "1"),
        ("let n = negate in n (n 2)", "2"),
        ("let pick = if (1 < 2) in pick 1 2 + pick 3 4", "4"),
        ("let a = cons 1 nil in cons a a", "Pack{2,2} (Pack{2,2} 1 Pack{1,0}) (Pack{2,2} 1 Pack{1,0})"),
    ] {
        assert_eq!(verdict(&format!("main = {body}"), &[], &Options::default()), expected, "{body}");
    }
}

#[test]
fn errors_have_their_causes() {
    let cases: [(Cause, u32, &[&str]); 9] = [
        (
            Cause::Overflow,
            0,
            &["9223372036854775807 + 1", "-9223372036854775808 / -1", "negate (-9223372036854775808)"],
        ),
        (Cause::DivisionByZero, 0, &["1 % 0", "1 / 0 + nil", "cons (cons 1 (1 / 0)) (1 1)"]),
        (Cause::NotANumber, 0, &["nil + 1 / 0", "K + 1 / 0", "1 + cons 1", "nil == nil"]),
        (Cause::NotData, 0, &["if 1 2 3", "case K of <1> -> 1", "cons | nil"]),
        (Cause::NoAlternative, 3, &["if (Pack{3,1} 0) 1 2", "case Pack{3,0} of <1> -> 1"]),
        (Cause::WrongFieldCount, 2, &["cons 1 2 & nil", "case cons 1 2 of <2> x -> x"]),
        (Cause::NumberApplied, 0, &["1 2", "(1 + 2) 3", "if (1 == 1) 1 if 2"]),
        (Cause::DataApplied, 0, &["nil 1", "cons 1 2 3"]),
        (
            Cause::SelfDependent,
            0,
            &[
                "letrec x = x + 1 in x",
                "letrec x = x in x",
                "letrec f = f 1 in f",
                "letrec x = I y; y = I x in 1 + x",
                "letrec x = if (1 < 2) x 0 in x",
                "letrec x = case x of <1> -> 1 in x",
                "main",
                "a; a = b; b = a",
            ],
        ),
    ];
    for (cause, detail, bodies) in cases {
        for body in bodies {
            let found = outcome(&format!("main = {body}"), &[], &Options::default());
            assert_eq!(found, Outcome::error(cause, detail, found.steps), "{body}");
        }
    }
}

#[test]
fn limits_are_honoured() {
    let with = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options
    };
    let small = with(|it| it.memory = Bytes(4096));
    let endless = "from 1; from n = cons n (from (n + 1))";
    for (body, options, expected) in [
        ("1 + 2", &with(|it| it.fuel = Some(Steps(2))), "3"),
        ("1 + 2", &with(|it| it.fuel = Some(Steps(1))), "out-of-fuel"),
        ("1 + loop 100000; loop n = if (n == 0) 7 (loop (n - 1))", &small, "8"),
        ("loop 100000; loop n = case n == 0 of <2> -> 7; <1> -> I loop (n - 1)", &small, "7"),
        ("deep 1; deep n = 1 + deep n", &small, "out-of-memory"),
        ("deep 1000000; deep n = if (n == 0) 0 (1 + deep (n - 1))", &Options::default(), "1000000"),
        ("cons 1 4294967296", &with(|it| it.max_size = Size(3)), "Pack{2,2} 1 4294967296"),
        ("cons 1 2", &with(|it| it.max_size = Size(2)), "too-large"),
        (endless, &with(|it| it.max_size = Size(1000)), "too-large"),
        ("letrec a = cons 1 (cons nil a) in a", &with(|it| it.max_size = Size(u64::MAX)), "too-large"),
        ("letrec a = cons a 1 in a", &with(|it| it.max_size = Size(u64::MAX)), "too-large"),
        ("cons (1 / 0) main", &with(|it| it.target = Target::Head), "Pack{2,2} _ _"),
        ("cons 1 2", &with(|it| it.keep_results = false), "halted"),
    ] {
        assert_eq!(verdict(&format!("main = {body}"), &[], options), expected, "{body}");
    }
}

#[test]
fn deep_expressions_need_no_deep_stack() {
    const DEPTH: usize = 100_000;
    for (before, after) in [
        ("(", ")"),
        ("0 + ", ""),
        ("", " - 0"),
        ("let n = n in ", ""),
        ("case nil of <1> -> ", ""),
        ("(\\x. ", ") 0"),
    ] {
        let text = format!("main n = {}n{}", before.repeat(DEPTH), after.repeat(DEPTH));
        assert_eq!(verdict(&text, &[7], &Options::default()), "7", "{before}");
    }
}

#[test]
fn each_rule_is_named() {
    let program: CoreProgram = "main = negate (I 3)".parse().unwrap();
    let mut machine = TemplateMachine::new(&program.main(&[]), &program, &Options::default()).unwrap();
    let rules: Vec<_> = std::iter::from_fn(|| machine.step().ok()).map(|rule| rule.as_str()).collect();
    let expected = "supercombinator unwind evaluate-operand unwind supercombinator indirection return \
                    argument-indirection unary";
    assert_eq!(rules.join(" "), expected);
    assert_eq!(machine.state(10), [("stack", "[#0]".to_owned()), ("heap", "#0   NNum -3".to_owned())]);
}

#[test]
fn the_example_programs_are_right() {
    for (text, input, expected) in [
        (include_str!("../../../programs/collatz.core"), 837_799, "524"),
        (include_str!("../../../programs/collatz.core"), 1, "0"),
        (include_str!("../../../programs/nfib.core"), 20, "21891"),
        (include_str!("../../../programs/sieve.core"), 100, "541"),
        (include_str!("../../../programs/queens.core"), 8, "92"),
        (
            include_str!("../../../programs/sort.core"),
            3,
            "Pack{2,2} 11 (Pack{2,2} 13 (Pack{2,2} 82 Pack{1,0}))",
        ),
    ] {
        assert_eq!(verdict(text, &[input], &Options::default()), expected);
    }
}

#[test]
fn random_programs_mostly_halt_and_meet_every_error() {
    let options = Options { fuel: Some(Steps(10_000)), ..Options::default() };
    let cramped = Options { memory: Bytes(8192), ..options.clone() };
    let mut outcomes = Vec::new();
    for (text, input) in random_core_programs(1).zip(-5..2995) {
        let (roomy, collected) =
            (outcome(&text, &[input % 9], &options), outcome(&text, &[input % 9], &cramped));
        assert!(collected == roomy || collected.status == Status::OutOfMemory, "{text}");
        outcomes.push(roomy);
    }
    assert!(outcomes.iter().filter(|it| it.status == Status::Halted).count() > outcomes.len() * 3 / 5);
    for cause in Cause::ALL.into_iter().take_while(|&cause| cause != Cause::EmptyCell) {
        let has_cause = |it: &Outcome| (0..4).any(|tag| *it == Outcome::error(cause, tag, it.steps));
        assert!(outcomes.iter().any(has_cause), "{cause:?}");
    }
}
