//! The module `input`.

use std::io::{Cursor, ErrorKind};
use std::path::Path;
use std::sync::mpsc;

use warpler::input::{self, Arguments, Framing, Input, List, ReadOptions, Section, Source};
use warpler::{Error, Io, Notation, Options, Printer, Rules, Size};

use crate::{Tested, input, joined, term};

#[test]
fn every_kind_of_source_gives_entries() -> Tested {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("terms.cl");
    std::fs::write(&path, "twice = S B I\ntwice f")?;
    let mut list = List::default();
    assert!(list.is_empty());
    list.push_text("B");
    list.push_term(term("C x"));
    assert_eq!(list.len(), 2);
    let sources = [
        Source::file(&path),
        Source::text("text", "K"),
        Source::texts("texts", &["S", "I"]),
        Source::list("list", list),
        Source::stream("stream", Cursor::new("W")),
    ];
    let entries =
        Input::open(sources, ReadOptions::default(), drop)?.entries().collect::<Result<Vec<_>, _>>()?;
    assert_eq!(joined(entries.iter().map(|it| it.term.as_ref().unwrap())), "S B I f, K, S, I, B, C x, W");
    assert_eq!((entries[0].line, entries[0].notation, &*entries[1].source), (2, Notation::Cl, "text"));

    let broken = input("broken", "K\nS )").entries().nth(1).unwrap()?;
    assert_eq!(broken.term.unwrap_err().line(), 2);
    let missing = Input::open([Source::file(folder.path().join("missing"))], ReadOptions::default(), drop);
    assert!(matches!(missing.and_then(|mut input| input.read()), Err(Error::Io(ErrorKind::NotFound, _))));
    Ok(())
}

#[test]
fn a_table_is_read_with_rules_and_definitions() -> Tested {
    let mut options = ReadOptions::default();
    options.rules = input::rules([Source::text("rules", "T x f = f x")])?;
    options.definitions = input::definitions([Source::text("names", "swap = T")], &options, drop)?;
    assert!(!options.definitions.is_empty());
    options.column = Some("code".to_owned());
    options.echo = true;
    let open =
        || Input::open([Source::stream("table", Cursor::new("id,code\n7,swap a"))], options.clone(), drop);

    let mut table = open()?;
    assert_eq!(joined(table.columns()?), "id");
    let entry = table.read()?.remove(0);
    assert_eq!(entry.term, options.rules.term("T a"));
    let echo = entry.echo.unwrap();
    let field = &echo.columns[0];
    assert_eq!((&*echo.term, &*field.name, &*field.text, field.is_json), ("swap a", "id", "7", false));
    assert_eq!(Arguments::read(open()?)?.echo(0), Some(&echo));
    Ok(())
}

#[test]
fn a_doubt_is_noted() -> Tested {
    let (sender, notes) = mpsc::channel();
    let source = Source::text("text", r"K (\x. x)");
    Input::open([source], ReadOptions::default(), move |note| sender.send(note).unwrap())?.read()?;
    assert!(notes.try_iter().any(|note| note.to_string().contains("`K` is a free variable")));
    Ok(())
}

#[test]
fn sections_tell_terms_from_programs() -> Tested {
    let section = |text, notation, io| {
        let mut options = ReadOptions::default();
        options.notation = Some(notation);
        options.io = io;
        Input::open([Source::text("text", text)], options, drop)?.next_section()
    };
    assert_eq!(section("K", Notation::Cl, None)?, Some(Section::Terms));
    assert_eq!(section("`0K", Notation::Skq, None)?, Some(Section::Skq));
    assert_eq!(section("0010", Notation::Blc, Some(Io::Bits))?, Some(Section::Stream(Io::Bits)));
    assert_eq!(section("main = 1", Notation::Core, None)?, Some(Section::Core));

    let program = input("square", "main n = n * n").executable(&Options::default())?;
    assert_eq!((program.source(), program.fault()), ("square", None));
    assert!(input("square", "main n = n * n").read()?[0].core.is_some());
    Ok(())
}

#[test]
fn an_entry_is_converted() -> Tested {
    let rules = Rules::default();
    let entry = input("text", "`0K").read()?.remove(0);
    assert!(entry.input.is_empty());
    let converted = [Framing::Bare, Framing::Closed, Framing::Header].map(|framing| {
        entry.convert(Printer::new(&rules, Size(100)), Some(Notation::SkqBits), framing).unwrap()
    });
    assert_eq!(converted[0].doubt, None);
    let [bare, closed, with_header] = converted.map(|converted| converted.text);
    assert_eq!((&*bare, &*closed), ("11101100", "111011000"));
    assert!(with_header.len() > 2 * 495 && with_header.ends_with(&closed));
    Ok(())
}

#[test]
fn quantities_bits_and_paths() {
    assert_eq!(
        (input::count("10k"), input::bytes("2KiB"), input::count("ten")),
        (Some(10_000), Some(2048), None)
    );
    assert_eq!(input::scaled("3dozen", |unit| (unit == "dozen").then_some(12)), Some(36));
    assert_eq!(input::bits("10"), Ok(vec![true, false]));
    assert_eq!(input::pack(b"01000001"), b"A");
    assert_eq!(input::extension(Path::new("terms.csv.gz")), Some("csv"));
    assert!(input::is_zipped(Path::new("terms.gz")) && !input::is_zipped(Path::new("terms.cl")));
    assert!(input::is_packed(Path::new("program.blc8")) && !input::is_packed(Path::new("terms.cl")));
}
