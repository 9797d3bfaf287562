//! Cells, bits, the loader and stream programs.

use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use warpler::internals::{Tuning, random_terms};
use warpler::{Backend, Bytes, Cell, Notation, Options, Status, Strategy, Target, Term};

use crate::Suite;
use crate::support::{STRATEGIES, assert_same, on, options, run_tuned, seed, tiny};

pub fn add(suite: &mut Suite) {
    suite.on(Backend::Cpu, "agreement::effects", cpu_agrees);
    suite.gpu("agreement::effects", gpu_agrees);
    suite.everywhere("cells", cells);
    suite.everywhere("bits", bits);
    suite.everywhere("the_loader_runs_what_it_is_given", the_loader_runs_what_it_is_given);
    suite.everywhere("the_loader_loads_itself", the_loader_loads_itself);
    suite.everywhere("streams", streams);
    suite.everywhere("a_symbol_has_exactly_its_bits", a_symbol_has_exactly_its_bits);
    suite.machines("a_filter_over_lines", a_filter_over_lines);
    suite.gpu("random_streams_agree", random_streams_agree);
}

/// Random terms in `skq`, in which the letters `abcdefgh` have become effects.
fn with_effects(letters: &str, most_leaves: u32) -> impl Iterator<Item = String> {
    let effects = ["Q", "0", "1", " R@0 ", " P@0 ", " R@1 ", " P@2 ", " @0 "];
    let effect =
        move |leaf: char| "abcdefgh".find(leaf).map_or(leaf.to_string(), |nth| effects[nth].to_owned());
    random_terms(letters, 1..=most_leaves, seed())
        .map(move |term| term.to_text(Notation::Skq).unwrap().chars().map(effect).collect())
}

fn random_cases(count: usize) -> impl Iterator<Item = (Options, Vec<Term>)> {
    let read = |text: &str| Term::from_text(text, Notation::Skq).unwrap();
    // Most random programs are short. These loops have an effect in each turn, and collect whatever the seed.
    let loops = ["0", "1", " R@0 ", "``B R@1 P@2 ", "``B0 R@1 "].map(|effect| format!("``WI``B{effect}`WI"));
    let terms: Vec<Term> =
        with_effects("SSWWBCKIxabcdefghh", 25).take(count).chain(loops).map(|text| read(&text)).collect();
    [(Target::Normal, 1 << 20), (Target::Head, 1 << 20), (Target::Normal, 500)].into_iter().map(
        move |(target, memory)| {
            let mut options = options(Backend::Cpu, Strategy::Normal, 200);
            (options.target, options.memory, options.max_size.0) = (target, Bytes(memory), 2000);
            options.input_bits = vec![true, false, false, true];
            options.cells = [(0, "W (1 y)"), (1, "R@0 (P@1 K)")]
                .map(|(cell, term)| (Cell::new(cell).unwrap(), read(term)))
                .into();
            (options, terms.clone())
        },
    )
}

fn cpu_agrees() {
    for (mut options, terms) in random_cases(5000) {
        let normal = run_tuned(&options, Tuning::default(), &terms).outcomes;
        let reference = run_tuned(&on(Backend::Reference, &options), Tuning::default(), &terms).outcomes;
        options.strategy = Strategy::Lazy;
        let lazy = run_tuned(&options, Tuning::default(), &terms).outcomes;
        assert_same(&terms, &run_tuned(&options, tiny(), &terms).outcomes, &lazy);
        for status in [Status::Halted, Status::NeedsInput, Status::Error] {
            assert!(lazy.iter().any(|outcome| outcome.status == status), "{status}");
        }
        assert!(lazy.iter().zip(&normal).any(|(lazy, normal)| lazy.steps < normal.steps));
        for (term, ((normal, lazy), reference)) in terms.iter().zip(normal.iter().zip(&lazy).zip(&reference))
        {
            if [normal, lazy, reference].iter().any(|outcome| outcome.status == Status::OutOfMemory) {
                continue;
            }
            assert_eq!(normal, reference, "{term}");
            if ![Status::OutOfFuel, Status::TooLarge].contains(&normal.status) {
                assert_eq!(
                    (lazy.status, &lazy.effects, &lazy.message),
                    (normal.status, &normal.effects, &normal.message),
                    "{term}"
                );
                assert!(
                    lazy.steps <= normal.steps
                        && (options.target == Target::Head || lazy.result == normal.result),
                    "{term}"
                );
            }
        }
    }
}

fn gpu_agrees() {
    for strategy in STRATEGIES {
        let mut collections = 0;
        for (mut options, terms) in random_cases(800) {
            options.strategy = strategy;
            let cpu = run_tuned(&options, Tuning::default(), &terms).outcomes;
            let report = run_tuned(&on(Backend::Gpu, &options), tiny(), &terms);
            assert_same(&terms, &report.outcomes, &cpu);
            assert!(report.stats.finished_on_gpu > 750, "{:?}", report.stats);
            collections += report.stats.gpu_collections;
        }
        assert!(collections > 20, "{collections} collections under {strategy:?}");
    }
}

/// Runs the command line, and checks that the GPU backend left nothing to the CPU.
fn run(backend: Backend, args: &[&str], stdin: &str) -> Output {
    let name = backend.to_string();
    let mut command = cargo_bin_cmd!("warpler");
    let output =
        command.args(["run", "--stats", "--backend", &name]).args(args).write_stdin(stdin).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    let stats: Value = errors.lines().last().unwrap().parse().unwrap_or_else(|_| panic!("{errors}"));
    assert!(backend != Backend::Gpu || stats["finished_on_gpu"] == stats["instances"], "{errors}");
    output
}

fn rows(backend: Backend, args: &[&str], stdin: &str, fields: &[&str]) -> Vec<Value> {
    let output =
        String::from_utf8(run(backend, &[args, &["--format=jsonl"]].concat(), stdin).stdout).unwrap();
    let picked = |row: Value| fields.iter().map(|&field| row[field].clone()).collect();
    output.lines().map(|row| picked(row.parse().unwrap())).collect()
}

fn cells(backend: Backend) {
    // The shared argument is reduced twice, since what it gives depends on when.
    let terms = "W (B (C B (B R@1 P@0)) f) (@0 a b)\nR@5 x\nP@0 x\nR@0\n";
    let expected = [
        json!(["halted", "f a b", {"0": "C K", "1": "C K"}, null]),
        json!(["error", null, {"0": "K", "1": "C K"}, "cell 5 is empty"]),
        json!(["error", null, {"0": "K", "1": "C K"}, "the register is empty"]),
        json!(["halted", "R@0", {"0": "K", "1": "C K"}, null]),
    ];
    for strategy in ["--strategy=lazy", "--strategy=normal"] {
        let found = rows(
            backend,
            &["--cell=0=K", "--cell=1=C K", strategy],
            terms,
            &["status", "result", "cells", "message"],
        );
        assert_eq!(found, expected);
    }
}

fn bits(backend: Backend) {
    let found = rows(
        backend,
        &["--lang=skq", "--input-bits=10"],
        "``Q`0K`1``Q`0S`1S\n`1``QK``Q`0``QKKK\n`K`1K\n",
        &["status", "output", "result"],
    );
    assert_eq!(
        found,
        [json!(["halted", "10", "S"]), json!(["needs-input", "10", null]), json!(["halted", "", "`K`1K"])]
    );
}

fn the_loader_runs_what_it_is_given(backend: Backend) {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(seed());
    let programs: String = with_effects("SSKabc", 12).take(400).map(|program| program + "\n").collect();
    let converted = cargo_bin_cmd!("warpler")
        .args(["convert", "--lang=skq", "--into=skq-bits", "--closed"])
        .write_stdin(programs)
        .output();
    let mut input = || {
        (0..random.random_range(0..4)).map(|_| if random.random() { '1' } else { '0' }).collect::<String>()
    };
    let programs: String = str::from_utf8(&converted.unwrap().stdout)
        .unwrap()
        .lines()
        .map(|bits| format!("{bits}{}\n", input()))
        .collect();
    let direct =
        rows(backend, &["--lang=skq-bits", "--fuel=500", "--no-result"], &programs, &["status", "output"]);
    let loaded = rows(
        backend,
        &["--lang=skq-bits", "--fuel=100k", "--no-result", "--via-loader"],
        &programs,
        &["status", "output"],
    );
    assert_eq!((direct.len(), loaded.len()), (400, 400));
    assert!(direct.iter().any(|row| row[0] == "needs-input" && row[1] != ""));
    for ((direct, loaded), program) in direct.iter().zip(loaded).zip(programs.lines()) {
        assert!(direct[0] == "out-of-fuel" || *direct == loaded, "{program}: {direct} {loaded}");
    }
}

fn the_loader_loads_itself(backend: Backend) {
    let args = ["programs/loader.skq", "--via-loader", "--input-bits=111011101011000", "--no-result"];
    assert_eq!(rows(backend, &args, "", &["status", "output"]), [json!(["halted", "01"])]);
}

fn streams(backend: Backend) {
    let table: [(&[&str], &str, &str, i32); 8] = [
        (&["programs/reverse.lazy"], "abc", "cba", 0),
        (&["--lang=lazyk", "-e", ""], "same\u{e9}\n", "same\u{e9}\n", 0),
        // 257, as the successor of 4^4.
        (&["--lang=lazyk", "-e", "K(K(S(S(KS)K)(SII(SII(S(S(KS)K)I)))))"], "", "", 1),
        (&["--lang=lazyk", "-e", "K"], "", "", 1),
        (&["--io=bits", "-e", "0010 11"], "0 1\n", "1101", 0),
        (&["--io=bytes", "-e", "\\list. list \\first rest. rest"], "xyz", "yz", 0),
        (&["--io=bytes", "--strategy=normal", "-e", "I"], "xyz", "xyz", 0),
        (&["--io=bits", "--max-size=8", "programs/primes.lam"], "", "00110101", 0),
    ];
    for (args, input, expected, code) in table {
        let output = run(backend, args, input);
        assert_eq!(
            (str::from_utf8(&output.stdout).unwrap(), output.status.code()),
            (expected, Some(code)),
            "{args:?}"
        );
    }
}

fn a_symbol_has_exactly_its_bits(backend: Backend) {
    let list = |items: &[&str]| {
        items.iter().rfold(r"\a b. b".to_owned(), |rest, item| format!(r"\z. z ({item}) ({rest})"))
    };
    let status = |io, element: &str| {
        let program = format!(r"\input. {}", list(&[element]));
        rows(backend, &["--io", io, "-e", &program], "", &["status", "output"]).remove(0)
    };
    for bits in [0, 1, 7, 8, 9] {
        let expected = if bits == 8 { json!(["halted", "\0"]) } else { json!(["error", ""]) };
        assert_eq!(status("bytes", &list(&vec![r"\a b. a"; bits])), expected, "{bits} bits");
    }
    for element in [r"\a b k. k", r"\a b k. a (b k)"] {
        assert_eq!(status("bits", element), json!(["error", ""]), "{element}");
    }
}

fn a_filter_over_lines(backend: Backend) {
    let lines: Vec<String> =
        (0..200).map(|nth| "ab1".repeat(nth % 3) + &nth.to_string()).chain([String::new()]).collect();
    let found =
        rows(backend, &["programs/reverse.lazy", "--inputs=-"], &(lines.join("\n") + "\n"), &["output"]);
    assert_eq!(
        found,
        lines.iter().map(|line| json!([line.chars().rev().collect::<String>()])).collect::<Vec<_>>()
    );
}

/// Random programs are mostly malformed, which is a case too.
fn random_streams_agree() {
    let programs = random_terms("SKIBCW", 3..=12, seed()).take(9).map(|term| term.to_string());
    let ways = ["lazyk", "bits", "bytes"].into_iter().cycle().zip(["lazy", "normal"].into_iter().cycle());
    for (program, (io, strategy)) in programs.zip(ways) {
        let args =
            ["-e", &program, "--io", io, "--strategy", strategy, "--inputs=0..5", "--fuel=3k", "--memory=2k"];
        let [gpu, cpu] = [Backend::Gpu, Backend::Cpu]
            .map(|backend| rows(backend, &args, "", &["status", "steps", "output", "exit_code"]));
        assert_eq!(gpu, cpu, "{args:?}");
    }
}
