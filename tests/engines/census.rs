//! Searches through the command line, against known counts and each other.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;
use warpler::search::{Domain, Listed, Request, Sample, Search};
use warpler::{Backend, Options, Runner, Steps};

use crate::Suite;

pub fn add(suite: &mut Suite) {
    suite.machines("combinator_census", |backend| census(backend, 200_000));
    suite.on(Backend::Reference, "combinator_census", || census(Backend::Reference, 3000));
    suite.on(Backend::Cpu, "lambda_census", || lambda_census(Backend::Cpu, 34));
    suite.on(Backend::Cpu, "the_small_sizes_are_decided", the_small_sizes_are_decided);
    suite.gpu("lambda_census", || lambda_census(Backend::Gpu, 27));
    suite.ignoring_if(true, |suite| {
        suite.machines("whole_combinator_census", |backend| census(backend, u64::MAX));
        suite.on(Backend::Cpu, "whole_settled_tables", whole_settled_tables);
        suite.on(Backend::Cpu, "whole_shortest_table", || shortest_table(u64::MAX));
        suite.gpu("whole_lambda_census", || lambda_census(Backend::Gpu, 34));
    });
    suite.on(Backend::Cpu, "shortest_table", || shortest_table(12));
    suite.everywhere("shortest_programs", shortest_programs);
    suite.machines("counts_pass_32_bits", counts_pass_32_bits);
    suite.gpu("searches_agree", searches_agree);
    suite.gpu("the_device_proves_what_the_cpu_does", the_device_proves_what_the_cpu_does);
    suite.machines("the_automaton_decides_s_terms", the_automaton_decides_s_terms);
}

/// With so little fuel no class survives to a run, so all that the device finishes of them it has proved.
fn the_device_proves_what_the_cpu_does() {
    let rules = "Y f = f (Y f)\nL = L\nV a b c d = d (a c) (b b) a\nM x = x x\nK x y = y x";
    let domains = [("SK", 8, ""), ("BCKW", 5, ""), ("SWIx", 5, ""), ("YLVMKx", 4, rules), ("SK", 30, "")];
    for (basis, size, rules) in domains {
        let mut request = Request::census(Domain::combinators(basis), size..=size);
        (request.rules, request.fuel) = (rules.parse().unwrap(), Steps(50));
        request.sample = (size == 30).then(|| Sample::new(600, 1));
        request.list = Some(Listed::Diverges);
        let [(expected, _), (found, stats)] = [Backend::Cpu, Backend::Gpu].map(|backend| {
            let (mut search, mut options) = (Search::new(request.clone()).unwrap(), Options::default());
            options.backend = backend;
            let stats = search.run(&Runner::new(options).unwrap()).unwrap();
            (search.results().tallies().next().unwrap().1.clone(), stats)
        });
        assert_eq!(found, expected, "{basis}");
        let proved = stats.finished_on_gpu - found.halted;
        assert!(
            found.diverges > 20 && proved * 10 > found.diverges * 8,
            "{basis}: {proved} of {}",
            found.diverges
        );
    }
}

fn whole_settled_tables() {
    let settled = |basis, sizes| search(Backend::Cpu, &format!("--basis={basis},--size={sizes},--settle"));
    let lambda = settled("lambda", "35..38");
    for (row, expected) in lambda[..2].iter().zip(published(include_str!("../data/lambda-frontier.tsv"))) {
        assert_eq!(["size", "total", "halted"].map(|field| row[field].to_string()), expected[..3]);
        assert_eq!((&row["max_exact_size"], &row["unknown"]), (&expected[3].into(), &0.into()));
    }
    assert_eq!([&lambda[2]["unknown"], &lambda[3]["unknown"]], [2, 1]);
    assert_eq!(lambda[3]["max_exact_size"], ">=5*2^65536+6");
    for (basis, sizes) in [("SK", "1..10"), ("BCKW", "1..6"), ("S", "1..14")] {
        assert!(settled(basis, sizes).iter().all(|row| row["unknown"] == 0), "{basis}");
    }
}

fn the_automaton_decides_s_terms(backend: Backend) {
    let last = if backend == Backend::Gpu { 10 } else { 12 };
    let rows = search(backend, &format!("--basis=S,--size=1..{last}"));
    assert_eq!(rows.len(), last);
    for (row, expected) in rows.iter().zip(published(include_str!("../data/s-census.tsv"))) {
        assert_eq!(["size", "total", "halted", "diverges"].map(|field| row[field].to_string()), expected[..]);
    }
}

/// The JSON rows of a search. Its arguments are separated by commas.
fn search(backend: Backend, args: &str) -> Vec<Value> {
    let name = backend.to_string();
    let mut command = cargo_bin_cmd!("warpler");
    command.args(["search", "--format", "jsonl", "--stats", "--backend", &name]).args(args.split(','));
    let output = command.assert().success().get_output().clone();
    let stats: Value =
        serde_json::from_str(str::from_utf8(&output.stderr).unwrap().lines().last().unwrap()).unwrap();
    assert_eq!(stats["backend"], name);
    // Listed terms are rebuilt on the host, which runs them again.
    assert!(
        backend != Backend::Gpu
            || args.contains("--list")
            || stats["finished_on_gpu"].as_u64() >= stats["instances"].as_u64().map(|all| all / 3)
    );
    str::from_utf8(&output.stdout).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The rows of a table that opens with its sources, and then its header.
fn published(table: &str) -> impl Iterator<Item = Vec<&str>> {
    assert!(table.starts_with('#'));
    table.lines().filter(|line| !line.starts_with('#')).skip(1).map(|row| row.split('\t').collect())
}

fn census(backend: Backend, most_terms: u64) {
    let table = published(include_str!("../data/combinator-census.tsv"));
    let table: Vec<Vec<&str>> =
        table.filter(|row: &Vec<&str>| row[2].parse::<u64>().unwrap() <= most_terms).collect();
    for expected in table.chunk_by(|a, b| a[0] == b[0]) {
        // The many S terms that never halt would take a software adapter long.
        let quick = backend == Backend::Gpu && most_terms < u64::MAX && expected[0][0] == "S";
        let expected = if quick { &expected[..8] } else { expected };
        let (basis, last) = (expected[0][0], expected.len());
        let rows = search(
            backend,
            &format!("--basis={basis},--size=1..{last},--strategy=normal,--fuel=10000,--max-size=100000"),
        );
        assert_eq!(rows.len(), last);
        for (row, expected) in rows.iter().zip(expected) {
            assert_eq!(
                ["size", "total", "halted", "max_steps", "max_size"].map(|field| row[field].to_string()),
                expected[1..]
            );
            let all_proved_to = if basis == "BCKW" { 5 } else { 9 };
            assert!(row["size"].as_u64() > Some(all_proved_to) || row["unknown"] == 0, "{basis}: {row}");
        }
    }
}

fn lambda_census(backend: Backend, most_bits: usize) {
    let rows = search(backend, &format!("--basis=lambda,--size=4..{most_bits}"));
    assert_eq!(rows.len(), most_bits - 3);
    for (row, expected) in rows.iter().zip(published(include_str!("../data/lambda-census.tsv"))) {
        assert_eq!(
            ["size", "total", "halted", "max_size"].map(|field| row[field].to_string()),
            [0, 1, 3, 4].map(|column| expected[column])
        );
    }
    // The README promises one, to 34 bits.
    let unknown: u64 = rows.iter().map(|row| row["unknown"].as_u64().unwrap()).sum();
    assert_eq!(unknown, u64::from(most_bits == 34));
}

/// The README has the row of SK, and `docs/search.md` has them all.
fn the_small_sizes_are_decided() {
    for (basis, last) in [("S", 10), ("SK", 9), ("SKI", 8), ("BCKW", 5)] {
        let rows = search(Backend::Cpu, &format!("--basis={basis},--size=1..{last}"));
        assert!(rows.len() == last && rows.iter().all(|row| row["unknown"] == 0), "{basis}: {rows:?}");
    }
}

fn shortest_programs(backend: Backend) {
    let table: [(&str, &[&str]); 6] = [
        ("--basis=lambda,--goal=x y z = x z y", &[r"\ \ \ 3 1 2"]),
        (r"--basis=lambda,--goal=(\a. f a) x = f x,--goal=g = g", &[r"\ 1"]),
        ("--basis=SK,--goal=x y z = x (y z)", &["S (K S) K"]),
        ("--basis=SK,--goal=x y = x y y", &["S S (S K)"]),
        ("--basis=SKI,--goal=K a b = b,--goal=(K I) a b = a,--fuel=1k", &["S (S I S) (K K)"]),
        ("--basis=BCKW,--goal=x y z = x z (y z),--fuel=1k", &["B (B W) (B B C)", "B (B (B W) B) C"]),
    ];
    // The lambda reference counts no beta steps, and so cannot search.
    for (args, expected) in table.into_iter().skip(if backend == Backend::Reference { 2 } else { 0 }) {
        let rows = search(backend, args);
        assert_eq!(rows.iter().map(|row| row["term"].as_str().unwrap()).collect::<Vec<_>>(), expected);
    }
}

fn shortest_table(most_leaves: u64) {
    for row in published(include_str!("../data/shortest.tsv")) {
        let size: u64 = row[1].parse().unwrap();
        if size / if row[0] == "lambda" { 3 } else { 1 } <= most_leaves {
            let rows = search(Backend::Cpu, &format!("--basis={},{}", row[0], row[2]));
            assert_eq!(rows[0]["size"], size, "{row:?}");
        }
    }
}

/// `A` drops every argument, so most of each term is never looked at. There are Catalan(21) terms.
fn counts_pass_32_bits(backend: Backend) {
    let rows = search(backend, "--rule=A x = A,--basis=A,--size=22");
    assert_eq!([&rows[0]["total"], &rows[0]["halted"]], [24_466_267_020u64; 2]);
}

fn searches_agree() {
    let table = [
        "--basis=BCKWSI,--size=1..5,--fuel=500,--top=5",
        "--basis=SKx,--size=6,--fuel=7,--max-size=9,--no-prove",
        "--basis=BW,--size=7,--fuel=2k,--memory=1k,--list=unknown",
        "--basis=SW,--size=5,--fuel=500,--list=halted,--shard=2/3",
        "--basis=BWK,--size=1..5,--fuel=3,--list=all",
        "--basis=SK,--size=20,--sample=300,--fuel=300,--list=halted,--list=diverges",
        "--rule=M x = x x,--rule=V a b c = c a b,--basis=MVK,--size=6,--fuel=500",
        "--basis=lambda,--size=4..24,--fuel=300,--top=3",
        "--basis=lambda,--size=21,--fuel=2,--list=unknown,--no-prove",
        "--basis=lambda,--size=60,--sample=500,--fuel=300,--max-size=10k",
        "--basis=SKQ01,--size=1..5,--fuel=300,--top=3",
        "--basis=SKQ01,--size=1..5,--fuel=300,--distribution",
        "--basis=WQ1,--size=20,--sample=300,--fuel=300",
        "--size=40,--sample=500,--seed=9,--fuel=300,--top=3",
        "--basis=SK,--size=9,--sample=2k,--goal=a = a,--fuel=300",
    ];
    for args in table {
        for strategy in ["lazy", "normal"] {
            let args = format!("{args},--strategy={strategy}");
            let rows = search(Backend::Cpu, &args);
            assert!(!rows.is_empty(), "{args}");
            assert_eq!(search(Backend::Gpu, &args), rows, "{args}");
        }
    }
}
