//! The ways in which people write terms, definitions and comments.

use crate::{Folder, run_texts, warpler, warpler_fed};

#[track_caller]
fn gives(text: &str, options: &[&str], results: &[&str]) {
    let ran = run_texts(&[text], options);
    assert_eq!((ran.results(), ran.notes(), ran.code), (results.to_vec(), vec![], 0), "{text}: {}", ran.err);
}

#[track_caller]
fn is_refused(text: &str, options: &[&str], cause: &str) {
    let ran = run_texts(&[text], options);
    assert!(ran.code == 1 && ran.err.contains(cause), "{text}: {}{}", ran.out, ran.err);
}

#[test]
fn every_spelling_of_a_lambda() {
    let identities = [
        "lambda p. p",
        "^x.x",
        "𝜆p.p",
        "ƛ p → p",
        "p->p",
        r"\x => x",
        "fun x -> x",
        "fn x => x",
        "lambda x: x",
        "x ↦ x",
        "(x) => x",
        "λp₁.p₁",
        "λx′.x′",
        "λx’.x'",
        r"$\lambda x_{1}.\, x_{1}$",
        r"\lambdax.x",
        r"\\lambda \alpha \cdot \left(\alpha\right)",
        "(lambda (p) p)",
        "(λ (p) p)",
        "(fn [p] p)",
    ];
    gives(&identities.join("\n"), &[], &[r"\a. a"; 20]);
    for text in
        ["lambda x, y: x", "(x, y) => x", "x -> y -> x", r"\x,y. x", r"\lambda x\ y.x", "(lambda (x y) x)"]
    {
        gives(text, &[], &[r"\a b. a"]);
    }
    gives("(f => x => f(f(x)))(g)(y)", &[], &["g (g y)"]);
    gives("((lambda (p) p) q)", &[], &["q"]);
    let omega = run_texts(&[r"(\lambda p. p p)(\lambda p. p p)"], &["--fuel", "100"]);
    assert_eq!(omega.out, "# out-of-fuel, 100 steps\n");
}

#[test]
fn a_keyword_is_still_a_name() {
    gives(r"(\lambda p. lambda p) f x", &[], &["f x"]);
    gives(r"(\lambda. y) x", &[], &["y"]);
    gives(r"(\fun lam. fun lam) f x", &[], &["f x"]);
    gives(r"(λ (a) 1) b", &[], &["a b"]);
    is_refused("f^2 x", &[], "unexpected `^`");
    is_refused("x y -> x", &[], "1:5: an arrow binds the one name");
    is_refused(r"\lambda x. \frac x", &[], r"1:12: `\lambda` makes this LaTeX");
}

#[test]
fn a_fault_is_placed_in_the_text_as_it_was_written() {
    is_refused("fun x′ => x′ $", &[], "1:14: unexpected `$`");
    is_refused(r"\lambda x.\, \left(x", &[], "1:19: this `(` is never closed");
    is_refused("(lambda (is-zero?) (is-zero? +))", &[], "1:30: unexpected `+`");
    is_refused("T=CI; M=S$; T", &[], "1:10: unexpected `$`");
    is_refused("T=CI; T $", &[], "1:9: unexpected `$`");
}

#[test]
fn definitions_and_comments() {
    let table = [
        ("id := \\p. p\nid q", "q"),
        ("id ≡ λp.p\nid q", "q"),
        ("T=CI;\nT x f", "f x"),
        ("T=CI; M=SII; T x (M f);", "f f x"),
        ("def id = \\p. p\nid q", "q"),
        ("let id = fun p -> p;;\nlet two = \\f x. f (f x);;\ntwo id q", "q"),
        ("K x y // note", "x"),
        ("; a note\n% another\nK x y ;; more", "x"),
        ("{- a note\nS K K\n-}\nK /* this */ x (* that *) y", "x"),
        (
            "#lang racket\n(define (first-of x y) x) ; the first.\n(define zero? (lambda (n)\n  n))\n(first-of (zero? a) b)",
            "a",
        ),
        ("(define id (lambda (x) x)) (id y)", "y"),
        ("let a = x\n  ; b = y\n  ; in a b", "x y"),
    ];
    table.into_iter().for_each(|(text, result)| gives(text, &[], &[result]));
    gives("TRUE = λab.a\nTRUE x y\n(λp.pxy)TRUE\nTRUExy", &["--single-letter"], &["x"; 3]);
    gives("let TRUE = λab.a in TRUE x y", &["--single-letter"], &["x"]);
    is_refused("K x y\n/* a note\nK y x", &[], "2:1: a comment on this line is never closed");
    assert_eq!(run_texts(&["(* 2 3)\nK x y"], &[]).results(), ["", "x"]);
}

#[test]
fn a_name_whose_definition_is_bad_is_not_free() {
    for first in [
        r"id != \x.x",
        r"id <- \x.x",
        r"id : \x.x",
        r"id == \x.x",
        "id x = \\y. x",
        "id != S K K",
        "id = x y -> x",
    ] {
        let ran = run_texts(&[first, "id y"], &["--format", "jsonl"]);
        assert_eq!(ran.column("status"), ["invalid"; 2], "{first}");
        assert!(ran.err.contains("the definition of `id` on line 1 is invalid"), "{first}: {}", ran.err);
    }
}

#[test]
fn wolframs_brackets() {
    let ran = run_texts(
        &["s[a][b][c]", "s[s[k[s]][k]][k][a][b]", "s[b][i][f][x]", "b[a][x][y]", "s[k][k][b]"],
        &[],
    );
    assert_eq!(ran.results(), ["a c (b c)", "a a", "f (f x)", "a (x y)", "B"]);
    assert_eq!(run_texts(&["K x y", "s[a][b][c]"], &[]).results(), ["x", "a c (b c)"]);
    for rule in ["D[x_] :> x[x]", "D[x_] -> x[x],", "D(x) := x(x);", "Dx = xx // the mockingbird"] {
        gives("D[p]", &["--rule", rule], &["p p"]);
    }
    assert_eq!(run_texts(&["D"], &["--rule", "D[x_[y_]] :> x"]).code, 2);
}

#[test]
fn krivine_and_binary_combinatory_logic() {
    let term = r"((\g.\v.(g)(g)v)h)w";
    gives(term, &["--lang", "krivine"], &["(h)(h)w"]);
    gives(term, &["--lang", "krivine", "--print", "lambda"], &["h (h w)"]);
    gives(r"(f)(g)x y", &["--lang", "krivine", "--print", "lambda"], &["f (g x y)"]);
    gives("11000101", &["--lang", "bcl"], &["01"]);
    assert_eq!(warpler(&["convert", "--into", "bcl", "-e", "I"]).out, "11010000\n");
    is_refused("11000101", &[], "--lang bcl");
    is_refused("1100", &["--lang", "bcl"], "the bits end before the term does");
}

#[test]
fn a_term_that_hangs_takes_all_its_indented_lines() {
    gives("\\f.\n  f f\n    (\\y. y)", &[], &[r"\a. a a \b. b"]);
    gives("\\p. let\n  i = \\x. x\nin\n  p (i\n  q)\n  -- why\n    i\nK", &[], &[r"\a. a q \b. b", "K"]);
    let ran = run_texts(&["\\f.\n  f\n\n  g"], &[]);
    assert_eq!((ran.results(), ran.notes().len()), (vec![r"\a. a", "g"], 1));
}

#[test]
fn a_term_of_too_many_lines_is_refused_whole() {
    let text = format!("K a b\n{}x\n{}K c d\n", "K (\n".repeat(60_000), ")\n".repeat(60_000));
    let ran = warpler_fed(&["run"], text);
    assert_eq!(ran.results(), ["a", "", "c"]);
    assert!(
        ran.err.contains(":2:1: this term goes on to line 120002; the limit for a term is 100000 lines"),
        "{}",
        ran.err
    );
}

#[test]
fn messages_name_the_cause() {
    is_refused("id = \\x.x\nid 0", &[], "2:4: nothing defines `0`");
    is_refused("[[1 0]]", &[], "nested brackets are another tool's notation");
    let folder = Folder::new();
    // It takes its input, and has no normal form.
    let program = folder.path("loop.blc8");
    warpler(&["convert", "--into", "blc", "-o", &program, "-e", r"\i. i (\x. x x) ((\x. x x) \x. x x)"]);
    assert!(warpler(&["run", &program]).notes()[0].contains("--io bytes"));
    assert!(warpler(&["run", &folder.file("a.xlsx", b"PK\x03\x04")]).err.contains("save it as CSV"));
}

#[test]
fn core_has_truth_values_and_a_books_signs() {
    gives("main = if True 1 2", &[], &["1"]);
    gives("main = (λx → x − 1) (if (False ∨ 1 ≤ 2) 5 6)", &[], &["4"]);
    gives("True = 7; main = True", &[], &["7"]);
}

#[test]
fn inputs_may_be_written_as_counts() {
    let on = |program: &str, lines: &str| {
        warpler_fed(&["run", "-e", program, "--inputs", "-", "--format", "jsonl"], lines)
    };
    for program in [r"\n. n f x", "C (C I f) x", "main n = n"] {
        let ran = on(program, "1000\n1_000\n1e3\n1k\n0.001M\n");
        assert_eq!(
            (ran.code, ran.column("result")),
            (0, vec![ran.column("result")[0].clone(); 5]),
            "{program}"
        );
    }
    assert_eq!(on("main a b = a + b", "1k -1.5k\n").column("result"), ["-500"]);
    assert_eq!(on("1k = \\a. y\n\\n. n x", "1k\n").column("result"), ["y"]);
    assert_eq!(on(r"\n. n", "5M\n").column("status"), ["invalid"]);
}

#[test]
fn a_packed_program_needs_no_name() {
    let options = ["run", "--io", "bytes", "--lang", "blc"];
    assert_eq!(warpler_fed(&options, b"\x20ok".to_vec()).out, "ok");
    let folder = Folder::new();
    assert_eq!(warpler_fed(&[&options[..], &[&folder.file("cat", b"\x20o")]].concat(), "k").out, "ok");
    assert_eq!(warpler_fed(&[&options[..], &[&folder.file("text", " 0010\n")]].concat(), "ok").out, "ok");
}

#[test]
fn a_list_may_end_with_the_identity() {
    for engine in [["--backend", "cpu"], ["--backend", "reference"], ["--strategy", "normal"]] {
        let ran = run_texts(&[r"\l.\c. c (\a b. a) (\y. y)"], &[&["--io", "bits"][..], &engine].concat());
        assert_eq!((ran.out.as_str(), ran.code), ("0", 0), "{engine:?}");
        for malformed in [r"\l a b. a", r"\l c. c (\a. a) \a b. b"] {
            assert_eq!(run_texts(&[malformed], &[&["--io", "bits"][..], &engine].concat()).code, 1);
        }
    }
}

#[test]
fn shared_definitions_reach_every_input() {
    let folder = Folder::new();
    let birds = folder.file("birds.cl", "T = C I\nswap = C\n");
    let more = folder.file("more", "flip = swap\n");
    let defs = ["--defs", &birds, "--defs", &more];
    let (first, second) =
        (folder.file("a.cl", "T x f\nT = K\nT x f"), folder.file("b.csv", "term\nT x f\nflip f x y"));
    let ran = warpler(&[&["run", &first, &second], &defs[..]].concat());
    assert_eq!((ran.results(), ran.notes()), (vec!["f x", "x", "f x", "f y x"], vec![]));
    let arguments = folder.file("arguments", "T x\n");
    gives("T f", &[&defs[..], &["--apply-to", &arguments]].concat(), &["f x"]);
    gives("T f", &[&defs[..], &["--inputs", &arguments]].concat(), &["f x"]);
    assert_eq!(warpler(&[&["convert", "--into", "cl", "-e", "flip"], &defs[..]].concat()).out, "C\n");
    assert_eq!(warpler(&[&["trace", "--goal", "x y = T x y", "-e", "T"], &defs[..]].concat()).code, 0);

    let ran = run_texts(&["K"], &["--defs", &folder.file("bad.cl", "T = C I\nU = (\n")]);
    assert!(ran.code == 2 && ran.err.contains("bad.cl:2:5"), "{}", ran.err);
}

#[test]
fn many_binders_take_linear_time() {
    // With a walk of the environment for each variable, this takes longer than a test may.
    let names: Vec<String> = (0..1_000_000).map(|nth| format!("x{nth}")).collect();
    let ran = warpler_fed(&["run", "--no-result"], format!("\\{}. {}", names.join(". \\"), names.join(" ")));
    assert_eq!(ran.out, "# too-large, 0 steps\n");
    let names = &names[..3000];
    let text = format!("(\\{}. {}) {}", names.join(" "), names.join(" "), names.join(" ").replace('x', "y"));
    assert_eq!(warpler_fed(&["run"], text).results(), [names.join(" ").replace('x', "y")]);
}
