//! The rules of the source tree that the compiler cannot hold.
//!
//! A rule lists its violations. Its test expects none in the real tree, and some in a made-up tree.

mod structure {
    pub mod imports;
    pub mod tree;
}

use std::collections::{BTreeMap, BTreeSet};

use structure::imports::{Modules, circles, tokens};
use structure::tree::{COMMAND, Tree, is_in};

/// What is in `src/`. Each uses only earlier lines, or its own line if that makes no circle.
const LAYERS: &[&[&str]] = &[
    &["system"],
    &["term"],
    &["model"],
    &["syntax"],
    &["compile"],
    &["gpu", "machine", "reference", "prove", "check", "trace", "picture"],
    &["runtime"],
    &["search", "input"],
    &["job"],
    &["bin", "internals", "lib"],
];

/// Each of `words` that a file has, as `path has word`.
fn occurrences<'a>(files: impl Iterator<Item = (&'a str, String)>, words: &[&str]) -> Vec<String> {
    let found = files.flat_map(|(path, code)| {
        words.iter().filter(move |word| code.contains(**word)).map(move |word| format!("{path} has {word}"))
    });
    found.collect()
}

#[track_caller]
fn holds(rule: impl Fn(&Tree) -> Vec<String>, broken: &[(&str, &str)], violations: &[&str]) {
    assert_eq!(rule(&Tree::of(broken)), violations, "in the made-up tree");
    let found = rule(&Tree::real());
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn the_library_has_layers() {
    fn part(path: &str) -> &str {
        path.split('/').nth(1).unwrap().trim_end_matches(".rs")
    }
    fn layer(path: &str) -> Option<usize> {
        LAYERS.iter().position(|line| line.contains(&part(path)))
    }
    let rule = |tree: &Tree| {
        let unlisted = tree.code("src").filter(|(path, _)| layer(path).is_none());
        let mut found: Vec<_> = unlisted.map(|(path, _)| format!("{path} is in no layer")).collect();
        let modules = Modules::of(tree);
        let mut between_peers = BTreeSet::new();
        for (user, used) in modules.mentions().into_iter().filter(|(user, _)| is_in(user, "src")) {
            if layer(used) > layer(user) {
                found.push(format!("{user} uses {used}"));
            } else if layer(used) == layer(user) && part(used) != part(user) {
                between_peers.insert((part(user), part(used)));
            }
        }
        [found, circles(&between_peers)].concat()
    };
    let broken = [
        ("src/lib.rs", "pub use term::Term;"),
        ("src/misc/mod.rs", ""),
        ("src/term/mod.rs", "pub use crate::model::Options;"),
        ("src/model/mod.rs", "fn f(term: crate::Term) {}"),
        ("src/gpu/mod.rs", "use crate::{machine::Lane, term::Term};"),
        ("src/machine/mod.rs", "use super::gpu::Bank;"),
    ];
    let violations = [
        "src/misc/mod.rs is in no layer",
        "src/model/mod.rs uses src/lib.rs",
        "src/term/mod.rs uses src/model/mod.rs",
        "gpu -> machine -> gpu",
    ];
    holds(rule, &broken, &violations);
    let modules = Modules::of(&Tree::real());
    assert!(modules.imports().iter().any(|&(user, used)| (part(user), part(used)) == ("search", "runtime")));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let broken = [
        ("src/lib.rs", "mod a; mod b; mod c; mod e;"),
        // A circle across folders, through a renamed re-export, a nested group and a module's name.
        ("src/a/mod.rs", "mod x; pub(crate) use x::{Inner as X};"),
        ("src/a/x.rs", "use crate::{b::{self, Other}, c::C}; fn f() { b::y::g::<u8>('\"') }"),
        ("src/b/mod.rs", "pub mod y; pub struct Other;"),
        ("src/b/y.rs", "use super::super::a::X;"),
        // No circle: a re-export that its file does not use, a comment, strings and a test.
        ("src/c/mod.rs", "mod z; pub use z::Z; pub struct C; fn f(z: u8) {} // z::Z\n mod tests { z::Z }"),
        ("src/c/z.rs", r##"use super::C; const A: [&str; 2] = ["\" crate::a::X \\", r#"" crate::a::X"#];"##),
        // A circle through a glob.
        ("src/e/mod.rs", "mod p; mod q; pub use q::Q;"),
        ("src/e/p.rs", "use super::*; struct P(Q);"),
        ("src/e/q.rs", "use super::p::P;"),
        // A `mod.rs` with code is a file like any other.
        ("src/bin/warpler/main.rs", "mod d;"),
        ("src/bin/warpler/d/mod.rs", "mod w; pub use w::W; struct D(W);"),
        ("src/bin/warpler/d/w.rs", "use crate::d::*;"),
        ("bindings/python/src/lib.rs", "mod v; fn f() { v::g() }"),
        ("bindings/python/src/v.rs", "fn g() { crate::f() }"),
    ];
    let violations = [
        "bindings/python/src/lib.rs -> bindings/python/src/v.rs -> bindings/python/src/lib.rs",
        "src/a/x.rs -> src/b/y.rs -> src/a/x.rs",
        "src/bin/warpler/d/mod.rs -> src/bin/warpler/d/w.rs -> src/bin/warpler/d/mod.rs",
        "src/e/p.rs -> src/e/q.rs -> src/e/p.rs",
    ];
    holds(|tree| circles(&Modules::of(tree).imports()), &broken, &violations);
}

#[test]
fn folders_are_small() {
    let rule = |tree: &Tree| {
        let mut folders = BTreeMap::<&str, BTreeSet<&str>>::new();
        for mut path in tree.0.keys().map(String::as_str) {
            while let Some((folder, name)) = path.rsplit_once('/') {
                folders.entry(folder).or_default().insert(name);
                path = folder;
            }
        }
        let loose = folders["src"].iter().filter(|name| tree.0.contains_key(&format!("src/{name}"))).count();
        let large = folders.iter().filter(|(_, names)| names.len() > 20);
        let large = large.map(|(folder, names)| format!("{folder} has {} entries", names.len()));
        large.chain((loose > 3).then(|| format!("src has {loose} loose files"))).collect()
    };
    let counts = [("src", 4), ("shaders", 20), ("tests/cli", 20), ("tests/cli/below", 1)];
    let paths: Vec<_> = counts
        .iter()
        .flat_map(|&(folder, count)| (0..count).map(move |nth| format!("{folder}/{nth}")))
        .collect();
    let broken: Vec<_> = paths.iter().map(|path| (path.as_str(), "")).collect();
    holds(rule, &broken, &["tests/cli has 21 entries", "src has 4 loose files"]);
}

#[test]
fn syntax_has_no_threads_and_no_files() {
    let rule = |tree: &Tree| {
        let names = ["thread", "rayon", "crossbeam_channel", "mpsc", "fs", "File", "AtomicFile", "tempfile"];
        let found = tree.code("src/syntax").flat_map(|(path, code)| {
            let tokens = tokens(&code);
            let used = names.iter().filter(|name| tokens.contains(name));
            used.map(|name| format!("{path} has {name}")).collect::<Vec<_>>()
        });
        found.collect()
    };
    let broken = [
        ("src/syntax/a.rs", "use std::{fs, thread}; let refs = \"File\";"),
        ("src/input/b.rs", "use std::fs;"),
    ];
    holds(rule, &broken, &["src/syntax/a.rs has thread", "src/syntax/a.rs has fs"]);
}

#[test]
fn the_checker_shares_no_code_with_a_prover_or_a_machine() {
    let rule = |tree: &Tree| {
        let data_and_parsers =
            ["model/certificate", "model/error", "model/options", "system/choice", "syntax", "term"];
        let modules = Modules::of(tree);
        let others = modules.mentions().into_iter().filter(|(user, used)| {
            ["src/check", "src/model/certificate"].iter().any(|own| is_in(user, own) && !is_in(used, own))
                && !data_and_parsers.iter().any(|place| is_in(used, &format!("src/{place}")))
        });
        others.map(|(user, used)| format!("{user} uses {used}")).collect()
    };
    let broken = [
        ("src/lib.rs", ""),
        ("src/check/mod.rs", "use crate::{model::certificate::Proof, prove::Store};"),
        ("src/model/mod.rs", ""),
        ("src/model/certificate/mod.rs", "use super::outcome::Outcome;"),
        ("src/model/outcome.rs", ""),
        ("src/prove/mod.rs", ""),
    ];
    let violations =
        ["src/check/mod.rs uses src/prove/mod.rs", "src/model/certificate/mod.rs uses src/model/outcome.rs"];
    holds(rule, &broken, &violations);
}

#[test]
fn only_bench_uses_internals() {
    let allowed = format!("{COMMAND}/commands/bench/workloads.rs");
    let rule =
        |tree: &Tree| occurrences(tree.code(COMMAND).filter(|(path, _)| *path != allowed), &["internals"]);
    let broken =
        [(&*allowed, "use warpler::internals;"), ("src/bin/warpler/a.rs", "use warpler::internals;")];
    holds(rule, &broken, &["src/bin/warpler/a.rs has internals"]);
    assert!(Tree::real().0[&allowed].contains("internals"));
}

#[test]
fn the_library_does_not_print_or_exit() {
    let words = ["print!", "println!", "dbg!", "stdout()", "stderr()", "stdin()", "process::"];
    let broken =
        [("src/a.rs", "// dbg!\neprintln!(); process::exit(1)"), ("src/bin/warpler/main.rs", "println!()")];
    holds(
        |tree| occurrences(tree.library(), &words),
        &broken,
        &["src/a.rs has println!", "src/a.rs has process::"],
    );
}

#[test]
fn the_library_names_no_flag() {
    let rule = |tree: &Tree| {
        let found = tree.library().filter_map(|(path, code)| {
            // Slurm's flag is none of ours.
            let code = code.replace("sbatch --gpus", "");
            let flag =
                code.split("--").skip(1).find(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()));
            Some(format!("{path} has --{}", flag?.lines().next()?))
        });
        found.collect()
    };
    holds(rule, &[("src/a.rs", "a -- b, sbatch --gpus, pass --fuel")], &["src/a.rs has --fuel"]);
}

#[test]
fn only_the_table_of_names_leaks() {
    // That table holds each spelling once, and so does not grow from call to call.
    let rule =
        |tree: &Tree| occurrences(tree.library().filter(|(path, _)| *path != "src/term/name.rs"), &["leak"]);
    holds(
        rule,
        &[("src/a.rs", "Box::leak(b)"), ("src/term/name.rs", "Box::leak(b)")],
        &["src/a.rs has leak"],
    );
}

#[test]
fn languages_and_dialects_are_matched_whole() {
    let is_test = |line: &&str| {
        ["Language::", "Dialect::"].iter().any(|kind| {
            ["== ", "!= "].iter().any(|sign| line.contains(&format!("{sign}{kind}")))
                || line.split("matches!(").skip(1).any(|rest| rest.contains(kind))
        })
    };
    let rule = |tree: &Tree| {
        let found = tree.library().flat_map(|(path, code)| {
            code.lines().filter(is_test).map(|line| format!("{path}: {line}")).collect::<Vec<_>>()
        });
        found.collect()
    };
    let broken = [("src/a.rs", "a != Language::Core\nmatches!(b, Dialect::Pure)\nLanguage::Core => 1,")];
    holds(rule, &broken, &["src/a.rs: a != Language::Core", "src/a.rs: matches!(b, Dialect::Pure)"]);
}
