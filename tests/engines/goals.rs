//! Goal searches: with pruning and without, against each other and against a try of every term.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use warpler::internals::random_terms;
use warpler::search::{Domain, Entry, Listed, Request, Results, Search};
use warpler::{Backend, Bytes, Options, Runner, Size, Steps, Strategy, Term};

use crate::Suite;

const FUEL: Steps = Steps(1000);

pub fn add(suite: &mut Suite) {
    suite.machines("pruning_changes_no_match", pruning_changes_no_match);
    suite.on(Backend::Cpu, "no_term_is_missed", no_term_is_missed);
    suite.everywhere("known_solutions", known_solutions);
    suite.machines("a_slow_match_beats_a_longer_one", a_slow_match_beats_a_longer_one);
    suite.on(Backend::Cpu, "slow_arguments_are_waited_for", slow_arguments_are_waited_for);
    suite.machines("memory_changes_no_result", memory_changes_no_result);
}

fn runner(backend: Backend) -> Runner {
    let mut options = Options::default();
    options.backend = backend;
    Runner::new(options).unwrap()
}

fn search(request: &Request, runner: &Runner) -> Results {
    let mut search = Search::new(request.clone()).unwrap();
    let stats = search.run(runner).unwrap();
    assert!(search.results().is_complete() && stats.mismatches == 0 && stats.device_failure.is_none());
    search.results().clone()
}

fn matches(results: &Results) -> Vec<Entry> {
    results.tallies().flat_map(|(_, tally)| tally.matches.clone()).collect()
}

/// The terms of the request's domain and sizes that halt, or all of them.
fn terms(request: &Request, lists: &[Listed]) -> Vec<Term> {
    let mut census = Request::census(request.domain.clone(), 1..=1);
    (census.sizes, census.rules, census.fuel, census.prove) =
        (request.sizes.clone(), request.rules.clone(), Steps(50), false);
    let mut all = Vec::new();
    for &list in lists {
        census.list = Some(list);
        let results = search(&census, &runner(Backend::Cpu));
        all.extend(
            results.tallies().flat_map(|(_, tally)| &tally.listed).map(|it| results.term(&it.term).unwrap()),
        );
    }
    all
}

/// Two or three leaves, some with random rules; or lambda terms.
fn random_space(random: &mut Pcg64Mcg) -> Request {
    let mut request = Request::shortest(Domain::Lambda, [""; 0]);
    (request.sizes, request.fuel) = (Some(Size(1)..=Size(23)), FUEL);
    request.strategy = *[Strategy::Lazy, Strategy::Normal].choose(random).unwrap();
    if random.random_ratio(3, 4) {
        let rules = ["M", "N"].map(|name| {
            let parameters = &"abc"[..random.random_range(1..=3)];
            let letters = format!("{parameters}{parameters}{parameters}K{name}");
            let body = random_terms(&letters, 1..=4, random.random()).next().unwrap();
            format!("{name} {} = {body}", parameters.chars().map(|it| format!("{it} ")).collect::<String>())
        });
        request.rules = rules.join("\n").parse().unwrap();
        let count = random.random_range(2..=3);
        let mut leaves: String = b"SKBCWIMN".sample(random, count).map(|&it| char::from(it)).collect();
        leaves += if count == 2 && random.random_ratio(1, 5) { "x" } else { "" };
        request.sizes = Some(Size(1)..=Size(if leaves.len() == 2 { 7 } else { 6 }));
        request.domain = Domain::combinators(&leaves);
    }
    request
}

/// Goals that some term of the space meets, or equations that one may.
fn random_request(random: &mut Pcg64Mcg, with_unknowns: bool) -> Request {
    const EQUATIONS: [&str; 6] = [
        "? f = f (? f)",
        "? x y = ? y x",
        "? (? x) = x",
        "? x y = ? x (? y x)",
        "? ? x = x x",
        "x (? y x) = ? x y",
    ];
    loop {
        let mut request = random_space(random);
        let (terms, is_lambda) = (terms(&request, &[Listed::Halted]), request.domain == Domain::Lambda);
        let (constant, mut options) = (if is_lambda { r"(\ \ 2)" } else { "K" }, Options::default());
        (options.rules, options.fuel, options.max_size) = (request.rules.clone(), Some(Steps(100)), Size(40));
        let judge = Runner::new(options).unwrap();
        let names = if with_unknowns && random.random_ratio(1, 4) { &["?a", "?b"][..] } else { &["?"] };
        for name in names {
            let term = terms[..terms.len().div_ceil(names.len().pow(6))].choose(random).unwrap();
            for _ in 0..random.random_range(1..=2) {
                let arguments =
                    ["x", "x y", "x y z", "x y z w", "x x y", "(x y) z", &format!("{constant} x y")];
                let arguments = arguments.choose(random).unwrap();
                let question = request.rules.term(&format!("({term}) {arguments}")).unwrap();
                let answer = judge.run(&[question]).outcomes.remove(0).result.map(|it| it.to_string());
                // Text cannot say where a binder that nothing uses ends its names.
                let answer =
                    answer.filter(|it| !it.contains('\\') || it.contains(|c: char| c.is_ascii_digit()));
                request.goals.extend(answer.map(|answer| format!("{name} {arguments} = {answer}")));
            }
        }
        if names.len() == 1 && random.random_ratio(1, 4) {
            request.goals = vec![(*EQUATIONS.choose(random).unwrap()).to_owned()];
        }
        if !request.goals.is_empty() && Search::new(request.clone()).is_ok() {
            return request;
        }
    }
}

fn pruning_changes_no_match(backend: Backend) {
    let (mut random, mut matched, mut pruned) = (Pcg64Mcg::seed_from_u64(13), 0, 0);
    let (cases, cpu, own) =
        (if backend == Backend::Gpu { 24 } else { 100 }, runner(Backend::Cpu), runner(backend));
    for _ in 0..cases {
        let mut request = random_request(&mut random, true);
        let found = search(&request, &own);
        if backend == Backend::Gpu {
            assert!(found.tallies().eq(search(&request, &cpu).tallies()), "{request:?}");
        }
        request.prune = false;
        let unpruned = search(&request, &own);
        request.thorough = true;
        let thorough = search(&request, &cpu);
        assert_eq!(matches(&found), matches(&unpruned), "{request:?}");
        assert_eq!(matches(&found), matches(&thorough), "{request:?}");
        let rejected = |results: &Results| results.tallies().map(|(_, tally)| tally.rejected).sum::<u64>();
        matched += usize::from(!matches(&found).is_empty());
        pruned += usize::from(rejected(&found) > rejected(&unpruned));
    }
    assert!(matched * 2 > cases && pruned > 0, "{matched} matched, {pruned} pruned");
}

/// The explanation of a term uses neither the walk nor the tape machine.
fn no_term_is_missed() {
    let (mut random, cpu) = (Pcg64Mcg::seed_from_u64(14), runner(Backend::Cpu));
    for _ in 0..40 {
        let mut request = random_request(&mut random, false);
        request.sizes = request.sizes.map(|sizes| Size(1)..=Size(sizes.end().0 * 5 / 6));
        let meets = |term: &&Term| {
            request.explain(std::slice::from_ref(term)).unwrap().iter().all(|goal| goal.holds == Some(true))
        };
        let mut all = terms(&request, &[Listed::Halted, Listed::Unknown]);
        all.sort_by_key(Term::size);
        let mut by_size = all
            .chunk_by(|first, second| first.size() == second.size())
            .map(|terms| terms.iter().filter(meets).map(Term::to_string).collect::<BTreeSet<_>>());
        let expected = by_size.find(|terms| !terms.is_empty()).unwrap_or_default();
        let found: BTreeSet<_> =
            matches(&search(&request, &cpu)).into_iter().map(|entry| entry.term).collect();
        assert_eq!(found, expected, "{request:?}");
    }
}

fn known_solutions(backend: Backend) {
    let table: [(&str, &[&str], &[&str], &str); 6] = [
        ("lambda", &["? f = f (? f)"], &[], r"\ (\ 1 1) \ 2 (1 1)"),
        ("lambda", &[], &["2 = 3", "0 = 1", "1 = 2"], r"\ \ \ 2 (3 2 1)"),
        ("SK", &[], &["2 3 = 6", "0 2 = 0", "3 1 = 3"], "S (K S) K"),
        ("SK", &["?b x y = y", "?a x y = x", "?c x = ?b x x"], &[], "a = K, b = S K, c = S K K"),
        ("BW", &["? f = f (? f)"], &[], "B (W W) (B W (B B B))"),
        ("W", &["W W W = ? W"], &[], "W W"),
    ];
    for (basis, goals, examples, expected) in table {
        let domain = if basis == "lambda" { Domain::Lambda } else { Domain::combinators(basis) };
        if backend != Backend::Cpu && basis == "BW" || backend == Backend::Reference && basis == "lambda" {
            continue;
        }
        let mut request = Request::shortest(domain, goals.iter().copied());
        (request.fuel, request.strategy) = (FUEL, Strategy::Normal);
        request.examples = examples.iter().map(|&it| it.to_owned()).collect();
        let results = search(&request, &runner(backend));
        assert!(matches(&results).iter().any(|entry| entry.term == expected), "{:?}", matches(&results));
    }
}

/// `L x` gives `x` only after its walk has ended, and `S K K x` at once.
fn a_slow_match_beats_a_longer_one(backend: Backend) {
    let mut request = Request::shortest(Domain::combinators("SKL"), ["x = x"]);
    request.rules = "T f x = f (f x)\nL x = T (T T) (T (T T) I) (T T (T T) I x)".parse().unwrap();
    let results = search(&request, &runner(backend));
    let [found] = &matches(&results)[..] else { panic!("{results:?}") };
    assert!(
        found.term == "L" && found.steps > Steps(256) && results.outlook().is_proved_shortest,
        "{found:?}"
    );
}

/// The first argument takes over 100,000 steps to become `x`, in any candidate that needs it.
fn slow_arguments_are_waited_for() {
    let mut request = Request::shortest(Domain::combinators("BCKW"), ["(T T T T I x) y = y x"]);
    request.rules = "T f x = f (f x)".parse().unwrap();
    let found = matches(&search(&request, &runner(Backend::Cpu)));
    assert_eq!((found[0].term.as_str(), found[0].steps), ("C (W K)", Steps(131_093)));
}

/// Nearly every class survives its walk, and the least memory holds only some of a chunk.
fn memory_changes_no_result(backend: Backend) {
    let mut request = Request::shortest(Domain::combinators("SKW"), ["x = x x x x x x x x x"]);
    (request.sizes, request.fuel, request.prove) = (Some(Size(8)..=Size(8)), Steps(1), false);
    request.thorough = true;
    if backend == Backend::Gpu {
        request.sizes = Some(Size(7)..=Size(7));
    }
    let mut options = Options::default();
    (options.backend, options.search_memory) = (backend, Bytes(64 << 20));
    let expected = search(&request, &runner(Backend::Cpu));
    assert!(search(&request, &Runner::new(options).unwrap()).tallies().eq(expected.tallies()));
    assert!(expected.outlook().undecided > 100_000);
}
