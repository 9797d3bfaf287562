//! `run --apply-to`.

use std::fs;

use warpler::internals::{random_lambda_terms, random_terms};

use crate::{Ran, warpler, warpler_fed};

fn apply(functions: &str, arguments: &str, more: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("arguments.txt");
    fs::write(&path, arguments).unwrap();
    warpler_fed(&[&["run", "--apply-to", path.to_str().unwrap()], more].concat(), functions)
}

#[test]
fn rows_come_by_function_and_then_by_argument() {
    let run = |format| apply("K a\n\nW f\n", "x\nI y\n", &["--format", format]);
    assert_eq!(
        run("text").out,
        "a  # function 0, argument 0: halted, 1 step, size 1\na  # function 0, argument 1: halted, 1 step, size 1\n\
         f x x  # function 1, argument 0: halted, 1 step, size 3\nf y y  # function 1, argument 1: halted, 2 steps, size 3\n"
    );
    assert_eq!(
        run("jsonl").out.lines().nth(2),
        Some(
            r#"{"index":2,"status":"halted","steps":1,"size":3,"result":"f x x","line":3,"function":1,"argument":0}"#
        )
    );
    let csv = run("csv").out;
    assert!(
        csv.contains("exit_code,function,argument\n") && csv.ends_with("3,halted,2,3,f y y,3,,,,,,,,1,1\n"),
        "{csv}"
    );
}

/// Each shape of table is cut into blocks in its own way.
#[test]
fn a_pair_gives_what_its_application_does() {
    let combinators: Vec<String> =
        random_terms("BCKW", 2..=12, 1).take(9000).map(|term| term.to_string()).collect();
    let lambdas: Vec<String> = random_lambda_terms(8, "", 1).take(60).map(|term| term.to_string()).collect();
    let tables = [
        (&combinators[..], &combinators[..2]),
        (&combinators[..2], &combinators[..]),
        (&lambdas[..], &lambdas[..]),
    ];
    for (functions, arguments) in tables {
        let options = ["--format", "jsonl", "--fuel", "50", "--max-size", "500"];
        let pairs = apply(&functions.join("\n"), &arguments.join("\n"), &options);
        let written = functions
            .iter()
            .flat_map(|function| arguments.iter().map(move |it| format!("({function}) ({it})\n")));
        let whole = warpler_fed(&[&["run"], &options[..]].concat(), written.collect::<String>());
        for field in ["index", "status", "steps", "size", "result"] {
            assert!(pairs.column(field) == whole.column(field), "{field}");
        }
        for (nth, row) in pairs.rows().iter().enumerate() {
            assert_eq!([&row["function"], &row["argument"]], [nth / arguments.len(), nth % arguments.len()]);
        }
    }
}

#[test]
fn a_bad_term_spoils_only_its_own_pairs() {
    let ran = apply("\\x. x x\n(\\x.\n", "f y\nK )\nK\n", &["--format", "jsonl"]);
    assert_eq!((ran.code, &ran.column("result")[0]), (1, &"f y (f y)".to_owned()));
    assert_eq!(ran.column("status")[1..], ["invalid"; 5]);
    for message in ["arguments.txt:2:3: `)`", "arguments.txt:3: this argument is combinators", "<stdin>:2:"] {
        assert_eq!(ran.err.matches(message).count(), 1, "{message}: {}", ran.err);
    }
    assert_eq!((apply("K\n", "", &[]).code, apply("K\n", "", &[]).out.as_str()), (0, ""));
}

#[test]
fn programs_are_refused() {
    let table: [(&[&str], &str); 5] = [
        (&["-e", "K", "--apply-to", "programs/collatz.core"], "programs/collatz.core is a program"),
        (
            &["programs/collatz.core", "--apply-to", "programs/church.cl"],
            "--apply-to has no meaning for a Core program",
        ),
        (
            &["programs/reverse.lazy", "--apply-to", "programs/church.cl"],
            "--apply-to has no meaning for a stream program",
        ),
        (&["-e", "K", "--apply-to", "no/such.cl"], "cannot read no/such.cl"),
        (&["--apply-to", "-"], "stdin cannot hold both"),
    ];
    for (args, message) in table {
        let ran = warpler(&[&["run"], args].concat());
        assert!(ran.code == 2 && ran.err.contains(message), "{args:?}: {}", ran.err);
    }
}
