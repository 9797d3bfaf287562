//! Counts the SK terms that halt, size by size. Stop it at any time: it resumes from its state file.
//!
//! `cargo run --release --example census -- 10 census.state`

use std::error::Error;
use std::ops::ControlFlow;

use warpler::search::{Domain, Request, Search};
use warpler::{Options, Runner, Steps};

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [leaves, state_file] = &args[..] else { return Err("usage: census LEAVES STATE_FILE".into()) };
    let mut request = Request::census(Domain::combinators("SK"), 1..=leaves.parse()?);
    request.fuel = Steps(10_000);

    let mut search = Search::resume(request, state_file)?;
    eprintln!("{} terms are counted already", search.results().progress().done);
    let mut printed = 0;
    search.run_with(&Runner::new(Options::default())?, |results| {
        for (size, tally) in results.tallies().skip(printed) {
            let (halted, diverge, unknown) = (tally.halted, tally.diverges, tally.unknown);
            println!("{} leaves: {halted} halt, {diverge} diverge, {unknown} unknown", size.0);
            printed += 1;
        }
        ControlFlow::Continue(())
    })?;
    Ok(())
}
