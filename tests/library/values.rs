//! Terms and integers that are given as values keep their meaning.

use std::ops::ControlFlow::Continue;

use warpler::input::{self, Executable, Framing, Input, List, ReadOptions, Source};
use warpler::{
    Batch, CoreProgram, Io, Notation, Outcome, Printer, Rules, Runner, Size, Status, Target, Term,
};

use crate::{runner, term};

/// Reads four bits, and writes each.
const COPIES_BITS: &str = "```Q01 ```Q01 ```Q01 ```Q01 K";

fn list(fill: impl FnOnce(&mut List)) -> List {
    let mut list = List::default();
    fill(&mut list);
    list
}

fn reading(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn program(source: Source, options: ReadOptions) -> Executable {
    Input::open([source], options, drop).unwrap().executable(&Default::default()).unwrap()
}

fn from_text(text: &str) -> Executable {
    program(Source::text("program", text), ReadOptions::default())
}

fn from_term(text: &str, options: ReadOptions) -> Executable {
    program(Source::list("program", list(|list| list.push_term(term(text)))), options)
}

fn rows(runner: &Runner, batch: Batch<'_>) -> Vec<(Option<i64>, Outcome)> {
    let mut rows = Vec::new();
    let stats = runner.stream(batch, |row| {
        rows.push((row.integer, row.outcome));
        Continue(())
    });
    stats.unwrap();
    rows
}

fn on(program: &Executable, fill: impl FnOnce(&mut List)) -> Vec<Outcome> {
    let batch = Batch::lines(program, Source::list("inputs", list(fill))).unwrap();
    rows(&runner(|_| ()), batch).into_iter().map(|(_, outcome)| outcome).collect()
}

/// The result of each outcome, or its output if it has any, or why it is invalid.
fn shown(outcomes: Vec<Outcome>) -> Vec<String> {
    let show = |outcome: Outcome| match (outcome.status, outcome.effects.unwrap_or_default().output) {
        (Status::Invalid, _) => outcome.message.unwrap(),
        (_, output) if !output.is_empty() => String::from_utf8(output).unwrap(),
        _ => outcome.result.unwrap().to_string(),
    };
    outcomes.into_iter().map(show).collect()
}

/// What `text` means after these definitions, or the error.
fn read_after(definitions: List, notation: Option<Notation>, text: &str) -> Result<Term, String> {
    let mut options = reading(|options| options.notation = notation);
    options.definitions = input::definitions([Source::definitions("names", definitions)], &options, drop)
        .map_err(|error| error.to_string())?;
    let entry = Input::open([Source::text("terms", text)], options, drop).unwrap().read().unwrap().remove(0);
    entry.term.map_err(|error| error.to_string())
}

#[test]
fn an_integer_of_a_list_means_what_it_does_in_a_range() {
    let runner = runner(|options| options.target = Target::Head);
    let stream = |io| reading(|options| options.io = Some(io));
    let programs = [
        from_text(COPIES_BITS),
        from_term(COPIES_BITS, ReadOptions::default()),
        from_term(COPIES_BITS, reading(|options| options.echo = true)),
        from_term(COPIES_BITS, ReadOptions::default()).via_loader(runner.options()),
        from_term("S K K", ReadOptions::default()).via_loader(runner.options()),
        from_term(r"\x. x", stream(Io::Bits)),
        from_term(r"\x. x", stream(Io::Bytes)),
        from_term(r"\n. n f x", ReadOptions::default()),
        // An integer is no name.
        from_text("10 = \\x. x\n\\n. n f x"),
        from_text("main n = n * n"),
    ];
    for (nth, program) in programs.iter().enumerate() {
        let alone = |integer| rows(&runner, Batch::integers(program, integer..=integer)).remove(0);
        let inputs = list(|list| {
            list.push_integer(10);
            list.push_invalid("it is missing");
            list.push_integers(&[12]);
            list.push_integer(-1);
            list.push_text("1");
            list.push_integer(11);
        });
        let found = rows(&runner, Batch::lines(program, Source::list("inputs", inputs)).unwrap());
        assert_eq!([0, 2, 3, 5].map(|nth| found[nth].clone()), [10, 12, -1, 11].map(alone), "{nth}");
        assert_eq!(shown(vec![found[1].1.clone()]), ["inputs:2:1: it is missing"]);
        assert_eq!((found.len(), found[1].0, found[4].0), (6, None, None));

        let once = Batch::once(program, Source::list("input", list(|list| list.push_integer(10)))).unwrap();
        assert_eq!(rows(&runner, once), [alone(10)], "{nth}");
    }
}

#[test]
fn a_term_that_reads_bits_gets_an_integer_in_binary() {
    for notation in [None, Some(Notation::Cl), Some(Notation::Lambda), Some(Notation::Skq)] {
        let program = from_term(COPIES_BITS, reading(|options| options.notation = notation));
        let outcomes = on(&program, |list| [10, 12].into_iter().for_each(|it| list.push_integer(it)));
        assert_eq!(shown(outcomes), ["1010", "1100"], "{notation:?}");
    }
}

#[test]
fn several_integers_are_several_arguments() {
    let both =
        |list: &mut List| [&[1, 0, 0, 1][..], &[6, 3]].into_iter().for_each(|it| list.push_integers(it));
    assert_eq!(shown(on(&from_text("main a b = a / b"), |list| list.push_integers(&[6, 3]))), ["2"]);
    let power = from_text(r"\m n. n m f x");
    assert_eq!(shown(on(&power, |list| list.push_integers(&[2, 2]))), ["f (f (f (f x)))"]);
    let bytes = from_term(r"\x. x", reading(|options| options.io = Some(Io::Bytes)));
    assert_eq!(shown(on(&bytes, both)), ["1 0 0 1", "6 3"]);
    let refusal = "inputs:2:1: a program that reads bits takes one integer, or several that are each 0 or 1";
    assert_eq!(shown(on(&from_text(COPIES_BITS), both)), ["1001", refusal]);
}

#[test]
fn a_term_that_is_an_input_is_not_read_again() {
    let on_term =
        |program: &Executable, input: Term| shown(on(program, |list| list.push_term(input))).remove(0);
    assert_eq!(on_term(&from_text("K = C K\nC (C I a) b"), term("K")), "a");
    assert!(
        on_term(&from_text(r"\x. x"), term("S K")).starts_with("inputs:1:1: this argument is combinators")
    );
    assert_eq!(
        on_term(&from_text(COPIES_BITS), term("K")),
        "inputs:1:1: a program that reads bits takes no term"
    );

    let result = |text| on(&from_text(text), |list| list.push_integer(3)).remove(0).result.unwrap();
    let swap =
        Executable::from("main p = case p of <1> a b -> Pack{1,2} b a".parse::<CoreProgram>().unwrap());
    assert_eq!(on_term(&swap, result("main n = Pack{1,2} n (0 - n)")), "Pack{1,2} (-3) 3");
    assert_eq!(on(&swap, |list| list.push_term(result("main n = K n")))[0].status, Status::Invalid);
}

#[test]
fn a_list_of_terms_refuses_other_values_in_their_places() {
    let items = list(|list| {
        list.push_integer(1);
        list.push_invalid("it is missing");
        list.push_named_term("t", term("K"));
        list.push_text("K");
    });
    let entries = Input::open([Source::list("list", items)], ReadOptions::default(), drop).unwrap().read();
    let read: Vec<_> = entries.unwrap().into_iter().map(|it| it.term.map_err(|it| it.to_string())).collect();
    assert_eq!(read[0], Err("1:1: an integer is an input of a program, not a term".into()));
    assert_eq!(read[1], Err("2:1: it is missing".into()));
    assert!(read[2].as_ref().unwrap_err().starts_with("3:1: this is a definition"));
    assert_eq!(read[3], Ok(term("K")));
}

#[test]
fn no_definition_changes_a_named_term() {
    let names = list(|list| {
        list.push_named_text("K", "C K");
        list.push_named_text("x", "W");
        list.push_named_term("t", term("K x b"));
        list.push_named_text("u", "t # a comment\nK");
        list.push_named_term("t", term("S"));
    });
    assert_eq!(read_after(names, None, "u t"), Ok(term("K x b (C K) S")));

    let open = list(|list| list.push_named_term("t", term(r"\y. foo y")));
    assert_eq!(read_after(open, None, r"\foo. t foo"), Ok(term(r"\z. (\y. foo y) z")));
}

#[test]
fn a_named_term_means_itself_in_every_notation() {
    let named = |text| list(|list| list.push_named_term("t", term(text)));
    let twice = r"\f x. f x x";
    assert_eq!(read_after(named(twice), Some(Notation::Krivine), "t"), Ok(term(twice)));
    for notation in [Notation::Lambda, Notation::Krivine, Notation::Debruijn] {
        assert_eq!(read_after(named("W"), Some(notation), "t"), Ok(term(twice)));
    }
    let translated = read_after(named(twice), Some(Notation::Cl), "t f x").unwrap();
    assert_eq!(runner(|_| ()).run(&[translated]).outcomes[0].result, Some(term("f x x")));

    for (text, notation) in [("R@0", Notation::Lambda), (r"\x. foo", Notation::Cl)] {
        let refusal = read_after(named(text), Some(notation), "t").unwrap_err();
        assert!(refusal.contains("is defined in another language"), "{refusal}");
    }
}

#[test]
fn a_fault_of_a_definition_names_its_item() {
    let after_one = |fill: &dyn Fn(&mut List)| {
        let mut names = list(|list| list.push_named_text("a", "S\nK"));
        fill(&mut names);
        read_after(names, None, "a").unwrap_err()
    };
    assert_eq!(after_one(&|list| list.push_named_text("b", "K (")), "names:2:7: this `(` is never closed");
    for name in ["f x", "", "a = K; b"] {
        let refusal = format!("names:2:1: `{name}` is not a name that can be defined");
        assert_eq!(after_one(&|list| list.push_named_term(name, term("K"))), refusal);
    }
}

#[test]
fn an_entry_takes_off_its_header() {
    let read = |text: &str, notation| {
        let options = reading(|options| options.notation = Some(notation));
        Input::open([Source::text("program", text)], options, drop).unwrap().read().unwrap().remove(0)
    };
    let (bare, rules) = (read(COPIES_BITS, Notation::Skq), Rules::default());
    let headed = bare.convert(Printer::new(&rules, Size(1000)), Some(Notation::SkqBits), Framing::Header);
    let headed = read(&(headed.unwrap().text + "10"), Notation::SkqBits);
    assert_ne!(headed.term, bare.term);
    let program = headed.without_header();
    assert_eq!((&program.term, &program.input[..]), (&bare.term, &[true, false][..]));
    assert_eq!(bare.without_header().term, bare.term);
}
