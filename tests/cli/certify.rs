//! `--certificates`: one claim for each term that diverges.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{Ran, warpler, warpler_fed};

/// Its words are separated by spaces, and `@` stands for `folder`.
fn command(folder: &Path, line: &str) -> Ran {
    let words: Vec<String> = line.split(' ').map(|it| it.replace('@', folder.to_str().unwrap())).collect();
    warpler(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

/// The terms of a file, all of whose claims must hold.
fn claimed(file: &Path) -> Vec<String> {
    let checked = warpler(&["check", file.to_str().unwrap()]);
    assert_eq!(checked.code, 0, "{}", checked.err);
    let term = |line: &str| Some(line.parse::<Value>().unwrap()["term"].as_str()?.to_owned());
    fs::read_to_string(file).unwrap().lines().filter_map(term).collect()
}

#[test]
fn a_search_claims_the_terms_that_it_lists() {
    let folder = tempfile::tempdir().unwrap();
    for job in [
        "--size 1..5",
        "--basis lambda --size 4..26",
        "--size 20 --sample 300 --fuel 1k",
        "--size 5 --shard 1/3",
    ] {
        let listed = command(folder.path(), &format!("search {job} --list diverges")).out;
        let census = command(folder.path(), &format!("search {job} --certificates @/proofs-1"));
        assert_eq!(census.out, command(folder.path(), &format!("search {job}")).out);
        assert!(listed.lines().count() > 10);
        assert_eq!(claimed(&folder.path().join("proofs-1")), listed.lines().collect::<Vec<_>>(), "{job}");
    }
}

#[test]
fn a_goal_search_claims_the_question_that_diverges() {
    let folder = tempfile::tempdir().unwrap();
    command(folder.path(), "search --basis W --size 2 --goal W=W --certificates @/proofs");
    assert_eq!(claimed(&folder.path().join("proofs")), ["W W W"]);
}

#[test]
fn a_run_claims_its_rows_that_diverge() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proofs");
    let input = "W W W\nK a b\nx (A K)\nK )\nW W (W W)\n";
    for more in ["--fuel=1M", "--fuel=3", "--verify", "--to=head"] {
        let args = ["run", "--prove", "--format=jsonl", "--lang=cl", "--rule=A x = A x", more];
        let ran = warpler_fed(&[&args[..], &["--certificates", file.to_str().unwrap()]].concat(), input);
        assert_eq!((ran.code, &ran.out), (1, &warpler_fed(&args, input).out));
        let rows = input.lines().zip(ran.column("status"));
        let diverging: Vec<_> =
            rows.filter(|(_, status)| status == "diverges").map(|(term, _)| term).collect();
        assert_eq!(diverging.len(), if more == "--to=head" { 2 } else { 3 });
        assert_eq!(claimed(&file), diverging);
    }
}

#[test]
fn no_other_file_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let (file, draft) = (folder.path().join("file"), folder.path().join("new.part"));
    let table = [
        ("run --prove @/file --certificates @/file", "is an input"),
        ("run --prove -e K --apply-to @/file --certificates @/./file", "is an input"),
        ("run --prove -e K -o @/file --certificates @/file", "is the output"),
        ("run --prove -e K --certificates -", "stdout cannot hold both"),
        ("run -e K --certificates @/file", "--prove"),
        ("run --prove -e K --certificates @/none/file", "cannot write"),
        ("search --size 1 --rules @/file --certificates @/file", "is an input"),
        ("search --size 1 --report @/file --certificates @/file", "is the report"),
        ("search --size 1 --no-prove --certificates @/file", "cannot be used with"),
        ("search --size 1 --state @/new --certificates @/new", "is the state file"),
        ("search --size 1 --state @/new.part --certificates @/new", "is the state file"),
        ("search --size 1 --state @/state --certificates @/new -o @/new.part", "is the output"),
        ("search --size 1 --state @/state --certificates -", "needs a file"),
    ];
    fs::write(&file, "A x = x\n").unwrap();
    for (line, message) in table {
        let ran = command(folder.path(), line);
        assert!(ran.code == 2 && ran.err.contains(message), "{line}: {}", ran.err);
        assert_eq!(fs::read_to_string(&file).unwrap(), "A x = x\n");
        assert!(!draft.exists() && fs::read_dir(&folder).unwrap().count() == 1, "{line}");
    }
}

#[test]
fn a_finished_search_keeps_its_certificates_or_says_that_they_are_lost() {
    let folder = tempfile::tempdir().unwrap();
    let (file, job) = (folder.path().join("proofs"), "search --size 4 --state @/state");
    let certify = || command(folder.path(), &format!("{job} --certificates @/proofs"));
    assert_eq!(certify().code, 0);
    assert!(claimed(&file).len() == 16 && !folder.path().join("proofs.part").exists());
    let whole = fs::read_to_string(&file).unwrap();
    assert_eq!((command(folder.path(), job).code, certify().code), (0, 0));
    assert_eq!(fs::read_to_string(&file).unwrap(), whole);

    fs::write(&file, whole.replace('W', "K")).unwrap();
    let damaged = certify();
    assert!(damaged.code == 2 && damaged.err.contains("has the 16 certificates"), "{}", damaged.err);

    fs::remove_file(folder.path().join("state")).unwrap();
    command(folder.path(), job);
    let late = certify();
    assert!(late.code == 2 && late.err.contains("were kept for 0"), "{}", late.err);
}

#[test]
fn every_kind_of_leaf_reads_back_from_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proofs");
    for (lang, term) in [("cl", "W W W x1 foo x' M1 @3 R@3"), ("skq", "``````WWW01Qx")] {
        let rule = ["--rule", "M1 x = x x", "--lang", lang];
        let ran = warpler(
            &[&["run", "--prove", "--certificates", file.to_str().unwrap(), "-e", term], &rule[..]].concat(),
        );
        assert_eq!((ran.code, claimed(&file).len()), (0, 1), "{}", ran.err);
    }
}

#[test]
fn a_term_too_large_for_the_checker_is_unverified_and_has_no_certificate() {
    let doubled: String = (1..25).map(|n| format!("a{n} = K a{0} a{0}\n", n - 1)).collect();
    let input = format!("a0 = K K\n{doubled}S I I (S I I) a24\n");
    let ran = warpler_fed(&["run", "--prove", "--verify", "--fuel", "1k", "--stats"], input.as_bytes());
    assert_eq!((ran.code, ran.out.as_str()), (0, "# diverges\n"), "{}", ran.err);
    assert!(ran.err.contains(r#""unverified":1"#), "{}", ran.err);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proofs");
    let ran = warpler_fed(&["run", "--prove", "--certificates", file.to_str().unwrap()], input.as_bytes());
    assert_eq!((ran.code, ran.out.as_str()), (1, "# diverges\n"), "{}", ran.err);
    assert!(ran.err.contains("certificate"), "{}", ran.err);
}
