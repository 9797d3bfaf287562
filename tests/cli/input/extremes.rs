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
