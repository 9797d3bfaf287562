//! `warpler trace`.

use crate::warpler;

#[test]
fn the_term_view_names_each_rule() {
    let expected =
        "   0     f (S K K x)\n   1  S  f (K x (K x))\n   2  K  f x\nf x  # halted, 2 steps, size 2\n";
    assert_eq!(warpler(&["trace", "-e", "f (S K K x)"]).out, expected);
}

#[test]
fn the_tape_view_shows_fetch_reduce_and_write_back() {
    let out = warpler(&["trace", "--view", "tape", "-e", "B C B C", "-e", "W f (K a b)"]).out;
    for line in [
        "fetch       [B C B C]",
        "reduce      B C | [C] 1",
        "fetch       M | [K a b] M1 ; 1",
        "write-back  a | [a] ; 1",
    ] {
        assert!(out.contains(line), "{line} is not in\n{out}");
    }
}

#[test]
fn the_term_view_shows_each_beta_step() {
    let expected = r"   0     (\ 1 1) \ a 1
   1  β  (\ a 1) \ a 1
   2  β  a \ a 1
a \ a 1  # halted, 2 steps, size 12
";
    assert_eq!(warpler(&["trace", "-e", r"(\ 1 1) \ a 1"]).out, expected);
}

#[test]
fn terms_are_shown_in_a_readable_notation_like_the_inputs() {
    let table = [
        ("lambda", r"(\x. x) \y. y", "lambda"),
        ("debruijn", r"(\ 1) \ 1", "debruijn"),
        ("groups", r"[g g] g [\ 1]", "debruijn"),
        ("blc", "0100100010", "debruijn"),
        ("tape", "S K 1 S | K K", "cl"),
    ];
    for (lang, input, print) in table {
        let chosen = warpler(&["trace", "--lang", lang, "--print", print, "-e", input]);
        assert_eq!((chosen.code, chosen.out), (0, warpler(&["trace", "--lang", lang, "-e", input]).out));
    }
}

#[test]
fn the_groups_view_names_each_rule_and_its_group() {
    let expected = r"   0                        [g h \ 1 a] g [\ 1 1] h [\ 1]
   1  root: DISSOCIATE      [x \ 1 a] x [g h] g [\ 1 1] h [\ 1]
   2  x: STIH single        [x \ 1 a] x [h h] h [\ 1]
   3  x: STIH identity      [x \ 1 a] x [h] h [\ 1]
   4  x: DEREF              [x \ 1 a] x [\ 1]
   5  root: STIH identity   [\ 1 a]
\ 1 a  # halted, 5 steps, size 8
";
    assert_eq!(warpler(&["trace", "--view", "groups", "-e", r"[g h \ 1 a] g [\ 1 1] h [\ 1]"]).out, expected);
}

#[test]
fn a_view_of_another_language_names_the_one_to_use() {
    for (view, input, advice) in
        [("tape", r"\x. x", "use --view groups"), ("groups", "S K", "use --view tape")]
    {
        let ran = warpler(&["trace", "--view", view, "-e", input]);
        assert_eq!((ran.code, ran.out.as_str()), (2, ""));
        assert!(ran.err.contains(advice), "{}", ran.err);
    }
}
