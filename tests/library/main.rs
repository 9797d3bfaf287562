//! The library, as a Rust program meets it. Nothing here needs an adapter, or the command line.

mod batches;
mod certificates;
mod examples;
mod forgeries;
mod items;
mod limits;
mod lists;
mod locks;
mod progress;
mod proofs;
mod searches;
mod stored_terms;
mod terms;
mod traces;
mod values;

use std::time::Duration;

use warpler::input::{Input, ReadOptions, Source};
use warpler::{Backend, Options, Runner, Term};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn runner(change: impl FnOnce(&mut Options)) -> Runner {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    change(&mut options);
    Runner::new(options).unwrap()
}

/// Each text is a source, which is named by its place.
fn input(texts: &[&str]) -> Input {
    let sources = texts.iter().enumerate().map(|(nth, &text)| Source::text(&nth.to_string(), text));
    Input::open(sources, ReadOptions::default(), drop).unwrap()
}

/// Runs a job that would take years, and cancels it from another thread.
fn cancelled<T>(runner: &Runner, job: impl FnOnce() -> T) -> T {
    let monitor = runner.monitor();
    let result = std::thread::scope(|threads| {
        threads.spawn(|| {
            std::thread::sleep(Duration::from_millis(100));
            monitor.cancel();
        });
        job()
    });
    monitor.reset();
    result
}
