//! Huge input gives a result or a quick refusal.

use warpler::{CoreProgram, Notation, SyntaxError, Term};

/// The text is `count` times `piece`, and is refused at the last of them.
fn assert_refused(notation: Notation, piece: &str, count: usize, limit: &str) {
    let error = Term::from_text(&piece.repeat(count), notation).unwrap_err();
    assert_eq!(error.cause(), format!("this text has more than the limit of {limit}"), "{notation}");
    assert!(error.column() as usize > (count - 2) * piece.len(), "{notation}: {error}");
}

fn assert_too_deep(notation: Notation, piece: &str) {
    assert_refused(notation, piece, 10_000_001, "10000000 levels of nesting");
}

#[test]
fn brackets_nest_only_so_deep() {
    assert_too_deep(Notation::Cl, "(");
    assert_too_deep(Notation::Lazyk, "`");
}

#[test]
fn lambdas_nest_only_so_deep() {
    assert_too_deep(Notation::Debruijn, "\\");
    assert_too_deep(Notation::Krivine, "(");
}

#[test]
fn bits_nest_only_so_deep() {
    assert_too_deep(Notation::Blc, "00");
    assert_too_deep(Notation::Bcl, "1");
}

#[test]
fn jot_makes_only_so_many_applications() {
    let error = Term::from_text(&"0".repeat(10_000_002), Notation::Lazyk).unwrap_err();
    assert!(error.cause().ends_with("20000000 applications and lambdas"), "{error}");
}

#[test]
fn a_term_has_only_so_many_binders() {
    assert_refused(Notation::Krivine, r"\x", 4_000_001, "4000000 named binders");
}

#[test]
fn a_tape_has_only_so_many_groups() {
    assert_refused(Notation::Tape, "1|", 4_000_001, "4000000 groups");
}

#[test]
fn only_so_many_signs_are_respelt() {
    assert_refused(Notation::Lambda, "->", 4_000_001, "4000000 signs of another spelling");
}

#[test]
fn a_core_program_is_only_so_deep_and_so_long() {
    let nested = |depth| format!("main = {}1{}", "(".repeat(depth), ")".repeat(depth)).parse();
    let cause = |read: Result<CoreProgram, SyntaxError>| read.err().map(|error| error.to_string());
    assert_eq!(cause(nested(250_000)), None);
    let too_deep = "1:250009: this text has more than the limit of 250000 levels of nesting";
    assert_eq!(cause(nested(250_001)).as_deref(), Some(too_deep));
    let too_long = "1:2000006: this text has more than the limit of 2000000 tokens";
    assert_eq!(cause(nested(5_000_000)).as_deref(), Some(too_long));
}
