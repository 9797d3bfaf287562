//! Coq's verdict on what `warpler check --coq` writes.

use std::fs;
use std::path::Path;
use std::time::Duration;

use super::check::VERSION_1;
use super::{warpler, warpler_fed};

/// Whether it succeeds, and all that it prints.
fn make(folder: &Path) -> (bool, String) {
    let mut make = assert_cmd::Command::new("make");
    let output = make.args(["-j2", "-C"]).arg(folder).timeout(Duration::from_secs(900)).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

/// Has both checkers accept every claim of `certificates`.
fn assert_proved(certificates: String, folder: &Path) {
    let claims = certificates.matches(r#""term":"#).count();
    let ran = warpler_fed(&["check", "-", "--coq", folder.to_str().unwrap()], certificates);
    assert_eq!(ran.code, 0, "{}", ran.err);
    let (is_made, said) = make(folder);
    assert!(is_made && said.contains(&format!("Coq accepts {claims} theorems, with no axiom")), "{said}");
}

#[test]
#[ignore = "needs Coq"]
fn it_accepts_each_kind_of_proof_and_no_false_claim_or_axiom() {
    let folder = tempfile::tempdir().unwrap();
    assert_proved(fs::read_to_string(VERSION_1).unwrap(), folder.path());
    for (file, old, new, complaint) in [
        ("Claims1.v", r#"(Comb "W" @ Comb "W" @ Comb "W")"#, r#"(Comb "K" @ Comb "W" @ Comb "W")"#, "Error"),
        ("Claims1.v", r#"(["x"], Var "x" @ Var "x" @ Var "x")"#, r#"(["x"], Var "x")"#, "Error"),
        ("Claims2.v", "head_step (Lam (Var 0 @ Var 0 @ Var 0)", "head_step (Lam (Var 0)", "Error"),
        ("Claims2.v", "Qed.", "Admitted.", "Axioms:\nline_7"),
    ] {
        let path = folder.path().join(file);
        let honest = fs::read_to_string(&path).unwrap();
        fs::write(&path, honest.replacen(old, new, 1)).unwrap();
        let (is_made, said) = make(folder.path());
        assert!(!is_made && said.contains(complaint), "{new}: {said}");
        fs::write(&path, honest).unwrap();
    }
    assert!(make(folder.path()).0);
}

#[test]
#[ignore = "needs Coq"]
fn it_accepts_what_the_provers_write() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proofs.jsonl");
    let written = |job: &str| {
        let args: Vec<_> = job.split('|').chain(["--certificates", file.to_str().unwrap()]).collect();
        assert_eq!(warpler(&args).code, 0, "{job}");
        fs::read_to_string(&file).unwrap()
    };
    let mut jobs = vec![
        "search|--basis=lambda|--size=4..29".to_owned(),
        "search|--basis=SK|--size=1..8".to_owned(),
        "search|--basis=BCKW|--size=1..4".to_owned(),
        "search|--basis=MTK|--size=1..5|--rule=M x = x x|--rule=T x f = f x|--rule=K x y = y x x".to_owned(),
        r"run|--prove|--to=head|-e|(\ 1 1 1) \ 1 1 1|-e|S I I (S I I) x".to_owned(),
    ];
    for hard in ["S S S (S (S S)) S (S (K S))", r"(\ 1 1) \ 1 \ 2 (2 \ 2)"] {
        assert!(!written(&format!("run|--prove|--fuel=1k|-e|{hard}")).contains(r#""term":"#), "{hard}");
        jobs.push(format!("run|--settle|--fuel=1k|-e|{hard}"));
    }
    let files = jobs.iter().map(|job| (job, written(job)));
    let joined = files.inspect(|(job, text)| assert!(text.contains(r#""term":"#), "{job}")).map(|it| it.1);
    assert_proved(joined.collect(), folder.path());
}
