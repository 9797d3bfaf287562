//! `warpler convert`.

use crate::{warpler, warpler_fed};

#[test]
fn notations() {
    assert_eq!(warpler(&["convert", "--into", "tape", "-e", "S K (K K) S"]).out, "S K 1 S | K K\n");
    assert_eq!(warpler(&["convert", "--into", "cl", "-e", "B C | C 1"]).out, "C (B C)\n");
}

#[test]
fn translations_behave_like_their_sources() {
    let source = "B x y z\nC x y z\nK x y\nW x y\nS x y z\nI x\n";
    let results = |text: &str| warpler_fed(&["run", "--format", "jsonl"], text).column("result");
    for basis in ["SK", "SKI", "BCKW"] {
        let translated = warpler_fed(&["convert", "--into", "cl", "--basis", basis], source).out;
        assert!(translated.chars().filter(char::is_ascii_uppercase).all(|letter| basis.contains(letter)));
        assert_eq!(results(&translated), results(source));
    }
}

#[test]
fn an_exponential_term_is_refused_but_fits_a_tape() {
    let source: String = (0..80).map(|n| format!("a{} = a{n} a{n}\n", n + 1)).collect::<String>() + "K a80\n";
    let ran = warpler_fed(&["convert", "--into", "cl"], source.as_str());
    assert!(ran.code == 1 && ran.err.contains("larger than --max-size"));
    assert_eq!(warpler_fed(&["convert", "--into", "tape"], source).out.matches('|').count(), 80);
}

/// The normal form of each line that has one, in de Bruijn notation.
fn normal_forms(terms: &str) -> Vec<String> {
    warpler_fed(&["run", "--format=jsonl", "--print=debruijn", "--fuel=20k", "--max-size=2k"], terms)
        .column("result")
}

/// A term and its translation agree once both have enough arguments, and so on the variables at the head.
#[test]
fn bracket_abstraction_keeps_the_meaning() {
    let sources = warpler::internals::random_lambda_terms(12, "xy", 3).take(1500);
    let sources: String = sources
        .map(|term| format!("({}) p q r t u v\n", term.to_text(warpler::Notation::Lambda).unwrap()))
        .collect();
    let expected = normal_forms(&sources);
    for basis in ["SK", "SKI", "BCKW"] {
        let translated = warpler_fed(&["convert", "--basis", basis], sources.as_str()).out;
        assert!(translated.chars().filter(char::is_ascii_uppercase).all(|letter| basis.contains(letter)));
        let back = warpler_fed(&["convert", "--lang=cl", "--into=lambda"], translated.as_str()).out;
        // Eta changes only what still has a lambda.
        let plain = |(expected, _): &(&String, String)| *expected != "null" && !expected.contains('\\');
        for found in [normal_forms(&translated), normal_forms(&back)] {
            let compared: Vec<_> = expected.iter().zip(found).filter(plain).collect();
            assert!(
                compared.len() > 300 && compared.iter().all(|(expected, found)| *expected == found),
                "{basis}"
            );
        }
    }
}

#[test]
fn bracket_abstraction_is_compact() {
    let out = warpler(&[
        "convert",
        "--into=cl",
        "-e",
        r"\x y z. x z (y z)",
        "-e",
        r"\x y z. x z y",
        "-e",
        r"\f x. f (f x)",
        "-e",
        r"\x y. y x",
    ])
    .out;
    assert_eq!(out, "S\nC\nS B I\nC I\n");
}

#[test]
fn rules_are_translated_unless_they_recurse_through_each_other() {
    let translated = warpler(&[
        "convert",
        "--basis=SK",
        "--rule=Y f = f (Y f)",
        "--rule=T x f = f x",
        "-e",
        "T x (Y (K y))",
    ])
    .out;
    assert_eq!(normal_forms(&translated), ["y x"]);
    let ran = warpler(&["convert", "--into=lambda", "--rule=A x = D", "--rule=D x = A", "-e", "A"]);
    assert!(ran.code == 1 && ran.err.contains("recurses through another rule"), "{}", ran.err);
}

#[test]
fn what_a_notation_cannot_write_is_refused_or_kept() {
    let ran = warpler(&["convert", "--into=blc", "-e", r"\x. y"]);
    assert!(ran.code == 1 && ran.err.contains("no way to write `y`"), "{}", ran.err);
    assert_eq!(
        warpler(&["run", "--print=blc", "--format=jsonl", "-e", r"\x. x y"]).column("result"),
        [r"\ 1 y"]
    );
}
