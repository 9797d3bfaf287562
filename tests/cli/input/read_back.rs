//! Whatever is printed reads back as the same term.

use warpler::internals::{random_lambda_terms, random_terms};
use warpler::{Language, Notation, Term};

use crate::{run_texts, warpler, warpler_fed};

/// The options that name the terms' language, their text, and the notations that show in a text.
fn batches() -> [(&'static str, String, [&'static str; 3]); 2] {
    let lines = |terms: Vec<Term>, notation| {
        terms.iter().map(|term| term.to_text(notation).unwrap() + "\n").collect::<String>()
    };
    let combinators =
        random_terms("KIbcksx", 1..=6, 1).take(1500).chain(random_terms("SKbc", 1..=12, 2).take(500));
    let open = random_lambda_terms(8, "bcf", 3).take(1500).chain(random_lambda_terms(20, "bcf", 4).take(500));
    let open = lines(open.collect(), Notation::Debruijn);
    let named = open.replace('b', "foo").replace('c', "K");
    [
        ("cl", "K\n".to_owned() + &lines(combinators.collect(), Notation::Cl), ["cl", "tape", "skq"]),
        ("debruijn", open + &named, ["lambda", "debruijn", "groups"]),
    ]
}

/// Each term in one spelling. Free variables alone belong to both languages.
fn terms(text: &str, options: &[&str]) -> Vec<String> {
    let folder = crate::Folder::new();
    let mut reading = warpler::input::ReadOptions::default();
    reading.notation = options.first().and_then(|name| warpler::Choice::named(name));
    let source = warpler::input::Source::file(folder.file("terms", text));
    let mut input = warpler::input::Input::open([source], reading, drop).unwrap();
    let spell = |term: Term| {
        let text = term
            .to_text(if term.language() == Language::Lambda { Notation::Debruijn } else { Notation::Cl })
            .unwrap();
        let is_neutral = text
            .split([' ', '(', ')'])
            .all(|name| name.len() < 2 && !name.contains(|c: char| !c.is_lowercase()));
        if is_neutral { text } else { format!("{:?} {text}", term.language()) }
    };
    input.entries().map(|entry| spell(entry.unwrap().term.unwrap())).collect()
}

/// Each line alone too, since a capital on one line changes how others are read.
#[track_caller]
fn assert_reads_as(printed: &str, expected: &[String], what: &str) {
    assert!(expected.len() > 1000);
    assert_eq!(terms(printed, &[]), expected, "{what}");
    let lines = printed.lines().filter(|line| !line.starts_with('#'));
    for (line, term) in lines.zip(expected).step_by(7) {
        assert_eq!(terms(line, &[]), [term.as_str()], "{what}: {line}");
    }
}

#[test]
fn what_convert_prints() {
    for (language, text, notations) in batches() {
        let expected = terms(&text, &[language]);
        for into in notations {
            let args = ["convert", "--lang", language, "--into", into];
            if into != "skq" {
                assert_reads_as(&warpler_fed(&args, &*text).out, &expected, into);
                assert_eq!(
                    terms(&warpler_fed(&[&args[..], &["--format", "csv"]].concat(), &*text).out, &[]),
                    expected
                );
            }
        }
    }
}

#[test]
fn what_run_prints() {
    for (language, text, notations) in batches() {
        let run = |more: &[&str]| {
            warpler_fed(&[&["run", "--fuel", "100", "--lang", language], more].concat(), &*text)
        };
        let results =
            run(&["--format", "jsonl"]).column("result").into_iter().filter(|result| result != "null");
        let capital = if language == "cl" { "K\n" } else { "" };
        let mut expected =
            terms(&(capital.to_owned() + &results.collect::<Vec<_>>().join("\n")), &[language]);
        expected.drain(..capital.len() / 2);
        for print in notations.into_iter().chain((language != "cl").then_some("krivine")) {
            assert_reads_as(&run(&["--print", print]).out, &expected, print);
            for format in ["csv", "tsv", "jsonl", "json"] {
                assert_eq!(
                    terms(&run(&["--print", print, "--format", format]).out, &[]),
                    expected,
                    "{print} in {format}"
                );
            }
        }
    }
}

#[test]
fn what_run_translates() {
    let (language, text, _) = &batches()[1];
    let plain: String = text.lines().take(2000).map(|line| line.to_owned() + "\n").collect();
    let ran = warpler_fed(&["run", "--fuel", "100", "--lang", language, "--print", "cl"], plain);
    let results: Vec<_> = ran.results().into_iter().filter(|result| !result.is_empty()).collect();
    assert_reads_as(&ran.out, &terms(&format!("K\n{}", results.join("\n")), &["cl"])[1..], "cl");
}

#[test]
fn a_result_can_be_piped_into_run() {
    for (term, result) in
        [("K (b a c x) K", "b a c x"), (r"(\x. S K K x) a", "S K K a"), (r"(\ \ f y) a", r"\ f y")]
    {
        let again = warpler_fed(&["run"], run_texts(&[term], &[]).out);
        assert_eq!((again.results(), again.notes()), (vec![result], vec![]));
    }
    assert_eq!(
        warpler(&["convert", "--into", "debruijn", "-e", r"\x. f y"]).out,
        "\\ f y  # notation: debruijn\n"
    );
    // It is somebody's own line, since no result is so.
    assert_eq!(run_texts(&["s k k x  # halted, 2 steps, size 1"], &[]).results(), ["x"]);
}

#[test]
fn effects_on_bits_read_back_from_parentheses() {
    let again = |first: &[&str], options: &[&str]| {
        let printed = warpler(&[first, &["-e", "`Q`01"]].concat()).out;
        warpler_fed(&[&["convert", "--into", "skq"], options].concat(), printed).out
    };
    for options in [&[][..], &["--lang", "cl"]] {
        for format in ["text", "csv", "jsonl"] {
            assert_eq!(again(&["run", "--print", "cl", "--format", format], options), "`Q`01\n", "{format}");
            assert_eq!(
                again(&["convert", "--into", "cl", "--format", format], options),
                "`Q`01\n",
                "{format}"
            );
        }
    }
    let rule = ["--rule", "Q x y z = y (x z)"];
    let printed = run_texts(&["Q a b"], &rule).out;
    assert_eq!(printed, "Q a b  # halted, 0 steps, size 3\n");
    assert_eq!(
        warpler_fed(&[&["run"][..], &rule].concat(), "Q a b c  # halted, 0 steps, size 4").results(),
        ["b (a c)"]
    );
}

#[test]
fn a_lone_name_is_not_taken_for_a_header() {
    for into in ["lambda", "debruijn", "krivine"] {
        let printed = warpler(&["convert", "--lang", "lambda", "--into", into, "-e", "(result)"]).out;
        assert_eq!(warpler_fed(&["run", "--lang", into], printed).results(), ["result"], "{into}");
    }
    for name in ["Term", "Result"] {
        let rule = format!("{name} x = x");
        for into in ["cl", "tape"] {
            let printed =
                warpler(&["convert", "--rule", &rule, "--into", into, "-e", &format!("({name})")]).out;
            assert_eq!(
                warpler_fed(&["run", "--rule", &rule, "--print", "cl"], printed).results(),
                [name],
                "{into}"
            );
        }
    }
}

#[test]
fn a_rule_does_not_run_into_a_bit() {
    let rules = ["--rule", "M x y = y", "--rule", "M1 x = x", "--lang", "skq"];
    assert_eq!(run_texts(&["`M 1"], &rules).results(), ["`M 1"]);
}
