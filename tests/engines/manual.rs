//! Every `warpler` command in the README, the manual and the help works as it is written.

use std::path::Path;
use std::time::Duration;
use std::{env, fs};

use crate::Suite;

const BINARY: &str = env!("CARGO_BIN_EXE_warpler");

pub fn add(suite: &mut Suite) {
    suite.ignoring_if(!cfg!(unix), |suite| {
        suite.gpu("the_manual_is_right", the_manual_is_right);
        suite.gpu("each_help_has_examples_that_work", each_help_has_examples_that_work);
    });
}

/// Runs a line in a folder of its own that has the programs, and gives its output.
fn shell(line: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
    // A whole benchmark takes minutes, and `merge` needs shards.
    let line = line.replace("warpler bench", "warpler bench --seconds 0 --workload tiny");
    let shards = "warpler search --size 3 --state shard-0.state >/dev/null";
    let script =
        format!("set -e -o pipefail; ln -s '{}/programs' .; {shards}; {line}", env!("CARGO_MANIFEST_DIR"));
    let mut bash = assert_cmd::Command::new("bash");
    bash.args(["-c", &script])
        .current_dir(&folder)
        .env("PATH", path)
        .write_stdin("")
        .timeout(Duration::from_secs(300));
    let output = bash.output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn the_manual_is_right() {
    let pages = fs::read_dir("docs").unwrap().map(|page| page.unwrap().path()).chain(["README.md".into()]);
    let mut commands = 0;
    for text in pages.map(|page| fs::read_to_string(page).unwrap()) {
        let blocks =
            |opening| text.split(opening).skip(1).map(|rest: &str| rest.split("\n```").next().unwrap());
        // Other tests have `cargo` and `parallel`.
        for line in blocks("```sh\n")
            .flat_map(str::lines)
            .filter(|line| line.starts_with("warpler ") || line.starts_with("echo "))
        {
            shell(line);
            commands += 1;
        }
        for example in blocks("```console\n$ ").flat_map(|block| block.split("\n$ ")) {
            let (line, expected) = example.split_once('\n').unwrap();
            assert_eq!(shell(line).trim_end(), expected, "{line}");
            commands += 1;
        }
    }
    assert!(commands > 30, "{commands}");
}

fn each_help_has_examples_that_work() {
    for command in ["", "run", "search", "merge", "trace", "convert", "bench", "devices", "completions"] {
        let help = shell(&format!("warpler {command} --help"));
        let examples = help.split_once("\nExample").unwrap().1.lines().skip(1);
        assert!(examples.map(shell).count() > 0, "{command}");
    }
}
