//! Text that has two readings gets one note for each cause and file, and clean text gets none.

use crate::{Folder, run_texts, warpler, warpler_fed};

#[track_caller]
fn notes(text: &str, result: &str, words: &[&str]) {
    let ran = run_texts(&[text], &[]);
    assert_eq!((ran.results().last(), ran.code), (Some(&result), 0), "{text}: {}", ran.err);
    assert!(
        ran.notes().iter().any(|note| words.iter().all(|word| note.contains(word))),
        "{text}: {}",
        ran.err
    );
}

#[test]
fn a_name_that_may_be_several() {
    notes("λpq.pq", r"\a. a", &["`pq`", "--single-letter"]);
    notes("(λpq.r) u v", "r v", &["`pq`", "--single-letter"]);
    notes("(λp.λq.p)uv", r"\a. uv", &["`uv`", "--single-letter"]);
    notes("K one two", "o e t w o", &["`one`", "split"]);
    notes("K ab c", "a c", &["`ab`", "split"]);
}

#[test]
fn another_notation() {
    notes(r"((\g.\v.(g)(g)v)h)w", "h h w", &["--lang krivine"]);
    notes(r"(\x. S K K x) a", "S K K a", &["`S` and `K` are free", r"S = \x y z. x z (y z)"]);
    notes("[x] x y", "[x]", &["flat groups"]);
    notes("Some terms\ns k k x", "s k k x", &["-e:1: `Some terms`", "title"]);
    notes("first\t\\x. x", r"first \a. a", &["--column"]);
}

#[test]
fn a_definition_that_is_missed() {
    notes("true = \\a b. a\nture p q", "ture p q", &["-e:2:", "`ture`", "`true`"]);
    notes("let true = \\a b. a in ture p q", "ture p q", &["`ture`", "`true`"]);
    notes("(\\x. twice x) f\ntwice = \\f x. f (f x)", "twice f", &["`twice`", "line 1"]);
    notes("K t x\nt = S", "t", &["`t`", "line 1"]);
    notes("let a = \\x. b x; b = \\y. y in a z", "b z", &["`b`", "`let`"]);

    let folder = Folder::new();
    let ran =
        warpler(&["run", &folder.file("a.lam", "true = \\a b. a\ntrue"), &folder.file("b.lam", "true p q")]);
    assert!(
        matches!(ran.notes()[..], [note] if note.contains("b.lam:1: the definition of `true` in") && note.contains("--defs"))
    );
}

#[test]
fn a_cause_is_told_once_for_each_file_however_late_it_comes() {
    let folder = Folder::new();
    for (clean, doubtful) in [("S K (K K) x\n", "K one two\n"), ("(\\x. x) y\n", "(\\x. K x) y\n")] {
        let text = clean.repeat(50_000) + &doubtful.repeat(20_000);
        let ran = warpler(&["run", "--no-result", &folder.file("a", &text), &folder.file("b", &text)]);
        assert!(
            matches!(ran.notes()[..], [a, b] if a.contains("a:50001: ") && b.contains("b:50001: ")),
            "{}",
            ran.err
        );
    }
}

#[test]
fn clean_text_has_no_note() {
    let texts = [
        "SK(KK)Sxyz\nSabc\nS (xy) z\nK x1 y'\nB\tx\ty",
        r"\xs. xs",
        r"(\acc. \item. acc item) foo bar",
        r"(\x y. x) A B",
        r"(\x. x)(\y. y)z",
        r"\x1.\x2.((x1)x2)x2",
        "(\\f. f(x)(y)) g",
        "add = \\m n f x. m f (n f x)\nand = \\p q. p q p\nadd odd f",
        "let id = \\x. x; const = \\x y. x in const id foo",
    ];
    for text in texts {
        assert_eq!(run_texts(&[text], &[]).notes(), [""; 0], "{text}");
    }
    for entry in std::fs::read_dir("programs").unwrap().chain(std::fs::read_dir("results").unwrap()) {
        let path = entry.unwrap().path().display().to_string();
        if path.ends_with(".cl") || path.ends_with(".lam") {
            assert_eq!(warpler_fed(&["run", &path, "--fuel", "10"], "").notes(), [""; 0], "{path}");
        }
    }
}
