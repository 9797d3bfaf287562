//! Any bytes as a file of terms: each is read or refused, and what is read prints and reads back.
//!
//! The first byte chooses the notation, and the bits of the second choose options.

#![no_main]

use std::io::Cursor;

use warpler::input::{self, Entry, Framing, Input, ReadOptions, Source};
use warpler::{Choice, Io, Language, Notation, Options, Printer, Rules, Size, Term};

/// A few definitions can stand for a term of any size.
const MOST_PRINTED: Size = Size(5000);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let &[notation, flags, ref text @ ..] = bytes else { return };
    let [whole, single_letter, echo, has_io, has_rules, is_shared, is_program, _] =
        std::array::from_fn(|bit| flags >> bit & 1 == 1);
    let mut options = ReadOptions::default();
    options.notation = Notation::ALL.get(usize::from(notation)).copied();
    options.whole = whole;
    options.single_letter = single_letter;
    options.echo = echo;
    options.io = has_io.then_some(Io::Bytes);
    options.rules =
        if has_rules { "M x = x x\nPair x y z = z x y".parse().unwrap() } else { Rules::default() };
    let source = || Source::stream("fuzz", Cursor::new(text.to_vec()));
    if is_shared {
        options.definitions = input::definitions([source()], &options, drop).unwrap_or_default();
    }
    let mut input = Input::open([source()], options.clone(), |note| drop(note.to_string())).unwrap();
    if is_program {
        return drop(input.executable(&Options::default()));
    }
    for entry in input.entries().flatten() {
        match &entry.term {
            Ok(term) if entry.input.is_empty() => assert_reads_back(&entry, term, &options.rules),
            Ok(_) => {}
            Err(error) => assert!(error.line() >= 1 && !error.to_string().is_empty()),
        }
    }
});

fn assert_reads_back(entry: &Entry, term: &Term, rules: &Rules) {
    let notations: &[Notation] = match term.language() {
        Language::Combinators => &[Notation::Cl, Notation::Tape],
        Language::Lambda => &[Notation::Lambda, Notation::Debruijn, Notation::Krivine],
        _ => &[],
    };
    for &notation in notations {
        let printed = entry.convert(Printer::new(rules, MOST_PRINTED), Some(notation), Framing::Bare);
        let Some(printed) = printed.ok().filter(|printed| printed.doubt.is_none()) else { continue };
        let mut options = ReadOptions::default();
        options.notation = Some(notation);
        options.rules = rules.clone();
        let mut input = Input::open([Source::text("printed", &*printed.text)], options, drop).unwrap();
        let read: Vec<_> = input.entries().map(|entry| entry.map(|entry| entry.term.ok()).ok()).collect();
        assert_eq!(read, [Some(Some(term.clone()))], "{notation}: {}", printed.text);
    }
}
