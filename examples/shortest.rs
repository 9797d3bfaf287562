//! Finds the shortest terms that meet a goal.
//!
//! `cargo run --release --example shortest -- SK 'x y z = x (y z)'`

use std::error::Error;

use warpler::search::{Domain, Request, Search};
use warpler::{Options, Runner};

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [leaves, goal] = &args[..] else { return Err("usage: shortest LEAVES GOAL".into()) };
    let mut search = Search::new(Request::shortest(Domain::combinators(leaves), [goal]))?;
    search.run(&Runner::new(Options::default())?)?;

    for (size, tally) in search.results().tallies() {
        for entry in &tally.matches {
            println!("{} has {} leaves, and takes {} steps", entry.term, size.0, entry.steps.0);
        }
    }
    println!("{} shorter terms are undecided", search.results().undecided_shorter());
    Ok(())
}
