//! Runners, streamed batches and proofs.

use std::io::Cursor;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use warpler::check::{self, Remark};
use warpler::device::{self, AdapterKind};
use warpler::input::{Arguments, Executable, Input, ReadOptions, Source};
use warpler::{
    Batch, Bytes, CertificateWriter, Chunk, CoreProgram, Error, Gpus, Notation, Row, Rules, Status, Steps,
    Target,
};

use crate::{Tested, input, joined, options, runner, term};

/// What `describe` says of each row.
fn rows(batch: Batch<'_>, describe: impl Fn(Row<'_>) -> String) -> String {
    let mut rows = Vec::new();
    let streamed = runner(|_| {}).stream(batch.printed(None), |row| {
        rows.push(describe(row));
        ControlFlow::Continue(())
    });
    assert_eq!(streamed.unwrap().instances, rows.len() as u64);
    joined(rows)
}

fn output(row: Row<'_>) -> String {
    String::from_utf8(row.outcome.effects.unwrap().output).unwrap()
}

#[test]
fn terms_and_pairs_are_streamed() -> Tested {
    let result = |row: Row<'_>| format!("{} {}", row.index, row.text.unwrap());
    assert_eq!(rows(Batch::terms([term("K a b"), term("I c")]), result), "0 a, 1 c");

    let place = |row: Row<'_>| {
        assert_eq!((row.notation, row.remark, row.echo), (Some(Notation::Cl), None, None));
        format!("{}:{} {} {}", row.source, row.line, row.outcome.status, row.refusal.is_some())
    };
    assert_eq!(
        rows(Batch::read(&mut input("text", "K a b\nS )")), place),
        "text:1 halted false, text:2 invalid true"
    );

    let arguments = Arguments::read(input("arguments", "S\nW"))?;
    let pair = |row: Row<'_>| {
        format!("{}{} {}", row.pair.unwrap().function, row.pair.unwrap().argument, row.text.unwrap())
    };
    assert_eq!(
        rows(Batch::pairs(&mut input("functions", "I\nK"), &arguments), pair),
        "00 S, 01 W, 10 K S, 11 K W"
    );
    assert_eq!(rows(Batch::via_loader(&mut input("text", "`1`0K")), output), "10");
    Ok(())
}

#[test]
fn a_program_runs_on_many_inputs() -> Tested {
    let square = Executable::from("main n = n * n".parse::<CoreProgram>()?);
    let squared = |row: Row<'_>| format!("{} {}", row.integer.unwrap(), row.text.unwrap());
    assert_eq!(rows(Batch::integers(&square, -1..=2), squared), "-1 1, 0 0, 1 1, 2 4");
    let lines = Batch::lines(&square, Source::text("lines", "3\n5"))?;
    assert!(lines.columns().is_empty());
    assert_eq!(rows(lines, |row| row.text.unwrap().to_owned()), "9, 25");

    let runner = runner(|_| {});
    let mut reverse = Input::open([Source::file("programs/reverse.lazy")], ReadOptions::default(), drop)?;
    let reverse = reverse.executable(runner.options())?;
    assert_eq!(rows(Batch::once(&reverse, Source::text("text", "ab"))?, output), "ba");
    let mut written = Vec::new();
    let report = runner.converse(&reverse, Source::text("text", "hello"), &mut written)?;
    assert_eq!(
        (&written[..], report.outcomes[0].effects.as_ref().unwrap().exit_code),
        (&b"olleh"[..], Some(0))
    );

    let loaded = input("text", "``Q`0K`1K").executable(runner.options())?.via_loader(runner.options());
    assert_eq!(rows(Batch::lines(&loaded, Source::text("bits", "1\n0"))?, output), "1, 0");
    Ok(())
}

#[test]
fn chunks_come_in_order() -> Tested {
    struct Indices(Vec<u64>);
    impl Chunk for Indices {
        fn add(&mut self, row: Row<'_>) {
            self.0.push(row.index);
        }
    }
    let mut indices = Vec::new();
    let batch = Batch::terms(std::iter::repeat_n(term("K a b"), 3000));
    let new = |rows: usize| Indices(Vec::with_capacity(rows));
    let mut stats = runner(|_| {}).stream_chunks(batch, new, |chunk: Indices| {
        indices.extend(chunk.0);
        ControlFlow::Continue(())
    })?;
    assert!(indices.into_iter().eq(0..3000));
    stats.add_run(&stats.clone());
    assert_eq!(stats.statuses().collect::<Vec<_>>(), [(Status::Halted, 6000)]);
    Ok(())
}

#[test]
fn a_runner_is_watched_and_cancelled() -> Tested {
    let first = runner(|options| options.threads = NonZeroUsize::new(2));
    let runner = first.with_options(options(|options| {
        options.threads = NonZeroUsize::new(2);
        options.fuel = Some(Steps(5));
        options.verify = true;
    }))?;
    assert_eq!((runner.threads(), runner.options().fuel), (2, Some(Steps(5))));
    let monitor = runner.monitor();
    let stats = runner.run(&[term("W W W")]).stats;
    assert_eq!((stats.steps, stats.second_engine, stats.cancelled), (Steps(5), None, false));
    assert_eq!((stats.to_gpu, stats.compilations, stats.refused_proof), (Bytes(0), 0, None));
    assert_eq!((monitor.progress().done, monitor.progress().total), (1, Some(1)));

    monitor.cancel();
    assert!(monitor.is_cancelled() && !first.monitor().is_cancelled());
    assert!(runner.run(&[term("W W W")]).stats.cancelled);
    monitor.reset();
    assert!(!runner.run(&[term("W W W")]).stats.cancelled);
    Ok(())
}

#[test]
fn devices_are_listed_and_chosen() {
    use AdapterKind::*;
    assert!([Discrete, Integrated, Virtual, Unknown, Software].is_sorted());
    for (number, adapter) in device::list().all.into_iter().enumerate() {
        assert_eq!((adapter.number, adapter.is_software()), (number, adapter.kind == Software));
    }
    let runner = runner(|options| options.gpus = Gpus::All);
    runner.never_wait_for_devices();
    assert!(runner.adapters().is_empty() && !device::is_catching_panic());
    assert_eq!(Gpus::default(), Gpus::Granted);
    assert!(matches!(
        options(|options| options.gpu_memory = Some(Bytes(1))).check(),
        Err(Error::GpuMemory(Bytes(1)))
    ));
}

#[test]
fn proofs_are_written_and_checked() -> Tested {
    let rules: Rules = "M x = x x".parse()?;
    let runner = runner(|options| {
        options.rules = rules.clone();
        options.fuel = Some(Steps(100));
        options.settle = true;
        options.certify = true;
    });
    let outcomes = runner.run(&[rules.term("M M")?, term("W K x")]).outcomes;
    assert_eq!(
        (outcomes[1].is_settled(), outcomes[1].exact_size().unwrap().to_string()),
        (false, "1".to_owned())
    );
    let certificate = outcomes[0].certificate().unwrap();
    assert_eq!((certificate.term(), certificate.target()), (&rules.term("M M")?, Target::Normal));
    certificate.check(&rules)?;
    assert!(certificate.check(&"M x = x".parse()?).is_err());

    let mut writer = CertificateWriter::new(Vec::new(), &rules)?;
    writer.write(certificate)?;
    let file = String::from_utf8(writer.finish()?)? + r#"{"term":"I","target":"head","moves":"mark,reduce"}"#;
    let mut remarks = Vec::new();
    let summary = check::file("file", Cursor::new(file), None, |line, remark| remarks.push((line, remark)))?;
    assert_eq!((summary.normal, summary.head, summary.with_rules, summary.refused), (1, 0, 1, 1));
    assert!(matches!(&remarks[..], [(1, Remark::Rules(read)), (_, Remark::Refused(_))] if *read == rules));
    Ok(())
}
