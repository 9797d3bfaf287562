//! Certificates and settled results are the same on every engine.

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use warpler::Backend;

use crate::Suite;

pub fn add(suite: &mut Suite) {
    suite.everywhere("certified_searches_agree", certified_searches_agree);
    suite.machines("certified_runs_agree", certified_runs_agree);
}

/// The output and the certificates.
fn certified(line: &str, stdin: &str) -> [String; 2] {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut command) = (folder.path().join("proofs"), cargo_bin_cmd!("warpler"));
    command.args(line.split(' ')).arg("--certificates").arg(&file).write_stdin(stdin);
    let output = command.assert().success().get_output().stdout.clone();
    [String::from_utf8(output).unwrap(), fs::read_to_string(file).unwrap()]
}

fn assert_agrees(backend: Backend, line: &str, stdin: &str) {
    let expected = certified(&format!("{line} --backend cpu --threads 1"), stdin);
    assert!(expected[1].matches("\"term\"").count() > 10, "{line}");
    for more in ["--threads 3", "--verify"] {
        // Only an adapter could verify the CPU's lazy or lambda search.
        if backend != Backend::Cpu || more != "--verify" || !line.contains("lambda") {
            assert!(
                certified(&format!("{line} --backend {backend} {more}"), stdin) == expected,
                "{line} {more}"
            );
        }
    }
}

fn certified_searches_agree(backend: Backend) {
    assert_agrees(backend, "search --size 1..5 --strategy normal --fuel 1k", "");
    assert_agrees(backend, "search --basis KW --size 1..6 --strategy normal --fuel 4 --settle --top 3", "");
    if backend != Backend::Reference {
        assert_agrees(backend, "search --basis lambda --size 4..25 --fuel 5 --settle --top 3", "");
    }
}

fn certified_runs_agree(backend: Backend) {
    for space in ["--size 5", "--basis lambda --size 24"] {
        let mut list = cargo_bin_cmd!("warpler");
        list.args(format!("search {space} --fuel 4 --no-prove --list unknown").split(' '));
        let terms = String::from_utf8(list.output().unwrap().stdout).unwrap();
        assert_agrees(backend, "run --prove --fuel 33k --max-size 1k --format jsonl", &terms);
    }
}
