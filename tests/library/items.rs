//! Lists of texts and terms, in which each item has exactly one row.

use std::ops::ControlFlow::Continue;

use rand::prelude::*;
use rand_pcg::Pcg64;
use warpler::input::{Arguments, Executable, Input, List, ReadOptions, Source};
use warpler::internals::{random_lambda_terms, random_terms};
use warpler::{Batch, CoreProgram, Outcome, Runner, Status, Steps, Term};

use crate::{runner, term};

fn texts(texts: &[&str]) -> List {
    let mut list = List::default();
    texts.iter().for_each(|text| list.push_text(text));
    list
}

fn open(list: List) -> Input {
    Input::open([Source::list("list", list)], ReadOptions::default(), drop).unwrap()
}

fn outcomes(runner: &Runner, batch: Batch<'_>) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    let stats = runner.stream(batch, |row| {
        outcomes.push(row.outcome);
        Continue(())
    });
    assert_eq!(stats.unwrap().instances, outcomes.len() as u64);
    outcomes
}

/// Every `period`th as a term, the one after it on two lines, and the rest as plain text.
fn mixed(terms: &[Term], period: usize) -> List {
    let mut list = List::default();
    for (nth, term) in terms.iter().enumerate() {
        match nth % period {
            0 => list.push_term(term.clone()),
            1 => list.push_text(format!("( # a comment\n{term})")),
            _ => list.push_text(term.to_string()),
        }
    }
    assert_eq!(list.len(), terms.len());
    list
}

#[test]
fn a_list_runs_as_its_terms_do() {
    let runner = runner(|options| options.fuel = Some(Steps(100)));
    let combinators = random_terms("BCKWxb", 1..=25, 3).take(30_000);
    let terms: Vec<Term> = random_lambda_terms(12, "", 1).take(50).chain(combinators).collect();
    let expected = runner.run(&terms).outcomes;
    for period in [1, 3, 700, 20_000] {
        assert!(outcomes(&runner, Batch::read(&mut open(mixed(&terms, period)))) == expected, "{period}");
    }
}

#[test]
fn pairs_and_programs_can_be_made_of_terms() {
    let runner = runner(|options| options.fuel = Some(Steps(100)));
    let terms: Vec<Term> = random_lambda_terms(12, "", 1).take(120).collect();
    let pairs: Vec<Term> = terms.iter().flat_map(|f| terms.iter().map(|x| f.apply(x).unwrap())).collect();
    let (expected, arguments) =
        (runner.run(&pairs).outcomes, Arguments::read(open(mixed(&terms, 3))).unwrap());
    assert!(outcomes(&runner, Batch::pairs(&mut open(mixed(&terms, 4)), &arguments)) == expected);

    let first = open(mixed(&terms[..1], 1)).executable(runner.options()).unwrap();
    let inputs = Source::list("inputs", mixed(&terms, 1));
    assert!(outcomes(&runner, Batch::lines(&first, inputs).unwrap()) == expected[..terms.len()]);
}

#[test]
fn what_is_no_term_keeps_its_row() {
    let faults = [
        ("", "2:1: a term is missing"),
        ("  # a comment", "2:1: a term is missing"),
        ("K (", "2:3: this `(` is never closed"),
        ("K # é\n x )", "2:10: `)` has no `(` before it"),
        ("K {- x", "2:1: a comment is never closed"),
        ("T = C I", "2:1: this is a definition"),
        ("T = C I; T x", "2:1: this is a definition"),
        ("(define a K)", "2:"),
        ("K; S", "2:2: "),
    ];
    for (text, fault) in faults {
        let entries = open(texts(&["S K", text, "x)", "K x"])).read().unwrap();
        let error = entries[1].term.as_ref().unwrap_err().to_string();
        assert!(error.starts_with(fault), "{text}: {error}");
        assert_eq!((entries.len(), entries[3].line, &entries[3].term), (4, 4, &Ok(term("K x"))), "{text}");
    }
}

#[test]
fn no_text_takes_the_row_of_another() {
    let pieces: Vec<&str> =
        "K,S K,x,(,),\\,.,\n,\r, ,;,=,let , in ,#,{-,-},(define ,`,0,1,|,[,],λ,term,\u{feff}"
            .split(',')
            .collect();
    let mut random = Pcg64::seed_from_u64(1);
    let mut junk =
        || (0..random.random_range(0..7)).map(|_| *pieces.choose(&mut random).unwrap()).collect::<String>();
    let (mut list, marks) = (List::default(), random_terms("BCW", 3..=9, 1).take(20_000).collect::<Vec<_>>());
    for mark in &marks {
        list.push_text(mark.to_string());
        list.push_text(junk());
    }
    let read: Vec<_> = open(list).entries().map(|entry| entry.unwrap().term.ok()).collect();
    assert_eq!(read.len(), 2 * marks.len());
    assert!(read.into_iter().step_by(2).eq(marks.into_iter().map(Some)));
}

#[test]
fn each_item_is_read_by_itself() {
    let items = [
        "`Q0",
        "term",
        "b",
        r"\x. x",
        "S K",
        "x y",
        "(lambda (x) x)",
        "(a b)",
        "s[k][k]",
        "let a = \\x. x; b = a in b",
    ];
    let read: Vec<_> = open(texts(&items)).entries().map(|entry| entry.unwrap().term).collect();
    assert_eq!(read, items.map(str::parse));
}

#[test]
fn a_blank_input_of_a_program_keeps_its_row() {
    let square = Executable::from("main n = n * n".parse::<CoreProgram>().unwrap());
    let batch = Batch::lines(&square, Source::list("inputs", texts(&["input", "", "-3"]))).unwrap();
    let rows = outcomes(&runner(|_| ()), batch);
    assert_eq!((rows.len(), rows[0].status), (3, Status::Invalid));
    assert_eq!(rows[2].result.as_ref().unwrap().to_string(), "9");
}
