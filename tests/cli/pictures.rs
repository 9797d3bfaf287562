//! `warpler convert --into svg`.

use std::fs;
use std::io::Read;

use warpler::{Basis, Rules, Term};

use crate::{Folder, Ran, warpler, warpler_fed};

fn drawn(input: &str, options: &[&str]) -> Ran {
    warpler_fed(&[&["convert", "--into", "svg"], options].concat(), input)
}

fn svg(text: &str) -> String {
    text.parse::<Term>().unwrap().to_svg().unwrap()
}

#[track_caller]
fn assert_refused(ran: &Ran, code: i32, cause: &str) {
    assert_eq!((ran.code, ran.out.as_str()), (code, ""), "{}", ran.err);
    assert!(ran.err.contains(cause), "{}", ran.err);
}

#[test]
fn the_command_writes_what_the_library_draws() {
    for text in ["S (K x) I", r"\f. (\x. x x) \x. f (x x)", r"\x. free x"] {
        let ran = drawn(text, &[]);
        assert_eq!((ran.code, ran.out, ran.err), (0, svg(text), String::new()));
    }
    assert_eq!(drawn("# A comment\ntwice = S B I\ntwice K\n", &[]).out, svg("S B I K"));
    assert!(drawn("Swap x", &["--rule", "Swap x y = y x"]).out.contains(">Swap</text>"));
}

#[test]
fn a_basis_translates_first() {
    let term: Term = r"\f x. f (f x)".parse().unwrap();
    let expected = term.in_basis(Basis::Sk, &Rules::default()).unwrap().to_svg().unwrap();
    assert_eq!(drawn(r"\f x. f (f x)", &["--basis", "SK"]).out, expected);
}

#[test]
fn the_name_of_the_output_asks_for_a_picture_if_nothing_else_is_asked() {
    let folder = Folder::new();
    let convert = |name: &str, options: &[&str]| {
        let ran = warpler(&[&["convert", "-e", "S K", "-o", &folder.path(name)], options].concat());
        (fs::read(folder.path(name)).unwrap_or_default(), ran)
    };
    assert_eq!(convert("a.svg", &[]).0, svg("S K").as_bytes());
    let mut unzipped = String::new();
    flate2::read::GzDecoder::new(&convert("b.SVG.gz", &[]).0[..]).read_to_string(&mut unzipped).unwrap();
    assert_eq!(unzipped, svg("S K"));
    assert_eq!(convert("c.svg", &["--into", "cl"]).0, b"S K\n");
    let (text, ran) = convert("d.svg", &["--basis", "SK"]);
    assert!(text == b"S K\n" && ran.notes()[0].contains("--into svg"));
    assert_refused(&convert("e.txt", &[]).1, 2, "--into");
}

#[test]
fn a_picture_shows_one_term() {
    assert_refused(&drawn("S\n\n# Next\nK\nI\n", &[]), 2, "<stdin>:4: this is a second term");
    assert_refused(&drawn("# Nothing\n", &[]), 2, "no term");
    let folder = Folder::new();
    assert_refused(&drawn("", &[&folder.file("a.cl", "S"), &folder.file("b.cl", "K")]), 2, "b.cl:1: this");
    assert_refused(&drawn("", &[&folder.file("a.core", "main = 1")]), 2, "Core program");
}

#[test]
fn a_term_that_cannot_be_drawn_leaves_the_file_as_it_was() {
    let folder = Folder::new();
    let file = folder.file("kept.svg", "kept");
    let doubled: String = (0..40).map(|n| format!("a{} = a{n} a{n}\n", n + 1)).collect();
    assert_refused(&drawn(&(doubled + "a40"), &["-o", &file]), 1, ":41: this term is too large to draw");
    assert_refused(&drawn("S K)", &["-o", &file]), 1, "<stdin>:1:4: ");
    assert_refused(&drawn("S K K", &["-o", &file, "--max-size", "2"]), 1, "larger than --max-size 2");
    assert_eq!(fs::read_to_string(file).unwrap(), "kept");
}

#[test]
fn input_bits_get_a_note() {
    let ran = drawn("111000011", &["--lang", "skq-bits"]);
    assert_eq!(ran.out, svg("S K"));
    assert_eq!(ran.notes(), ["note: the bits of input that follow the term are not drawn"]);
}

#[test]
fn a_header_is_taken_off() {
    let bits = warpler(&["convert", "--into=skq-bits", "--header", "--lang=skq", "-e", "``Q01"]).out;
    let ran = drawn(&bits, &["--lang=skq-bits"]);
    assert!(ran.out.contains("<title>Q 0 1</title>") && ran.err.is_empty(), "{}", ran.err);
}

#[test]
fn options_for_text_are_refused_and_svg_is_no_notation() {
    for option in ["--format=text", "--echo", "--packed", "--closed", "--header"] {
        assert_refused(&drawn("S", &[option]), 2, option.trim_start_matches('-').split('=').next().unwrap());
    }
    for option in ["--lang", "--print"] {
        assert_refused(&warpler(&["run", "-e", "S", option, "svg"]), 2, "invalid value 'svg'");
    }
}
