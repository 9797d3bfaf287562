//! Names, rules and texts that once gave a wrong answer or an abort.

use crate::{run_texts, warpler, warpler_fed};

#[test]
fn a_printed_result_reads_back_under_a_rule_that_replaces_a_built_in() {
    for (rule, notation) in [("I x = x S K", "cl"), ("S x = x", "cl"), ("S x = x", "skq")] {
        let printed =
            run_texts(&[r"\f x. f x x ((\y. y) x)", r"\x. x"], &["--rule", rule, "--print", notation]);
        let applied = printed.results().into_iter().map(|text| format!("({text}) f x")).collect::<Vec<_>>();
        let ran = run_texts(&[&applied[0], &applied[1]], &["--rule", rule]);
        assert_eq!(ran.results(), ["f x x x", "f x"], "{}", printed.out);
    }
    let refused = warpler(&["convert", "-e", r"\x y. x", "--into", "cl", "--rule", "K x y = y"]);
    assert!(refused.code != 0 && refused.err.contains("needs the built-in `K`"), "{}", refused.err);
}

#[test]
fn no_control_character_of_a_text_reaches_the_terminal() {
    for text in
        ["Some title\x1b[2J here\nK a b", "K one \x1b]0;t\x07 two", "K one\u{9b}\u{202e} two", "\\x\x1b. x"]
    {
        let ran = warpler_fed(&["run"], text);
        let shown = ran.out + &ran.err;
        assert!(shown.contains("U+00"), "{shown:?}");
        assert!(!shown.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{shown:?}");
    }
}

#[test]
fn a_numeral_is_one_under_any_rules_or_is_refused() {
    let twice = |function, rule, inputs| {
        warpler_fed(&["run", "-e", function, "--inputs", inputs, "--rule", rule, "--verify"], "2\n")
    };
    for inputs in ["2..2", "-"] {
        for rule in ["I x = x S K", "B x = x x", "S x = x", "I = S K K"] {
            assert_eq!(twice("C (C (W K) f) x", rule, inputs).results(), ["f (f x)"], "{rule}");
        }
        let refused = twice("C (C I f) x", "K x y = y", inputs);
        assert!((refused.out + &refused.err).contains("needs the built-in `K`"));
    }
    // A rule that keeps the meaning keeps the numeral.
    assert_eq!(twice("f", "K a b = a", "1..1").results(), ["f (S B (K I))"]);
}

#[test]
fn the_loader_refuses_a_rule_that_replaces_one_of_its_leaves() {
    let loaded =
        |rule| run_texts(&["`1`0K"], &["--via-loader", "--lang", "skq", "--rule", rule, "--format", "jsonl"]);
    for rule in ["I x = x S K", "K a b = a"] {
        assert_eq!(loaded(rule).column("output"), ["10"], "{rule}");
    }
    for rule in ["K x y = y", "S x = x"] {
        let refused = loaded(rule);
        assert!(refused.column("status") == ["invalid"] && refused.out.contains("needs the built-in"));
    }
}

#[test]
fn iota_and_jot_keep_their_meaning_under_rules() {
    // Each is the identity, and so copies its input.
    let copy = |program, rule| warpler_fed(&["run", "-e", program, "--lang", "lazyk", "--rule", rule], "abc");
    for program in ["*ii", "()", "11111110001110011100"] {
        for rule in ["I x = x S K", "S x = x", "K a b = a"] {
            assert_eq!(copy(program, rule).out, "abc", "{program} under {rule}");
        }
    }
    assert!(copy("*ii", "K x y = y").err.contains("needs the built-in `K`"));
}
