//! The programs of `examples/`.

use std::fs;
use std::process::Command;

/// Its stdout and its stderr.
fn run(name: &str, args: &[&str]) -> (String, String) {
    assert!(fs::read_to_string(format!("examples/{name}.rs")).unwrap().lines().count() < 40);
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--example", name, "--"])
        .args(args)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{err}");
    (out, err)
}

#[test]
fn the_census_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("census.state").display().to_string();
    for counted in [0, 20_134] {
        let (out, err) = run("census", &["7", &state]);
        assert!(
            out.lines().count() == 7 && out.ends_with("7 leaves: 16894 halt, 2 diverge, 0 unknown\n"),
            "{out}"
        );
        assert!(err.lines().last() == Some(&format!("{counted} terms are counted already")), "{err}");
    }
}

#[test]
fn the_goal_search_finds_b() {
    let (out, _) = run("shortest", &["SK", "x y z = x (y z)"]);
    assert_eq!(out, "S (K S) K has 4 leaves, and takes 4 steps\n0 shorter terms are undecided\n");
}

#[test]
fn the_stream_has_a_row_for_each_term() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "twice = S B I\ntwice f x\nW W W\n").unwrap();
    let (out, _) = run("stream", &[file.path().to_str().unwrap()]);
    assert_eq!(out, "line 2: halted: f (f x)\nline 3: out-of-fuel: no result\n");
}
