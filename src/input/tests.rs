//! Endless inputs are refused at the limit on what is held, which is 1 MiB here.

use std::io::{self, Read};

use super::arguments::Arguments;
use super::batch::Batch;
use super::document::ReadOptions;
use super::sections::Input;
use super::source::Source;
use crate::model::error::Error;
use crate::model::options::Options;

/// `first`, and then `line` for ever.
fn endless(first: &'static str, line: &str) -> Source {
    struct Cycle(Vec<u8>, usize);

    impl Read for Cycle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            for byte in &mut *buffer {
                *byte = self.0[self.1 % self.0.len()];
                self.1 += 1;
            }
            Ok(buffer.len())
        }
    }

    Source::stream("endless", first.as_bytes().chain(Cycle(format!("{line}\n").into(), 0)))
}

fn open(source: Source) -> Input {
    Input::open([source], ReadOptions::default(), drop).unwrap()
}

fn assert_refused<T>(result: Result<T, Error>, what: &str) {
    let message = result.map(drop).unwrap_err().to_string();
    let cause = format!("{what} would take more than the limit of 1 MiB of memory");
    assert!(message.contains("endless") && message.ends_with(&cause), "{message}");
}

#[test]
fn arguments_are_bounded_whether_many_large_or_invalid() {
    for line in ["K", &"K ".repeat(10_000), "K )"] {
        assert_refused(Arguments::read(open(endless("", line))), "the arguments");
    }
    let within = Arguments::read(open(Source::text("few", "S K\n".repeat(8000)))).unwrap();
    assert_eq!(within.terms.len(), 8000);
}

#[test]
fn definitions_are_bounded_in_a_text_and_in_a_table() {
    for (first, line) in [("", "a = K"), ("", &format!("a = {}", "K ".repeat(10_000))), ("term\n", "a = K")] {
        assert_refused(open(endless(first, line)).read(), "its definitions");
    }
}

#[test]
fn the_input_of_one_run_is_bounded() {
    let program = open(Source::text("program", "``Q01")).executable(&Options::default()).unwrap();
    assert_refused(Batch::once(&program, endless("", &"01".repeat(100))), "the input of one run");
}
