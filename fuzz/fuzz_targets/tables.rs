//! Any bytes as a table: each row is read or refused, and `echo` changes no term.
//!
//! The first byte chooses the file's name, the column, and whether it comes through a pipe.

#![no_main]

use std::io::Cursor;

use warpler::input::{Entry, Input, ReadOptions, Source};

const NAMES: [&str; 5] = ["t.csv", "t.tsv", "t.jsonl", "t.json", "t"];
const COLUMNS: [Option<&str>; 3] = [None, Some("expr"), Some("2")];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let &[choice, ref text @ ..] = bytes else { return };
    let (choice, folder) = (usize::from(choice), tempfile::tempdir().unwrap());
    let path = folder.path().join(NAMES[choice % NAMES.len()]);
    std::fs::write(&path, text).unwrap();
    let read = |echo| {
        let mut options = ReadOptions::default();
        options.column = COLUMNS[choice % COLUMNS.len()].map(str::to_owned);
        options.echo = echo;
        let is_piped = choice >= 128;
        let source =
            if is_piped { Source::stream("pipe", Cursor::new(text.to_vec())) } else { Source::file(&path) };
        let mut input = Input::open([source], options, |note| drop(note.to_string())).ok()?;
        input.columns().ok()?;
        Some(input.entries().flatten().collect::<Vec<Entry>>())
    };
    let (plain, echoed) = (read(false).unwrap_or_default(), read(true).unwrap_or_default());
    assert_eq!(plain.len(), echoed.len());
    for (plain, echoed) in plain.iter().zip(&echoed) {
        assert_eq!((plain.line, &plain.term), (echoed.line, &echoed.term));
        assert!(echoed.echo.is_some() || echoed.core.is_some() || echoed.term.is_err());
    }
});
