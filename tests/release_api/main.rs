//! Programs written against the releases' API. If one needs an edit, the library's change is wrong.
//!
//! `first.rs` is for the first release. The other files name all that the second release added.

mod batches;
mod first;
mod reading;
mod searches;
mod signatures;
mod stored;
mod terms;

use warpler::input::{Input, ReadOptions, Source};
use warpler::{Backend, Options, Runner, Term};

type Tested = Result<(), Box<dyn std::error::Error>>;

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    change(&mut options);
    options
}

fn runner(change: impl FnOnce(&mut Options)) -> Runner {
    Runner::new(options(change)).unwrap()
}

fn input(name: &str, text: &str) -> Input {
    Input::open([Source::text(name, text)], ReadOptions::default(), drop).unwrap()
}

fn joined(values: impl IntoIterator<Item = impl ToString>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(", ")
}
