//! Huge input gives a result or a quick refusal.

use warpler::{Choice, CoreProgram, Notation, Printer, Rules, Size, SyntaxError, Term};

use crate::{runner, term};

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

#[test]
fn no_notation_writes_out_a_result_whose_parts_repeat_past_the_limit() {
    let doubled = term(&format!("{}K{}", "W x (".repeat(26), ")".repeat(26)));
    let outcomes = runner(|options| options.max_size = Size(1 << 28)).run(&[doubled]).outcomes;
    let (result, rules) = (outcomes[0].result.as_ref().unwrap(), Rules::default());
    let write = |term, notation| {
        let mut text = String::new();
        Printer::new(&rules, Size(1000)).write(term, notation, &mut text).map(|()| text.len())
    };
    for &notation in Notation::ALL {
        match write(result, notation) {
            // A translation shares what was repeated.
            Ok(length) => assert!(notation == Notation::Groups && length < 10_000, "{notation}"),
            Err(error) => assert!(notation == Notation::Core || error.to_string().contains("larger than")),
        }
    }
    // Its text is no longer than its source.
    assert_eq!(write(&term(&"K".repeat(2000)), Notation::Tape).unwrap(), 3999);
}
