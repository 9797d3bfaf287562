//! Core: known values, and seeded random programs on every engine.

use warpler::internals::{Tuning, random_core_programs};
use warpler::{Backend, Bytes, CoreProgram, Options, Outcome, Runner, Status, Steps, Strategy, Target, Term};

use crate::Suite;
use crate::support::{assert_same, on, options, run_tuned, seed, tiny};

pub fn add(suite: &mut Suite) {
    suite.everywhere("core_programs", shipped_programs);
    suite.everywhere("core_errors", errors);
    suite.machines("core_integers", integers);
    suite.machines("core_tail_calls", tail_calls_and_recursion);
    suite.machines("core_flat_memory", what_is_done_with_takes_no_memory);
    suite.on(Backend::Cpu, "agreement::core", cpu_agrees);
    suite.gpu("agreement::core", gpu_agrees);
    suite.on(Backend::Cpu, "core_deep_and_wide", deep_and_wide);
}

fn set_up(backend: Backend, source: &str, inputs: &[&[i64]]) -> (Options, Vec<Term>) {
    let program: CoreProgram = source.parse().unwrap();
    let terms = inputs.iter().map(|arguments| program.main(arguments)).collect();
    let mut options = options(backend, Strategy::Lazy, 1_000_000_000);
    options.core = Some(program);
    (options, terms)
}

/// Each result, or else the message or the status.
fn values(options: Options, terms: &[Term]) -> Vec<String> {
    let on_gpu = if options.backend == Backend::Gpu { terms.len() as u64 } else { 0 };
    let report = Runner::new(options).unwrap().run(terms);
    assert_eq!(report.stats.finished_on_gpu, on_gpu);
    let value = |outcome: Outcome| {
        outcome.result.map(|term| term.to_string()).or(outcome.message).unwrap_or(outcome.status.to_string())
    };
    report.outcomes.into_iter().map(value).collect()
}

fn run(backend: Backend, source: &str, inputs: &[&[i64]]) -> Vec<String> {
    let (options, terms) = set_up(backend, source, inputs);
    values(options, &terms)
}

fn shipped_programs(backend: Backend) {
    // 159487 is the first start that passes 2^32.
    assert_eq!(
        run(backend, include_str!("../../programs/collatz.core"), &[&[27], &[159_487], &[837_799]]),
        ["111", "183", "524"]
    );
    assert_eq!(run(backend, include_str!("../../programs/nfib.core"), &[&[15]]), ["1973"]);
    assert_eq!(run(backend, include_str!("../../programs/sieve.core"), &[&[50]]), ["229"]);
    assert_eq!(run(backend, include_str!("../../programs/queens.core"), &[&[3], &[6]]), ["0", "4"]);
    let sorted = &run(backend, include_str!("../../programs/sort.core"), &[&[30]])[0];
    let numbers: Vec<i64> = sorted.split(' ').filter_map(|word| word.parse().ok()).collect();
    assert!(numbers.len() == 30 && numbers.is_sorted(), "{sorted}");
}

fn errors(backend: Backend) {
    let source = "
        main n = if (n == 0) (9223372036854775807 + 1) (if (n == 1) (1 / 0) (if (n == 2) (first nil)
            (if (n == 3) (n 1) (if (n == 4) (letrec x = x + 1 in x) (if (n == 5) (nil + 1) (K n (1 / 0)))))));
        first list = case list of <2> x xs -> x";
    let found = run(backend, source, &[&[0], &[1], &[2], &[3], &[4], &[5], &[6]]);
    let causes = [
        "overflow",
        "division by zero",
        "no alternative for tag <1>",
        "number is applied",
        "depends on itself",
        "not a number",
        "6",
    ];
    assert!(found.iter().zip(causes).all(|(found, cause)| found.contains(cause)), "{found:?}");
}

/// Every operation on integers near each edge of their encodings, against 128-bit arithmetic.
fn integers(backend: Backend) {
    let edges = [0, 1, 15, 16, 27, 28, 31, 32, 33, 47, 55, 56, 62, 63].map(|bits| 1i128 << bits);
    let near = edges
        .iter()
        .flat_map(|edge| [edge - 1, *edge, edge + 1, edge / 3 * 2 + 12_345])
        .flat_map(|value| [value, -value]);
    let near: Vec<i64> = near.filter_map(|value| value.try_into().ok()).collect();
    let pairs = near.iter().flat_map(|&a| near.iter().map(move |&b| (a, b)));
    let inputs: Vec<[i64; 3]> =
        pairs.flat_map(|(a, b)| (0..6).map(move |operation| [operation, a, b])).collect();
    let source = "main o a b = if (o == 0) (a + b) (if (o == 1) (a - b) (if (o == 2) (a * b)
        (if (o == 3) (a / b) (if (o == 4) (a % b) (if (a < b) 0 (if (a == b) 1 2))))))";
    let found = run(backend, source, &inputs.iter().map(|input| &input[..]).collect::<Vec<_>>());
    for (input, found) in inputs.iter().zip(found) {
        let [operation, a, b] = input.map(i128::from);
        let floor = || (a * b.signum()).div_euclid(b.abs());
        let expected = match operation {
            3 | 4 if b == 0 => None,
            0 => Some(a + b),
            1 => Some(a - b),
            2 => Some(a * b),
            3 => Some(floor()),
            4 => Some(a - b * floor()),
            _ => Some(a.cmp(&b) as i128 + 1),
        };
        assert_eq!(
            found.parse().ok(),
            expected.and_then(|value| i64::try_from(value).ok()),
            "{input:?}: {found}"
        );
    }
}

fn tail_calls_and_recursion(backend: Backend) {
    let turns = if backend == Backend::Gpu { 20_000 } else { 1_000_000 };
    let (mut options, terms) = set_up(
        backend,
        "main n = sum n 0; sum n total = if (n == 0) total (sum (n - 1) (total + n))",
        &[&[turns]],
    );
    options.memory = Bytes(1024);
    let sum = (turns * (turns + 1) / 2).to_string();
    assert_eq!(values(options, &terms), [sum.as_str()]);
    assert_eq!(run(backend, "main n = if (n == 0) 0 (n + main (n - 1))", &[&[turns]]), [sum]);
}

fn what_is_done_with_takes_no_memory(backend: Backend) {
    let library = "
        upto a b = if (a > b) nil (cons a (upto (a + 1) b));
        count k xs = case xs of <1> -> k; <2> y ys -> count (k + 1) ys;
        all p xs = case xs of <1> -> Pack{2,0}; <2> y ys -> p y & all p ys;
        prime = 1000000007";
    let turns = 1..=2000i64;
    let table = [
        ("f xs = if (all (\\x. x > 0) xs) 1 0", 1),
        ("f xs = 1 + count 0 xs", 2001),
        ("f xs = count 0 xs + 1", 2001),
        ("f xs = let n = count 0 xs in if (n > 5) n 0", 2000),
        ("f xs = let b = all (\\x. x > 0) xs in case b of <2> -> 7", 7),
        ("f xs = case xs of <2> y ys -> if (y > 0) (y + count 0 ys) (count 0 xs)", 2000),
        (
            "f xs = g 1 xs; g a xs = case xs of <1> -> a; <2> n ns -> if (n > 0) (g (a * n % prime) ns) 0",
            turns.clone().fold(1, |a, n| a * n % 1_000_000_007),
        ),
        (
            "f xs = g 1 xs; g a xs = case xs of <1> -> a; <2> n ns -> if (n > 0) (g ((a * a + n * n) % 1000) ns) 0",
            turns.fold(1, |a, n| (a * a + n * n) % 1000),
        ),
    ];
    for (function, expected) in table {
        let (mut options, terms) =
            set_up(backend, &format!("{library}; {function}; main n = f (upto 1 n)"), &[&[2000]]);
        options.memory = Bytes(1024);
        assert_eq!(values(options, &terms), [expected.to_string()], "{function}");
    }
}

fn deep_and_wide() {
    let depth = 100_000;
    let nested = format!("main = {}0{}", "I (1 + ".repeat(depth), ")".repeat(depth));
    assert_eq!(run(Backend::Cpu, &nested, &[&[]]), [depth.to_string()]);
    let names: Vec<String> = (0..300).map(|nth| format!("x{nth}")).collect();
    let arguments: Vec<String> = (0..300).map(|nth| format!("(I {nth})")).collect();
    let wide = format!(
        "f {} = I ({}); main = twice I (I (f {}))",
        names.join(" "),
        names.join(" + "),
        arguments.join(" ")
    );
    assert_eq!(run(Backend::Cpu, &wide, &[&[]]), ["44850"]);
}

/// Each program with a few inputs, under one of several limits.
fn random_cases(count: usize) -> impl Iterator<Item = (String, Options, Vec<Term>)> {
    random_core_programs(seed()).take(count).enumerate().map(|(nth, source)| {
        let (mut options, terms) = set_up(Backend::Cpu, &source, &[&[0], &[3], &[-7], &[1 << 40]]);
        (options.fuel, options.max_size.0, options.threads) =
            (Some(Steps(3000)), 300, Some(1.try_into().unwrap()));
        match nth % 8 {
            0 => options.target = Target::Head,
            1 => options.memory = Bytes(320),
            2 => options.fuel = Some(Steps(20)),
            _ => {}
        }
        (source, options, terms)
    })
}

fn cpu_agrees() {
    let mut compared = 0;
    for (source, options, terms) in random_cases(1500) {
        let cpu = run_tuned(&options, Tuning::default(), &terms).outcomes;
        assert_eq!(run_tuned(&options, tiny(), &terms).outcomes, cpu, "{source}");
        let reference = run_tuned(&on(Backend::Reference, &options), Tuning::default(), &terms).outcomes;
        for (cpu, mut reference) in cpu.into_iter().zip(reference) {
            if [&cpu, &reference]
                .iter()
                .all(|outcome| ![Status::OutOfFuel, Status::OutOfMemory].contains(&outcome.status))
            {
                reference.steps = cpu.steps;
                assert_eq!(cpu, reference, "{source}");
                compared += 1;
            }
        }
    }
    assert!(compared > 4000, "{compared}");
}

fn gpu_agrees() {
    for (nth, (source, options, terms)) in random_cases(48).enumerate() {
        let cpu = run_tuned(&options, Tuning::default(), &terms).outcomes;
        let report = run_tuned(
            &on(Backend::Gpu, &options),
            if nth % 3 == 0 { Tuning::default() } else { tiny() },
            &terms,
        );
        assert!(report.stats.finished_on_gpu > 0, "{source}");
        assert_same(&terms, &report.outcomes, &cpu);
    }
}
