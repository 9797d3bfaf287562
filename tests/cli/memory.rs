//! What happens when the system has less memory than `--memory` allows.

use std::time::Duration;

use crate::Ran;

const DEEP: &str = "main n = if (n == 0) 0 (1 + main (n - 1))";
const REFUSED: &str = "the system refused memory";

/// Runs the command on two threads, in so many megabytes of address space.
fn capped(megabytes: u32, args: &[&str]) -> Ran {
    let script = format!("ulimit -v {megabytes}000 && exec \"$@\"");
    let mut command = assert_cmd::Command::new("sh");
    command.args([
        "-c",
        &script,
        "sh",
        env!("CARGO_BIN_EXE_warpler"),
        args[0],
        "--threads=2",
        "--backend=cpu",
    ]);
    command.args(&args[1..]).arg("--format=jsonl");
    let output = command.timeout(Duration::from_secs(120)).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let (out, err) = (text(output.stdout), text(output.stderr));
    Ran { code: output.status.code().unwrap_or_else(|| panic!("aborted: {err}")), out, err }
}

#[test]
fn instances_that_fit_only_alone_halt() {
    let ran = capped(300, &["run", "-e", DEEP, "--inputs=5000000..5000003"]);
    assert_eq!((ran.code, ran.column("status")), (0, vec!["halted".to_owned(); 4]), "{}", ran.err);
}

#[test]
fn an_instance_that_does_not_fit_alone_is_an_error() {
    let lambda = r"(\x. x x x) (\x. x x x)";
    for (backend, term) in
        [("cpu", "W W (W W)"), ("reference", "W W (W W)"), ("cpu", lambda), ("reference", lambda)]
    {
        let ran = capped(150, &["run", "-e", term, "--fuel=1G", "--backend", backend]);
        assert_eq!((ran.code, ran.column("status")), (1, vec!["error".to_owned()]), "{backend} {term}");
        assert!(ran.out.contains(REFUSED));
    }
}

#[test]
fn the_limit_is_still_a_verdict() {
    let ran = capped(150, &["run", "-e", DEEP, "--inputs=5000000..5000001", "--memory=2M"]);
    assert_eq!((ran.code, ran.column("status")), (0, vec!["out-of-memory".to_owned(); 2]));
}

#[test]
fn a_result_that_does_not_fit_is_an_error() {
    let ran =
        capped(150, &["run", "-e", "from n = Pack{2,2} n (from (n + 1)); main = from 0", "--max-size=200M"]);
    assert!(ran.code == 1 && ran.out.contains(REFUSED), "{}", ran.err);
}

#[test]
fn results_that_barely_fit_never_abort() {
    let list = "up a b = if (a > b) Pack{1,0} (Pack{2,2} a (up (a + 1) b)); main n = up 1 n";
    for megabytes in [100, 130, 160] {
        let ran = capped(megabytes, &["run", "-e", list, "--inputs=700000..700001"]);
        assert!(ran.code == 0 || ran.err.contains(REFUSED), "{}", ran.err);
    }
}

#[test]
fn a_result_that_the_reference_has_no_memory_for_is_unverified() {
    let ran = capped(150, &["run", "-e", DEEP, "--inputs=1000000..1000000", "--verify"]);
    assert_eq!((ran.code, ran.column("status")), (0, vec!["halted".to_owned()]));
    assert!(ran.err.contains(REFUSED) && !ran.err.contains("its own way"), "{}", ran.err);
}

#[test]
fn a_small_search_has_room_for_its_threads() {
    let ran = capped(300, &["search", "--size=5", "--verify", "--strategy=normal", "--fuel=10k"]);
    assert_eq!((ran.code, ran.column("halted")), (0, vec!["14063".to_owned()]), "{}", ran.err);
}

#[test]
fn a_search_saves_nothing_that_a_refusal_has_decided() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    let search =
        ["search", "--basis=A", "--size=1..2", "--fuel=1G", "--no-prove", "--rule", "A x = W W (W W)"];
    let ran = capped(150, &[&search[..], &["--state", state.to_str().unwrap()]].concat());
    assert!(ran.code == 1 && ran.err.contains(REFUSED), "{}", ran.err);
    let saved = std::fs::read_to_string(&state).unwrap();
    assert!(saved.contains(r#""halted":1"#) && !saved.contains(r#""unknown":1"#), "{saved}");
}

/// A tower of six 2s, applied to `x y`. The prover meets two million terms before it gives up.
const TOWER: &str = "W B (W B) (W B) (W B) (W B) (W B) x y";

#[test]
fn an_instance_whose_prover_does_not_fit_is_an_error() {
    let terms = [
        TOWER,
        // Its tables are small, but the sizes of its 65,536 layers take hundreds of megabytes.
        "W B (W B) (W B) (W B) (W x) y",
        // Each prover fills its tables and its stack.
        r"(\ 1 1 1 1) \ \ 2 (2 (2 1))",
    ];
    for term in terms {
        let ran = capped(100, &["run", "-e", term, "-e", "I x", "--settle", "--fuel=1k"]);
        assert_eq!((ran.code, ran.column("status")), (1, vec!["error".into(), "halted".into()]), "{term}");
        assert!(ran.out.contains(REFUSED), "{}", ran.out);
    }
}

#[test]
fn a_search_saves_nothing_that_a_refused_prover_has_left_open() {
    let folder = tempfile::tempdir().unwrap();
    let (state, rule) = (folder.path().join("state"), format!("A z = {}", TOWER.replace("x y", "z z")));
    let search = ["search", "--basis=A", "--size=1..2", "--fuel=1k", "--settle", "--rule", &rule];
    let ran = capped(150, &[&search[..], &["--state", state.to_str().unwrap()]].concat());
    assert!(ran.code == 1 && ran.err.contains(REFUSED), "{}", ran.err);
    let saved = std::fs::read_to_string(&state).unwrap();
    assert!(saved.contains(r#""halted":1"#) && !saved.contains(r#""unknown":1"#), "{saved}");
}
