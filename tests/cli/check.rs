//! `warpler check`.

use std::fs;

use super::{warpler, warpler_fed};

pub const VERSION_1: &str = "tests/data/certificates-v1.jsonl";

#[test]
fn it_counts_the_claims_and_shows_the_rules() {
    let ran = warpler(&["check", VERSION_1]);
    let counts = "17 claims hold: 11 for the target normal, 6 for the target head";
    assert_eq!((ran.code, ran.out), (0, format!("{counts}; 5 under the file's own rules\n")));
    assert!(ran.err.contains("from line 17 on, these rules apply") && ran.err.contains("\n  I x = I x\n"));
}

#[test]
fn it_names_each_line_that_does_not_hold() {
    let forged =
        fs::read_to_string(VERSION_1).unwrap().replace(r#""W W W""#, r#""K W W""#).replace("N y", "N");
    let ran = warpler_fed(&["check", "-"], forged);
    let errors: Vec<_> = ran.err.lines().filter(|line| line.starts_with("error: ")).collect();
    let expected = [
        "error: <stdin>: line 2: the last term is not the marked one",
        "error: <stdin>: line 25: the table puts the term in set 1, which is not endless",
    ];
    assert_eq!((ran.code, &*ran.out, &errors[..]), (1, "", &expected[..]));
    assert!(ran.err.contains("\n2 lines are refused; 15 claims hold"), "{}", ran.err);
    assert_eq!(warpler(&["check", "-"]).code, 1);
    for unreadable in ["no-such-file", "tests"] {
        let ran = warpler(&["check", unreadable]);
        assert!(ran.code == 2 && ran.err.contains(&format!("cannot read {unreadable}")), "{}", ran.err);
    }
}

#[test]
fn a_development_replaces_an_earlier_one_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let (name, file) = (folder.path().to_str().unwrap(), |name| folder.path().join(name));
    fs::write(file("Makefile"), "mine").unwrap();
    let ran = warpler(&["check", VERSION_1, "--coq", name]);
    assert!(ran.code == 2 && ran.err.contains("Makefile is not from an earlier check"), "{}", ran.err);
    assert_eq!(fs::read_to_string(file("Makefile")).unwrap(), "mine");

    fs::rename(file("Makefile"), file("Claims1.txt")).unwrap();
    assert_eq!(warpler(&["check", VERSION_1, "--coq", name]).code, 0);
    let theorem = r#"Theorem line_2 : diverges (head_step built_in) (Comb "W" @ Comb "W" @ Comb "W")."#;
    assert!(fs::read_to_string(file("Claims1.v")).unwrap().contains(theorem));
    assert!(fs::read_to_string(file("_CoqProject")).unwrap().ends_with("Claims1.v\nClaims2.v\n"));

    assert_eq!(warpler_fed(&["check", "-", "--coq", name], "").code, 1);
    assert!(!file("Claims1.v").exists() && file("Claims1.txt").exists());
}
