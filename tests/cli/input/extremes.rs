//! Names, rules and texts that once gave a wrong answer or an abort.

use crate::{run_texts, warpler};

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
