//! Streamed batches: their inputs, rows, progress and cancellation.

use std::io::{self, Read};
use std::ops::ControlFlow::{Break, Continue};

use warpler::input::{Arguments, Executable, Input, ReadOptions, Section, Source};
use warpler::internals::random_terms;
use warpler::{Batch, Chunk, CoreProgram, Error, Io, Notation, Options, Row, Runner, Status, Steps, Term};

use crate::{cancelled, input, runner, term};

/// Each row as `source:line result`.
fn lines(runner: &Runner, batch: Batch<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    let stats = runner.stream(batch.printed(None), |row| {
        let output = row.outcome.effects.as_ref().map(|effects| str::from_utf8(&effects.output).unwrap());
        lines.push(format!(
            "{}:{} {}",
            row.source,
            row.line,
            row.text.or(output).unwrap_or(row.outcome.status.as_str())
        ));
        Continue(())
    });
    assert_eq!(stats.unwrap().instances, lines.len() as u64);
    lines
}

#[test]
fn terms_and_text_stream_as_a_slice_runs() {
    let terms: Vec<Term> = random_terms("BCKWx", 1..=25, 3).take(30_000).collect();
    let runner = runner(|options| options.fuel = Some(Steps(200)));
    let expected = runner.run(&terms);
    let mut text = input(&[&terms.iter().map(|term| format!("{term}\n")).collect::<String>()]);
    for batch in [Batch::terms(terms.clone()), Batch::read(&mut text)] {
        let mut outcomes = Vec::new();
        let stats = runner.stream(batch, |row| {
            assert!(row.index == outcomes.len() as u64 && runner.monitor().progress().done > row.index);
            outcomes.push(row.outcome);
            Continue(())
        });
        assert!(outcomes == expected.outcomes);
        assert!(stats.unwrap().statuses().eq(expected.stats.statuses()));
        let progress = runner.monitor().progress();
        assert!(
            progress.done == 30_000 && (progress.total == Some(30_000) || progress.share_read == Some(1.0))
        );
    }
    let halted = expected.outcomes.iter().filter(|outcome| outcome.status == Status::Halted).count();
    assert_eq!(expected.stats.statuses().next(), Some((Status::Halted, halted as u64)));
}

#[test]
fn chunks_come_in_order() {
    struct Indices(Vec<u64>);
    impl Chunk for Indices {
        fn add(&mut self, row: Row<'_>) {
            self.0.push(row.index);
        }
    }
    let (batch, mut all) = (Batch::terms(random_terms("SK", 1..=12, 4).take(50_000)), Vec::new());
    let take = |Indices(indices)| {
        all.extend(indices);
        Continue(())
    };
    runner(|options| options.fuel = Some(Steps(3000)))
        .stream_chunks(batch, |_| Indices(Vec::new()), take)
        .unwrap();
    assert!(all.into_iter().eq(0..50_000));
}

#[test]
fn rows_say_where_they_are_from() {
    let runner = runner(|_| ());
    let mut sources = input(&["two = S B I\n\ntwo f x\nK (", r"(\x. x x) y"]);
    assert_eq!(lines(&runner, Batch::read(&mut sources)), ["0:3 f (f x)", "0:4 invalid", "1:1 y y"]);
    let arguments = Arguments::read(input(&["a\nK b"])).unwrap();
    let pairs = lines(&runner, Batch::pairs(&mut input(&["W\nI"]), &arguments));
    assert_eq!(pairs, ["0:1 W a", "0:1 W (K b)", "0:2 a", "0:2 K b"]);
}

#[test]
fn each_kind_of_program_takes_inputs() {
    let runner = runner(|_| ());
    let read = |text| input(&[text]).executable(runner.options()).unwrap();
    let square = Executable::from("main n = n * n".parse::<CoreProgram>().unwrap());
    assert_eq!(lines(&runner, Batch::integers(&square, -2..=0)), [":1 4", ":1 1", ":1 0"]);
    let once = |program, text| lines(&runner, Batch::once(program, Source::text("text", text)).unwrap());
    let function = read(r"\n. n f x");
    assert_eq!(
        [once(&square, "5"), once(&function, "2\n"), once(&function, "")].concat(),
        ["text:1 25", "text:1 f (f x)", r"0:1 \a. a f x"]
    );
    let inputs = || Source::text("inputs", "2\n# none\n1");
    assert_eq!(
        lines(&runner, Batch::lines(&read(r"\n. n f x"), inputs()).unwrap()),
        ["inputs:1 f (f x)", "inputs:3 f x"]
    );
    assert_eq!(
        lines(&runner, Batch::once(&read("``Q`0K`1S"), Source::text("bits", "1")).unwrap()),
        ["0:1 S"]
    );
    assert_eq!(lines(&runner, Batch::integers(&read("K ("), 1..=9)), ["0:1 invalid"]);
    assert!(
        input(&["K", "S"])
            .executable(runner.options())
            .is_err_and(|error| error.to_string().contains("one program"))
    );
}

fn stream_program(text: &str, io: Io, options: &Options) -> Executable {
    let mut reading = ReadOptions::default();
    reading.io = Some(io);
    Input::open([Source::text("program", text)], reading, drop).unwrap().executable(options).unwrap()
}

#[test]
fn a_stream_program_converses() {
    let (runner, mut output) = (runner(|options| options.verify = true), Vec::new());
    let reverse = stream_program(include_str!("../../programs/reverse.lam"), Io::Lazyk, runner.options());
    let report = runner.converse(&reverse, Source::text("text", "hello"), &mut output).unwrap();
    assert_eq!(
        (&output[..], report.outcomes[0].status, report.stats.mismatches),
        (&b"olleh"[..], Status::Halted, 0)
    );
    assert_eq!(
        lines(&runner, Batch::lines(&reverse, Source::text("text", "ab\nc")).unwrap()),
        ["text:1 ba", "text:2 c"]
    );

    let full = runner.converse(&reverse, Source::text("text", "hello"), &mut &mut [0; 2][..]);
    assert!(matches!(full, Err(Error::Io(io::ErrorKind::WriteZero, _))));
    let echo = stream_program(r"\x. x", Io::Bits, runner.options());
    let error = runner.converse(&echo, Source::text("text", "01 2"), &mut output).unwrap_err();
    assert!(error.to_string().starts_with("byte 4 of text is no 0, 1 or blank"), "{error}");
}

#[test]
fn no_source_is_passed_over() {
    let (runner, texts) = (runner(|_| ()), ["K a b", "I c", "main = 1 + 1", "`0K"]);
    let mut rows = 0;
    let error = runner.stream(Batch::read(&mut input(&texts)), |_| {
        rows += 1;
        Continue(())
    });
    assert_eq!((rows, error.unwrap_err().to_string().as_str()), (2, "2 is a program, not a list of terms"));

    let (mut input, mut sections) = (input(&texts), Vec::new());
    while let Some(section) = input.next_section().unwrap() {
        sections.push((section, input.entries().map(|entry| entry.unwrap().notation).collect::<Vec<_>>()));
    }
    let terms = (Section::Terms, vec![Notation::Cl; 2]);
    assert_eq!(sections, [terms, (Section::Core, vec![Notation::Core]), (Section::Skq, vec![Notation::Skq])]);
}

#[test]
fn a_failure_to_read_comes_after_the_rows_before_it() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }
    let source = Source::stream("pipe", b"K a b\nK c d\n".chain(Broken));
    let (mut input, mut rows) = (Input::open([source], ReadOptions::default(), drop).unwrap(), 0);
    let error = runner(|_| ()).stream(Batch::read(&mut input), |_| {
        rows += 1;
        Continue(())
    });
    assert!(
        rows == 2 && matches!(error, Err(Error::Io(io::ErrorKind::TimedOut, text)) if text.contains("pipe"))
    );
    let missing = Input::open([Source::file("no such file")], ReadOptions::default(), drop);
    assert!(matches!(missing, Err(Error::Io(io::ErrorKind::NotFound, _))));
}

#[test]
fn notes_go_to_the_caller() {
    let (tell, notes) = std::sync::mpsc::channel();
    let on_note = move |note: warpler::Message| tell.send(note.to_string()).unwrap();
    let mut input = Input::open([Source::text("text", "s k k")], ReadOptions::default(), on_note).unwrap();
    assert_eq!(input.read().unwrap()[0].term, Ok(term("S K K")));
    assert!(notes.try_recv().unwrap().starts_with("text:1: no upper-case combinator"));
}

#[test]
fn endless_work_is_cancelled_and_the_runner_goes_on() {
    let runner = runner(|options| options.fuel = Some(Steps(u64::MAX)));
    let (quick, endless) = (term("I x"), term("W W W"));
    let report = cancelled(&runner, || runner.run(&[quick.clone(), endless.clone(), quick.clone()]));
    assert!(report.stats.cancelled && report.outcomes.len() < 2);
    for terms in [quick.clone(), endless] {
        let stats =
            cancelled(&runner, || runner.stream(Batch::terms(std::iter::repeat(terms)), |_| Continue(())));
        assert!(stats.unwrap().cancelled);
    }
    let spin = stream_program(r"(\x. x x) \x. x x", Io::Bits, runner.options());
    let report =
        cancelled(&runner, || runner.converse(&spin, Source::text("", ""), &mut io::sink())).unwrap();
    assert!(report.stats.cancelled && report.outcomes.is_empty());

    let stats = runner.stream(Batch::terms(std::iter::repeat(quick.clone())), |_| Break(())).unwrap();
    let report = runner.run(&[quick]);
    assert!(!stats.cancelled && !report.stats.cancelled && report.outcomes[0].result == Some(term("x")));
}

#[test]
fn a_runner_serves_its_own_callbacks() {
    struct Nested<'a>(&'a Runner, Vec<Option<Term>>);
    impl Chunk for Nested<'_> {
        fn add(&mut self, _: Row<'_>) {
            self.1.push(self.0.run(&[term("I x")]).outcomes.remove(0).result);
        }
    }
    // Long runs make tasks split, and their parts wait for the caller.
    let terms = || Batch::terms([term("S K K x"), term("W W W")].into_iter().cycle().take(40));
    let (runner, mut results) = (runner(|_| ()), Vec::new());
    let from_caller = |_: Row<'_>| {
        results.push(runner.run(&[term("I x")]).outcomes.remove(0).result);
        Continue(())
    };
    runner.stream(terms(), from_caller).unwrap();
    let from_threads = |Nested(_, found)| {
        results.extend(found);
        Continue(())
    };
    runner.stream_chunks(terms(), |_| Nested(&runner, Vec::new()), from_threads).unwrap();
    assert_eq!(results, vec![Some(term("x")); 80]);
}

#[test]
fn an_input_goes_on_where_it_was_or_refuses() {
    let (runner, texts) = (runner(|_| ()), ["K a b\nK b c\nK c d\nK d e\nK e f\n", "I f"]);
    let mut begun = input(&texts);
    assert_eq!([(); 2].map(|()| begun.entries().next().unwrap().unwrap().line), [1, 2]);
    assert_eq!(lines(&runner, Batch::read(&mut begun)), ["0:3 c", "0:4 d", "0:5 e", "1:1 f"]);
    assert!(begun.read().unwrap().is_empty());

    let stops: [&dyn Fn(&mut Input); 3] = [
        &|input| drop(runner.stream(Batch::read(input), |_| Break(())).unwrap()),
        &|input| drop(input.executable(runner.options()).unwrap_err()),
        &|input| {
            let cancelled = runner.with_options(runner.options().clone()).unwrap();
            cancelled.monitor().cancel();
            assert!(cancelled.stream(Batch::read(input), |_| Continue(())).unwrap().cancelled);
        },
    ];
    for stop in stops {
        let mut stopped = input(&["K\nS", "a = K\nK a\nK b"]);
        stop(&mut stopped);
        let errors = [
            stopped.read().unwrap_err(),
            runner.stream(Batch::read(&mut stopped), |_| Break(())).unwrap_err(),
        ];
        assert!(errors.iter().all(|error| error.to_string().contains("has lost its place")), "{errors:?}");
    }
}

#[test]
fn the_rows_of_a_slow_iterator_do_not_wait_for_a_full_block() {
    let taken = std::sync::atomic::AtomicU32::new(0);
    let slow = std::iter::repeat_with(|| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        taken.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        term("K")
    });
    runner(|_| ()).stream(Batch::terms(slow), |_| Break(())).unwrap();
    assert!(taken.into_inner() < 1000);
}
