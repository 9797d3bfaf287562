//! A search under a small memory limit, against running each of its terms.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use warpler::search::{Domain, Listed, Request, Search};
use warpler::{Backend, Bytes, Runner, Status, Steps, Strategy, Term};

use crate::Suite;
use crate::support::{STRATEGIES, options, seed};

const FUEL: u64 = 300;

pub fn add(suite: &mut Suite) {
    suite.everywhere("holes_count_as_memory", holes_count_as_memory);
    suite.machines("holes_of_a_match_count_as_memory", holes_of_a_match_count_as_memory);
    suite.machines("a_census_in_little_memory_equals_its_runs", a_census_in_little_memory_equals_its_runs);
}

/// `I (I (.. inner))`.
fn padded(count: usize, inner: &str) -> String {
    format!("{}{inner}{}", "I (".repeat(count), ")".repeat(count))
}

fn request(domain: Domain, size: u64, rules: &str, memory: u64, strategy: Strategy) -> Request {
    let mut request = Request::census(domain, size..=size);
    (request.rules, request.memory, request.strategy) = (rules.parse().unwrap(), Bytes(memory), strategy);
    (request.fuel, request.prove) = (Steps(FUEL), false);
    request
}

fn listed(backend: Backend, request: &Request, list: Listed) -> BTreeSet<String> {
    let mut request = request.clone();
    request.list = Some(list);
    let runner = Runner::new(options(backend, request.strategy, FUEL)).unwrap();
    let mut search = Search::new(request).unwrap();
    search.run(&runner).unwrap();
    search.results().tallies().flat_map(|(_, tally)| &tally.listed).map(|it| it.term.clone()).collect()
}

/// Those of `terms` that halt when `suffix` is added, with what they give.
fn halting(
    backend: Backend,
    request: &Request,
    terms: &BTreeSet<String>,
    suffix: &str,
) -> Vec<(String, Term)> {
    let backend = if backend == Backend::Gpu { Backend::Cpu } else { backend };
    let mut options = options(backend, request.strategy, FUEL);
    (options.rules, options.memory) = (request.rules.clone(), request.memory);
    let parsed: Vec<_> =
        terms.iter().map(|text| options.rules.term(&format!("{text}{suffix}")).unwrap()).collect();
    let outcomes = terms.iter().zip(Runner::new(options).unwrap().run(&parsed).outcomes);
    outcomes
        .filter(|(_, it)| it.status == Status::Halted)
        .map(|(text, it)| (text.clone(), it.result.unwrap()))
        .collect()
}

fn all_terms(request: &Request) -> BTreeSet<String> {
    &listed(Backend::Cpu, request, Listed::Halted) | &listed(Backend::Cpu, request, Listed::Unknown)
}

fn assert_equals_runs(backend: Backend, request: &Request) {
    let expected =
        halting(backend, request, &all_terms(request), "").into_iter().map(|(text, _)| text).collect();
    let found = listed(backend, request, Listed::Halted);
    assert_eq!(found.symmetric_difference(&expected).next(), None, "{request:?}");
    let mut census = Search::new(request.clone()).unwrap();
    census.run(&Runner::new(options(backend, request.strategy, FUEL)).unwrap()).unwrap();
    assert_eq!(census.results().tallies().next().unwrap().1.halted, expected.len() as u64, "{request:?}");
}

fn holes_count_as_memory(backend: Backend) {
    let rules = format!("A x = {} x", padded(28, "K K"));
    assert_equals_runs(backend, &request(Domain::combinators("A"), 9, &rules, 256, Strategy::Normal));
}

fn holes_of_a_match_count_as_memory(backend: Backend) {
    let rules = format!("A x = {} x", padded(28, "K K"));
    let mut request = request(Domain::combinators("A"), 9, &rules, 256, Strategy::Lazy);
    let ran = halting(backend, &request, &all_terms(&request), " a b");
    let expected: BTreeSet<_> =
        ran.into_iter().filter(|(_, it)| it.to_string() == "a").map(|it| it.0).collect();
    request.goals = vec!["a b = a".to_owned()];
    assert_eq!(listed(backend, &request, Listed::Halted), expected);
}

fn a_census_in_little_memory_equals_its_runs(backend: Backend) {
    let mut random = rand_pcg::Pcg64::seed_from_u64(seed());
    for strategy in STRATEGIES {
        for _ in 0..if backend == Backend::Gpu { 1 } else { 8 } {
            let (padding, memory) = (random.random_range(22..30), 256 + 8 * random.random_range(0..4));
            let inner = ["K K", "K I", "K", "W K", "C K", "S K"][random.random_range(0..6)];
            let rules = format!("A x = {} x", padded(padding, inner));
            let (basis, size) = [("A", 8), ("AK", 6), ("AKW", 5)][random.random_range(0..3)];
            assert_equals_runs(backend, &request(Domain::combinators(basis), size, &rules, memory, strategy));
        }
        assert_equals_runs(backend, &request(Domain::Lambda, random.random_range(21..24), "", 256, strategy));
    }
}
