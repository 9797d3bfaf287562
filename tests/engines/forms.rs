//! The instances that a device makes itself are the CPU's: from lines, integers, numerals and pairs.

use std::ops::ControlFlow::Continue;

use warpler::input::{Input, List, ReadOptions, Source};
use warpler::internals::{random_lambda_terms, random_terms};
use warpler::{Backend, Batch, Runner, Strategy};

use crate::Suite;
use crate::command::{Command, file};
use crate::support::{options, seed};

pub fn add(suite: &mut Suite) {
    suite.gpu("forms::lines", lines);
    suite.gpu("forms::integers", integers);
    suite.gpu("forms::numerals", numerals);
    suite.gpu("forms::listed_integers", listed_integers);
    suite.gpu("forms::pairs", pairs);
    suite.gpu("forms::mixed_pairs", mixed_pairs);
    suite.gpu("forms::repeats", repeats);
}

/// Returns the bytes that went to the device for each instance. It must finish all that are valid.
fn agree(job: &str) -> u64 {
    let job = format!("run,--format=jsonl,{job}");
    let cpu = Command::new("default", &job).run("cpu");
    let valid = cpu.rows.lines().filter(|row| !row.contains(r#""status":"invalid""#)).count() as u64;
    assert!(valid > 0, "{job}: {}", cpu.said);
    let [roomy, _] = ["default", "tiny"].map(|tuning| {
        let gpu = Command::new(tuning, &job).run("gpu");
        gpu.assert_rows_of(&cpu, &job);
        // A proof may spare a run.
        let proved = cpu.rows.matches(r#""status":"diverges""#).count() as u64;
        assert!((valid - proved..=valid).contains(&gpu.count("finished_on_gpu")), "{job}: {}", gpu.said);
        gpu
    });
    roomy.count("bytes_to_gpu") / valid
}

fn lines() {
    let folder = tempfile::tempdir().unwrap();
    let deep = format!("{}x{}", "K (I (".repeat(200), "))".repeat(200));
    let odd = [
        "()",
        "K () x",
        "K )( x",
        ")(",
        "Z x",
        "K (Z) x",
        "((K))",
        "K  x   y ",
        "(K)(x)(y)",
        "SKKx",
        "x",
        &deep,
    ];
    let terms = random_terms("BCKWSIxz", 1..=30, seed()).take(1500).map(|term| term.to_string());
    let plain = file(&folder, "plain.cl", terms.chain(odd.map(str::to_owned)));
    // An image takes 8 bytes a leaf and 24 more, and a line about 3 and 8.
    assert!(agree(&format!("{plain},--fuel=200,--no-result")) < 100);
    agree(&format!("{plain},--fuel=200,--max-size=500"));
    agree(&format!(
        "{plain},--fuel=200,--strategy=normal,--to=head,--max-size=500,--rule=Z a = a a,--rule=K a b = b"
    ));
    let long = file(&folder, "long.cl", (30..38).map(|leaves| "K ".repeat(leaves)));
    agree(&format!("{long},--memory=256"));
}

fn integers() {
    let folder = tempfile::tempdir().unwrap();
    let program = file(&folder, "less.core", ["main n = if (n > 0) (n - 1) (100 / n + n)"]);
    let edges =
        [i64::MIN + 70, -(1 << 55), -(1 << 32), -(1 << 27), 0, 1 << 27, 1 << 32, 1 << 55, i64::MAX - 70];
    for edge in edges {
        agree(&format!("{program},--inputs={}..{}", edge - 70, edge + 70));
    }
    assert!(agree(&format!("{program},--inputs=1..20000")) < 2);
}

fn numerals() {
    for function in [r"\n f. n (n f)", r"\n. n", "S B", "W I", "x"] {
        for limits in ["--fuel=300,--max-size=2k", "--fuel=300,--max-size=2k,--strategy=normal,--memory=300"]
        {
            agree(&format!("-e,{function},--inputs=0..40,{limits}"));
        }
    }
    assert!(agree(r"-e,\n. n (\x. x) a,--inputs=1000..1300") < 100);
    // The host makes those of a range that is partly no numerals, and those whose combinators have rules.
    agree("-e,S B,--inputs=-2..3");
    agree("-e,I,--inputs=0..5,--rule=I a = a S K");
}

/// A device makes the instances of consecutive integers itself, and the host those of any others.
fn listed_integers() {
    let runners =
        [Backend::Cpu, Backend::Gpu].map(|it| Runner::new(options(it, Strategy::Lazy, 10_000)).unwrap());
    for text in ["main n = n * n", r"\n. n (\x. x) a"] {
        let mut input = Input::open([Source::text("", text)], ReadOptions::default(), drop).unwrap();
        let program = input.executable(runners[0].options()).unwrap();
        let bytes_to_gpu = |integers: &[i64]| {
            let [(expected, _), (found, stats)] = runners.each_ref().map(|runner| {
                let (mut list, mut rows) = (List::default(), Vec::new());
                integers.iter().for_each(|&integer| list.push_integer(integer));
                let stats = runner.stream(Batch::lines(&program, Source::list("", list)).unwrap(), |row| {
                    rows.push((row.integer, row.outcome));
                    Continue(())
                });
                (rows, stats.unwrap())
            });
            assert!(found == expected && found.iter().map(|row| row.0.unwrap()).eq(integers.iter().copied()));
            assert_eq!(stats.finished_on_gpu, integers.len() as u64, "{text}");
            stats.to_gpu.0
        };
        let mut integers: Vec<i64> = (0..300).collect();
        let in_order = bytes_to_gpu(&integers);
        integers.swap(100, 200);
        assert!(in_order + 300 * 24 < bytes_to_gpu(&integers), "{text}");
    }
}

fn pairs() {
    let folder = tempfile::tempdir().unwrap();
    let combinators = |name, seed| file(&folder, name, random_terms("BCKWSx", 1..=20, seed).take(40));
    let lambdas = |name, seed| file(&folder, name, random_lambda_terms(12, "a", seed).take(40));
    let lists = [
        [combinators("a.cl", seed()), combinators("b.cl", 1)],
        [lambdas("a.lam", seed()), lambdas("b.lam", 1)],
    ];
    for [functions, arguments] in lists {
        let job = format!("{functions},--apply-to={arguments},--fuel=100,--max-size=1k");
        assert!(agree(&job) < 30);
        agree(&format!("{job},--strategy=normal,--memory=256,--no-result"));
    }
}

fn mixed_pairs() {
    let folder = tempfile::tempdir().unwrap();
    let terms = ["twice = W B", "twice twice (K a)", "S (", "x y", "R@0 I", "K", r"\f. f (f c)", r"\x. x x"];
    let list = file(&folder, "list.txt", terms);
    agree(&format!("{list},--apply-to={list},--fuel=100"));
    agree(&format!("{list},--apply-to={list},--fuel=100k,--prove,--max-size=1k"));
}

/// Results whose parts are shared many levels deep, which a lane reads back once each.
fn repeats() {
    let folder = tempfile::tempdir().unwrap();
    let tower = |levels: usize| format!("{}K{}", "W B (".repeat(levels), ")".repeat(levels));
    let towers = file(&folder, "towers.cl", (0..12).map(tower));
    agree(&towers);
    let tall =
        Command::new("default", &format!("run,-e,{},--no-result,--max-size=4e9", tower(30))).run("gpu");
    assert_eq!(tall.rows, format!("# halted, 30 steps, size {}\n", (1u64 << 31) - 1));
    assert!(tall.count("worked_ticks") < 600, "{}", tall.stats);
}
