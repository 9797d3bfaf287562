//! Answers that are known from elsewhere, or by reasoning.

use warpler::{Backend, Bytes, Language, Notation, Runner, Size, Status, Steps, Strategy, Target, Term};

use crate::Suite;
use crate::support::{STRATEGIES, options, run_one};

pub fn add(suite: &mut Suite) {
    suite.everywhere("worked_examples", worked_examples);
    suite.everywhere("a_long_s_term", a_long_s_term);
    suite.everywhere("limits_are_inclusive", limits_are_inclusive);
    suite.everywhere("head_normal_forms", head_normal_forms);
    suite.everywhere("user_rules", user_rules);
    suite.everywhere("growth_runs_out_of_memory", growth_runs_out_of_memory);
    suite.everywhere("a_deep_term", a_deep_term);
    suite.machines("lazy_shares_work", lazy_shares_work);
    suite.machines("each_copy_of_a_constant_takes_its_step", each_copy_of_a_constant_takes_its_step);
    suite.machines("a_huge_result_is_measured", a_huge_result_is_measured);
    suite.machines("a_long_run_needs_little_memory", a_long_run_needs_little_memory);
}

fn worked_examples(backend: Backend) {
    let rows: Vec<Vec<&str>> = include_str!("../data/examples.tsv")
        .lines()
        .filter(|row| !row.starts_with('#'))
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    let terms: Vec<Term> = rows.iter().map(|row| row[1].parse().unwrap()).collect();
    for strategy in STRATEGIES {
        let report = Runner::new(options(backend, strategy, 10_000)).unwrap().run(&terms);
        assert_eq!(report.outcomes.len(), rows.len());
        for (row, outcome) in rows.iter().zip(report.outcomes) {
            let result = outcome.result.unwrap();
            assert_eq!(result.to_text(Notation::Debruijn).or(result.to_text(Notation::Cl)).unwrap(), row[2]);
            let counts_its_own_rules = backend == Backend::Reference && result.language() == Language::Lambda;
            assert!(
                strategy == Strategy::Lazy || counts_its_own_rules || outcome.steps.0.to_string() == row[3],
                "{row:?}"
            );
        }
    }
}

fn a_long_s_term(backend: Backend) {
    let outcome = run_one(&options(backend, Strategy::Normal, 10_000), "SS(SS)(SSS)SSS");
    assert_eq!((outcome.steps, outcome.size), (Steps(1107), Some(Size(1561))));
    assert_eq!(outcome.result.unwrap().size(), Size(1561));
}

fn limits_are_inclusive(backend: Backend) {
    for (fuel, max_size, status) in
        [(6, 4, Status::Halted), (5, 4, Status::OutOfFuel), (6, 3, Status::TooLarge)]
    {
        let mut options = options(backend, Strategy::Normal, fuel);
        options.max_size = Size(max_size);
        let outcome = run_one(&options, "B(BW)(BBC)xyz");
        assert_eq!((outcome.status, outcome.steps), (status, Steps(fuel)));
    }
    assert_eq!(run_one(&options(backend, Strategy::Lazy, 0), "S K").status, Status::Halted);
}

fn head_normal_forms(backend: Backend) {
    for strategy in STRATEGIES {
        let mut options = options(backend, strategy, 100);
        options.target = Target::Head;
        let outcome = run_one(&options, "K (S (W W W) (I x)) y");
        assert_eq!(
            (outcome.result.unwrap().to_string().as_str(), outcome.steps),
            ("S (W W W) (I x)", Steps(1))
        );
    }
}

fn user_rules(backend: Backend) {
    let mut options = options(backend, Strategy::Normal, 100);
    options.rules = "Y f = f (Y f)\nPhi a b c d = a (b d) (c d)\nU = S K\nI x y = y".parse().unwrap();
    for (term, result, steps) in
        [("Y (K a)", "a", 2), ("Phi f g h x y", "f (g x) (h x) y", 1), ("U a b", "b", 3), ("I a", "I a", 0)]
    {
        let outcome = run_one(&options, term);
        assert_eq!((outcome.result.unwrap().to_string().as_str(), outcome.steps), (result, Steps(steps)));
    }
    let term = options.rules.term("K a (Y b)").unwrap();
    options.rules = warpler::Rules::default();
    assert_eq!(Runner::new(options).unwrap().run(&[term]).outcomes[0].status, Status::Invalid);
}

fn growth_runs_out_of_memory(backend: Backend) {
    for strategy in STRATEGIES {
        let mut options = options(backend, strategy, 100_000);
        options.memory = Bytes(4096);
        assert_eq!(run_one(&options, "W W (W W)").status, Status::OutOfMemory);
        assert_eq!(run_one(&options, "W W W").status, Status::OutOfFuel);
    }
}

fn a_deep_term(backend: Backend) {
    // A software adapter needs a microsecond a tick.
    let depth = if backend == Backend::Gpu { 50_000 } else { 1_000_000 };
    let right = format!("{}x{}", "I (f (".repeat(depth / 2), "))".repeat(depth / 2));
    let left = format!("{}I{}", "(".repeat(depth), " x)".repeat(depth));
    let options = options(backend, Strategy::Lazy, 1_000_000);
    let expected = format!("{}f x{}", "f (".repeat(depth / 2 - 1), ")".repeat(depth / 2 - 1));
    assert!(run_one(&options, &right).result.unwrap().to_string() == expected);
    assert!(run_one(&options, &left).result.unwrap().to_string() == vec!["x"; depth].join(" "));
}

fn lazy_shares_work(backend: Backend) {
    let steps = |strategy| run_one(&options(backend, strategy, 100), "W f (C g a b)").steps;
    assert_eq!(STRATEGIES.map(steps), [Steps(2), Steps(3)]);
}

/// Each `W f` doubles its argument.
fn a_huge_result_is_measured(backend: Backend) {
    let tower = |height: usize| format!("{}x{}", "W f (".repeat(height), ")".repeat(height));
    let mut options = options(backend, Strategy::Lazy, 100);
    assert_eq!(run_one(&options, &tower(40)).status, Status::TooLarge);
    let normal = run_one(&crate::support::options(Backend::Reference, Strategy::Normal, 10_000), &tower(10));
    assert_eq!(run_one(&options, &tower(10)).result, normal.result);
    (options.keep_results, options.max_size) = (false, Size(u64::MAX));
    assert_eq!(run_one(&options, &tower(30)).size, Some(Size((1 << 31) - 1)));
    let beyond_32_bits = Runner::new(options).unwrap().run(&[tower(60).parse().unwrap()]);
    assert_eq!(beyond_32_bits.outcomes[0].size, Some(Size((1 << 61) - 1)));
}

/// Church numerals negate a boolean 2^16 times.
fn a_long_run_needs_little_memory(backend: Backend) {
    for strategy in STRATEGIES {
        let mut options = options(backend, strategy, 10_000_000);
        options.memory = Bytes(16 << 10);
        let report = Runner::new(options).unwrap().run(&["W B (W B) (W B) (W B) C K a b".parse().unwrap()]);
        assert_eq!(report.outcomes[0].result, Some("a".parse().unwrap()), "{:?}", report.outcomes[0]);
        assert!(
            backend != Backend::Gpu
                || (report.stats.finished_on_gpu == 1 && report.stats.gpu_collections > 10)
        );
    }
}

/// A leaf has no group to share, so none of the 2^8 copies may be passed over.
fn each_copy_of_a_constant_takes_its_step(backend: Backend) {
    let mut options = options(backend, Strategy::Lazy, 1000);
    options.rules = "U = K".parse().unwrap();
    let outcome = run_one(&options, &format!("{}g U{}", "W f (".repeat(8), ")".repeat(8)));
    assert_eq!(outcome.steps, Steps(8 + 256));
}
