//! Reading whole inputs, and printing back.

use std::io::{Cursor, Read};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::syntax::notations::cl_plain::PlainReader;
use crate::syntax::reading::Reading;
use crate::syntax::scope::Scope;
use crate::syntax::*;
use crate::term::{Term, random_lambda_terms, random_terms};

/// Gives its bytes one at a time, as a slow pipe may.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

/// Each term as `line term`, and each error as it prints.
fn read_from(source: impl Read + Send + 'static, options: ReadMode) -> Vec<String> {
    let setup = ReaderSetup { mode: options, ..ReaderSetup::default() };
    let mut reader = TextReader::new(decoded(source).unwrap(), setup, Default::default());
    let blocks = std::iter::from_fn(|| reader.next_block().unwrap());
    let describe = |parsed: Parsed| {
        parsed.term.map_or_else(|error| error.to_string(), |term| format!("{} {}", parsed.line.0, *term))
    };
    blocks.flat_map(|block: Block| block.parse().collect::<Vec<_>>()).map(describe).collect()
}

fn read(text: impl AsRef<[u8]>) -> Vec<String> {
    let bytes = text.as_ref().to_vec();
    let at_once = read_from(Cursor::new(bytes.clone()), ReadMode::default());
    if bytes.len() < 1000 {
        assert_eq!(read_from(Trickle(Cursor::new(bytes)), ReadMode::default()), at_once);
    }
    at_once
}

#[test]
fn inputs() {
    let table: [(&str, &[&str]); 14] = [
        ("SK(KK)S\n((S) (K K))", &["1 S K (K K) S", "2 S (K K)"]),
        ("s[k[s]][k]\n``s`ksk", &["1 S (K S) K", "2 S (K S) K"]),
        ("# note\n\nK x1 y' -- note (\n", &["3 K x1 y'"]),
        ("S (K\n\n  K) S\nI", &["1 S (K K) S", "4 I"]),
        ("S (K\nK) (S\nS)\nI", &["1 S (K K) (S S)", "4 I"]),
        ("``S\n K\n K\nI", &["1 S K K", "4 I"]),
        ("S (K\nK\n(K\nI", &["1:3: this `(` is never closed", "2 K", "3:1: this `(` is never closed", "4 I"]),
        (
            "S (K\nI $\nK)",
            &["1:3: this `(` is never closed", "2:3: unexpected `$`", "3:2: `)` has no `(` before it"],
        ),
        ("S (K\n  $)\nI", &["2:3: unexpected `$`", "3 I"]),
        ("id = S K K\ntwo =\n  W B\ntwo id\nid = I\nid", &["4 W B (S K K)", "6 I"]),
        (
            "f = K ()\nK f",
            &["1:7: nothing between `(` and `)`", "2:3: the definition of `f` on line 1 is invalid"],
        ),
        ("K 1 |\n  S S\nN(2) K|K K", &["1 K (S S)", "3 K K K"]),
        ("K =", &["1:4: a term is missing"]),
        ("", &[]),
    ];
    for (text, expected) in table {
        assert_eq!(read(text), expected, "{text:?}");
    }
}

#[test]
fn lambda_inputs() {
    let table: [(&str, &[&str]); 18] = [
        (r"(\xs. xs (x)) a b", &[r"1 (\ 1 x) a b"]),
        (r"(\pair. pair a b) \xs. xs", &[r"1 (\ 1 a b) \ 1"]),
        (r"(\2 2 2) (\f\x f x)", &[r"1 (\ 1 1) \ \ 2 1"]),
        ("(\\1 1) (\\a 1)\n\\ 1 (\\ a 1)", &[r"1 (\ 1 1) \ a 1", r"2 \ 1 \ a 1"]),
        ("id = \\x. x\nlet\n  a = id\nin a a", &[r"2 (\ 1 1) \ 1"]),
        (
            "\\x y. x\nλx.λy.x\n\\x\\y x\n\\x y -> x\nλλ2\n0000110",
            &[r"1 \ \ 2", r"2 \ \ 2", r"3 \ \ 2", r"4 \ \ 2", r"5 \ \ 2", r"6 \ \ 2"],
        ),
        (r"\x y \z z", &[r"1 \ y \ 1"]),
        (r"\x. \x. x _ x'", &[r"1 \ \ 1 _ x'"]),
        (r"\ab. ab max", &[r"1 \ 1 max"]),
        ("# first\nlet a = \\x. x;\nk x y = x;\nin k\na", &[r"2 (\ (\ 1 2) \ \ 2) \ 1"]),
        (r"\y. let f = y f in f", &[r"1 \ (\ 1) ((\ (\ 1 1) \ 2 (1 1)) \ 2 1)"]),
        ("K a\nlet x = a\n  in x\nK b", &["1 K a", r"2 (\ 1) a", "4 K b"]),
        ("\\x.\n  x\nb c", &[r"1 \ 1", "3 b c"]),
        ("2 = \\f x. f (f x)\n2 2", &[r"2 (\ \ 2 (2 1)) \ \ 2 (2 1)"]),
        // A definition's free variable stays free wherever it is used.
        ("f = \\a. x\n\\x. f x", &[r"2 \ (\ x) 1"]),
        (r"[\ g \ g] g [a 1] a", &[r"1 \ a 1 \ a 1"]),
        ("R@0 KP@12x @3", &["1 R@0 K P@12 x @3"]),
        ("``Q\n `0K\n `1K\n`0K", &["1 ``Q`0K`1K", "4 `0K"]),
    ];
    for (text, expected) in table {
        assert_eq!(read(text), expected, "{text:?}");
    }
    let options = ReadMode { single_letter: true, ..ReadMode::default() };
    assert_eq!(read_from(Cursor::new("\\xy.xyz\n\\\\21"), options), [r"1 \ \ 2 1 z", r"2 \ \ 2 1"]);
}

#[test]
fn lazy_k_has_four_syntaxes() {
    let table = [
        ("", "I"),
        ("s (k) () i", "S K I I"),
        ("``sK(SI)", "S K (S I)"),
        ("*Ii", "I (S (S I (K S)) (K K))"),
        ("1 # bit\n0", "S (K I) S K"),
    ];
    for (text, expected) in table {
        assert_eq!(Term::from_text(text, Notation::Lazyk).unwrap().to_string(), expected);
    }
    assert_eq!(
        Term::from_text("K *i", Notation::Lazyk).unwrap_err().to_string(),
        "1:3: this `*` needs two terms after it"
    );
}

#[test]
fn the_loader_has_495_bits_and_no_repeated_start() {
    assert_eq!(crate::term::serial::serialised(&LOADER).unwrap(), LOADER_BITS);
    assert_eq!(LOADER_BITS.len(), 495);
    assert!(
        LOADER_BITS.starts_with("1001110000110111101111100001") && LOADER_BITS.ends_with("1111100001000000")
    );
    assert_eq!(LOADER_BITS.matches("100111").count(), 1);
    let headed = LOADER_BITS.repeat(2) + "110" + "01";
    for header in [false, true] {
        let (loader, input) = Reading::plain(Notation::SkqBits)
            .parse(headed.as_bytes(), &Scope { header, ..Scope::default() })
            .unwrap();
        assert!(loader == *LOADER && input == b"11001");
    }
}

#[test]
fn errors_name_their_place_and_cause() {
    let table = [
        ("é K Q", "1:5: unknown combinator `Q`"),
        ("K (a]", "1:5: `]` closes a `(`"),
        ("``K a", "1:1: this backtick needs two terms"),
        ("A x = x", "1:1: unknown combinator `A`"),
        ("f = K f", "1:7: `f` is used in its own definition"),
        ("two = W B\nK tow", "2:3: `tow` is not defined"),
        (r"\xy. x", "1:6: `xy` is read as one name"),
        (r"\f.\x.f(fx)", "1:9: `fx` is read as one name"),
        ("λfx.f(fx)", "1:5: `fx` is read as one name"),
        ("λnfx.f(nfx)", "1:6: `nfx` is read as one name"),
        (r"\\21", "1:3: index `21` has only 2 lambdas"),
        (r"\ 0", "1:3: indices count from 1"),
        (r"\x. x 2", "1:7: nothing binds the numeral `2`"),
        (r"(\x.) y", "1:2: this lambda has no body"),
        ("let a = b", "1:1: this `let` has no `in`"),
        ("[g] g [g]", "1:8: this name makes a group contain itself"),
        (r"[\ g] g [2]", "1:1: an index reaches 1 past"),
        ("000010 1", "1:8: 1 bits follow the term"),
        ("R@99999999 K", "1:1: a cell's number"),
        ("K 2 | K", "1:3: there is no such group"),
        ("K 1 | K 1", "1:9: this Nest makes a group contain itself"),
        ("N(3) K | K K", "1:1: no group starts at word 3"),
        ("B C | C B", "1:7: no Nest leads from the root to this group"),
        ("K | | K", "1:5: a group is empty"),
        ("K 99999999999999999999 | K", "1:3: `99999999999999999999` is past the end"),
    ];
    for (text, expected) in table {
        assert!(read(text)[0].starts_with(expected), "{text:?} gave {:?}", read(text));
    }
    assert_eq!(read(b"K \xe9\nK # \xe9"), ["1:3: byte 0xE9 is not UTF-8; save the file as UTF-8", "2 K"]);
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let text = "S K\n\nK (a\n b)\n";
    let wide = |to_bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{text}");
    let variants = [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\t\u{a0}").into_bytes(),
        wide(u16::to_le_bytes, &marked),
        wide(u16::to_be_bytes, &marked),
        wide(u16::to_le_bytes, text),
        marked.into_bytes(),
    ];
    for variant in variants {
        assert_eq!(read(&variant), ["1 S K", "3 K (a b)"], "{variant:?}");
    }
}

#[test]
fn the_quick_reader_is_right_at_its_greatest_depth() {
    for depth in 250..260 {
        let text = format!("{}x y{}", "K (".repeat(depth), ")".repeat(depth));
        let quick = PlainReader::new(&Scope::default()).parse(text.as_bytes());
        assert_eq!(quick.map(|term| term.to_string()), (depth < 256).then_some(text));
    }
}

#[test]
fn a_whole_input_is_one_term() {
    let options = ReadMode { whole: true, ..ReadMode::default() };
    assert_eq!(read_from(Cursor::new("S # one\nK\nK\n"), options), ["1 S K K"]);
}

#[test]
fn many_unfinished_lines_are_each_refused() {
    for line in ["S (K\n", "``K\n", "K |\n"] {
        assert_eq!(read(line.repeat(150_000)).len(), 150_000, "{line}");
    }
}

#[test]
fn a_line_past_the_limit_is_refused_alone() {
    let source = std::io::repeat(b'K').take(MAX_TERM_BYTES as u64 + 100_000).chain(&b"\nI"[..]);
    assert_eq!(
        read_from(source, ReadMode::default()),
        ["1:1: this term is longer than the limit of 64 MiB", "2 I"]
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Config::default() })]

    #[test]
    fn printing_then_reading_is_the_identity(seed: u64) {
        let term = random_terms("BCKWSIxk", 1..=30, seed).next().unwrap();
        for notation in [Notation::Cl, Notation::Tape] {
            prop_assert_eq!(&term.to_text(notation).unwrap().parse::<Term>().unwrap(), &term);
        }
    }

    #[test]
    fn printing_then_reading_is_the_identity_for_bits(seed: u64) {
        let text: String = random_terms("SKabc", 1..=30, seed).next().unwrap().to_text(Notation::Skq).unwrap();
        let term = Term::from_text(&text.replace('a', "Q").replace('b', "0").replace('c', "1"), Notation::Skq).unwrap();
        let pure = random_terms("SKI", 1..=30, seed).next().unwrap();
        for (term, notation) in [(&term, Notation::Skq), (&term, Notation::SkqBits), (&pure, Notation::Lazyk)] {
            prop_assert_eq!(&Term::from_text(&term.to_text(notation).unwrap(), notation).unwrap(), term);
        }
    }

    #[test]
    fn printing_then_reading_is_the_identity_for_lambda_terms(seed: u64, free in "[abg]{0,3}") {
        let term = random_lambda_terms(30, &free, seed).next().unwrap();
        for notation in [Notation::Lambda, Notation::Debruijn, Notation::Groups, Notation::Blc] {
            let Some(text) = term.to_text(notation) else {
                prop_assert!(notation == Notation::Blc && !free.is_empty());
                continue;
            };
            prop_assert_eq!(&Term::from_text(&text, notation).unwrap(), &term, "{}", text);
            if notation == Notation::Blc {
                prop_assert_eq!(unpack(&pack(text.as_bytes()).collect::<Vec<_>>().repeat(2), false), format!("{text}\n{text}\n"));
            }
        }
    }

    #[test]
    fn no_text_panics_in_any_notation(parts in prop::collection::vec("let |in |[xy01KQRi@*;=.\\\\()\\[\\]` ]", 0..16)) {
        for notation in <Notation as crate::system::choice::Choice>::ALL.iter().copied() {
            if let Ok(term) = Term::from_text(&parts.concat(), notation) {
                prop_assert_eq!(term.language(), notation.language());
                prop_assert!(!term.to_string().is_empty());
            }
        }
    }

    #[test]
    fn the_quick_reader_agrees_with_the_full_one(texts in prop::collection::vec("[SKx ()]{0,12}|[SKQ1 ()]{0,6}", 4)) {
        let scope = Scope::default();
        let mut reader = PlainReader::new(&scope);
        for text in &texts {
            prop_assert_eq!(reader.parse(text.as_bytes()), Reading::plain(Notation::Cl).parse(text.as_bytes(), &scope).ok().map(|(term, _)| term));
        }
    }

    #[test]
    fn no_text_panics_or_depends_on_how_it_arrives(text in "[SKNab12 ()\\[\\]`|=#\\n\\n\\r-]{0,40}") {
        prop_assert!(read(&text).len() <= text.split(['\n', '\r']).count());
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 200, failure_persistence: None, ..Config::default() })]

    /// A slow pipe never has enough text at once for the quick way.
    #[test]
    fn runs_of_plain_lines_read_as_each_alone(lines in prop::collection::vec("([SKx]{1,9} ?\\([SK ]{1,40}\\)){1,3}|[SK]{1,9}|K[SKl ()\r@\\[{`]{0,3}|[ )]?", 0..12)) {
        let text = lines.join("\n");
        let trickled = read_from(Trickle(Cursor::new(text.clone().into())), ReadMode::default());
        prop_assert_eq!(read_from(Cursor::new(text), ReadMode::default()), trickled);
    }
}
