//! Reduces a file of any length, and prints each row as it comes.
//!
//! `cargo run --release --example stream -- programs/church.cl`

use std::error::Error;
use std::io::{self, Write};
use std::ops::ControlFlow;

use warpler::input::{Input, ReadOptions, Source};
use warpler::{Batch, Options, Runner};

fn main() -> Result<(), Box<dyn Error>> {
    let file = Source::file(std::env::args_os().nth(1).ok_or("usage: stream FILE")?);
    let mut input = Input::open([file], ReadOptions::default(), |note| eprintln!("note: {note}"))?;
    let mut out = io::stdout().lock();

    let runner = Runner::new(Options::default())?;
    let stats = runner.stream(Batch::read(&mut input).printed(None), |row| {
        let result = row.text.or(row.outcome.message.as_deref()).unwrap_or("no result");
        match writeln!(out, "line {}: {}: {result}", row.line, row.outcome.status) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    })?;
    eprintln!("{} terms took {} steps", stats.instances, stats.steps.0);
    Ok(())
}
