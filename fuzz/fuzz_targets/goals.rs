//! Any text as a basis, rules and goals: they are refused, or what a state file would keep of them reads back.
//!
//! The first line is the basis, or `lambda`. Then come goals, an empty line, and rules.

#![no_main]

use warpler::search::{Domain, Request, Search};
use warpler::{Rules, Size, Steps};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (basis, rest) = text.split_once('\n').unwrap_or((text, ""));
    let (goals, rules) = rest.split_once("\n\n").unwrap_or((rest, ""));
    let Ok(rules) = rules.parse::<Rules>() else { return };
    assert_eq!(rules.to_string().parse().as_ref(), Ok(&rules));

    let domain = if basis == "lambda" { Domain::Lambda } else { Domain::combinators(basis) };
    let is_example = |line: &&str| line.starts_with(|first: char| first.is_ascii_digit());
    let mut request = Request::shortest(domain, goals.lines().filter(|line| !is_example(line)));
    request.examples = goals.lines().filter(is_example).map(str::to_owned).collect();
    request.sizes = Some(Size(4)..=Size(4));
    request.fuel = Steps(100);
    request.prune = false;
    request.rules = rules;
    request.doubts();
    if let Ok(search) = Search::new(request) {
        let kept = search.results().request();
        assert_eq!(Search::new(kept.clone()).unwrap().results().request(), kept);
    }
});
